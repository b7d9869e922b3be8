# cython: boundscheck=False
"""Cut the supernodal tree into tasks for threads to take in order.

Small subtrees come first: they need nothing from each other. The supernodes above them follow. In a
factorisation, a thread that takes one of those applies the updates that are ready while another is
still finishing the last, so even a single dense front, cut into panels, keeps all threads busy.
"""

import cython
import numpy as np
from cython.cimports.sparselp.cdefs import DoublePointer, Index, IndexPointer
from cython.cimports.sparselp.linalg.arena import Arena
from cython.cimports.sparselp.linalg.ldl.supernodes import NodePointer, Supernodes

# Below this many flops, handing work to another thread costs more than it saves.
SMALLEST_TASK = cython.declare(cython.double, 3e5)
# About a tenth of a second, so that a stop is noticed promptly.
LARGEST_TASK = cython.declare(cython.double, 2e9)
# Enough subtrees for their uneven sizes to average out.
TASKS_PER_THREAD = cython.declare(Index, 12)
# A solve is shared once the factor has this many entries for each thread.
SMALLEST_SHARE = cython.declare(cython.double, 3e4)
# What visiting a supernode costs a solve, in entries.
VISIT = cython.declare(cython.double, 25.0)


class Schedule:
    """Task t is ``nodes[start[t]:start[t + 1]]``, and needs only itself and earlier tasks.

    The first ``independent`` tasks need only themselves.
    """

    def __init__(
        self, layout: Supernodes, task_of: object, count: Index, independent: Index
    ) -> None:
        """Without ``task_of``, every supernode is in task 0."""
        self.arena = arena = Arena()
        self.count, self.independent = count, independent
        self.task_of = (
            arena.indices(layout.count) if task_of is None else arena.hold_indices(task_of)
        )
        self.start, self.nodes = arena.indices(count + 2), arena.indices(layout.count)
        self.work_before = arena.doubles(count + 1)
        k: Index
        for k in range(layout.count):
            self.start[self.task_of[k] + 2] += 1
            self.work_before[self.task_of[k] + 1] += layout.work[k]
        for k in range(count):
            self.start[k + 2] += self.start[k + 1]
            self.work_before[k + 1] += self.work_before[k]
        for k in range(layout.count):
            self.nodes[self.start[self.task_of[k] + 1]] = k
            self.start[self.task_of[k] + 1] += 1


def factor_schedule(layout: Supernodes, threads: Index) -> Schedule:
    """Tasks start in order of the work that waits for them, on the way to the root."""
    nodes: NodePointer = layout.nodes
    total: cython.double = 0.0
    k: Index
    for k in range(layout.count):
        total += layout.work[k]
    if total <= (LARGEST_TASK if threads == 1 else 8 * SMALLEST_TASK):
        return Schedule(layout, None, 1, 1)
    arena: Arena = Arena()
    groups = np.empty(layout.count, np.int32)
    group: IndexPointer = arena.hold_indices(groups)
    grain: cython.double = min(
        max(total / (TASKS_PER_THREAD * threads), SMALLEST_TASK), LARGEST_TASK
    )
    independent: Index = _group_subtrees(layout, layout.work, grain, group)
    count: Index = independent
    load: cython.double = 0.0
    for k in range(layout.count):
        if group[k] < 0:
            # A chain of light supernodes stays together.
            if not (k and group[k - 1] >= independent and load + layout.work[k] < SMALLEST_TASK):
                count, load = count + 1, 0.0
            group[k] = count - 1
            load += layout.work[k]
    urgencies = np.zeros(count)
    urgency: DoublePointer = arena.hold_doubles(urgencies)
    for k in range(layout.count - 1, -1, -1):
        urgency[group[k]] += layout.work[k]
        if group[k] >= independent and nodes[k].parent >= 0 and group[nodes[k].parent] != group[k]:
            urgency[group[k]] += urgency[group[nodes[k].parent]]
    task = np.empty(count, np.int32)
    task[np.lexsort((-urgencies, np.arange(count) >= independent))] = np.arange(count)
    return Schedule(layout, task[groups], count, independent)


def solve_schedule(layout: Supernodes, threads: Index) -> Schedule:
    """One independent task for each thread that is worth having, then the rest as one task."""
    total: cython.double = layout.entries + VISIT * layout.count
    shares: Index = cython.cast(Index, min(threads, total / SMALLEST_SHARE))
    if shares < 2:
        return Schedule(layout, None, 1, 0)
    arena: Arena = Arena()
    weights, groups = np.empty(layout.count), np.empty(layout.count, np.int32)
    weight: DoublePointer = arena.hold_doubles(weights)
    k: Index
    for k in range(layout.count):
        weight[k] = VISIT + (layout.nodes[k].width + 1.0) * layout.nodes[k].height
    # Small subtrees balance better, but leave more above them.
    best = None
    for pieces in (1, 2, 6):
        count = _group_subtrees(
            layout, weight, total / (pieces * shares), arena.hold_indices(groups)
        )
        above, *sizes = np.bincount(groups + 1, weights).tolist()
        loads, task = [0.0] * shares, [shares] * (count + 1)
        for group in sorted(range(count), key=sizes.__getitem__, reverse=True):
            task[group] = loads.index(min(loads))
            loads[task[group]] += sizes[group]
        if best is None or max(loads) + 0.8 * above < best[0]:
            best = max(loads) + 0.8 * above, np.array(task, np.int32)[groups]
    assert best is not None
    return Schedule(layout, best[1], shares + 1, shares)


@cython.cfunc
def _group_subtrees(
    layout: Supernodes, work: DoublePointer, grain: cython.double, group: IndexPointer
) -> Index:
    """Gather the subtrees below ``grain`` into numbered groups. What is above them gets -1."""
    arena: Arena = Arena()
    below: DoublePointer = arena.doubles(layout.count + 1) + 1
    k: Index
    for k in range(layout.count):
        below[k] += work[k]
        below[layout.nodes[k].parent] += below[k]
    count: Index = 0
    load: cython.double = grain
    for k in range(layout.count - 1, -1, -1):
        parent: Index = layout.nodes[k].parent
        if below[k] > grain:
            group[k] = -1
        elif parent >= 0 and below[parent] <= grain:
            group[k] = group[parent]
        else:
            if load + below[k] > grain / 2:
                count, load = count + 1, 0.0
            group[k] = count - 1
            load += below[k]
    return count

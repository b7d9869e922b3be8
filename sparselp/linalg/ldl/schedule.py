"""Cut the supernodal tree into tasks for threads to take in order.

Small subtrees come first: they need nothing from each other. The supernodes above them follow one
by one. A thread that takes one of those applies the updates that are ready while another thread is
still finishing the last, so even a single dense front, cut into panels, keeps all threads busy.
"""

import numpy as np

from sparselp.arrays import IndexVector, Vector

# Below this many flops, handing work to another thread costs more than it saves.
SMALLEST_TASK = 5e6
# About a tenth of a second, so that a stop is noticed promptly.
LARGEST_TASK = 3e9
# Enough subtrees for their uneven sizes to average out.
TASKS_PER_THREAD = 12


def plan_tasks(parent: IndexVector, work: Vector, threads: int) -> list[IndexVector]:
    """Lists of supernodes. A task needs only itself and tasks that come before it."""
    nodes = np.arange(parent.size, dtype=np.int32)
    total = float(work.sum())
    if total <= (LARGEST_TASK if threads == 1 else 4 * SMALLEST_TASK):
        return [nodes] if nodes.size else []
    grain = float(np.clip(total / (TASKS_PER_THREAD * threads), SMALLEST_TASK, LARGEST_TASK))
    # The extra entry stands for the parent of the roots.
    upper = np.append(_subtree_work(parent, work) > grain, True)
    lower, top = nodes[~upper[:-1]], nodes[upper[:-1]]
    subtrees = _grouped(lower, work, np.flatnonzero(upper[parent[lower]]), grain)
    return subtrees + _grouped(top, work, np.arange(top.size), SMALLEST_TASK)


def _subtree_work(parent: IndexVector, work: Vector) -> Vector:
    totals = [*work.tolist(), 0.0]
    for node, above in enumerate(parent.tolist()):
        totals[above] += totals[node]
    return np.array(totals[:-1])


def _grouped(
    nodes: IndexVector, work: Vector, may_end: IndexVector, grain: float
) -> list[IndexVector]:
    """Runs of about ``grain`` work, cut only after the positions in ``may_end``."""
    grains = np.cumsum(work[nodes])[may_end] // grain
    cuts = may_end[np.diff(grains, prepend=0) > 0] + 1
    return [run for run in np.split(nodes, cuts) if run.size]

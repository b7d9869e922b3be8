"""The built-in factorisation: a threaded supernodal LDLᵀ that repairs pivots as it goes.

It serves positive semidefinite and quasi-definite matrices, which can be factored in any order.
"""

from __future__ import annotations

import threading
from collections.abc import Callable, Iterator

import numpy as np

from sparselp.arrays import IndexVector, Vector
from sparselp.linalg.ldl.numeric import PanelWorker
from sparselp.linalg.ldl.schedule import plan_tasks
from sparselp.linalg.ldl.substitution import Substitution
from sparselp.linalg.ldl.supernodes import find_supernodes, panel_shapes, partition
from sparselp.linalg.ordering import Ordering
from sparselp.linalg.threads import run_together


def predicted_bytes(ordering: Ordering) -> int:
    """The memory that the factor will take, found without allocating it."""
    heights, widths = panel_shapes(partition(ordering.parent, ordering.counts), ordering.counts)
    return int(8 * (heights @ widths) + 12 * heights.sum())


class LDL:
    """Analysed once and refilled in place. Everything is in the ordering's permuted numbering.

    ``lower`` is the pattern from ``lower_triangle``, and ``signs`` holds each pivot's sign, ±1.
    """

    def __init__(
        self,
        lower: tuple[IndexVector, IndexVector],
        ordering: Ordering,
        signs: Vector,
        threads: int = 1,
        check: Callable[[], None] = lambda: None,
    ) -> None:
        layout = find_supernodes(*lower, ordering.parent, ordering.counts)
        self._entries = lower[1].size
        self._check = check
        self._tasks = plan_tasks(layout.parent, layout.work, threads)
        task_of = np.empty(layout.parent.size, np.int32)
        for task, nodes in enumerate(self._tasks):
            task_of[nodes] = task
        factor = np.empty(layout.panel_start[-1]), np.empty(signs.size)
        self._workers = [
            PanelWorker(layout, lower, signs, factor, task_of)
            for _ in range(min(threads, len(self._tasks)))
        ]
        self._substitution = Substitution(layout, factor)
        self.layout, self.storage = layout, factor

    @property
    def repairs(self) -> int:
        """How many pivots the last factorisation replaced."""
        return sum(worker.repairs for worker in self._workers)

    def factor(self, values: Vector) -> None:
        """Factor the matrix with these values on the pattern."""
        if values.size != self._entries:
            raise ValueError(f"expected {self._entries} values, not {values.size}")
        queue = iter(range(len(self._tasks)))
        unfinished = [threading.Lock() for _ in self._tasks]
        for lock in unfinished:
            lock.acquire()
        run_together(lambda worker: self._work(worker, values, queue, unfinished), self._workers)

    def solve(self, x: Vector) -> None:
        """Overwrite a right-hand side with the solution."""
        self._substitution.solve(x)

    def _work(
        self,
        worker: PanelWorker,
        values: Vector,
        queue: Iterator[int],
        unfinished: list[threading.Lock],
    ) -> None:
        def wait_for(task: int) -> None:
            with unfinished[task]:
                pass

        worker.begin()
        for task in queue:
            try:
                self._check()
                worker.finish(self._tasks[task], values, wait_for)
            finally:
                unfinished[task].release()

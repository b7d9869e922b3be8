"""Folding as a step of the pipeline: from Problem to Problem, and from Outcome back to Outcome.

In an equitable partition, averaging a point over each class of columns keeps it feasible and keeps
its cost. So some optimum has one value for each class, and at such a point the rows of a class all
say the same. The folded LP has that value as a column, and one row of each class.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from sparselp.arrays import IndexVector, Vector
from sparselp.monitor import Monitor
from sparselp.outcome import Outcome
from sparselp.problem import Problem, derived
from sparselp.result import Status
from sparselp.transform.folding.refinement import Partition


def fold(problem: Problem, monitor: Monitor) -> Folding | None:
    """The folding of a problem, or ``None`` if it would not be much smaller."""
    partition = Partition(problem)
    if not (partition.refine(monitor) and partition.is_equitable()):
        return None
    folding = Folding(problem, partition)
    lp = folding.problem
    if not (np.isfinite(lp.c).all() and np.isfinite(lp.A.data).all()):
        return None
    monitor.note(f"Folded: {lp.shape[0]} rows, {lp.shape[1]} columns, {lp.A.nnz} nonzeros")
    return folding


class Folding:
    """``problem`` has the objective values of the original."""

    @np.errstate(over="ignore")
    def __init__(self, original: Problem, partition: Partition) -> None:
        self._row_class, rows = partition.rows.classes()
        self._col_class, cols = partition.cols.classes()
        self.problem = derived(
            original,
            c=original.c[cols] * np.bincount(self._col_class),
            A=partition.quotient(),
            row_lower=original.row_lower[rows],
            row_upper=original.row_upper[rows],
            col_lower=original.col_lower[cols],
            col_upper=original.col_upper[cols],
        )

    def undo(self, outcome: Outcome) -> Outcome:
        """Copy each value to its class, and share each multiplier. A vertex does not stay one."""
        ray = outcome.ray
        if ray is not None:
            is_farkas = outcome.status is Status.INFEASIBLE
            ray = _shared(ray, self._row_class) if is_farkas else ray[self._col_class]
        return replace(
            outcome,
            x=outcome.x[self._col_class],
            row_dual=_shared(outcome.row_dual, self._row_class),
            col_dual=_shared(outcome.col_dual, self._col_class),
            ray=ray,
            basis=None,
        )


def _shared(multipliers: Vector, classes: IndexVector) -> Vector:
    shares: Vector = multipliers / np.bincount(classes)
    return shares[classes]

"""A Newton system on a factorisation. Refinement lives here, once, above both back ends.

A factor with regularised or repaired pivots is the exact factor of a slightly different matrix. It
serves as the preconditioner of a few minimal-residual (GCR) steps on the true one, which remove a
low-rank difference far faster than plain iterative refinement does.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Protocol

import numpy as np

from sparselp.arrays import IndexVector, Vector, largest
from sparselp.linalg.direct.plan import PRODUCT_COST, Plan
from sparselp.linalg.direct.reduction import Reduction
from sparselp.linalg.ordering.elimination_tree import lower_triangle
from sparselp.linalg.threads import run_together
from sparselp.monitor import Monitor

MAX_REFINEMENTS = 8
# A step that leaves more than this share of the residual has met the limit of the arithmetic.
STALLED = 0.8
WORKING_ACCURACY = 1e-13
# Forming K is shared among threads once it costs this many flops: about a millisecond.
PARALLEL_ASSEMBLY = 4e7


class Factor(Protocol):
    """What a back end does with K, given its lower triangle's pattern and its pivots' signs."""

    def factor(self, values: Vector) -> None: ...

    def solve(self, x: Vector) -> None: ...


class DirectSystem:
    """Implements ``NewtonSystem``."""

    approximate = False

    def __init__(
        self,
        plan: Plan,
        back_end: Callable[[tuple[IndexVector, IndexVector], Vector], Factor],
        threads: int,
        monitor: Monitor,
    ) -> None:
        self._cols = plan.graph.cols
        self._monitor = monitor
        kept = plan.form.kept[plan.ordering.order]
        lower = lower_triangle(*plan.pattern, plan.ordering.order)
        self._reduction = Reduction(plan.graph, plan.form.roles, kept, lower)
        self._factor = back_end(lower, np.where(kept < self._cols, -1.0, 1.0))
        self._values, self._reduced = np.empty(lower[1].size), np.empty(kept.size)
        parts = threads if PRODUCT_COST * plan.form.products > PARALLEL_ASSEMBLY else 1
        effort = np.cumsum(np.diff(plan.graph.start)[kept] + np.diff(lower[0]))
        cuts = np.searchsorted(effort, effort[-1:] * np.arange(1, parts) / parts).tolist()
        self._column_ranges = list(zip([0, *cuts], [*cuts, kept.size], strict=True))
        self.solves_per_update = plan.update_cost / plan.solve_cost

    def update(self, weights: Vector) -> None:
        self._reduction.weigh(weights)
        run_together(
            lambda span: self._reduction.assemble(self._values, *span), self._column_ranges
        )
        self._factor.factor(self._values)
        self._monitor.counts["factorisations"] += 1

    def solve(
        self,
        f: Vector,
        g: Vector,
        tolerance: float,
        guess: Vector | None = None,
        dual_tolerance: float = 0.0,
        leeway: float = 0.0,
    ) -> tuple[Vector, Vector]:
        rhs = np.concatenate([f, g])
        solution = self._precondition(rhs.copy())
        if tolerance < np.inf:
            dual_error, error = self._reduction.subtract_product(solution, rhs)
            if dual_error > dual_tolerance or error > tolerance:
                dual_tolerance = max(dual_tolerance, WORKING_ACCURACY * largest(f), 1e-100)
                weights = np.full(rhs.size, 1 / max(tolerance, 1e-100))
                weights[: self._cols] = 1 / dual_tolerance
                self._refine(solution, rhs, weights)
        return solution[: self._cols], solution[self._cols :]

    def _precondition(self, vector: Vector) -> Vector:
        """Overwrite a right-hand side with the factor's solution."""
        self._reduction.condense(vector, self._reduced)
        self._factor.solve(self._reduced)
        self._reduction.expand(self._reduced, vector)
        return vector

    def _refine(self, solution: Vector, residual: Vector, weights: Vector) -> None:
        """Improve the solution in place, until no weighted residual exceeds 1 or progress ends."""
        residual *= weights
        history: list[tuple[Vector, Vector]] = []
        while len(history) < MAX_REFINEMENTS and largest(residual) > 1:
            self._monitor.check()
            self._monitor.counts["refinements"] += 1
            step, image = self._precondition(residual / weights), np.zeros(residual.size)
            self._reduction.subtract_product(step, image)
            image *= -weights
            for earlier_step, earlier_image in history:
                overlap = image @ earlier_image
                step -= overlap * earlier_step
                image -= overlap * earlier_image
            size, gain = np.sqrt(image @ image), image @ residual
            if not gain**2 > (1 - STALLED**2) * size**2 * (residual @ residual):
                return
            history.append((step / size, image / size))
            solution += gain / size**2 * step
            residual -= gain / size**2 * image

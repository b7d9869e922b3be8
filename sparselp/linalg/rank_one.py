"""A Newton system that follows its weights by rank-one changes of a CHOLMOD factor.

Changing one weight by δ adds δ a aᵀ to A Θ Aᵀ, for that column a. A factor common to all weights
changes nothing but the scale of the multipliers. So when few weights differ from a multiple of the
last ones, the factor is updated and downdated; otherwise it is made afresh.
"""

from __future__ import annotations

from functools import partial

import numpy as np
import scipy.sparse as sp

from sparselp.arrays import Vector, largest
from sparselp.linalg import memory
from sparselp.linalg.cholmod import Cholesky, CholmodFactor
from sparselp.linalg.direct.graph import Graph
from sparselp.linalg.direct.plan import choose_plan
from sparselp.linalg.direct.system import DirectSystem
from sparselp.linalg.newton import LinearSolverError
from sparselp.linalg.select import required_bytes
from sparselp.monitor import Monitor

# An update sweeps one path of the elimination tree once, and a solve sweeps the whole tree twice.
UPDATES_PER_SOLVE = 8
# Weights that agree to this share were only multiplied by the common factor.
SAME_WEIGHT = 1e-9


class RankOneSystem(DirectSystem):
    """Implements ``NewtonSystem``, and counts ``rank_one_updates`` in the monitor."""

    def __init__(self, A: sp.csc_array, monitor: Monitor) -> None:
        with monitor.phase("analysis"):
            plan = choose_plan(Graph(A), monitor, bordered=True)
            monitor.linear_solver = "cholmod"
            monitor.note(f"Factor: cholmod with rank-one updates on {plan}")
            if not memory.fits(size := required_bytes(plan)):
                raise LinearSolverError(
                    f"rank-one updates need a factor of {plan.ordering.nonzeros:,} nonzeros, "
                    f"and its {memory.describe(size)} do not fit in memory"
                )
            back_end = partial(_ChangingFactor, threads=1, check=monitor.check)
            super().__init__(plan, 1, monitor, back_end)
        self._A, self._monitor = A, monitor
        # A border of dense columns would have to be redone after any change.
        self._budget = 0 if plan.form.dense_columns else UPDATES_PER_SOLVE * self.solves_per_update
        self._rows = plan.form.kept(plan.ordering.order) - A.shape[1]
        self._weights, self._common, self._is_fresh = np.zeros(0), 1.0, True
        monitor.counts.setdefault("rank_one_updates", 0)

    def update(self, weights: Vector) -> None:
        if not (self._weights.size and self._follow(weights)):
            self._refactor(weights)

    def solve(
        self,
        f: Vector,
        g: Vector,
        tolerance: float,
        guess: Vector | None = None,
        dual_tolerance: float = 0.0,
        leeway: float = 0.0,
    ) -> tuple[Vector, Vector]:
        dx, dy = super().solve(self._common * f, g, tolerance, guess, self._common * dual_tolerance)
        if self._is_fresh or largest(g - self._A @ dx) <= tolerance:
            return dx, dy / self._common
        # Downdates lose digits, and this factor has lost too many.
        self._refactor(self._common * self._weights)
        return self.solve(f, g, tolerance, guess, dual_tolerance)

    def _follow(self, weights: Vector) -> bool:
        """Change the factor to suit the weights, unless a new one would be cheaper."""
        self._common = float(np.median(weights / self._weights))
        change = weights / self._common - self._weights
        changed = np.flatnonzero(np.abs(change) > SAME_WEIGHT * self._weights)
        if changed.size > self._budget:
            return False
        self._weights[changed] = weights[changed] / self._common
        self.weigh(self._weights)
        # Updates go first, so that the matrix stays positive definite in between.
        for subtract in (False, True):
            chosen = changed[(change[changed] < 0) == subtract]
            if chosen.size and self._rows.size:
                self._monitor.check()
                columns = self._A[:, chosen][self._rows] * np.sqrt(np.abs(change[chosen]))
                self.factor.change(columns, subtract)
                self._monitor.counts["rank_one_updates"] += chosen.size
                self._is_fresh = False
        return True

    def _refactor(self, weights: Vector) -> None:
        self._weights, self._common, self._is_fresh = weights.copy(), 1.0, True
        super().update(weights)


class _ChangingFactor(CholmodFactor):
    def factor(self, values: Vector) -> None:
        # A change turns the factor into a simplicial LDLᵀ, which would let a bad pivot pass.
        if self._cholesky is not None:
            self._cholesky = self._changing = _ChangingCholesky(self._block, 1)
        super().factor(values)

    def change(self, columns: sp.sparray, subtract: bool) -> None:
        """Add or subtract the product of the columns with their transpose."""
        scaled = sp.csc_matrix(sp.diags_array(self._scale) @ columns).sorted_indices()
        scaled.indptr, scaled.indices = (
            a.astype(np.int64) for a in (scaled.indptr, scaled.indices)
        )
        self._changing.change(scaled, subtract)


class _ChangingCholesky(Cholesky):
    def change(self, columns: sp.csc_matrix, subtract: bool) -> None:
        with self._calling(1):
            if self._new_api:
                (self._factor.downdate if subtract else self._factor.update)(columns)
            else:
                self._factor.update_inplace(columns, subtract)

"""The LP as pivoting sees it: minimise cost·x subject to [A, -I] x = 0 and lower ≤ x ≤ upper.

The last variables are the rows' activities, so a row's bounds, status and dual are a variable's
like any other. Costs and bounds may be shifted for a while; ``restore`` brings back the true ones.
"""

from __future__ import annotations

from enum import Enum, auto

import numpy as np

from sparselp.arrays import IndexVector, Mask, Vector
from sparselp.linalg.lu.basis import with_diagonal
from sparselp.linalg.lu.factors import Factors
from sparselp.monitor import Monitor
from sparselp.outcome import Outcome
from sparselp.problem import Problem
from sparselp.result import AT_LOWER, AT_UPPER, BASIC, FREE_AT_ZERO, Basis, Status

# Costs are scaled to a geometric mean in this range, where absolute tolerances suit them.
TYPICAL_COST = (1.0, 64.0)
# What Python does around one factorisation, in a kernel's operations.
CALL_OVERHEAD = 1e5


class Halt(Enum):
    """Why a kernel handed back."""

    DONE = auto()  # nothing is left to pivot on
    PAUSED = auto()  # the slice is over
    WORN = auto()  # the basis wants new factors
    BLOCKED = auto()  # a ratio test found no pivot: there may be a ray


class WorkingLP:
    """A basis, its factors, and the point ``x`` and reduced costs ``z`` that go with them.

    Kernels hold views of the arrays, so these are only ever changed in place. ``can_rise`` and
    ``can_fall`` mark the nonbasic variables that have room to move.
    """

    def __init__(self, problem: Problem, monitor: Monitor) -> None:
        self.problem = problem
        self.rows, self.cols = problem.shape
        self.matrix = with_diagonal(problem.A, -1.0)
        self.by_row = self.matrix.tocsr()
        self.cost_scale = _cost_scale(problem.c)
        self.true_cost = np.concatenate([problem.c * self.cost_scale, np.zeros(self.rows)])
        self.true_lower = np.concatenate([problem.col_lower, problem.row_lower])
        self.true_upper = np.concatenate([problem.col_upper, problem.row_upper])
        self.cost = self.true_cost.copy()
        self.lower, self.upper = self.true_lower.copy(), self.true_upper.copy()
        size = self.cost.size
        self.x, self.z = np.zeros(size), np.zeros(size)
        self.can_rise, self.can_fall = np.zeros(size, bool), np.zeros(size, bool)
        self.basic = np.arange(self.cols, size, dtype=np.int32)
        overhead = CALL_OVERHEAD + 4 * self.matrix.nnz + 15 * size
        self.factors = Factors(self.matrix, overhead, monitor.check)
        self._columns_as_rows = self.matrix.T

    def factor(self, basic: IndexVector | None = None) -> None:
        """Factor the basis, or a new one. Variables that a repair drives out keep their values."""
        self.basic[:] = self.factors.factor(self.basic if basic is None else basic)
        self.find_room()

    def find_room(self) -> None:
        np.less(self.x, self.upper, out=self.can_rise)
        np.greater(self.x, self.lower, out=self.can_fall)
        self.can_rise[self.basic] = self.can_fall[self.basic] = False

    def place(self, at_upper: Mask) -> None:
        """Put the nonbasic variables on the given side, else on their other bound, else at 0."""
        at_upper = (at_upper | (self.lower == -np.inf)) & (self.upper < np.inf)
        self.x[:] = np.where(at_upper, self.upper, self.lower)
        self.x[self.x == -np.inf] = 0.0
        self.find_room()
        self.solve_primal()

    def nearer_upper(self) -> Mask:
        return self.upper - self.x < self.x - self.lower

    def between_bounds(self) -> IndexVector:
        """The nonbasic variables that are on no bound."""
        return np.flatnonzero(self.can_rise & self.can_fall)

    def solve_primal(self) -> None:
        self.x[self.basic] = 0.0
        self.refine_primal()

    def refine_primal(self) -> None:
        self.x[self.basic] -= self.factors.solve(self.matrix @ self.x)

    def solve_dual(self) -> None:
        self.z[:] = self.cost
        self.refine_dual()

    def refine_dual(self) -> None:
        """Move the duals so that the basic reduced costs, which hold the residual, vanish."""
        self.z -= self.combine_rows(self.z[self.basic])

    def combine_rows(self, weights: Vector) -> Vector:
        """The weighted sum of the rows of the tableau B⁻¹[A, -I]."""
        return self._columns_as_rows @ self.factors.solve_transposed(weights)

    def restore(self) -> None:
        """The refined basic solution for the true costs and bounds."""
        at_upper = self.nearer_upper()
        self.cost[:] = self.true_cost
        self.lower[:], self.upper[:] = self.true_lower, self.true_upper
        self.place(at_upper)
        self.refine_primal()
        self.solve_dual()
        self.refine_dual()

    def primal_infeasibility(self) -> float:
        x = self.x[self.basic]
        violation = np.maximum(self.lower[self.basic] - x, x - self.upper[self.basic])
        return float(violation.max(initial=0.0))

    def profits(self) -> Vector:
        """How fast each nonbasic variable can lower the objective: its dual infeasibility."""
        return np.maximum(-self.z * self.can_rise, self.z * self.can_fall).clip(min=0.0)

    def dual_infeasibility(self) -> float:
        return float(self.profits().max(initial=0.0))

    def objective(self) -> float:
        return float(self.problem.c @ self.x[: self.cols]) + self.problem.offset

    def outcome(self, status: Status, ray: Vector | None = None, message: str = "") -> Outcome:
        cols = self.cols
        x = np.clip(self.x[:cols], self.true_lower[:cols], self.true_upper[:cols])
        z = self.z / self.cost_scale
        z[self.basic] = 0.0
        at_upper = np.where(self.lower == self.upper, z < 0, self.nearer_upper())
        codes = np.where(at_upper, AT_UPPER, AT_LOWER).astype(np.int8)
        codes[(self.lower == -np.inf) & (self.upper == np.inf)] = FREE_AT_ZERO
        codes[self.basic] = BASIC
        basis = Basis(codes[cols:], codes[:cols])
        return Outcome(status, x, z[cols:], z[:cols], ray, basis, message)


def _cost_scale(c: Vector) -> float:
    if not c.any():
        return 1.0
    typical = np.log2(np.abs(c[c != 0])).mean()
    return float(
        np.exp2(np.rint(np.clip(typical, *np.log2(TYPICAL_COST)) - typical).clip(-900, 900))
    )

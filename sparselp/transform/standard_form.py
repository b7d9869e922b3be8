"""The form that interior methods work on: minimise c·x with A x = b and lower ≤ x ≤ upper.

No row is added. An inequality row gets a slack column -eᵢ that carries the row's bounds, a fixed
column moves to the right-hand side, and a row without bounds is dropped. So lower < upper
throughout, and either may be infinite.
"""

from __future__ import annotations

import numpy as np

from sparselp.arrays import Mask, Vector
from sparselp.outcome import Outcome
from sparselp.problem import Problem, with_units
from sparselp.result import Status
from sparselp.verify import admissible

ALL = slice(None)


class StandardForm:
    """The structural columns come first, then the slacks."""

    def __init__(self, problem: Problem) -> None:
        self.original = problem
        # Presolve leaves no free row or fixed column, and slices are cheaper than masks.
        self._rows = _selection(np.isfinite(problem.row_lower) | np.isfinite(problem.row_upper))
        self._cols = _selection(problem.col_lower < problem.col_upper)
        structural = problem.A if self._cols is ALL else problem.A[:, self._cols]
        structural = structural if self._rows is ALL else structural[self._rows, :]
        self.structural_count: int = structural.shape[1]
        row_lower, row_upper = problem.row_lower[self._rows], problem.row_upper[self._rows]
        ranged = row_lower < row_upper
        self.slack_rows = ranged.nonzero()[0].astype(np.int32)
        self.A = with_units(structural, -1.0, self.slack_rows)
        self.b: Vector = np.where(ranged, 0.0, row_lower)
        self.offset = problem.offset
        if self._cols is not ALL:
            fixed_values = np.where(problem.col_lower < problem.col_upper, 0.0, problem.col_lower)
            self.b -= (problem.A @ fixed_values)[self._rows]
            self.offset += float(problem.c @ fixed_values)
        self.c: Vector = np.concatenate([problem.c[self._cols], np.zeros(self.slack_rows.size)])
        self.lower: Vector = np.concatenate([problem.col_lower[self._cols], row_lower[ranged]])
        self.upper: Vector = np.concatenate([problem.col_upper[self._cols], row_upper[ranged]])

    def outcome(
        self, status: Status, x: Vector, y: Vector, z: Vector | None = None, message: str = ""
    ) -> Outcome:
        """A point of this form, with row duals y, as a point of the original problem.

        Without bound duals z, the column duals are whatever ``c - Aᵀy`` leaves.
        """
        lp = self.original
        row_dual = admissible(self.row_multipliers(y), lp.row_lower, lp.row_upper)
        needs_product = z is None or self._cols is not ALL
        col_dual = lp.c - lp.A.T @ row_dual if needs_product else np.empty(lp.c.size)
        if z is not None:
            col_dual[self._cols] = z[: self.structural_count]
        point = np.minimum(np.maximum(self.direction(x), lp.col_lower), lp.col_upper)
        col_dual = admissible(col_dual, lp.col_lower, lp.col_upper)
        return Outcome(status, point, row_dual, col_dual, message=message)

    def point(self, outcome: Outcome) -> tuple[Vector, Vector]:
        """The x and y of a point of the original problem."""
        activity = (self.original.A @ outcome.x)[self._rows]
        x = np.concatenate([outcome.x[self._cols], activity[self.slack_rows]])
        return np.clip(x, self.lower, self.upper), outcome.row_dual[self._rows]

    def row_multipliers(self, y: Vector) -> Vector:
        """Row duals or a Farkas ray, on the original rows."""
        multipliers = np.zeros(self.original.row_lower.size)
        multipliers[self._rows] = y
        return multipliers

    def direction(self, dx: Vector) -> Vector:
        """A move in this form's variables, as a move in the original columns."""
        move = np.zeros(self.original.c.size)
        move[self._cols] = dx[: self.structural_count]
        return move


def _selection(mask: Mask) -> Mask | slice:
    return ALL if np.count_nonzero(mask) == mask.size else mask

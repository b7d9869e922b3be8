"""What passes between the steps of a solve: a claim about one problem, not yet verified."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from sparselp.arrays import Vector
from sparselp.problem import Problem
from sparselp.result import Basis, Result, Status


@dataclass(frozen=True, eq=False)
class Outcome:
    """A point with ``c ≈ Aᵀ row_dual + col_dual``, and what is claimed for it.

    With ``INFEASIBLE`` the ray holds Farkas row multipliers, and with ``UNBOUNDED`` an improving
    direction. A method that only suspects either leaves the ray out, and the pipeline looks for it.
    ``exact`` says that the numbers are the roundings of a solution found in exact arithmetic.
    """

    status: Status
    x: Vector
    row_dual: Vector
    col_dual: Vector
    ray: Vector | None = None
    basis: Basis | None = None
    message: str = ""
    exact: bool = False

    def mapped(self, x: Vector, row_dual: Vector, col_dual: Vector, ray: Vector | None) -> Outcome:
        """The same claim in other coordinates."""
        return Outcome(
            self.status, x, row_dual, col_dual, ray, self.basis, self.message, self.exact
        )

    @classmethod
    def of(cls, result: Result) -> Outcome:
        """The status and the point of a finished solve."""
        return cls(result.status, result.x, result.row_dual, result.col_dual)

    @classmethod
    def without_point(
        cls, problem: Problem, status: Status, message: str = "", ray: Vector | None = None
    ) -> Outcome:
        """For an end before any iterate: the point within the column bounds nearest to zero."""
        rows, cols = problem.shape
        x = np.nan_to_num(np.clip(0.0, problem.col_lower, problem.col_upper), posinf=0, neginf=0)
        return cls(status, x, np.zeros(rows), np.zeros(cols), ray, None, message)

"""Scale rows and columns by powers of two, which changes no digit of the data."""

from __future__ import annotations

from sparselp.arrays import Vector
from sparselp.outcome import Outcome
from sparselp.problem import Problem, derived, unchecked_csc
from sparselp.result import Status
from sparselp.transform.equilibrate import scaled_by_powers_of_two


class Scaling:
    """``problem`` has the matrix R A C and the variables x / C. Objective values are unchanged."""

    def __init__(self, original: Problem) -> None:
        self.original, A = original, original.A
        self.row_scale, self.col_scale, data = scaled_by_powers_of_two(A)
        self.problem = derived(
            original,
            c=original.c * self.col_scale,
            A=unchecked_csc(data, A.indices, A.indptr, A.shape[0]),
            row_lower=original.row_lower * self.row_scale,
            row_upper=original.row_upper * self.row_scale,
            col_lower=original.col_lower / self.col_scale,
            col_upper=original.col_upper / self.col_scale,
        )

    def apply(self, outcome: Outcome) -> Outcome:
        """An outcome of the original problem, as one of ``problem``."""
        return _rescaled(outcome, 1 / self.row_scale, 1 / self.col_scale)

    def undo(self, outcome: Outcome) -> Outcome:
        return _rescaled(outcome, self.row_scale, self.col_scale)


def _rescaled(outcome: Outcome, rows: Vector, cols: Vector) -> Outcome:
    ray = outcome.ray
    if ray is not None:
        ray = ray * (rows if outcome.status is Status.INFEASIBLE else cols)
    return outcome.mapped(outcome.x * cols, outcome.row_dual * rows, outcome.col_dual / cols, ray)

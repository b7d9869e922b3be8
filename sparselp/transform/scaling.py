"""Scale rows and columns by powers of two, which changes no digit of the data."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from sparselp.arrays import Vector
from sparselp.outcome import Outcome
from sparselp.problem import Problem, derived, unchecked_csc
from sparselp.result import Status
from sparselp.transform.equilibrate import equilibrate

GEOMETRIC_PASSES = 2


class Scaling:
    """``problem`` has the matrix R A C and the variables x / C. Objective values are unchanged."""

    def __init__(self, original: Problem) -> None:
        A = original.A
        self.row_scale, self.col_scale = map(_power_of_two, equilibrate(A, GEOMETRIC_PASSES))
        data = A.data * self.row_scale[A.indices] * np.repeat(self.col_scale, np.diff(A.indptr))
        self.problem = derived(
            original,
            c=original.c * self.col_scale,
            A=unchecked_csc(data, A.indices, A.indptr, A.shape[0]),
            row_lower=original.row_lower * self.row_scale,
            row_upper=original.row_upper * self.row_scale,
            col_lower=original.col_lower / self.col_scale,
            col_upper=original.col_upper / self.col_scale,
        )

    def apply(self, point: Outcome) -> Outcome:
        """A point of the original problem, as one of ``problem``."""
        x, y = point.x / self.col_scale, point.row_dual / self.row_scale
        return Outcome(point.status, x, y, point.col_dual * self.col_scale)

    def undo(self, outcome: Outcome) -> Outcome:
        ray_scale = self.row_scale if outcome.status is Status.INFEASIBLE else self.col_scale
        return replace(
            outcome,
            x=outcome.x * self.col_scale,
            row_dual=outcome.row_dual * self.row_scale,
            col_dual=outcome.col_dual / self.col_scale,
            ray=None if outcome.ray is None else outcome.ray * ray_scale,
        )


def _power_of_two(factors: Vector) -> Vector:
    return np.exp2(np.rint(np.log2(factors)))

"""An LP whose matrix is empty needs no method: each row and column stands alone."""

import numpy as np

from sparselp.outcome import Outcome
from sparselp.problem import Problem
from sparselp.result import AT_LOWER, AT_UPPER, BASIC, FREE_AT_ZERO, Basis, Status


def solve_by_inspection(lp: Problem) -> Outcome:
    violated = (lp.row_lower > 0).astype(float) - (lp.row_upper < 0)
    if violated.any():
        return Outcome.without_point(lp, Status.INFEASIBLE, ray=violated)
    has_lower, has_upper = np.isfinite(lp.col_lower), np.isfinite(lp.col_upper)
    ray = ((lp.c < 0) & ~has_upper).astype(float) - ((lp.c > 0) & ~has_lower)
    if ray.any():
        return Outcome.without_point(lp, Status.UNBOUNDED, ray=ray)
    at_upper = has_upper & ((lp.c < 0) | ~has_lower)
    col_status = np.where(at_upper, AT_UPPER, np.where(has_lower, AT_LOWER, FREE_AT_ZERO))
    x = np.where(at_upper, lp.col_upper, np.where(has_lower, lp.col_lower, 0.0))
    basis = Basis(np.full(violated.size, BASIC, np.int8), col_status.astype(np.int8))
    return Outcome(Status.OPTIMAL, x, np.zeros(violated.size), lp.c.copy(), basis=basis)

"""An LP whose matrix is empty needs no method: each row and column stands alone."""

import numpy as np

from sparselp.outcome import Outcome
from sparselp.problem import Problem
from sparselp.result import AT_LOWER, AT_UPPER, BASIC, FREE_AT_ZERO, Basis, Status

# A bound this many units from zero may stand for "none".
REMOTE = 1e8


def solve_by_inspection(lp: Problem, needs_vertex: bool) -> Outcome:
    violated = (lp.row_lower > 0).astype(float) - (lp.row_upper < 0)
    if violated.any():
        return Outcome.without_point(lp, Status.INFEASIBLE, ray=violated)
    has_lower, has_upper = np.isfinite(lp.col_lower), np.isfinite(lp.col_upper)
    ray = ((lp.c < 0) & ~has_upper).astype(float) - ((lp.c > 0) & ~has_lower)
    if ray.any():
        return Outcome.without_point(lp, Status.UNBOUNDED, ray=ray)
    upper_is_nearer = np.abs(lp.col_upper) < np.abs(lp.col_lower)
    at_upper = (lp.c < 0) | ((lp.c == 0) & upper_is_nearer)
    col_status = np.where(at_upper, AT_UPPER, np.where(has_lower, AT_LOWER, FREE_AT_ZERO))
    x = np.where(at_upper, lp.col_upper, np.where(has_lower, lp.col_lower, 0.0))
    # A costless column has no reason to go that far, unless it must be on a bound.
    astray = (lp.c == 0) & (lp.col_lower < -REMOTE) & (lp.col_upper > REMOTE) & (x != 0)
    if astray.any() and not needs_vertex:
        return Outcome(
            Status.OPTIMAL, np.where(astray, 0.0, x), np.zeros(violated.size), lp.c.copy()
        )
    basis = Basis(np.full(violated.size, BASIC, np.int8), col_status.astype(np.int8))
    return Outcome(Status.OPTIMAL, x, np.zeros(violated.size), lp.c.copy(), basis=basis)

"""Carry a nearly optimal basis further than floating point can see.

This is Gleixner, Steffy and Wolter's iterative refinement. Move the origin to the exact basic
solution, replace the costs by the exact reduced costs, and magnify until the largest error is 1.
None of that changes which bases are optimal, and the simplex method can now see what to repair.

The bounds are repaired first, with the errors in the costs hidden, and then the costs.
"""

from __future__ import annotations

import numpy as np

from sparselp.analysis.decimals import Integers, approximately
from sparselp.analysis.exact_lp import BasicSolution, ExactLP
from sparselp.analysis.slack_form import Statuses
from sparselp.arrays import Vector
from sparselp.monitor import Monitor
from sparselp.problem import derived
from sparselp.result import AT_LOWER, BASIC, Basis, Status
from sparselp.transform.scaling import Scaling
from sparselp.vertex.simplex import simplex

# Magnified numbers past this would swamp the errors in rounding, and are too far off to matter.
HORIZON = 1e7


def refine(
    lp: ExactLP, status: Statuses, solution: BasicSolution, monitor: Monitor
) -> tuple[Status, Statuses]:
    """How the simplex method ended on the magnified problem, and with what basis."""
    primal_error = abs(solution.primal_error).max()
    if primal_error:
        cost = _quotients(solution.reduced_cost - solution.dual_error, solution.dual_denominator)
    else:
        cost = _quotients(solution.reduced_cost, abs(solution.dual_error).max())
        cost = np.clip(cost, -HORIZON, HORIZON)
    room = np.array([solution.above_lower, solution.below_upper])
    room = _quotients(room, primal_error or solution.primal_denominator)
    room[~lp.finite] = np.inf
    if primal_error:
        room[room > HORIZON] = np.inf
    magnified = derived(lp.form, c=cost, offset=0.0, col_lower=-room[0], col_upper=room[1])

    rows = lp.form.shape[0]
    start = Basis(np.full(rows, AT_LOWER, np.int8), status)
    outcome = simplex(Scaling(magnified).problem, monitor, start)
    if outcome.basis is None:
        return outcome.status, status
    status = outcome.basis.col_status.copy()
    # A row of the slack form has the same column as the slack that it holds.
    status[status.size - rows :][outcome.basis.row_status == BASIC] = BASIC
    return outcome.status, status


def _quotients(numerators: Integers, denominator: int) -> Vector:
    return np.vectorize(approximately, otypes=[float])(numerators, np.array(denominator, object))

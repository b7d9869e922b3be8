"""How far one cost or one bound can move while the basis stays optimal.

Both answers are ratio tests on the tableau T = B⁻¹[A -I]. Moving nonbasic variable j by t moves the
basic values by -t T[:, j], and they must keep their bounds. Raising the cost of the basic variable
of row p by t moves the reduced costs by -t T[p, :], and they must keep their signs.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
import scipy.sparse as sp

from sparselp.analysis.ranges import Ranges, Ranging
from sparselp.analysis.slack_form import slack_form, statuses
from sparselp.arrays import IndexVector, Vector
from sparselp.linalg.lu import BasisLU
from sparselp.problem import Problem, rechecked
from sparselp.result import AT_LOWER, AT_UPPER, BASIC, Result, Status
from sparselp.transform.scaling import Scaling
from sparselp.verify import Verifier

# Smaller entries of the scaled tableau are rounding error, and would block a move for no reason.
LEAST_ENTRY = 1e-9
# Entries of the tableau that may be held at once.
BLOCK_ENTRIES = 2**22
# A result that is further than this from optimal belongs to another problem.
FOREIGN_RESIDUAL = 1e-6


def ranging(problem: Problem, result: Result) -> Ranging:
    """The range of every cost, right-hand side and column bound, for an optimum with a basis."""
    if not isinstance(result, Result):
        raise TypeError(f"expected a Result, not {type(result).__name__}")
    if result.status is not Status.OPTIMAL:
        raise ValueError(f"ranging needs an optimal result, not one that is {result.status}")
    problem = rechecked(problem)
    status = statuses(problem, result.basis)
    error = max(Verifier(problem).residuals(result.x, result.row_dual, result.col_dual))
    if error > max(FOREIGN_RESIDUAL, *result.residuals):
        raise ValueError(f"the result is not optimal for this problem: its residual is {error:.1e}")

    form, sign = slack_form(problem), -1.0 if problem.maximize else 1.0
    lower, upper, fixed = form.col_lower, form.col_upper, form.col_lower == form.col_upper
    basic = status == BASIC
    dual = np.where(basic, 0.0, np.concatenate([result.col_dual, result.row_dual]))
    value = np.concatenate([result.x, result.row_activity]).clip(lower, upper)
    # How far each value and each reduced cost may fall (row 0) and rise (row 1).
    value_room = np.array([value - lower, upper - value])
    dual_room = np.maximum([sign * dual, -sign * dual], 0.0)
    dual_room[[fixed | (status == AT_UPPER), fixed | (status == AT_LOWER)] & ~basic] = np.inf
    value_move, cost_move = _ratio_tests(form, np.flatnonzero(basic), value_room, dual_room)
    cost_move = np.where(basic, cost_move, dual_room)[:: int(sign)]

    held = (status == AT_LOWER) | (status == AT_UPPER)
    at_upper = np.where(held, status == AT_UPPER, value_room[1] < value_room[0])
    bound = np.where(at_upper, upper, lower)
    # A bound in use stops at the opposite one. One that is not in use stops at the value.
    inward = np.array([at_upper, ~at_upper]) | fixed
    in_use = np.minimum(value_move, np.where(inward & ~fixed, upper - lower, np.inf))
    start = np.where(held, bound, value)
    reach = np.where(held, in_use, np.where(inward, 0.0, np.inf))

    rows, cols = problem.shape
    row_names = list(map(problem.row_name, range(rows)))
    col_names = list(map(problem.col_name, range(cols)))
    bounds = np.array([bound, start - reach[0], start + reach[1], np.where(held, dual, 0.0)])
    costs = problem.c - cost_move[0, :cols], problem.c + cost_move[1, :cols]
    return Ranging(
        cost=Ranges(col_names, result.objective, problem.c, *costs, result.x),
        rhs=Ranges(row_names, result.objective, *bounds[:, cols:]),
        bound=Ranges(col_names, result.objective, *bounds[:, :cols]),
    )


def _ratio_tests(
    form: Problem, basic: IndexVector, value_room: Vector, dual_room: Vector
) -> tuple[Vector, Vector]:
    """How far each nonbasic value, and each basic cost, may fall and rise."""
    scaling = Scaling(form)
    scale = scaling.col_scale
    value_move, cost_move = np.full((2, 2, scale.size), np.inf)
    for owner, other, entry in _tableau(scaling.problem.A, basic):
        size = np.abs(entry) * scale[owner] / scale[other]
        for direction in (0, 1):
            # Through a negative entry the two move the same way.
            effect = np.where(entry < 0, direction, 1 - direction)
            np.minimum.at(value_move[direction], other, value_room[effect, owner] / size)
            np.minimum.at(cost_move[direction], owner, dual_room[effect, other] / size)
    return value_move, cost_move


def _tableau(
    A: sp.csc_array, basic: IndexVector
) -> Iterator[tuple[IndexVector, IndexVector, Vector]]:
    """The entries, some rows at a time: each one's basic variable, nonbasic variable and value."""
    rows, variables = A.shape
    if basic.size != rows or (lu := BasisLU(A, basic)).repaired.size:
        raise ValueError("the basis is singular")
    nonbasic = np.setdiff1d(np.arange(variables), basic)
    N = A[:, nonbasic].tocsr()
    block = 1 + BLOCK_ENTRIES // (1 + variables)
    for first in range(0, rows, block):
        units = np.eye(min(block, rows - first), rows, first)
        T = (sp.csr_array(np.array([lu.solve_transposed(unit) for unit in units])) @ N).tocoo()
        kept = np.abs(T.data) > LEAST_ENTRY
        yield basic[first + T.row[kept]], nonbasic[T.col[kept]], T.data[kept]

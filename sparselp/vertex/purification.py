"""From any feasible point to a vertex that is no worse (Murty, section 11.4.1, subsection 5).

If the columns of the variables that lie between their bounds are dependent, the point can move
along that dependence, in the direction that does not raise the objective, until one more variable
meets a bound. A basis supplies the dependences: one for each nonbasic variable between its bounds.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from numbers import Real

import numpy as np
from numpy.typing import ArrayLike

from sparselp.arrays import Vector
from sparselp.linalg.threads import serial_blas
from sparselp.monitor import Monitor
from sparselp.outcome import Outcome
from sparselp.problem import Problem, minimisation, rechecked
from sparselp.result import FREE_AT_ZERO, Basis, Status
from sparselp.transform.scaling import Scaling
from sparselp.verify import Verifier, crossed_bounds
from sparselp.vertex.pushing import Pushes
from sparselp.vertex.simplex import claim, finish, working_lp
from sparselp.vertex.stages import Simplex
from sparselp.vertex.start import crash, load_point

# How far a move may overshoot a bound, and the least reduced cost that gives it a direction.
TOLERANCE = 1e-11
# A vertex may always miss a bound by this share, however small ``tol`` is.
WORST_VERTEX = 1e-7


@dataclass(frozen=True, eq=False)
class Vertex:
    """What ``purify`` found: a vertex and its basis, or a feasible point and an improving ray."""

    x: Vector
    objective: float
    basis: Basis | None
    ray: Vector | None


@np.errstate(all="ignore")  # A nearly singular basis may overflow. The result is verified.
def purify(problem: Problem, x: ArrayLike, *, tol: float = 1e-7) -> Vertex:
    """Move from the feasible point x to a vertex whose objective is no worse, or find a ray.

    x may miss a bound by ``tol``, relative to the size of the terms; more raises ``ValueError``.
    If the feasible set holds a whole line, it has no vertex, and a free variable is left at zero.
    """
    if not (isinstance(tol, Real) and 0 <= float(tol) < 1):
        raise ValueError(f"tol must be at least 0 and below 1, not {tol!r}")
    problem = rechecked(problem)
    point = _feasible_point(problem, x, tol)
    scaling = Scaling(minimisation(problem))
    with serial_blas():
        found = scaling.undo(_to_vertex(scaling.problem, point / scaling.col_scale))
    if found.status is Status.INFEASIBLE:
        raise ValueError("x is feasible only within tol: the problem itself is infeasible")
    if found.ray is None and Verifier(problem).feasibility_error(found.x) > max(tol, WORST_VERTEX):
        raise ArithmeticError("rounding errors kept purification from a feasible vertex")
    objective = float(problem.c @ found.x) + problem.offset
    return Vertex(found.x, objective, found.basis, found.ray)


def _to_vertex(problem: Problem, x: Vector) -> Outcome:
    """Purify a point of a scaled minimisation. A vertex is ``INACCURATE``: it claims no optimum."""
    monitor = Monitor()
    lp = working_lp(problem, monitor)
    lp.load(problem)
    lp.primal_tolerance = TOLERANCE
    load_point(lp, x)
    crash(lp)
    ray = Pushes(lp).push_primals(np.flatnonzero(lp.statuses == FREE_AT_ZERO), 0.0, TOLERANCE)
    if ray is not None:
        return replace(claim(lp, Status.UNBOUNDED, ray), x=x, basis=None)
    lp.restore()
    if lp.primal_error > TOLERANCE:  # x was not quite feasible, which takes some dual pivots.
        arrays = lp.arrays()
        arrays.true_cost[:] -= arrays.z * (lp.profits() > 0)
        lp.dual_stale = True
        mended = finish(Simplex(lp), problem, monitor)
        if mended.status is Status.INFEASIBLE:
            return mended
    return claim(lp, Status.INACCURATE)


def _feasible_point(problem: Problem, x: ArrayLike, tol: float) -> Vector:
    point = np.array(x, dtype=np.float64)
    if point.shape != problem.c.shape:
        raise ValueError(f"x has shape {point.shape}, but {problem.c.shape} is needed")
    if not np.isfinite(point).all():
        at = int(np.isfinite(point).argmin())
        raise ValueError(f"x[{at}] is {point[at]}")
    if crossed := crossed_bounds(problem):
        raise ValueError(f"no x is feasible: {crossed}")
    activity, terms = problem.A @ point, abs(problem.A) @ np.abs(point)
    for kind, name, value, size, lower, upper in (
        ("column", problem.col_name, point, np.abs(point), problem.col_lower, problem.col_upper),
        ("row", problem.row_name, activity, terms, problem.row_lower, problem.row_upper),
    ):
        violation = np.maximum(lower - value, value - upper) / (1 + size)
        if not (violation <= tol).all():
            at = int(violation.argmax())
            raise ValueError(
                f"x is infeasible: {kind} {name(at)} is {value[at]}, "
                f"outside [{lower[at]}, {upper[at]}]"
            )
    return point

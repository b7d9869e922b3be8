"""From any feasible point to a vertex that is no worse (Murty, section 11.4.1, subsection 5).

If the columns of the variables that lie between their bounds are dependent, the point can move
along that dependence, in the direction that does not raise the objective, until one more variable
meets a bound. A basis supplies the dependences: one for each nonbasic variable between its bounds.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from sparselp.arrays import Vector
from sparselp.monitor import Monitor, Stopped
from sparselp.outcome import Outcome
from sparselp.problem import Problem, derived, rechecked
from sparselp.result import Basis, Status
from sparselp.transform.scaling import Scaling
from sparselp.verify import crossed_bounds
from sparselp.vertex.primal import PrimalPushes
from sparselp.vertex.pushing import load_point, push
from sparselp.vertex.rays import improving_ray
from sparselp.vertex.simplex import Simplex
from sparselp.vertex.start import crash
from sparselp.vertex.working import Halt, WorkingLP

# How far a move may overshoot a bound, and the least reduced cost that gives it a direction.
TOLERANCE = 1e-11


@dataclass(frozen=True, eq=False)
class Vertex:
    """What ``purify`` found: a vertex and its basis, or a feasible point and an improving ray."""

    x: Vector
    objective: float
    basis: Basis | None
    ray: Vector | None


def purify(problem: Problem, x: ArrayLike, *, tol: float = 1e-7) -> Vertex:
    """Move from the feasible point x to a vertex whose objective is no worse, or find a ray.

    x may miss a bound by ``tol``, relative to the size of the terms; more raises ``ValueError``.
    If the feasible set holds a whole line, it has no vertex, and a free variable is left at zero.
    """
    problem = rechecked(problem)
    point = _feasible_point(problem, x, tol)
    costs = -problem.c if problem.maximize else problem.c
    scaling = Scaling(derived(problem, c=costs, maximize=False))
    outcome = scaling.undo(to_vertex(scaling.problem, point / scaling.col_scale, Monitor()))
    if outcome.status is Status.INFEASIBLE:
        raise ValueError("x is feasible only within tol: the problem itself is infeasible")
    objective = float(problem.c @ outcome.x) + problem.offset
    return Vertex(outcome.x, objective, outcome.basis, outcome.ray)


def to_vertex(problem: Problem, x: Vector, monitor: Monitor) -> Outcome:
    """Purify a nearly feasible point of a scaled minimisation.

    A vertex comes back ``INACCURATE``, with its basis's duals: the caller judges its optimality.
    """
    lp = WorkingLP(problem, monitor)
    load_point(lp, x)
    try:
        lp.factor(crash(lp, (lp.lower < lp.x) & (lp.x < lp.upper), monitor.check))
        pushes = PrimalPushes(lp, TOLERANCE, 0.0, TOLERANCE)
        pushes.enqueue(lp.between_bounds())
        while push(lp, pushes, monitor) is Halt.BLOCKED:
            ray = improving_ray(lp, pushes.blocked)
            if ray.convincing:
                return replace(lp.outcome(Status.UNBOUNDED, ray.vector), x=x, basis=None)
            pushes.level_blocked()
    except Stopped as stop:
        return replace(lp.outcome(stop.status), basis=None)
    return _feasible_vertex(lp, monitor)


def _feasible_vertex(lp: WorkingLP, monitor: Monitor) -> Outcome:
    """The basis's vertex. Where x was not quite feasible, that may take some dual pivots."""
    lp.restore()
    if lp.primal_infeasibility() > TOLERANCE:
        costs = lp.true_cost.copy()
        lp.true_cost -= lp.z * (lp.profits() > 0)
        mended = Simplex(lp, monitor, cleanup=True).solve()
        if mended.status is Status.INFEASIBLE or mended.status.stopped:
            return mended
        lp.true_cost[:] = costs
        lp.restore()
    return lp.outcome(Status.INACCURATE)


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

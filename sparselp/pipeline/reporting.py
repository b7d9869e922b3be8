"""What the user is told: the ``Result`` of a solve, of a model's solve or of one over MPI."""

from __future__ import annotations

import warnings

from sparselp.arrays import Vector
from sparselp.monitor import Monitor
from sparselp.outcome import Outcome
from sparselp.problem import Problem
from sparselp.result import Residuals, Result, Status
from sparselp.verify.products import precise_dot

SUMMARIES = {
    Status.OPTIMAL: "Optimal, verified on the problem as given",
    Status.INFEASIBLE: "Infeasible",
    Status.UNBOUNDED: "Unbounded, with a verified ray and feasible point",
    Status.INACCURATE: "No answer could be verified",
    Status.TIME_LIMIT: "Stopped at the time limit",
    Status.ITERATION_LIMIT: "Stopped at the iteration limit",
    Status.INTERRUPTED: "Interrupted",
}


def warn_of_integers(count: int) -> None:
    if count:
        warnings.warn(f"{count} columns are marked integer; solving the relaxation", stacklevel=3)


def result_of(
    problem: Problem,
    outcome: Outcome,
    method: str,
    activity: Vector,
    residuals: Residuals,
    monitor: Monitor,
    linear_solver: str | None = None,
) -> Result:
    """For an outcome that has been judged. The log ends with its message."""
    status, detail = outcome.status, outcome.message.rstrip(".")
    ray = outcome.ray if status is Status.INFEASIBLE or status is Status.UNBOUNDED else None
    if status is Status.INFEASIBLE and ray is not None:
        detail = "a verified Farkas ray proves it"
    message = SUMMARIES[status] + (f": {detail}." if detail else ".")
    objective, seconds = precise_dot(problem.c, outcome.x) + problem.offset, monitor.seconds
    monitor.note(f"{message} ({monitor.iterations} iterations, {seconds:.2f} s)")
    return Result(
        status=status,
        objective=objective,
        x=outcome.x,
        row_dual=outcome.row_dual,
        col_dual=outcome.col_dual,
        row_activity=activity,
        ray=ray,
        basis=outcome.basis,
        residuals=residuals,
        method=method,
        linear_solver=linear_solver,
        iterations=monitor.iterations,
        crossover_pivots=monitor.crossover_pivots,
        message=message,
        times=monitor.times | {"total": seconds},
        counts={**monitor.counts, "work": int(monitor.work)},
        history=monitor.history,
        row_names=problem.row_names,
        col_names=problem.col_names,
    )

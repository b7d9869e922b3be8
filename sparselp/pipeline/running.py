"""Run one method on one LP, and turn whatever goes wrong into an outcome."""

from __future__ import annotations

from dataclasses import replace

from sparselp.linalg.newton import LinearSolverError
from sparselp.methods import method_named
from sparselp.methods.context import Context, Method
from sparselp.monitor import Stopped
from sparselp.outcome import Outcome
from sparselp.pipeline.trivial import solve_by_inspection
from sparselp.problem import Problem
from sparselp.result import Status
from sparselp.transform.shrinking import Shrinker

# These factor a Newton system in each iteration.
NEWTON_METHODS = ("primal-dual", "karmarkar")


def run_method(name: str, problem: Problem, context: Context, shrinker: Shrinker | None) -> Outcome:
    """With a shrinker for ``problem``, the LP may first be made smaller."""
    try:
        if shrinker is not None and (name in NEWTON_METHODS or name == "pdhg"):
            return _run_shrunk(name, problem, context, shrinker)
        return _run(method_named(name), problem, context)
    except Stopped as stop:
        return Outcome.without_point(problem, stop.status)
    except (LinearSolverError, MemoryError) as failure:
        return Outcome.without_point(problem, Status.INACCURATE, str(failure) or "out of memory")


def _run(method: Method, problem: Problem, context: Context) -> Outcome:
    if problem.A.data.size:
        return method(problem, context)
    options = context.options
    return solve_by_inspection(problem, bool(options.crossover) or options.method == "simplex")


def _run_shrunk(name: str, problem: Problem, context: Context, shrinker: Shrinker) -> Outcome:
    factors = name in NEWTON_METHODS and context.options.linear_solver not in ("cg", "amg")
    with context.monitor.phase("presolve"):
        smaller = shrinker.shrink(context.monitor, factors)
    if smaller is None:
        return _run(method_named(name), problem, context)
    inner = replace(
        context,
        error=lambda found: context.error(smaller.undo(found)),
        undo=lambda found: context.undo(smaller.undo(found)),
    )
    return smaller.undo(_run(method_named(name), smaller.problem, inner))

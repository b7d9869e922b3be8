"""The infeasible primal-dual interior method: Mehrotra's, with Gondzio's correctors."""

from __future__ import annotations

from functools import partial

from sparselp.arrays import Vector
from sparselp.linalg.newton import LinearSolverError
from sparselp.linalg.select import newton_system
from sparselp.methods.context import Context
from sparselp.methods.primal_dual.progress import Progress
from sparselp.methods.primal_dual.start import starting_point
from sparselp.methods.primal_dual.step import Stepper
from sparselp.monitor import Stopped
from sparselp.outcome import Outcome
from sparselp.problem import Problem
from sparselp.result import Status
from sparselp.transform.standard_form import StandardForm

# The work of an iteration's passes over the vectors, for each column, and of its calls.
COLUMN_WORK, FIXED_WORK = 30, 5e4


def run(problem: Problem, context: Context) -> Outcome:
    monitor = context.monitor
    form = StandardForm(problem)
    system = newton_system(form.A, context.options, monitor)
    vector_work = 2 * form.A.data.size + COLUMN_WORK * form.c.size + FIXED_WORK
    if context.forecast is not None:
        context.forecast(system.iteration_work + vector_work)
    point = starting_point(form, system, context.options.thread_count)
    stepper = Stepper(point, system, context.options.tol)
    monitor.note(
        f"Correctors: up to {stepper.correctors}, as a factorisation costs about "
        f"{system.solves_per_update:.1f} solves"
    )
    progress = Progress(form, point, system, context)
    now = point.measure()

    def users_point(final: Outcome | None) -> Vector:
        return context.undo(final or form.outcome(Status.INACCURATE, *point.snapshot())).x.copy()

    try:
        while (outcome := progress.verdict(now, stepper.direction)) is None:
            monitor.work += vector_work
            monitor.proceed()
            inner_before = monitor.counts.get("cg_iterations", 0)
            now = stepper.step(now)
            inner = monitor.counts.get("cg_iterations")
            if outcome := progress.on_face(now):
                objective = float(problem.c @ outcome.x) + problem.offset
                now = now._replace(objective=objective, dual_objective=objective)
            monitor.record(
                **now._asdict(),
                step=stepper.length,
                x=None if context.auxiliary else partial(users_point, outcome),
                inner_iterations=None if inner is None else inner - inner_before,
            )
            if outcome:
                break
    except Stopped as stop:
        return progress.best(stop.status)
    except LinearSolverError as error:
        return progress.best(Status.INACCURATE, str(error))
    return outcome

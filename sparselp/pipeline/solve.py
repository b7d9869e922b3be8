"""``solve``: the attempts it makes, in order, and the choice of the best one."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import Unpack

import numpy as np

from sparselp.linalg.threads import serial_blas
from sparselp.monitor import Monitor, Stopped
from sparselp.options import Keywords, Options
from sparselp.outcome import Outcome
from sparselp.pipeline.attempt import Attempt
from sparselp.pipeline.reporting import result_of, warn_of_integers
from sparselp.pipeline.running import NEWTON_METHODS
from sparselp.problem import Problem, rechecked
from sparselp.result import Result, Status
from sparselp.verify import Verifier, crossed_bounds


def solve(problem: Problem, **options: Unpack[Keywords]) -> Result:
    """Solve a linear program.

    ``optimal``, ``infeasible`` and ``unbounded`` are said only after the point or ray has been
    checked on ``problem`` itself. A limit, the callback or Ctrl-C returns the best point so far.
    An unknown option or value raises a ValueError that lists the valid ones.

    Options, with their defaults:

    method="auto"
        "primal-dual", "simplex", "pdhg", "karmarkar", "gravitational", "ellipsoid",
        "feasible-direction", or settings such as ``Karmarkar(step="ratio")``. "auto" chooses
        among the first three, and ``Result.method`` says which one found the answer.
    linear_solver="auto"
        "ldl", "cholmod", "cg" or "amg", for the primal-dual method and Karmarkar's.
    presolve=True
        Shrink the LP first.
    crossover=None
        True returns a vertex and its basis. False leaves the method's point as it is. None moves
        it onto the optimal face, and to a vertex only if that is needed.
    tol=1e-8
        The largest relative error that a proven status allows.
    time_limit=None
        In seconds.
    max_iterations=None
        In iterations of the method. With this, "auto" starts with the primal-dual method alone.
    threads=None
        By default, all the processors that the process may use.
    callback=None
        Called with each ``Iteration``. A true return stops the solve. With this too, "auto" starts
        with the primal-dual method alone.
    log=False
        Print the choices made and the iteration table on standard error.
    basis=None
        An earlier result's ``basis``, from which the simplex method starts.
    start=None
        An earlier ``Result``, from which PDHG starts.
    """
    settings = Options.from_keywords(options)
    problem = rechecked(problem)
    settings.require_start_fits(problem.shape)
    if settings.linear_solver == "cholmod":
        from sparselp.linalg import cholmod

        cholmod.require()
    if problem.integer is not None:
        warn_of_integers(int(problem.integer.sum()))

    monitor, verifier = Monitor(settings, problem.maximize), Verifier(problem)
    monitor.note(str(problem).strip("<>"))
    with serial_blas(), monitor.catching_interrupts():
        outcome, method = _best_outcome(verifier, settings, monitor)
        named = None if settings.linear_solver == "auto" else settings.linear_solver
        linear_solver = (monitor.linear_solver or named) if method in NEWTON_METHODS else None
        with np.errstate(all="ignore"):
            activity, residuals = problem.A @ outcome.x, verifier.residuals_of(outcome)
        return result_of(problem, outcome, method, activity, residuals, monitor, linear_solver)


def _best_outcome(verifier: Verifier, options: Options, monitor: Monitor) -> tuple[Outcome, str]:
    problem, tried = verifier.problem, list[tuple[Outcome, str]]()
    presolve_mattered = False
    for plan in _plans(options):
        method = "primal-dual" if plan.method == "auto" else plan.method_name
        if crossed := crossed_bounds(problem):
            return Outcome.without_point(problem, Status.INFEASIBLE, crossed), method
        if not presolve_mattered and any(method == earlier for _, earlier in tried):
            continue
        if tried:
            monitor.note(f"Unproven so far: trying {method} without presolve")
        try:
            attempt = Attempt(verifier, plan, monitor)
            outcome, method = attempt.outcome(), attempt.method
            presolve_mattered |= attempt.used_presolve
        except Stopped as stop:
            outcome = Outcome.without_point(problem, stop.status)
        if tried and outcome.status.proven:
            # An LP on which an attempt has failed is delicate, and its rays deserve distrust.
            outcome = attempt.settler.confirmed(outcome)
        if outcome.status.proven:
            return outcome, method
        tried.append((outcome, method))
        if outcome.status.stopped or (attempt.refused and method != "simplex"):
            break
    best, method = min(tried, key=lambda pair: verifier.error(pair[0]))
    return replace(best, status=outcome.status), method


def _plans(options: Options) -> Iterator[Options]:
    """What to try until something is proved. Only ``auto`` ever changes method."""
    if options.basis is not None or options.start is not None:
        yield replace(options, method="pdhg" if options.start else "simplex", presolve=False)
        return
    may_switch = (
        options.method == options.linear_solver == "auto" and options.crossover is not False
    )
    # A callback and a count of iterations are written for one method.
    may_race = may_switch and options.callback is None and options.max_iterations is None
    # Crossover on the LP as it stands is asked for in order to study it, and simplex needs none.
    may_race &= options.presolve or not options.crossover
    method = "primal-dual" if options.method == "auto" else options.method
    yield options if may_race or method is options.method else replace(options, method=method)
    yield replace(options, method=method, presolve=False)
    if may_switch:
        yield replace(options, method="simplex", presolve=False)

"""The main loop: when to raise M or the artificial's cost, when to stop, and what to claim."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from sparselp.arrays import largest
from sparselp.linalg import cholmod
from sparselp.linalg.newton import LinearSolverError, NewtonSystem
from sparselp.linalg.select import newton_system
from sparselp.methods.context import Context
from sparselp.methods.karmarkar.coordinates import Coordinates
from sparselp.methods.karmarkar.form import ARTIFICIAL, SLACK, KarmarkarForm
from sparselp.methods.karmarkar.iteration import Iterate
from sparselp.methods.karmarkar.pair import PrimalDualPair
from sparselp.methods.karmarkar.settings import Karmarkar
from sparselp.monitor import Stopped
from sparselp.outcome import Outcome
from sparselp.problem import Problem
from sparselp.result import Status
from sparselp.transform.standard_form import StandardForm

# While the artificial and the limit M are harmless, neither is worth more than the gap. One that
# is worth BINDING times the gap is raised by GROWTH, and after MOST_RAISES it is taken to be a ray.
BINDING = 2.0
GROWTH = 10.0
MOST_GROWTH = 1e12
# The verifier is asked once the relative gap is within this factor of the tolerance, and the
# search is given up once the gap is this factor beyond it.
NEAR = 1e4
# Rounding has taken over when this many steps have failed to descend.
MOST_FAILURES = 10


def solve(problem: Problem, context: Context) -> Outcome:
    """Run the variant that the options name."""
    method = context.options.method
    settings = method if isinstance(method, Karmarkar) else Karmarkar()
    if settings.bound == "primal-dual":
        pair = PrimalDualPair(problem)
        on_pair = replace(context, error=lambda outcome: context.error(pair.undo(outcome)))
        return pair.undo(_solve(pair.problem, on_pair, replace(settings, bound="known", optimum=0)))
    if settings.optimum is not None and context.auxiliary:
        settings = replace(settings, bound="dual", optimum=None)
    elif settings.optimum is not None:
        settings = replace(settings, optimum=context.objective_sign * settings.optimum)
    return _solve(problem, context, settings)


def _solve(problem: Problem, context: Context, settings: Karmarkar) -> Outcome:
    loop = None
    try:
        # Overflow ends in a failed step or a rejected point, and is reported that way.
        with np.errstate(all="ignore"):
            loop = _Loop(_start(problem, context, settings), context)
            return loop.run()
    except Stopped as stop:
        status, message = stop.status, ""
    except LinearSolverError as error:
        status, message = Status.INACCURATE, str(error)
    return loop.best(status, message) if loop else Outcome.without_point(problem, status, message)


def _start(problem: Problem, context: Context, settings: Karmarkar) -> Iterate:
    """Begin at the least-norm solution of the equations, moved inside the bounds."""
    standard = StandardForm(problem)
    coordinates = Coordinates(standard.lower, standard.upper)
    system: NewtonSystem
    if settings.lazy and _uses_cholmod(context.options.linear_solver):
        from sparselp.linalg.rank_one import RankOneSystem

        system = RankOneSystem(standard.A, context.monitor)
    else:
        system = newton_system(standard.A, context.options, context.monitor)
    d = standard.b - standard.A @ coordinates.anchor
    system.update(np.ones(coordinates.columns))
    least_norm, _ = system.solve(np.zeros(coordinates.columns), d, 1e-4 * (1 + largest(d)))
    form = KarmarkarForm(standard, coordinates, coordinates.interior_point(least_norm, 1.0))
    return Iterate(form, system, settings, context.options.tol)


def _uses_cholmod(linear_solver: str) -> bool:
    return linear_solver == "cholmod" or (linear_solver == "auto" and cholmod.available())


class _Loop:
    def __init__(self, iterate: Iterate, context: Context) -> None:
        self._iterate, self._context, self._monitor = iterate, context, context.monitor
        self._best: Outcome | None = None
        self._least_error = math.inf
        self._growth = {Status.INFEASIBLE: 1.0, Status.UNBOUNDED: 1.0}

    def run(self) -> Outcome:
        iterate, tol = self._iterate, self._context.options.tol
        while iterate.failures < MOST_FAILURES:
            self._monitor.proceed()
            inner_before = self._monitor.counts["cg_iterations"]
            step = iterate.advance()
            self._record(step, self._monitor.counts["cg_iterations"] - inner_before)
            scale = 1 + abs(iterate.objective)
            near = min(iterate.gap, iterate.proven_gap) <= NEAR * tol * scale
            # An auxiliary LP may yield its proof long before its optimum.
            if (near or self._context.auxiliary) and self._verified():
                return self.best(Status.OPTIMAL)
            if suspicion := self._enlarge():
                return self._current(suspicion)
            if not iterate.proven_gap > tol / NEAR**2 * scale:
                break
        return self.best(Status.INACCURATE, "Rounding errors stopped the potential from falling.")

    def best(self, status: Status, message: str = "") -> Outcome:
        """The point that the verifier liked best, or the last one if it has seen none."""
        return replace(self._best or self._current(status), status=status, message=message)

    def _current(self, status: Status) -> Outcome:
        iterate = self._iterate
        return iterate.form.outcome(status, iterate.x, iterate.dual.multipliers)

    def _verified(self) -> bool:
        outcome = self._current(Status.OPTIMAL)
        error = self._context.error(outcome)
        if error < self._least_error:
            self._best, self._least_error = outcome, error
        return error <= self._context.options.tol

    def _enlarge(self) -> Status | None:
        """Raise whichever of M and the artificial's cost binds, or return what that suggests."""
        iterate, form = self._iterate, self._iterate.form
        worth = BINDING * iterate.proven_gap
        artificial = iterate.x[ARTIFICIAL]
        tol = self._context.options.tol
        closed = iterate.proven_gap <= tol * (1 + abs(iterate.objective))
        lingers = closed and artificial * largest(form.A.artificial) > tol
        needs_cost = lingers or artificial * form.c[ARTIFICIAL] > worth
        # An artificial that has grown is itself what fills M.
        needs_room = iterate.dual.slack[SLACK] * form.A.M > worth and not (
            needs_cost and artificial > 1
        )
        for needed, suspicion, enlarge in (
            (needs_cost, Status.INFEASIBLE, iterate.raise_penalty),
            (needs_room, Status.UNBOUNDED, iterate.raise_room),
        ):
            if needed:
                self._growth[suspicion] *= GROWTH
                if self._growth[suspicion] > MOST_GROWTH:
                    return suspicion
                enlarge(GROWTH)
        return None

    def _record(self, step: float, inner_iterations: int) -> None:
        iterate, A = self._iterate, self._iterate.form.A
        self._monitor.record(
            iterate.objective,
            bound=iterate.bound,
            primal_infeasibility=largest(A @ iterate.x - iterate.x[ARTIFICIAL] * A.artificial),
            potential=iterate.potential,
            step=step,
            inner_iterations=inner_iterations if self._monitor.counts["cg_iterations"] else None,
        )

"""The main loop: when to raise M or the artificial's cost, when to stop, and what to claim."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np
import scipy.sparse as sp

from sparselp.arrays import largest
from sparselp.linalg.newton import LinearSolverError, NewtonSystem
from sparselp.linalg.select import newton_system
from sparselp.methods.context import Context
from sparselp.methods.karmarkar.coordinates import Coordinates
from sparselp.methods.karmarkar.form import ARTIFICIAL, SLACK, KarmarkarForm
from sparselp.methods.karmarkar.iteration import Iterate
from sparselp.methods.karmarkar.pair import PrimalDualPair
from sparselp.methods.karmarkar.projection import Projector
from sparselp.methods.karmarkar.settings import Karmarkar
from sparselp.monitor import Stopped
from sparselp.outcome import Outcome
from sparselp.problem import Problem
from sparselp.result import Status
from sparselp.transform.standard_form import StandardForm

# While the artificial and the limit M are harmless, neither is worth more than the gap. One that
# is worth BINDING times the gap is raised by GROWTH, and past MOST_GROWTH that suggests a ray.
BINDING = 2.0
GROWTH = 10.0
MOST_GROWTH = 1e12
# A raise upsets the iterate, which can look like the need for another. So the artificial's
# threshold grows with this power of its growth.
CAUTION = 0.125
# An artificial that still spoils the rows at this share of the allowed gap is raised as well.
LINGERING = 0.1
# The verifier is asked once the gap is within the first factor of the tolerance. A point within
# the second is near an optimum.
PROMISING = 3.0
NEAR = 1e4
# A gap this far below the tolerance shows that something else keeps the point from passing.
HOPELESS = 1e-8
# The least-norm start is only a hint, so this relative residual will do.
START_ACCURACY = 1e-4
# Rounding has taken over when this many steps have failed to descend.
MOST_FAILURES = 10


def run(problem: Problem, context: Context) -> Outcome:
    """Run the variant that the options name."""
    settings = context.options.settings(Karmarkar)
    if settings.bound == "primal-dual":
        pair = PrimalDualPair(problem)
        on_pair = replace(context, error=lambda outcome: context.error(pair.undo(outcome)))
        settings = replace(settings, bound="known", optimum=0.0)
        return pair.undo(_solve(pair.problem, on_pair, settings, pair))
    if settings.optimum is None:
        return _solve(problem, context, settings)
    if context.auxiliary:
        return _solve(problem, context, replace(settings, bound="dual", optimum=None))
    optimum = context.minimised(settings.optimum)
    outcome = _solve(problem, context, replace(settings, optimum=optimum))
    miss = abs(problem.c @ outcome.x + problem.offset - optimum) / (1 + abs(optimum))
    if outcome.status is Status.OPTIMAL and miss > NEAR * context.options.tol:
        message = f"the given optimum {settings.optimum} is wrong, so the dual bound was used"
        return replace(outcome, message=message)
    return outcome


def _solve(
    problem: Problem, context: Context, settings: Karmarkar, pair: PrimalDualPair | None = None
) -> Outcome:
    loop = None
    try:
        # Overflow ends in a failed step or a rejected point, and is reported that way.
        with np.errstate(all="ignore"):
            loop = _Loop(_start(problem, context, settings), context, pair)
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
    system = _system(standard.A, context, settings.lazy)
    d = standard.b - standard.A @ coordinates.anchor
    system.update(np.ones(coordinates.columns))
    tolerance = START_ACCURACY * (1 + largest(d))
    least_norm, _ = system.solve(np.zeros(coordinates.columns), d, tolerance)
    form = KarmarkarForm(standard, coordinates, coordinates.interior_point(least_norm))
    projector = Projector(form.A, system, context.monitor.check)
    return Iterate(form, projector, settings, context.options.tol)


def _system(A: sp.csc_array, context: Context, lazy: bool) -> NewtonSystem:
    """Only CHOLMOD can change a factor. Any other back end takes a lazy scaling afresh."""
    if lazy and context.options.linear_solver in ("auto", "cholmod"):
        from sparselp.linalg import cholmod, rank_one

        if cholmod.available():
            return rank_one.RankOneSystem(A, context.monitor)
    return newton_system(A, context.options, context.monitor)


class _Loop:
    def __init__(self, iterate: Iterate, context: Context, pair: PrimalDualPair | None) -> None:
        self._iterate, self._context, self._monitor = iterate, context, context.monitor
        self._pair = pair
        self._best: Outcome | None = None
        self._least_error = math.inf
        self._growth = {Status.INFEASIBLE: 1.0, Status.UNBOUNDED: 1.0}

    def run(self) -> Outcome:
        iterate = self._iterate
        while iterate.failures < MOST_FAILURES:
            self._monitor.proceed()
            self._advance()
            reach = NEAR if iterate.failures else PROMISING
            near = min(iterate.gap, iterate.proven_gap) <= reach * self._allowed_gap
            # An auxiliary LP may yield its proof long before its optimum.
            if (near or self._context.auxiliary) and self._verified():
                return self.best(Status.OPTIMAL)
            suspicion = self._enlarge()
            if suspicion and self._least_error > NEAR * self._context.options.tol:
                return self._current(suspicion)
            if suspicion or not iterate.proven_gap > HOPELESS * self._allowed_gap:
                break
        return self.best(Status.INACCURATE, "rounding errors kept the potential from falling")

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
        gap, artificial = iterate.proven_gap, iterate.x[ARTIFICIAL]
        lingers = (
            gap <= LINGERING * self._allowed_gap
            and artificial * largest(form.A.artificial) > self._context.options.tol
        )
        threshold = BINDING * self._growth[Status.INFEASIBLE] ** CAUTION
        needs_cost = lingers or artificial * form.c[ARTIFICIAL] > threshold * gap
        needs_room = iterate.dual.slack[SLACK] * form.A.M > BINDING * gap
        # An artificial that is cheap enough to grow would fill any M.
        if needs_cost and artificial > 1:
            needs_room = False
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

    def _advance(self) -> None:
        iterate, counts = self._iterate, self._monitor.counts
        inner_before = counts["cg_iterations"]
        step = iterate.advance()
        inner = counts["cg_iterations"] - inner_before if "cg_iterations" in counts else None
        objective, bound = iterate.objective, iterate.bound
        if self._pair is not None:
            # The history speaks of the user's LP, so the pair's gap shows as a bound below it.
            primal = self._pair.primal_objective(self._current(Status.INACCURATE).x)
            objective, bound = primal, primal - max(objective - bound, 0.0)
        self._monitor.record(
            objective,
            bound=bound,
            primal_infeasibility=iterate.point.infeasibility,
            potential=iterate.potential,
            step=step,
            inner_iterations=inner,
        )

    @property
    def _allowed_gap(self) -> float:
        return self._context.options.tol * (1 + abs(self._iterate.objective))

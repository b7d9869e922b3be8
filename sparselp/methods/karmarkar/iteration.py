"""The iterate, and the projective step that improves it."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from sparselp.arrays import Vector, largest
from sparselp.methods.karmarkar.bounds import BoundRule, KnownOptimum, SlidingObjective
from sparselp.methods.karmarkar.direction import Directions
from sparselp.methods.karmarkar.duals import dual_of
from sparselp.methods.karmarkar.form import ARTIFICIAL, SLACK, KarmarkarForm
from sparselp.methods.karmarkar.metric import Metric
from sparselp.methods.karmarkar.point import Point
from sparselp.methods.karmarkar.projection import Projector
from sparselp.methods.karmarkar.settings import Karmarkar
from sparselp.methods.karmarkar.steps import STEP_RULES

# An approximate solve may miss each entry of dx / x by this much.
LEEWAY = 0.1
# A solve may leave the first share of the smallest variable as a residual in the rows, so that a
# repair moves no variable far. A step that leaves more than the second share has leaked.
ROW_TOLERANCE = 0.01
LEAK = 0.1
# A residual of this share of the largest variable may be mere rounding, and is no leak.
ROUNDING = 1e-12
# A repair may take this share off a variable. A longer one is cut short.
LONGEST_REPAIR = 0.5
# An exact step lowers the potential by α/8 or more. One that falls short of this share of α fails.
LEAST_FALL = 0.02
# Each failed step makes later solves this many times more accurate.
TIGHTENING = 10.0
# A step that leaks or fails is tried this many times in all, under ever lower caps on the scaling.
ATTEMPTS = 3
# A long step lowers the potential by a good share of N. Below this share, a cap is in the way.
SLOW_FALL = 0.01
# A known or sliding bound is followed to this share of the tolerance, or as far as rounding allows.
RESOLUTION = 0.1
FINEST_RESOLUTION = 1e-14
# Its gap is a difference, which rounding spoils before the dual gap: so many failures end its use.
RULE_FAILURES = 2
# The subspace gains a correction for each of these that a factor costs more than, in solves.
BEND_COSTS = (0.0, 10.0, 30.0)


class Step(NamedTuple):
    """``length`` is a share of the way to the boundary, and ``fall`` is that of the potential.

    ``faults`` orders the steps: whether it failed, then the residual if it leaked and else 0.
    """

    point: Point
    multipliers: Vector
    length: float
    fall: float
    faults: tuple[bool, float]


class Iterate:
    """A strictly positive feasible x, the best dual so far, and the bound being aimed at."""

    def __init__(
        self, form: KarmarkarForm, projector: Projector, settings: Karmarkar, tol: float
    ) -> None:
        self.form, self._projector, self._settings = form, projector, settings
        self._resolution = max(RESOLUTION * tol, FINEST_RESOLUTION)
        self.point = Point(form, form.start)
        self.failures = 0
        self._rule: BoundRule | None = None
        self._metric = Metric(self.x, settings.lazy)
        self._rho = settings.chosen_weight * self.x.size
        self.bound = self._proven_bound = -math.inf
        self._multipliers = np.zeros(form.A.shape[0])
        self.dual = dual_of(form, self._multipliers)
        self._restart(self.x)

    @property
    def x(self) -> Vector:
        return self.point.x

    @property
    def objective(self) -> float:
        return self.point.objective

    @property
    def gap(self) -> float:
        """The objective less the bound in the potential."""
        return self.proven_gap if self._rule is None else self.objective - self.bound

    @property
    def potential(self) -> float:
        return self._rho * float(np.log(self.gap)) - self.point.sum_of_logs

    def advance(self) -> float:
        """One projective step. Returns its length, as a share of the way to the boundary."""
        self._metric.move_to(self.x, self.gap / self._rho)
        steps = [self._attempt()]
        while any(steps[-1].faults) and len(steps) < ATTEMPTS and self._metric.lower_cap():
            steps.append(self._attempt())
        step = min(steps, key=lambda step: step.faults)
        if step.faults[0]:
            self.failures += 1
            self._metric.remove_cap()
            if self.failures >= RULE_FAILURES:
                self._rule, self.bound = None, self._proven_bound
        elif step.fall < SLOW_FALL * self.x.size:
            self._metric.raise_cap()
        # An approximate projection must make an acute angle with the exact one, even after the
        # repair. A fall in the potential shows that it does.
        if not step.fall > 0:
            return 0.0
        self.point, self._multipliers = step.point, step.multipliers
        self.proven_gap = self.dual.gap(self.x)
        return step.length

    def raise_penalty(self, factor: float) -> None:
        """Multiply the artificial's cost."""
        self.form.c[ARTIFICIAL] *= factor
        self._restart(self.x)

    def raise_room(self, factor: float) -> None:
        """Multiply M. The slack takes up the difference."""
        x = self.x.copy()
        x[SLACK] += (factor - 1) * self.form.A.M
        self.form.A.M *= factor
        self._restart(x)

    def _restart(self, x: Vector) -> None:
        """The form has changed, so only what multipliers prove still holds."""
        self.point = Point(self.form, x)
        self.dual = dual_of(self.form, self.dual.multipliers)
        self.proven_gap = self.dual.gap(self.x)
        self.bound = self._proven_bound = self.objective - self.proven_gap
        self._rule = _bound_rule(self._settings)

    def _attempt(self) -> Step:
        """Centre, project, raise the bound, descend, repair."""
        x, rho, alpha = self.x, self._rho, self._settings.chosen_alpha
        accuracy = TIGHTENING**-self.failures
        # If every feasible point is optimal, no variable tends to zero. The residual still must.
        tolerance = accuracy * ROW_TOLERANCE * min(self.point.smallest, self.gap)
        searches = self._settings.step == "subspace"
        self._projector.rescale(self._metric.scaling, tolerance, accuracy * LEEWAY, not searches)
        directions = Directions(self.form, self._projector, x, self._multipliers, self.gap / rho)
        self._raise_bound(directions)
        gap = self.gap
        if searches:
            bends = sum(self._projector.solves_per_update > cost for cost in BEND_COSTS)
            factors, multipliers = directions.searched(gap, rho, alpha, bends)
        else:
            direction, multipliers = directions.steepest(gap, rho)
            descends = direction.steepness > 0 and direction.relative.min() < 0
            t = STEP_RULES[self._settings.step](direction, alpha) if descends else 0.0
            factors = 1 + t * direction.relative
        if not (length := 1 - float(factors.min())) > 0:
            return Step(self.point, multipliers, length=0.0, fall=0.0, faults=(True, math.inf))
        moved, leak = self._repaired(Point(self.form, x, factors), tolerance)
        left = self.dual.gap(moved.x) if self._rule is None else moved.objective - self.bound
        fall = (
            rho * float(np.log(np.divide(gap, left))) + moved.sum_of_logs - self.point.sum_of_logs
        )
        return Step(moved, multipliers, length, fall, (not fall > LEAST_FALL * alpha, leak))

    def _raise_bound(self, directions: Directions) -> None:
        objective, dual = self.objective, directions.best_dual()
        if (gap := dual.gap(self.x)) < self.proven_gap:
            self.dual, self.proven_gap = dual, gap
            self._proven_bound = max(self._proven_bound, objective - self.proven_gap)

        def refutes(value: float) -> bool:
            direction, _ = directions.steepest(objective - value, self.x.size)
            # A scaling that falls short of x flattens the gradient by up to the same factor.
            return direction.steepness < (self._projector.scaling / self.x).min()

        bound = None
        if self._rule is not None:
            resolution = self._resolution * (1 + abs(objective))
            bound = self._rule.bound(objective, self._proven_bound, resolution, refutes)
        if bound is None:
            self._rule, bound = None, self._proven_bound
        self.bound = bound

    def _repaired(self, point: Point, tolerance: float) -> tuple[Point, float]:
        """Return to A x = 0, so that no residual piles up. Also gives the leak, if there is one."""
        if point.drift <= tolerance:
            return point, 0.0
        change = self._projector.repair(point.residual) / point.x
        point = Point(self.form, point.x, 1 + change / max(-change.min() / LONGEST_REPAIR, 1.0))
        rounding = ROUNDING * largest(point.x[:ARTIFICIAL])
        harmless = max(LEAK * self.point.smallest, rounding, 2 * self.point.drift)
        return point, 0.0 if point.drift <= harmless else point.drift


def _bound_rule(settings: Karmarkar) -> BoundRule | None:
    if settings.optimum is not None:
        return KnownOptimum(settings.optimum)
    return SlidingObjective() if settings.bound == "sliding" else None

"""The iterate, and the projective step that improves it."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from sparselp.arrays import Vector, largest
from sparselp.linalg.newton import NewtonSystem
from sparselp.methods.karmarkar.bounds import BoundRule, KnownOptimum, SlidingObjective
from sparselp.methods.karmarkar.direction import Directions
from sparselp.methods.karmarkar.duals import dual_of
from sparselp.methods.karmarkar.form import ARTIFICIAL, SLACK, KarmarkarForm
from sparselp.methods.karmarkar.metric import LAZINESS, lazy_scaling
from sparselp.methods.karmarkar.projection import Projector
from sparselp.methods.karmarkar.settings import Karmarkar
from sparselp.methods.karmarkar.steps import STEP_RULES

# The rows' residual may be this share of the smallest variable, so that repairing it moves no
# variable far. A step that proves unsound is tried again with a share TIGHTENING times smaller.
FORCING = 1e-2
TIGHTEST_FORCING = 1e-6
TIGHTENING = 100.0
# A repair may take this share off a variable. A longer one is cut short.
LONGEST_REPAIR = 0.5
# A sound step keeps this share of the fall in potential that its direction promised.
SOUND_SHARE = 0.25
# The share of the tolerance to which a known or sliding bound is followed.
RESOLUTION = 0.1


class Step(NamedTuple):
    """``length`` is the share of the way to the boundary."""

    x: Vector
    multipliers: Vector
    length: float
    sound: bool


class Iterate:
    """A strictly positive feasible x, the best dual so far, and the bound being aimed at."""

    def __init__(
        self, form: KarmarkarForm, system: NewtonSystem, settings: Karmarkar, tol: float
    ) -> None:
        self.form, self._settings, self._tol = form, settings, tol
        self.x = self._scaling = form.start
        self._projector = Projector(form.A, system)
        self._multipliers = np.zeros(form.A.shape[0])
        self.dual = dual_of(form, self._multipliers)
        self._rho = settings.chosen_weight * self.x.size
        self._forcing = FORCING
        self._restart_bound()

    @property
    def objective(self) -> float:
        return self.form.objective(self.x)

    @property
    def proven_gap(self) -> float:
        return self.dual.gap(self.x)

    @property
    def gap(self) -> float:
        """The objective less the bound in the potential."""
        return self.proven_gap if self._rule is None else self.objective - self.bound

    @property
    def potential(self) -> float:
        return self._rho * float(np.log(self.gap)) - float(np.log(self.x).sum())

    def advance(self) -> Step:
        """One projective step: centre, project, raise the bound, descend, repair."""
        self._scaling = lazy_scaling(self._scaling, self.x) if self._settings.lazy else self.x
        self._projector.rescale(self._scaling)
        step = self._attempt()
        while not step.sound and self._forcing > TIGHTEST_FORCING:
            self._forcing /= TIGHTENING
            step = self._attempt()
        self.x, self._multipliers = step.x, step.multipliers
        return step

    def raise_penalty(self, factor: float) -> None:
        """Multiply the artificial's cost."""
        self.form.c[ARTIFICIAL] *= factor
        self._restart_bound()

    def raise_room(self, factor: float) -> None:
        """Multiply M. The slack takes up the difference."""
        self.x = self.x.copy()
        self.x[SLACK] += (factor - 1) * self.form.A.M
        self.form.A.M *= factor
        self._restart_bound()

    def _restart_bound(self) -> None:
        """The form has changed, so only what multipliers prove still holds."""
        self.dual = dual_of(self.form, self.dual.multipliers)
        self.bound = self.proven_bound = self.objective - self.proven_gap
        self._rule = _bound_rule(self._settings)

    def _attempt(self) -> Step:
        x, rho = self.x, self._rho
        tolerance = self._forcing * float(x[:ARTIFICIAL].min(initial=x[SLACK]))
        self._projector.prepare(tolerance)
        directions = Directions(self.form, self._projector, x, self._multipliers, self.gap / rho)
        self._raise_bound(directions)
        direction, multipliers = directions.steepest(self.gap, rho)
        if not (direction.steepness > 0 and direction.relative.min() < 0):
            return Step(x, self._multipliers, 0.0, sound=False)
        t = STEP_RULES[self._settings.step](direction, self._settings.chosen_alpha)
        moved, repaired = self._repair(x * (1 + t * direction.relative), tolerance)
        # An approximate projection must still make an acute angle with the exact one, once it is
        # back on the constraints. A fall in the potential shows that it does.
        fall = -directions.along(moved - x, self.gap, rho).potential_change(1.0)
        descends = fall > SOUND_SHARE * -direction.potential_change(t) > 0
        sound = repaired and descends and direction.steepness > 0.5 / LAZINESS
        return Step(moved, multipliers, -t * float(direction.relative.min()), sound)

    def _raise_bound(self, directions: Directions) -> None:
        objective, dual = self.objective, directions.best_dual()
        if dual.gap(self.x) < self.proven_gap:
            self.dual = dual
            self.proven_bound = max(self.proven_bound, objective - self.proven_gap)
        flat = 1 / LAZINESS if self._settings.lazy else 1.0

        def refutes(value: float) -> bool:
            return directions.steepest(objective - value, self.x.size)[0].steepness < flat

        resolution = max(RESOLUTION * self._tol, 64 * math.ulp(1.0)) * (1 + abs(objective))
        bound = self._rule and self._rule.bound(objective, self.proven_bound, resolution, refutes)
        if bound is None:
            self._rule, bound = None, self.proven_bound
        self.bound = bound

    def _repair(self, x: Vector, tolerance: float) -> tuple[Vector, bool]:
        """Return to A x = 0, so that no residual piles up, and say whether that succeeded."""
        residual = self.form.A @ x
        if largest(residual) <= tolerance:
            return self.form.onto_simplex(x), True
        dx = self._projector.repair(residual)
        excess = max(float((-dx / x).max()) / LONGEST_REPAIR, 1.0)
        return self.form.onto_simplex(x + dx / excess), excess == 1.0


def _bound_rule(settings: Karmarkar) -> BoundRule | None:
    if settings.optimum is not None:
        return KnownOptimum(settings.optimum)
    return SlidingObjective() if settings.bound == "sliding" else None

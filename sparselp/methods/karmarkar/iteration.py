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
from sparselp.methods.karmarkar.metric import LAZINESS, Metric
from sparselp.methods.karmarkar.projection import Projector
from sparselp.methods.karmarkar.settings import Karmarkar
from sparselp.methods.karmarkar.steps import STEP_RULES

# Solves may leave a residual of this share of the smallest variable, so that repairing it moves no
# variable far. A step that fails to descend makes the share TIGHTENING times smaller.
FORCING = 1e-2
TIGHTENING = 10.0
LEEWAY = 10.0
HARMLESS = 0.1
# A residual of this share of the largest variable may be mere rounding.
ROUNDING = 1e-12
# A step that leaks is tried this many times in all, under ever lower caps on the scaling.
ATTEMPTS = 3
# A repair may take this share off a variable. A longer one is cut short.
LONGEST_REPAIR = 0.5
# An exact step lowers the potential by α/8 or more. One that falls short of this share of α fails.
LEAST_FALL = 0.02
# The share of the tolerance to which a known or sliding bound is followed.
RESOLUTION = 0.1


class Step(NamedTuple):
    """``length`` is a share of the way to the boundary, and ``residual`` is max|A x|."""

    x: Vector
    multipliers: Vector
    length: float
    fall: float
    residual: float


class Iterate:
    """A strictly positive feasible x, the best dual so far, and the bound being aimed at."""

    def __init__(
        self, form: KarmarkarForm, system: NewtonSystem, settings: Karmarkar, tol: float
    ) -> None:
        self.form, self._settings, self._tol = form, settings, tol
        self.x = form.start
        self._metric = Metric(form.start, settings.lazy)
        self._residual = 0.0
        self.failures = 0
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
        return self._gap_at(self.x)

    @property
    def potential(self) -> float:
        return self._potential_at(self.x)

    def advance(self) -> float:
        """One projective step. Returns its length, as a share of the way to the boundary."""
        self._metric.move_to(self.x, self.gap / self._rho)
        columns = self.x[:ARTIFICIAL]
        smallest = float(columns.min(initial=self.x[SLACK]))
        harmless = max(HARMLESS * smallest, ROUNDING * largest(columns), 2 * self._residual)
        least_fall = LEAST_FALL * self._settings.chosen_alpha

        def faults(step: Step) -> tuple[bool, float]:
            return not step.fall > least_fall, max(step.residual, harmless)

        steps = [self._attempt(self._forcing * smallest)]
        while (
            faults(steps[-1]) > (False, harmless)
            and len(steps) < ATTEMPTS
            and self._metric.lower_cap()
        ):
            steps.append(self._attempt(self._forcing * smallest))
        step = min(steps, key=faults)
        if not step.fall > least_fall:
            self.failures += 1
            self._forcing /= TIGHTENING
            self._metric.remove_cap()
        # An approximate projection must make an acute angle with the exact one even after the
        # repair. A fall in the potential shows that it does.
        if not step.fall > 0:
            return 0.0
        self.x, self._multipliers, self._residual = step.x, step.multipliers, step.residual
        return step.length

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

    def _gap_at(self, x: Vector) -> float:
        return self.dual.gap(x) if self._rule is None else self.form.objective(x) - self.bound

    def _potential_at(self, x: Vector) -> float:
        return self._rho * float(np.log(self._gap_at(x))) - float(np.log(x).sum())

    def _restart_bound(self) -> None:
        """The form has changed, so only what multipliers prove still holds."""
        self.dual = dual_of(self.form, self.dual.multipliers)
        self.bound = self.proven_bound = self.objective - self.proven_gap
        self._rule = _bound_rule(self._settings)

    def _attempt(self, tolerance: float) -> Step:
        """Centre, project, raise the bound, descend, repair."""
        x, rho = self.x, self._rho
        self._projector.rescale(self._metric.scaling, tolerance, LEEWAY * self._forcing)
        directions = Directions(self.form, self._projector, x, self._multipliers, self.gap / rho)
        self._raise_bound(directions)
        direction, multipliers = directions.steepest(self.gap, rho)
        if not (direction.steepness > 0 and direction.relative.min() < 0):
            return Step(x, multipliers, length=0.0, fall=0.0, residual=math.inf)
        t = STEP_RULES[self._settings.step](direction, self._settings.chosen_alpha)
        moved = self._repaired(x * (1 + t * direction.relative), tolerance)
        return Step(
            moved,
            multipliers,
            length=-t * float(direction.relative.min()),
            fall=self.potential - self._potential_at(moved),
            residual=largest(self.form.A @ moved),
        )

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

    def _repaired(self, x: Vector, tolerance: float) -> Vector:
        """Return to A x = 0, so that the solves' residuals do not pile up."""
        residual = self.form.A @ x
        if largest(residual) > tolerance:
            dx = self._projector.repair(residual)
            x = x + dx / max(float((-dx / x).max()) / LONGEST_REPAIR, 1.0)
        return self.form.onto_simplex(x)


def _bound_rule(settings: Karmarkar) -> BoundRule | None:
    if settings.optimum is not None:
        return KnownOptimum(settings.optimum)
    return SlidingObjective() if settings.bound == "sliding" else None

"""One iteration: Mehrotra's predictor and corrector, then Gondzio's centrality correctors."""

from __future__ import annotations

import math

import numpy as np

from sparselp.linalg.newton import NewtonSystem
from sparselp.methods.primal_dual.iterate import Direction, Iterate, Measures

# A step goes at least this share of the way to the boundary.
LEAST_STEP_SHARE = 0.9
# A predictor that is blocked before this step says little about the second-order error.
TRUSTED_PREDICTOR_STEP = 1 / 3
# Gondzio's correctors aim this much beyond the current steps, at products within BAND times the
# target. One that lengthens the steps by less than WORTHWHILE_GAIN is not followed by another.
STRETCH = 0.3
BAND = 10.0
WORTHWHILE_GAIN = 0.03
MAX_CORRECTORS = 6
# A Newton solve may leave this share of the infeasibility, or this share of the relative gap.
INFEASIBILITY_SHARE = 0.05
GAP_SHARE = 1e-4
# An approximate solve may change a product s z by about this share of the mean.
LEEWAY = 0.3
# A free column is weighted as if it had a bound this many times further away than the others are
# at the start, plus this many times its own value: see Iterate.weights.
FREE_REACH = 10.0
# Where the optimal face is unbounded, the path that is followed keeps s and z within about this
# many times their size at the start: see Direction.
DRIFT_LIMIT = 100.0
# A direction does harm if its primal error exceeds these shares of the infeasibility and the gap.
HARMFUL_INFEASIBILITY_SHARE = 0.5
HARMFUL_GAP_SHARE = 1e-3
# Then the factor is too ill-conditioned, and the largest weights are cut by this factor, with a
# proximal term that fades at the same rate each iteration.
WEIGHT_CUT = 30.0
FACTOR_ATTEMPTS = 3
LEAST_PROXIMAL = 1e-30


class Stepper:
    """Moves a point along the central path."""

    def __init__(self, point: Iterate, system: NewtonSystem, tol: float) -> None:
        self._point, self._system, self._tol = point, system, tol
        self.direction, self._trial = Direction(point.size), Direction(point.size)
        self._proximal = LEAST_PROXIMAL
        self._room = float(np.min(point.s)) if point.size else 1 / tol
        self._typical_z = float(np.median(point.z)) if point.size else 1 / tol

    @property
    def correctors(self) -> int:
        """The dearer an update is beside a solve, the more solves it should be put to."""
        affordable = round(math.log2(1 + self._system.solves_per_update))
        return min(max(affordable, 0 if self._system.approximate else 1), MAX_CORRECTORS)

    def step(self, now: Measures) -> float:
        """Take one step from the point that ``now`` measures. Returns the shorter step length."""
        point, mu = self._point, now.complementarity
        gap = min(max(mu * point.size / (1 + abs(now.objective)), self._tol), 1e-3)
        self._primal_tolerance = max(
            INFEASIBILITY_SHARE * now.primal_infeasibility, GAP_SHARE * gap
        )
        self._dual_tolerance = max(INFEASIBILITY_SHARE * now.dual_infeasibility, GAP_SHARE * gap)
        self._leeway = LEEWAY * math.sqrt(mu or gap)
        self._proximal = max(self._proximal / WEIGHT_CUT, LEAST_PROXIMAL)
        harmless = max(
            HARMFUL_INFEASIBILITY_SHARE * now.primal_infeasibility,
            HARMFUL_GAP_SHARE * gap,
            self._tol,
        )
        for _ in range(FACTOR_ATTEMPTS):
            self._weights = point.weights(mu or gap, FREE_REACH, self._room, self._proximal)
            self._system.update(self._weights)
            self._correct_centrality(self._predict_and_correct(mu))
            if point.primal_error(self.direction) <= harmless:
                break
            self._proximal = WEIGHT_CUT / self._weights.max()
        steps = point.step_lengths(self.direction, LEAST_STEP_SHARE)
        point.move(self.direction, *steps)
        return min(steps)

    def _predict_and_correct(self, mu: float) -> float:
        """Find Mehrotra's direction, and return the mean product that it aims at."""
        point, predictor = self._point, self._trial
        point.aim_at_optimum(predictor)
        predictor.tilt = predictor.give = 0.0
        self._solve(predictor, None)
        steps = _full_steps(predictor)
        predicted = point.complementarity_after(predictor, *steps)
        target = mu * min(predicted / mu, 1.0) ** 3 if mu else 0.0
        trust = min(1.0, min(steps) / TRUSTED_PREDICTOR_STEP)
        point.aim_at_path(self.direction, predictor, target, trust)
        for direction in (self.direction, self._trial):
            direction.tilt = target / (DRIFT_LIMIT * self._room)
            direction.give = target / (DRIFT_LIMIT * self._typical_z)
        self._solve(self.direction, predictor)
        return target

    def _correct_centrality(self, target: float) -> None:
        for _ in range(self.correctors):
            primal, dual = _full_steps(self.direction)
            if min(primal, dual) > LEAST_STEP_SHARE:
                return
            stretched = min(primal + STRETCH, 1.0), min(dual + STRETCH, 1.0)
            band = target / BAND, target * BAND
            self._point.aim_at_outliers(self._trial, self.direction, stretched, band)
            self._solve(self._trial, self.direction)
            gain = sum(_full_steps(self._trial)) - primal - dual
            if gain > 0:
                self.direction, self._trial = self._trial, self.direction
            if not gain > WORTHWHILE_GAIN:
                return

    def _solve(self, direction: Direction, similar: Direction | None) -> None:
        point, f = self._point, self._point.right_side(direction)
        direction.dx, direction.dy = dx, dy = self._system.solve(
            f,
            point.primal_residual,
            self._primal_tolerance,
            None if similar is None else similar.dy,
            self._dual_tolerance,
            self._leeway,
        )
        if self._system.approximate:
            dx = point.implied_dx(dy, f, self._weights)
        point.complete(direction, dx)


def _full_steps(direction: Direction) -> tuple[float, float]:
    return min(direction.primal_limit, 1.0), min(direction.dual_limit, 1.0)

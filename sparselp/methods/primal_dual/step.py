# cython: infer_types=True
"""One iteration: Mehrotra's predictor and corrector, then Gondzio's centrality correctors."""

import math
from typing import Any

import cython

from sparselp.arrays import Vector
from sparselp.linalg.newton import NewtonSystem
from sparselp.methods.primal_dual.equations import Direction, Equations
from sparselp.methods.primal_dual.iterate import Iterate, Measures

# A step goes at least this share of the way to the boundary.
LEAST_STEP_SHARE = 0.9
# A predictor that is blocked before this step says little about the second-order error.
TRUSTED_PREDICTOR_STEP = 0.2
# Gondzio's correctors aim this much beyond the current steps, at products within BAND times the
# target. One that lengthens the steps by less than WORTHWHILE_GAIN is not followed by another.
STRETCH = 0.3
BAND = 10.0
WORTHWHILE_GAIN = 0.03
MAX_CORRECTORS = 6
# A Newton solve may leave this share of the infeasibility, or this share of the relative gap.
INFEASIBILITY_SHARE = 0.05
GAP_SHARE = 1e-2
# Large prices turn a small primal error into a gap. Then less is allowed, with this margin, and
# down to this share.
PRICE_MARGIN, LEAST_WORTH = 5.0, 1e-3
# An approximate solve may change a product s z by about this share of the mean.
LEEWAY = 0.3
# A free column is weighted as if it had a bound this many times further away than the others are
# at the start, plus this many times its own value: see Equations.weights.
FREE_REACH = 10.0
# Where the optimal face is unbounded, the path that is followed keeps s and z within about this
# many times their size at the start: see Direction.
DRIFT_LIMIT = 1000.0
# A direction does harm if its primal error exceeds these shares of the infeasibility and the gap.
HARMFUL_INFEASIBILITY_SHARE = 0.5
HARMFUL_GAP_SHARE = 1e-3
# Then the factor is too ill-conditioned, and the largest weights are cut by this factor, with a
# proximal term that fades at the same rate each iteration.
WEIGHT_CUT = 30.0
FACTOR_ATTEMPTS = 3
LEAST_PROXIMAL = 1e-30


@cython.final
@cython.cclass
class Stepper:
    """Moves a point along the central path. ``length`` is the shorter of the last two steps."""

    direction = cython.declare(object, visibility="readonly")
    length = cython.declare(cython.double, visibility="readonly")
    _point: Any
    _system: Any
    _equations: Any
    _trial: Any
    _tol: cython.double
    _proximal: cython.double
    _room: cython.double
    _typical_z: cython.double
    _primal_tolerance: cython.double
    _dual_tolerance: cython.double
    _leeway: cython.double

    def __init__(self, point: Iterate, system: NewtonSystem, tol: float) -> None:
        self._point, self._system, self._tol = point, system, tol
        self.direction, self._trial = Direction(point.size), Direction(point.size)
        self._proximal = LEAST_PROXIMAL
        self._equations, start = Equations(point), point.arrays()
        self._room = float(start.s.min()) if point.size else 1 / tol
        self._typical_z = float(start.z.sum()) / point.size if point.size else 1 / tol

    @property
    def correctors(self) -> int:
        """The dearer an update is beside a solve, the more solves it should be put to."""
        affordable = round(math.log2(1 + self._system.solves_per_update))
        return min(max(affordable, 0 if self._system.approximate else 1), MAX_CORRECTORS)

    def step(self, now: Measures) -> Measures:
        """Take one step from the point that ``now`` measures."""
        point, mu = self._point, now.complementarity
        gap = min(max(mu * point.size / (1 + abs(now.objective)), self._tol), 0.1)
        worth = (1 + abs(now.objective)) / (1 + PRICE_MARGIN * point.error_price)
        worth = min(max(worth, LEAST_WORTH), 1.0)
        self._primal_tolerance = max(
            INFEASIBILITY_SHARE * now.primal_infeasibility, GAP_SHARE * gap * worth
        )
        self._dual_tolerance = max(INFEASIBILITY_SHARE * now.dual_infeasibility, GAP_SHARE * gap)
        self._leeway = LEEWAY * math.sqrt(mu or gap)
        self._proximal = max(self._proximal / WEIGHT_CUT, LEAST_PROXIMAL)
        harmless = max(
            HARMFUL_INFEASIBILITY_SHARE * now.primal_infeasibility,
            max(HARMFUL_GAP_SHARE * gap, self._tol) * worth,
        )
        for attempt in range(1, FACTOR_ATTEMPTS + 1):
            weights = self._equations.weights(mu or gap, FREE_REACH, self._room, self._proximal)
            self._system.update(weights)
            self._correct_centrality(self._predict_and_correct(mu))
            steps = self._equations.step_lengths(self.direction, LEAST_STEP_SHARE)
            after, self.length = point.advance(steps, *self.direction.vectors()), min(steps)
            if point.harm <= harmless:
                break
            self._proximal = WEIGHT_CUT / weights.max()
            if attempt < FACTOR_ATTEMPTS:
                point.take_back()
                point.measure()
        return after

    @cython.cfunc
    def _predict_and_correct(self, mu: float) -> float:
        """Find Mehrotra's direction, and return the mean product that it aims at."""
        equations, predictor = self._equations, self._trial
        predictor.tilt = predictor.give = 0.0
        steps = self._solve(predictor, equations.aim_at_optimum(predictor), None)
        predicted = equations.complementarity_after(predictor, *steps)
        target = mu * math.pow(min(predicted / mu, 1.0), 3) if mu else 0.0
        trust = min(1.0, min(steps) / TRUSTED_PREDICTOR_STEP)
        self.direction.tilt = predictor.tilt = target / (DRIFT_LIMIT * self._room)
        self.direction.give = predictor.give = target / (DRIFT_LIMIT * self._typical_z)
        f = equations.aim_at_path(self.direction, predictor, target, trust)
        self._solve(self.direction, f, predictor.dy)
        return target

    @cython.cfunc
    def _correct_centrality(self, target: float) -> None:
        for _ in range(self.correctors):
            primal, dual = self.direction.full_steps()
            if min(primal, dual) > LEAST_STEP_SHARE:
                return
            stretched = min(primal + STRETCH, 1.0), min(dual + STRETCH, 1.0)
            f = self._equations.aim_at_outliers(
                self._trial, self.direction, stretched, target, BAND
            )
            gain = sum(self._solve(self._trial, f, self.direction.dy)) - primal - dual
            if gain > 0:
                self.direction, self._trial = self._trial, self.direction
            if not gain > WORTHWHILE_GAIN:
                return

    @cython.cfunc
    def _solve(self, direction: Direction, f: Vector, guess: Vector | None) -> Any:
        """Fill in the direction, and return its full steps."""
        g = self._point.arrays().primal_residual
        direction.dx, direction.dy = self._system.solve(
            f, g, self._primal_tolerance, guess, self._dual_tolerance, self._leeway
        )
        self._equations.complete(direction, self._system.approximate)
        return direction.full_steps()

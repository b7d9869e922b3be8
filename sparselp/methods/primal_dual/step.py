# cython: infer_types=True
"""One iteration: Mehrotra's predictor and corrector, then Gondzio's centrality correctors."""

import math
from typing import Any

import cython

from sparselp.arrays import Vector
from sparselp.linalg.newton import NewtonSystem
from sparselp.methods.primal_dual.direction import Direction
from sparselp.methods.primal_dual.equations import Equations
from sparselp.methods.primal_dual.iterate import Iterate, Measures

# A step goes at least this share of the way to the boundary.
LEAST_STEP_SHARE = 0.95
# The least weight of Mehrotra's corrector, and the most of Gondzio's.
LEAST_WEIGHT, MOST_WEIGHT = 0.5, 2.0
# The target falls as this power of what the predictor leaves. Mehrotra's is 3, but weighted
# correctors can keep a bolder step central.
POWER = 6
# A gap far below the tolerance only spoils the factor. So the target stays above this share of what
# the tolerance allows, or of the mean product if that is already less.
LEAST_TARGET_SHARE = 0.03
# Gondzio's correctors aim at steps of STRETCH α + REACH, and at products within BAND times the
# target. One that lengthens the steps by less than WORTHWHILE_GAIN is not followed by another.
STRETCH, REACH = 1.5, 0.2
BAND = 3.0
WORTHWHILE_GAIN = 0.03
MAX_CORRECTORS = 6
# A Newton solve may leave this share of the infeasibility, or this share of the relative gap.
INFEASIBILITY_SHARE = 0.05
PRIMAL_GAP_SHARE, DUAL_GAP_SHARE = 1e-3, 1e-2
# Large prices turn a small primal error into a gap. Then less is allowed, with this margin, and
# down to this share.
PRICE_MARGIN, LEAST_WORTH = 5.0, 1e-3
# An approximate solve may change a product s z by about this share of the mean.
LEEWAY = 0.3
# A free column is weighted as if it had a bound this many times further away than the others are
# at the start, plus this many times its own value: see Equations.weights.
FREE_REACH = 10.0
# Where the optimal face is unbounded, the path that is followed keeps s and z within about this
# many times their size at the start: see Equations.aim_at_path.
DRIFT_LIMIT = 1000.0
# A direction does harm if its primal error exceeds these shares of the infeasibility and the gap.
# They lie above what a solve may leave, or a good factor would be blamed.
HARMFUL_INFEASIBILITY_SHARE = 0.5
HARMFUL_GAP_SHARE = 3e-3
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
    _tol: cython.double
    _proximal: cython.double
    _room: cython.double
    _typical_z: cython.double
    _primal_tolerance: cython.double
    _dual_tolerance: cython.double
    _leeway: cython.double

    def __init__(self, point: Iterate, system: NewtonSystem, tol: float) -> None:
        self._point, self._system, self._tol = point, system, tol
        self.direction, self._proximal = Direction(point), LEAST_PROXIMAL
        self._equations, start = Equations(self.direction, system), point.arrays()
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
        enough = self._tol * (1 + abs(now.objective)) / max(point.size, 1)
        worth = (1 + abs(now.objective)) / (1 + PRICE_MARGIN * point.error_price)
        worth = min(max(worth, LEAST_WORTH), 1.0)
        self._primal_tolerance = max(
            INFEASIBILITY_SHARE * now.primal_infeasibility, PRIMAL_GAP_SHARE * gap * worth
        )
        self._dual_tolerance = max(
            INFEASIBILITY_SHARE * now.dual_infeasibility, DUAL_GAP_SHARE * gap
        )
        self._leeway = LEEWAY * math.sqrt(mu or gap)
        self._proximal = max(self._proximal / WEIGHT_CUT, LEAST_PROXIMAL)
        harmless = max(
            HARMFUL_INFEASIBILITY_SHARE * now.primal_infeasibility,
            max(HARMFUL_GAP_SHARE * gap, self._tol) * worth,
        )
        for attempt in range(1, FACTOR_ATTEMPTS + 1):
            weights = self._equations.weights(mu or gap, FREE_REACH, self._room, self._proximal)
            self._system.update(weights)
            self._correct_centrality(self._predict_and_correct(mu, enough))
            steps = self.direction.step_lengths(LEAST_STEP_SHARE)
            after, self.length = point.advance(steps, *self.direction.vectors()), min(steps)
            if point.harm <= harmless:
                break
            self._proximal = WEIGHT_CUT / weights.max()
            if attempt < FACTOR_ATTEMPTS:
                point.take_back()
                point.measure()
        return after

    @cython.cfunc
    def _predict_and_correct(self, mu: float, enough: float) -> float:
        """Find Mehrotra's direction, and return the mean product that it aims at."""
        self._equations.aim_at_optimum(self._solve)
        primal, dual = self.direction.full_steps()
        predicted = self.direction.complementarity_after(primal, dual)
        target = mu * math.pow(min(predicted / mu, 1.0), POWER) if mu else 0.0
        target = max(target, LEAST_TARGET_SHARE * min(mu, enough))
        tilt, give = target / (DRIFT_LIMIT * self._room), target / (DRIFT_LIMIT * self._typical_z)
        weights = max(primal * dual, LEAST_WEIGHT), 1.0
        self._equations.aim_at_path(self._solve, target, tilt, give, weights)
        return target

    @cython.cfunc
    def _correct_centrality(self, target: float) -> None:
        for _ in range(self.correctors):
            primal, dual = self.direction.full_steps()
            if min(primal, dual) > LEAST_STEP_SHARE:
                return
            steps = min(STRETCH * primal + REACH, 1.0), min(STRETCH * dual + REACH, 1.0)
            self._equations.aim_at_outliers(self._solve, target, BAND, steps, (0.0, MOST_WEIGHT))
            if not sum(self.direction.full_steps()) > primal + dual + WORTHWHILE_GAIN:
                return

    def _solve(self, f: Vector, g: Vector) -> tuple[Vector, Vector]:
        return self._system.solve(
            f, g, self._primal_tolerance, None, self._dual_tolerance, self._leeway
        )

"""One iteration: Mehrotra's predictor and corrector, then Gondzio's centrality correctors."""

from __future__ import annotations

import math

from sparselp.linalg.newton import NewtonSystem
from sparselp.methods.primal_dual.iterate import Direction, Iterate, Measures

LEAST_STEP_SHARE = 0.9
# Gondzio's correctors aim this much beyond the current steps, and at products within this factor
# of the target. One that gains less than the last share of the stretch is not followed by another.
STRETCH = 0.3
BAND = 10.0
WORTHWHILE_GAIN = 0.1
MAX_CORRECTORS = 6
MIN_CORRECTORS = 1
REACH = 1e2
LEAST = 1e-30
# A Newton solve may add this share to the infeasibility that it is meant to remove.
SOLVE_ACCURACY = 0.05
GAP_SHARE = 1e-3


class Stepper:
    """Moves a point along the central path."""

    def __init__(self, point: Iterate, system: NewtonSystem, tol: float) -> None:
        self._point, self._system, self._tol = point, system, tol
        self._best, self._trial = Direction(point.size), Direction(point.size)
        # The dearer a factorisation is beside a solve, the more solves it should be put to.
        affordable = round(math.log2(1 + system.solves_per_update))
        self.correctors = min(max(affordable, MIN_CORRECTORS), MAX_CORRECTORS)

    def step(self, now: Measures) -> tuple[float, float]:
        """Take one step from the point that ``now`` measures. Returns the two step lengths."""
        point, mu = self._point, now.complementarity
        self._system.update(point.weights(mu or 1e-4, REACH, LEAST))
        gap = mu * point.size / (1 + abs(now.objective))
        floor = GAP_SHARE * min(max(gap, self._tol), 1e-3)
        self._tolerances = (
            max(SOLVE_ACCURACY * now.primal_infeasibility, floor),
            max(SOLVE_ACCURACY * now.dual_infeasibility, floor),
        )
        predictor = self._trial
        point.aim_at_optimum(predictor)
        self._solve(predictor, None)
        predicted = point.complementarity_after(predictor, *_full_steps(predictor))
        target = mu * min(predicted / mu, 1.0) ** 3 if mu else 0.0
        point.aim_at_path(self._best, predictor, target, 1.0)
        self._solve(self._best, predictor)
        self._correct_centrality(target)
        steps = point.step_lengths(self._best, LEAST_STEP_SHARE)
        point.move(self._best, *steps)
        return steps

    @property
    def direction(self) -> Direction:
        """That of the last step."""
        return self._best

    def _correct_centrality(self, target: float) -> None:
        for _ in range(self.correctors):
            primal, dual = _full_steps(self._best)
            if min(primal, dual) > 0.9:
                return
            stretched = min(primal + STRETCH, 1.0), min(dual + STRETCH, 1.0)
            band = target / BAND, target * BAND
            self._point.aim_at_outliers(self._trial, self._best, stretched, band)
            self._solve(self._trial, self._best)
            gain = sum(_full_steps(self._trial)) - primal - dual
            if gain > 0:
                self._best, self._trial = self._trial, self._best
            if not gain > WORTHWHILE_GAIN * STRETCH:
                return

    def _solve(self, direction: Direction, similar: Direction | None) -> None:
        primal, dual = self._tolerances
        direction.dx, direction.dy = self._system.solve(
            self._point.right_side(direction),
            self._point.primal_residual,
            primal,
            None if similar is None else similar.dy,
            dual,
        )
        self._point.complete(direction)


def _full_steps(direction: Direction) -> tuple[float, float]:
    return min(direction.primal_limit, 1.0), min(direction.dual_limit, 1.0)

"""Decide when PDHG is done, and keep the best point that it has seen."""

from __future__ import annotations

import math

from sparselp.arrays import Vector
from sparselp.methods.context import Context
from sparselp.methods.pdhg.gauge import Gauge, Measures
from sparselp.outcome import Outcome
from sparselp.result import Status

# The verifier costs tens of iterations. It is asked when its answer is forecast to be yes, and in
# case the forecast is wrong, whenever the iterations have grown by a factor: with the gap nearly
# closed, and with it open.
GROWTH_WHEN_CLOSE, GROWTH_WHEN_FAR = 1.2, 4.0
CLOSE, FIRST_ASKED = 10.0, 1000
# Plateaus are long. Give up after this many iterations, if the last gain was in their first tenth.
PATIENCE = 2_000_000
# An error this small is rounding, so more iterations cannot satisfy the verifier.
EXHAUSTED = 1e-15


class Progress:
    def __init__(self, gauge: Gauge, context: Context, x: Vector, y: Vector) -> None:
        """``x`` and ``y`` are the iteration's own arrays, which hold each candidate in turn."""
        self._gauge, self._context, self._x, self._y = gauge, context, x, y
        self._best, self._best_error = (x.copy(), y.copy()), math.inf
        self._gained_at, self._gained_error = 0, math.inf
        self._asked_at = 0
        # The verifier's error over our own, when it was last asked.
        self._ratio = 0.1

    def best(self, status: Status, message: str = "") -> Outcome:
        return self._outcome(status, *self._best, message)

    def remember(self, now: Measures) -> None:
        if math.isfinite(sum(now)) and now.error < self._best_error:
            self._best[0][:], self._best[1][:], self._best_error = self._x, self._y, now.error

    def verdict(self, now: Measures, iterations: int) -> Outcome | None:
        """The outcome to end with, or None to go on."""
        if not math.isfinite(sum(now)):
            return self.best(Status.INACCURATE, "the iterates overflowed")
        own_error = now.error
        self.remember(now)
        if own_error < 0.9 * self._gained_error:
            self._gained_at, self._gained_error = iterations, own_error
        if own_error <= EXHAUSTED or self._worth_asking(now, iterations):
            outcome = self._outcome(Status.OPTIMAL, self._x.copy(), self._y.copy())
            if (error := self._context.error(outcome)) <= self._context.options.tol:
                return outcome
            self._asked_at, self._ratio = iterations, error / max(own_error, EXHAUSTED)
        if own_error <= EXHAUSTED or iterations > max(PATIENCE, 10 * self._gained_at):
            return self.best(Status.INACCURATE, "PDHG stopped making progress")
        return None

    def _worth_asking(self, now: Measures, iterations: int) -> bool:
        tol = self._context.options.tol
        if now.gap > CLOSE * tol:
            return iterations >= max(FIRST_ASKED, GROWTH_WHEN_FAR * self._asked_at)
        return now.error * self._ratio <= tol or iterations >= GROWTH_WHEN_CLOSE * self._asked_at

    def _outcome(self, status: Status, x: Vector, y: Vector, message: str = "") -> Outcome:
        return Outcome(status, x, y, self._gauge.reduced_costs(x, y), message=message)

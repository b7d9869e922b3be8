"""Restate an LP as a minimisation in its own units, so that no later step depends on the user's."""

from __future__ import annotations

import math

from sparselp.arrays import largest
from sparselp.outcome import Outcome
from sparselp.problem import Problem, derived
from sparselp.verify.units import Units

# Dividing a bound by a unit this small cannot overflow.
LEAST_BOUND_UNIT = 2.0**-500


class Normalisation:
    """``problem`` has no constant, and its small costs and bounds are near 1.

    The units are powers of two, so no digit changes. Rays and bases carry over as they are.
    """

    def __init__(self, original: Problem, units: Units) -> None:
        overflows = units.cost < 1 and math.isinf(largest(original.c) / units.cost)
        cost = 1.0 if overflows else units.cost
        self._cost = -cost if original.maximize else cost
        self._bound = bound = max(units.bound, LEAST_BOUND_UNIT)
        self.objective_scale = self._cost * bound
        self.problem = derived(
            original,
            c=original.c / self._cost,
            row_lower=original.row_lower / bound,
            row_upper=original.row_upper / bound,
            col_lower=original.col_lower / bound,
            col_upper=original.col_upper / bound,
            offset=0.0,
            maximize=False,
        )

    def apply(self, point: Outcome) -> Outcome:
        """A point of the original problem, as one of ``problem``."""
        y, z = point.row_dual / self._cost, point.col_dual / self._cost
        return Outcome(point.status, point.x / self._bound, y, z)

    def undo(self, outcome: Outcome) -> Outcome:
        # Adding zero turns -0.0 into 0.0.
        y, z = outcome.row_dual * self._cost + 0.0, outcome.col_dual * self._cost + 0.0
        return outcome.mapped(outcome.x * self._bound + 0.0, y, z, outcome.ray)

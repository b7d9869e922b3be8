"""Temporary changes of costs and bounds, which keep a basis feasible or break its ties."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from sparselp.arrays import Vector
from sparselp.vertex.working import WorkingLP

# Perturbations are a few tolerances wide, or Harris's test would still see ties.
PERTURBATION = 5.0
# A smaller wrong-signed reduced cost is not worth the primal infeasibility that a flip causes.
LEAST_FLIP = 1e-5


class Shifts:
    def __init__(self, lp: WorkingLP) -> None:
        self.lp = lp

    @cached_property
    def _random(self) -> np.random.Generator:
        return np.random.default_rng(0)

    def flip(self) -> None:
        """Move each boxed variable whose reduced cost has the wrong sign to its other bound."""
        lp = self.lp
        flipping = (lp.profits() > LEAST_FLIP) & np.isfinite(lp.upper - lp.lower)
        if flipping.any():
            lp.place(lp.nearer_upper() ^ flipping)

    def mend_costs(self, tolerance: float) -> None:
        """Make the basis dual feasible."""
        lp = self.lp
        if lp.dual_infeasibility() > tolerance:
            self.flip()
            wrong = np.flatnonzero(lp.profits() > tolerance)
            mended = self._inward()[wrong] * self._margins(wrong.size, tolerance)
            lp.cost[wrong] += mended - lp.z[wrong]
            lp.z[wrong] = mended

    def perturb_costs(self, tolerance: float) -> None:
        lp = self.lp
        sizes = self._margins(lp.x.size, PERTURBATION * tolerance) * (1 + np.abs(lp.true_cost))
        change = self._inward() * sizes
        lp.cost += change
        lp.z += change

    def mend_bounds(self, tolerance: float) -> None:
        """Make the basis primal feasible."""
        lp = self.lp
        if lp.primal_infeasibility() > tolerance:
            low, high = lp.x < lp.lower - tolerance, lp.x > lp.upper + tolerance
            lp.lower[low] = lp.x[low] - self._margins(int(low.sum()), tolerance)
            lp.upper[high] = lp.x[high] + self._margins(int(high.sum()), tolerance)

    def perturb_bounds(self, tolerance: float) -> None:
        lp = self.lp
        basic = lp.basic[lp.lower[lp.basic] < lp.upper[lp.basic]]
        sizes = self._margins(basic.size, PERTURBATION * tolerance) * (1 + np.abs(lp.x[basic]))
        lp.lower[basic] -= sizes
        lp.upper[basic] += sizes

    def _inward(self) -> Vector:
        """The sign of a feasible reduced cost, or 0 for a basic, fixed or free variable."""
        return self.lp.can_rise.astype(float) - self.lp.can_fall

    def _margins(self, count: int, least: float) -> Vector:
        return self._random.uniform(least, 2 * least, count)

"""The scaling that defines the projection: D = diag(x), or a D̄ that is easier to work with.

Any positive scaling gives a direction along which the potential falls. A *lazy* D̄ changes in few
entries, so that a factor can be updated. A *capped* D̄ holds back the largest entries: beside their
squares, rounding hides the small variables from the Newton system, and the rows begin to leak.
"""

from __future__ import annotations

import math

import numpy as np

from sparselp.arrays import Vector, largest
from sparselp.methods.karmarkar.form import ARTIFICIAL

# How far an entry of a lazy D̄ may be from D's, either way.
LAZINESS = math.sqrt(2)
# A leak lowers the cap by the first factor, and a slow step raises it by as much. Every step
# raises it by the second.
CAP_CUT = 30.0
CAP_RELAXATION = 1.5
# Rounding hides nothing within this factor of the smallest variable, so the cap stays above it.
LOWEST_CAP = 1e6


class Metric:
    def __init__(self, start: Vector, lazy: bool) -> None:
        self._lazy, self._uncapped = lazy, start
        # The cap over μ, since the variables that tend to zero do so in step with μ.
        self._reach = math.inf

    def move_to(self, x: Vector, mu: float) -> None:
        self._uncapped = _lazy_scaling(self._uncapped, x) if self._lazy else x
        self._mu = mu
        self._reach *= CAP_RELAXATION

    @property
    def scaling(self) -> Vector:
        """The array x itself if D̄ = D. The artificial and the slack are not in the system."""
        if self._reach == math.inf:
            return self._uncapped
        columns, border = self._uncapped[:ARTIFICIAL], self._uncapped[ARTIFICIAL:]
        cap = max(self._reach * self._mu, LOWEST_CAP * columns.min(initial=math.inf))
        if largest(columns) <= cap:
            return self._uncapped
        return np.concatenate([np.minimum(columns, cap), border])

    def lower_cap(self) -> bool:
        """Whether that changed the scaling."""
        top = largest(self.scaling[:ARTIFICIAL])
        self._reach = top / self._mu / CAP_CUT
        return largest(self.scaling[:ARTIFICIAL]) < top

    def raise_cap(self) -> None:
        self._reach *= CAP_CUT

    def remove_cap(self) -> None:
        self._reach = math.inf


def _lazy_scaling(last: Vector, x: Vector) -> Vector:
    """Follow the mean change of x, then reset only the entries that are too far off.

    A common factor costs the Newton system nothing, and each reset costs a rank-one update.
    """
    scaling = last * np.mean(x / last)
    ratio = scaling / x
    return np.where((ratio > LAZINESS) | (ratio < 1 / LAZINESS), x, scaling)

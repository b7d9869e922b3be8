"""The scaling that defines the projection: D = diag(x), or a lazy D̄ close to it."""

from __future__ import annotations

import math

import numpy as np

from sparselp.arrays import Vector

# How far an entry of D̄ may be from D's, either way.
LAZINESS = math.sqrt(2)


def lazy_scaling(last: Vector, x: Vector) -> Vector:
    """Follow the mean change of x, then reset only the entries that are too far off.

    A common factor costs the Newton system nothing, and each reset costs a rank-one update.
    """
    scaling = last * np.mean(x / last)
    ratio = scaling / x
    return np.where((ratio > LAZINESS) | (ratio < 1 / LAZINESS), x, scaling)

"""How far to go. Each rule returns the t of the next point x (1 + t u), for u = dx / x.

The projective map takes that point to e + τ (u - ū) on the simplex of sum N, where ū is the mean
of u and τ = t / (1 + t ū). The chapter's two rules measure their step there.
"""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np

from sparselp.methods.karmarkar.direction import Direction

# The potential is flat near its minimum, so a rough search loses nothing.
SEARCH_ACCURACY = 1e-2
SEARCH_STEPS = 40
# A guessed bound may lie above the optimum. A step then stops just short of it.
MOST_OF_GAP = 0.99


def insphere_step(direction: Direction, alpha: float) -> float:
    """The share α of the radius of the largest sphere inside the simplex."""
    u = direction.relative
    radius = math.sqrt(u.size / (u.size - 1))
    return _unmapped(alpha * radius / float(np.linalg.norm(u - u.mean())), direction)


def ratio_step(direction: Direction, alpha: float) -> float:
    """The share α of the way to the simplex's boundary, halved while the potential would rise."""
    u = direction.relative
    t = _unmapped(alpha / float(u.mean() - u.min()), direction)
    for _ in range(SEARCH_STEPS):
        if direction.potential_change(t) < 0:
            break
        t /= 2
    return t


def potential_step(direction: Direction, alpha: float) -> float:
    """The least potential within the share α of the way to the boundary, by bisection."""
    low, high = 0.0, alpha / -min(float(direction.relative.min()), direction.gap_change)
    if direction.potential_slope(high) < 0:
        return high
    for _ in range(SEARCH_STEPS):
        middle = (low + high) / 2
        low, high = (middle, high) if direction.potential_slope(middle) < 0 else (low, middle)
        if high - low <= SEARCH_ACCURACY * high:
            break
    return low


def _unmapped(tau: float, direction: Direction) -> float:
    t = tau / (1 - tau * float(direction.relative.mean()))
    return min(t, MOST_OF_GAP / -direction.gap_change) if direction.gap_change < 0 else t


STEP_RULES: dict[str, Callable[[Direction, float], float]] = {
    "potential": potential_step,
    "ratio": ratio_step,
    "insphere": insphere_step,
}

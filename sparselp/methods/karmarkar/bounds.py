"""Values that stand for the optimum in the potential, in place of the dual bound.

A rule returns ``None`` once it has nothing more to offer: the objective has come within
``resolution`` of its value, or the value has proved wrong. The dual bound then finishes the solve,
since an answer needs multipliers in any case.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Protocol, TypeAlias

# Says of a value whether the potential's gradient is too flat for the optimum to be that low.
Refutes: TypeAlias = Callable[[float], bool]


class BoundRule(Protocol):
    def bound(
        self, objective: float, proven: float, resolution: float, refutes: Refutes
    ) -> float | None:
        """The value to aim at. ``proven`` is the dual bound."""


class KnownOptimum:
    """The setting of Karmarkar's proof."""

    def __init__(self, optimum: float) -> None:
        self._optimum = optimum

    def bound(
        self, objective: float, proven: float, resolution: float, refutes: Refutes
    ) -> float | None:
        plausible = proven - resolution <= self._optimum < objective - resolution
        return self._optimum if plausible else None


class SlidingObjective:
    """Keep a range around the optimum, and pretend that the optimum is a third of the way up.

    Either the objective falls below two thirds, or the pretence is refuted and becomes the lower
    end. The range shrinks by a third each time. Only its first lower end comes from multipliers.
    """

    def __init__(self) -> None:
        self._range: tuple[float, float] | None = None

    def bound(
        self, objective: float, proven: float, resolution: float, refutes: Refutes
    ) -> float | None:
        lower, upper = self._range or (proven, objective)
        while upper - lower > resolution:
            third = (upper - lower) / 3
            if objective < upper - third:
                upper = objective
            elif refutes(lower + third):
                lower += third
            else:
                self._range = lower, upper
                return lower + third
        return None

"""Exact numbers, held as integers over one denominator.

A float stands for the shortest decimal that rounds to it, so 0.1 is 1/10. That recovers every
number that was written with at most 15 significant digits.
"""

from __future__ import annotations

import math
from fractions import Fraction
from numbers import Rational
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

Integers: TypeAlias = NDArray[np.object_]


def meaning(number: Any) -> Fraction:
    """The value of a finite float, integer or fraction."""
    if isinstance(number, Rational):
        return Fraction(int(number.numerator), int(number.denominator))
    return Fraction(repr(float(number)))


def over_one_denominator(numbers: ArrayLike) -> tuple[Integers, int]:
    """The numerators, in the shape given, and their least common denominator."""
    array = np.asarray(numbers, dtype=object)
    # Models repeat their numbers. Keys hold the type, as 1e23 equals an integer it does not mean.
    keys = [(type(number), number) for number in array.flat]
    exact = {key: meaning(key[1]) for key in set(keys)}
    common = math.lcm(*{value.denominator for value in exact.values()})
    whole = {key: value.numerator * (common // value.denominator) for key, value in exact.items()}
    return np.array([whole[key] for key in keys], dtype=object).reshape(array.shape), common


def approximately(numerator: int, denominator: int) -> float:
    """The nearest float to a quotient of integers of any size, for a positive denominator."""
    try:
        return int(numerator) / int(denominator)
    except OverflowError:
        return math.inf if numerator > 0 else -math.inf

"""A model as a reader leaves it, with its numbers either as floats or as exact fractions."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
import scipy.sparse as sp
from numpy.typing import NDArray

from sparselp.arrays import IndexVector, Mask
from sparselp.problem import INFINITE_BOUND, Problem

if TYPE_CHECKING:
    from fractions import Fraction

# Float64, or objects: Fractions and ints, with infinite bounds left as floats.
Numbers: TypeAlias = NDArray[Any]

# Beyond this a coefficient leaves no digits for the others in its row.
HUGE_COEFFICIENT = 1e15
HUGE_COEFFICIENT_DOUBT = "a coefficient is larger than 1e15 in magnitude; it is kept"


@dataclass(frozen=True, eq=False)
class Draft:
    """The fields of a ``Problem``, with the nonzeros of A sorted by column and then by row.

    ``values`` therefore lines up with ``problem().A.data``.
    """

    c: Numbers
    rows: IndexVector
    cols: IndexVector
    values: Numbers
    row_lower: Numbers
    row_upper: Numbers
    col_lower: Numbers
    col_upper: Numbers
    offset: Any
    maximize: bool
    name: str
    row_names: list[str]
    col_names: list[str]
    integer: Mask

    def problem(self) -> Problem:
        shape = len(self.row_names), len(self.col_names)
        starts = np.searchsorted(self.cols, np.arange(shape[1] + 1)).astype(np.int32)
        return Problem(
            self.c,
            sp.csc_array((np.asarray(self.values, float), self.rows, starts), shape=shape),
            self.row_lower,
            self.row_upper,
            self.col_lower,
            self.col_upper,
            offset=self.offset,
            maximize=self.maximize,
            name=self.name,
            row_names=self.row_names,
            col_names=self.col_names,
            integer=self.integer if self.integer.any() else None,
        )


def exact_number(word: str) -> Fraction | float:
    """A number's exact value. Past the range of floats it is 0 or infinite, as when rounded."""
    from decimal import Decimal
    from fractions import Fraction

    word = word.lower().replace("d", "e")
    rounded = float(word)
    return rounded if math.isinf(rounded) else Fraction(Decimal(word) if rounded else 0)


def as_bounds(numbers: Numbers) -> Numbers:
    """The numbers, with those of magnitude 1e20 or more made infinite."""
    return np.where(
        numbers >= INFINITE_BOUND, np.inf, np.where(numbers <= -INFINITE_BOUND, -np.inf, numbers)
    )

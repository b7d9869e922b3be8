"""The data of a linear complementarity problem, its answer, and the one measure of an answer."""

from __future__ import annotations

from dataclasses import dataclass, field
from enum import StrEnum
from functools import cached_property
from typing import Any

import numpy as np
import scipy.sparse as sp

from sparselp.analysis.decimals import Integers, over_one_denominator
from sparselp.arrays import Mask, Vector, largest
from sparselp.problem import Problem


class Status(StrEnum):
    """How a solve ended. The first three are said only after a check on the given problem."""

    SOLVED = "solved"
    INFEASIBLE = "infeasible"
    NOT_P_MATRIX = "not_p_matrix"
    INACCURATE = "inaccurate"
    TIME_LIMIT = "time_limit"
    ITERATION_LIMIT = "iteration_limit"
    INTERRUPTED = "interrupted"


@dataclass(frozen=True, eq=False)
class Result:
    """``w`` and ``z`` are nonnegative and complementary; docs/lcp.md describes each field."""

    status: Status
    w: Vector
    z: Vector
    residual: float
    method: str
    message: str = ""
    witness: Vector | None = None
    history: list[float] = field(default_factory=list, repr=False)

    @property
    def iterations(self) -> int:
        return max(len(self.history) - 1, 0)


class LCP:
    def __init__(self, M: Any, q: Any) -> None:
        self.M = square_matrix(M)
        if np.shape(q) != self.M.shape[:1]:
            raise ValueError(f"M has shape {self.M.shape}, but q has shape {np.shape(q)}")
        self.q = _checked("q", q, []).c

    @cached_property
    def magnitudes(self) -> sp.csc_array:
        return abs(self.M)

    @np.errstate(all="ignore")
    def complementary(self, z: Vector, positive: Mask) -> tuple[Vector, Vector, float]:
        """The nonnegative w and z with this choice of zeros, and their error in w - M z = q.

        The error of a row is relative to its terms. These count for no more than the size of q,
        or else a z that diverges would come to look like a solution.
        """
        z = np.where(positive, np.maximum(z, 0.0), 0.0)
        wanted = self.M @ z + self.q
        w = np.where(z > 0, 0.0, np.maximum(wanted, 0.0))
        size = largest(self.q) or 1.0
        terms = min(1.0, size) + np.abs(self.q) + np.minimum(self.magnitudes @ z, size)
        return w, z, float(np.nan_to_num(largest((w - wanted) / terms), nan=np.inf))


def square_matrix(M: Any) -> sp.csc_array:
    shape = np.shape(M)
    if len(shape) != 2 or shape[0] != shape[1]:
        raise ValueError(f"M must be a square matrix, but has shape {shape}")
    return _checked("M", np.zeros(shape[0]), M).A


def _checked(label: str, vector: Any, matrix: Any) -> Problem:
    """Borrow the checks of an LP, whose messages start with the argument's one-letter name."""
    try:
        return Problem(vector, matrix, 0.0, 0.0)
    except ValueError as error:
        raise ValueError(label + str(error)[1:]) from None


def exact_integers(values: Any) -> tuple[Integers, int]:
    """Checked data as numerators and a denominator. Integers and fractions lose no digit."""
    return over_one_denominator(values.toarray() if sp.issparse(values) else values)

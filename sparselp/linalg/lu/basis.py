"""The basis factors for Python callers: checked input, any scaling, and positions that stay put."""

from __future__ import annotations

from typing import Any

import numpy as np
import scipy.sparse as sp
from numpy.typing import ArrayLike

from sparselp.arrays import IndexVector, Vector, largest
from sparselp.linalg.lu.factors import Factors
from sparselp.linalg.lu.storage import Meter
from sparselp.problem import with_units

# Below this, an update is not trusted to tell a small pivot from none.
LEAST_UPDATE_PIVOT = 1e-7
# Right-hand sides are lifted to this power of two, where the kernel drops no entry as noise.
LIFTED_EXPONENT = 100


class BasisLU:
    """Solves with ``B = matrix[:, columns]`` while its columns are replaced one by one.

    A singular B is repaired: each position in ``repaired`` then holds the unit column of some row
    i, which ``columns`` shows as ``matrix.shape[1] + i``.
    """

    def __init__(self, matrix: Any, columns: ArrayLike | None = None) -> None:
        matrix = sp.csc_array(matrix, dtype=np.float64, copy=True)
        matrix.check_format(full_check=True)
        matrix.sum_duplicates()
        matrix.eliminate_zeros()
        if not np.isfinite(matrix.data).all():
            raise ValueError("the matrix has an entry that is not finite")
        rows, self._width = matrix.shape
        wanted = np.arange(rows) if columns is None else np.asarray(columns)
        if wanted.shape != (rows,) or ((wanted < 0) | (wanted >= self._width)).any():
            raise ValueError(f"a basis needs {rows} column indices below {self._width}")
        self._row_scale = _normalise(matrix.data, matrix.indices, rows)
        owners = np.repeat(np.arange(self._width), np.diff(matrix.indptr))
        col_scale = _normalise(matrix.data, owners, self._width)
        self._col_scale = np.concatenate([col_scale, 1 / self._row_scale])
        self._matrix = with_units(matrix, 1.0)
        self._factors, self.columns, self._slots = self._factor(wanted.astype(np.int32))

    @property
    def repaired(self) -> IndexVector:
        return np.flatnonzero(self.columns >= self._width)

    def solve(self, rhs: ArrayLike) -> Vector:
        """The x with ``B x = rhs``."""
        lifted, shift = _lift(self._checked(rhs) * self._row_scale)
        solution = self._factors.solve(lifted)[self._slots]
        return np.ldexp(solution, -shift) * self._col_scale[self.columns]

    def solve_transposed(self, rhs: ArrayLike) -> Vector:
        """The y with ``Bᵀ y = rhs``."""
        lifted = np.empty(self.columns.size)
        lifted[self._slots], shift = _lift(self._checked(rhs) * self._col_scale[self.columns])
        return np.ldexp(self._factors.solve_transposed(lifted), -shift) * self._row_scale

    def replace(self, position: int, column: int) -> None:
        """Put a column of the matrix at a position. If B would be singular, raise and keep it."""
        if not (0 <= position < self.columns.size and 0 <= column < self._width):
            raise IndexError(f"there is no position {position} or no column {column}")
        wanted = self.columns.copy()
        wanted[position] = column
        entries = slice(*self._matrix.indptr[column : column + 2])
        dense = np.zeros(wanted.size)
        dense[self._matrix.indices[entries]] = self._matrix.data[entries]
        if not self._factors.replace(self._slots[position], dense, LEAST_UPDATE_PIVOT):
            factors, columns, slots = self._factor(wanted)
            if (columns != wanted).any():
                raise np.linalg.LinAlgError(f"column {column} at {position} makes B singular")
            self._factors, self._slots = factors, slots
        self.columns = wanted

    def _factor(self, wanted: IndexVector) -> tuple[Factors, IndexVector, IndexVector]:
        """New factors, the repaired columns, and where the factors keep each of them."""
        factors = Factors(wanted.size, 0.0, Meter())
        held = factors.factor(self._matrix, wanted)
        _, kept, their_slots = np.intersect1d(wanted, held, return_indices=True)
        slots = np.full(wanted.size, -1)
        slots[kept] = their_slots
        slots[slots < 0] = np.setdiff1d(np.arange(wanted.size), their_slots)
        return factors, held[slots], slots

    def _checked(self, rhs: ArrayLike) -> Vector:
        vector = np.asarray(rhs, dtype=np.float64)
        if vector.shape != self.columns.shape or not np.isfinite(vector).all():
            raise ValueError(f"the right-hand side must be {self.columns.size} finite numbers")
        return vector


def _normalise(data: Vector, lines: IndexVector, count: int) -> Vector:
    """Scale each line's entries in place, by the power of two that brings its largest below 1."""
    sizes = np.zeros(count)
    np.maximum.at(sizes, lines, np.abs(data))
    scale = np.ldexp(1.0, -np.frexp(sizes)[1].clip(-1000, 1000))
    data *= scale[lines]
    return scale


def _lift(values: Vector) -> tuple[Vector, int]:
    shift = LIFTED_EXPONENT - int(np.frexp(largest(values))[1])
    return np.ldexp(values, shift), shift

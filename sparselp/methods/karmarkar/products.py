# cython: boundscheck=False, infer_types=True
"""Products with G: a standard form's matrix in nonnegative coordinates, and the artificial."""

import cython
import numpy as np
import scipy.sparse as sp
from cython.cimports.libc.math import fabs
from cython.cimports.sparselp.cdefs import ConstDoubles, ConstIndices, Doubles

from sparselp.arrays import Vector
from sparselp.methods.karmarkar.coordinates import Coordinates

EPSILON = cython.declare(cython.double, np.finfo(float).eps)


@cython.final
@cython.cclass
class Products:
    """Both take the dense term (1/M) d eᵀ off G as they go."""

    start: ConstIndices
    index: ConstIndices
    entry: ConstDoubles
    sign: ConstDoubles
    free: ConstIndices
    artificial: ConstDoubles
    d: ConstDoubles
    e: ConstDoubles
    values: Doubles

    def __init__(
        self, A: sp.csc_array, at: Coordinates, artificial: Vector, d: Vector, e: Vector
    ) -> None:
        self.start, self.index, self.entry = A.indptr, A.indices, A.data
        self.sign, self.free, self.values = at.sign, at.free, np.empty(at.columns)
        self.artificial, self.d, self.e = artificial, d, e

    def times(self, x: ConstDoubles, share_of_m: cython.double) -> Vector:
        """A x, given e·x / M."""
        columns, artificial = self.sign.shape[0], x[self.e.shape[0] - 2]
        rows: Doubles = (result := np.zeros(self.d.shape[0]))
        for j in range(columns):
            self.values[j] = self.sign[j] * x[j]
        for n in range(self.free.shape[0]):
            self.values[self.free[n]] -= x[columns + n]
        for j in range(columns):
            value = self.values[j]
            for k in range(self.start[j], self.start[j + 1]):
                rows[self.index[k]] += value * self.entry[k]
        for i in range(rows.shape[0]):
            rows[i] += artificial * self.artificial[i] - share_of_m * self.d[i]
        return result

    def price(self, multipliers: ConstDoubles, M: cython.double) -> tuple[Vector, Vector]:
        """Aᵀ multipliers, and how wrong each entry may be through rounding alone."""
        columns, size = self.sign.shape[0], self.e.shape[0]
        result = np.zeros(size), np.zeros(size)
        priced: Doubles = result[0]
        rounding: Doubles = result[1]
        for j in range(columns):
            total, terms = 0.0, 0.0
            for k in range(self.start[j], self.start[j + 1]):
                term = self.entry[k] * multipliers[self.index[k]]
                total += term
                terms += fabs(term)
            priced[j], rounding[j] = self.sign[j] * total, EPSILON * terms
        for n in range(self.free.shape[0]):
            priced[columns + n] = -priced[self.free[n]]
            rounding[columns + n] = rounding[self.free[n]]
        total, level = 0.0, 0.0
        for i in range(self.d.shape[0]):
            total += self.artificial[i] * multipliers[i]
            level += self.d[i] * multipliers[i]
        priced[size - 2] = total
        level /= M
        for j in range(size):
            priced[j] -= level * self.e[j]
        return result

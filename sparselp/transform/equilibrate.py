# cython: boundscheck=False
"""Row and column factors that bring a matrix's entries close to 1."""

import cython
import numpy as np
import scipy.sparse as sp
from cython.cimports.libc.math import INFINITY, fabs, sqrt
from cython.cimports.sparselp.cdefs import ConstDoubles, ConstIndices, Doubles, Index

from sparselp.arrays import Vector

GEOMETRIC_PASSES = cython.declare(cython.int, 2)


def equilibrate(A: sp.csc_array) -> tuple[Vector, Vector]:
    """Alternate geometric means of the extreme entries, then give each row and column maximum 1."""
    start: ConstIndices = A.indptr
    index: ConstIndices = A.indices
    value: ConstDoubles = A.data
    rows: Index = A.shape[0]
    cols: Index = A.shape[1]
    row_factors, col_factors = np.ones(rows), np.ones(cols)
    row_scale: Doubles = row_factors
    col_scale: Doubles = col_factors
    row_least: Doubles = np.empty(rows)
    row_most: Doubles = np.empty(rows)
    i: Index
    j: Index
    k: Index
    for sweep in range(GEOMETRIC_PASSES + 1):
        geometric: cython.bint = sweep < GEOMETRIC_PASSES
        row_least[:] = INFINITY
        row_most[:] = 0.0
        for j in range(cols):
            for k in range(start[j], start[j + 1]):
                size: cython.double = fabs(value[k]) * col_scale[j]
                row_least[index[k]] = min(row_least[index[k]], size)
                row_most[index[k]] = max(row_most[index[k]], size)
        for i in range(rows):
            row_scale[i] = _factor(row_least[i], row_most[i], geometric)
        for j in range(cols):
            least: cython.double = INFINITY
            most: cython.double = 0.0
            for k in range(start[j], start[j + 1]):
                size = fabs(value[k]) * row_scale[index[k]]
                least = min(least, size)
                most = max(most, size)
            col_scale[j] = _factor(least, most, geometric)
    return row_factors, col_factors


def scaled_by_powers_of_two(A: sp.csc_array) -> tuple[Vector, Vector, Vector]:
    """The nearest powers of two to the row and column factors, and the entries that they give."""
    row_factors, col_factors = map(nearest_powers_of_two, equilibrate(A))
    start: ConstIndices = A.indptr
    index: ConstIndices = A.indices
    row_scale: Doubles = row_factors
    col_scale: Doubles = col_factors
    entries = A.data.copy()
    value: Doubles = entries
    j: Index
    k: Index
    for j in range(col_scale.shape[0]):
        for k in range(start[j], start[j + 1]):
            value[k] *= row_scale[index[k]] * col_scale[j]
    return row_factors, col_factors, entries


def nearest_powers_of_two(factors: Vector) -> Vector:
    return np.exp2(np.rint(np.log2(factors)))


@cython.cfunc
@cython.exceptval(check=False)
def _factor(least: cython.double, most: cython.double, geometric: cython.bint) -> cython.double:
    if most == 0.0:
        return 1.0
    # A stray entry far below the rest must not drag them away from 1.
    typical: cython.double = sqrt(max(least, 1e-8 * most)) * sqrt(most) if geometric else most
    return min(max(1.0 / typical, 1e-12), 1e12)

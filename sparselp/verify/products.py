# cython: boundscheck=False, infer_types=True
"""Products with A in twice the working precision, each with the sum of its terms' magnitudes.

Dekker's product and Knuth's sum each return what rounding took from their result. Adding up these
remainders leaves an error of about one rounding of the total, however much the terms cancel.
"""

import cython
import numpy as np
import scipy.sparse as sp
from cython.cimports.libc.math import fabs
from cython.cimports.sparselp.cdefs import ConstDoubles, ConstIndices, DoublePointer, Doubles

from sparselp.arrays import Vector

SPLITTER = cython.declare(cython.double, 134217729.0)  # 2²⁷ + 1


def precise_product(A: sp.csc_array, x: ConstDoubles, transposed: cython.bint = False) -> Vector:
    """Two rows: A x and |A| |x|, or the same for Aᵀ."""
    start: ConstIndices = A.indptr
    index: ConstIndices = A.indices
    value: ConstDoubles = A.data
    size: cython.Py_ssize_t = A.shape[1 if transposed else 0]
    if x.shape[0] != A.shape[0 if transposed else 1]:
        raise ValueError(f"a vector of {x.shape[0]} entries does not fit the shape {A.shape}")
    result = np.zeros(3 * size)
    sums: Doubles = result
    for j in range(start.shape[0] - 1):
        for k in range(start[j], start[j + 1]):
            factor = x[index[k]] if transposed else x[j]
            if factor != 0.0:
                _add(cython.address(sums[j if transposed else index[k]]), size, value[k], factor)
    for j in range(size):
        sums[j] += sums[2 * size + j]
    return result[: 2 * size].reshape(2, size)


def precise_dot(a: ConstDoubles, b: ConstDoubles) -> float:
    sums: Doubles = np.zeros(3)
    for k in range(min(a.shape[0], b.shape[0])):
        if a[k] != 0.0 and b[k] != 0.0:
            _add(cython.address(sums[0]), 1, a[k], b[k])
    # Splitting a number near the largest double overflows.
    return sums[0] + sums[2] if sums[2] == sums[2] else sums[0]


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def _add(
    total: DoublePointer, stride: cython.Py_ssize_t, a: cython.double, b: cython.double
) -> cython.void:
    a_high, b_high = SPLITTER * a - (SPLITTER * a - a), SPLITTER * b - (SPLITTER * b - b)
    a_low, b_low = a - a_high, b - b_high
    term = a * b
    lost = a_low * b_low - (((term - a_high * b_high) - a_low * b_high) - a_high * b_low)
    after = total[0] + term
    taken = after - total[0]
    total[2 * stride] += lost + ((total[0] - (after - taken)) + (term - taken))
    total[stride] += fabs(term)
    total[0] = after

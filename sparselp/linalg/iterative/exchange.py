# cython: boundscheck=False, infer_types=True
"""The pivots that raise a basis's volume |det(B S_B)|, for column scales S.

Putting column j at position i multiplies the volume by |(B⁻¹aⱼ)ᵢ| sⱼ / s_B(i).
"""

import cython
import scipy.sparse as sp
from cython.cimports.libc.math import fabs
from cython.cimports.sparselp.cdefs import ConstDoubles, ConstIndices, Index, Indices
from cython.cimports.sparselp.linalg.lu.factors import Factors
from cython.cimports.sparselp.linalg.lu.storage import SparseVector

from sparselp.arrays import IndexVector

# A smaller entry of B⁻¹a, alone or beside the largest, may be rounding that the scales magnify.
LEAST_PIVOT = cython.declare(cython.double, 1e-7)
LEAST_PIVOT_SHARE = cython.declare(cython.double, 1e-9)
# The caller gets its turn to look at the clock after this many operations.
SLICE = cython.declare(cython.double, 2e7)


def exchange(
    factors: Factors,
    matrix: sp.csc_array,
    columns: IndexVector,
    candidates: ConstIndices,
    scale: ConstDoubles,
    least_gain: cython.double,
    patience: cython.double,
) -> tuple[int, int]:
    """Bring in each candidate that gains enough, changing ``columns`` and their factors.

    Stop early once the candidates that failed have wasted ``patience`` operations. Return how
    many were tried, and how many came in.
    """
    start: ConstIndices = matrix.indptr
    index: ConstIndices = matrix.indices
    value: ConstDoubles = matrix.data
    basic: Indices = columns
    column: SparseVector = factors.scratch
    tried: Index = 0
    swaps: Index = 0
    deadline = factors.meter.work + SLICE
    while tried < candidates.shape[0] and patience > 0 and factors.meter.work < deadline:
        if factors.worn():
            columns[:] = factors.factor(matrix, columns)
        j, before = candidates[tried], factors.meter.work
        column.clear()
        for k in range(start[j], start[j + 1]):
            column.add(index[k], value[k])
        factors.load_spike(column)
        factors.backward(column)
        position = _best_position(column, basic, scale, least_gain / scale[j])
        if position < 0:
            patience -= factors.meter.work - before + 100
        elif factors.update(position, column.value[position]):
            basic[position] = j
            swaps += 1
        elif factors.updates:
            columns[:] = factors.factor(matrix, columns)
            continue
        tried += 1
    return tried, swaps


@cython.cfunc
@cython.exceptval(check=False)
def _best_position(
    column: SparseVector, basic: Indices, scale: ConstDoubles, best: cython.double
) -> Index:
    """Where the entry over the basic column's scale is largest, or -1 if none exceeds ``best``."""
    least = LEAST_PIVOT
    for k in range(column.count):
        least = max(least, LEAST_PIVOT_SHARE * fabs(column.value[column.index[k]]))
    position: Index = -1
    for k in range(column.count):
        i = column.index[k]
        size = fabs(column.value[i])
        if size > least and size > best * scale[basic[i]]:
            position, best = i, size / scale[basic[i]]
    return position

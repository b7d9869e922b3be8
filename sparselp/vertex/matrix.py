# cython: boundscheck=False, infer_types=True
"""The scaled matrix [A, -I], by columns and by rows.

Each row keeps the entries of the *movable* variables, those nonbasic and not fixed, in front of
``row_split``. A row of the tableau is wanted only for these.
"""

import cython
import numpy as np
import scipy.sparse as sp
from cython.cimports.libc.math import exp2, fabs, log2, rint
from cython.cimports.sparselp.cdefs import (
    ConstDoubles,
    ConstIndices,
    ConstOffsets,
    DoublePointer,
    Doubles,
    Index,
    Offset,
)
from cython.cimports.sparselp.linalg.arena import Arena
from cython.cimports.sparselp.linalg.lu.storage import BytePointer, SparseVector

from sparselp.arrays import Vector

# Smaller entries of a row of the tableau are rounding errors.
NOISE = cython.declare(cython.double, 1e-13)


class Matrix(Arena):
    """One unit of variable j is ``scale[j]`` of the user's. The last variables are the rows'."""

    def __init__(self, A: sp.csc_array, scale: ConstDoubles) -> None:
        start: ConstIndices = A.indptr
        index: ConstIndices = A.indices
        value: ConstDoubles = A.data
        self.cols, self.size = len(start) - 1, len(scale)
        self.rows = self.size - self.cols
        total = start[self.cols] + self.rows
        self.start, self.index = self.indices(self.size), self.raw_indices(total)
        self.value, self.row_value = self.raw_doubles(total), self.raw_doubles(total)
        self.row_start, self.row_split = self.indices(self.rows), self.indices(self.rows)
        self.row_index = self.raw_indices(total)
        self.place_in_row, self.place_in_col = self.raw_indices(total), self.raw_indices(total)
        self.variables, self.entries = self.raw_indices(self.size), self.raw_doubles(self.size)
        self.sums, self.has_rows = self.doubles(self.size), False
        inverse = self.entries
        for i in range(self.rows):
            k = start[self.cols] + i
            self.start[self.cols + i + 1], self.index[k], self.value[k] = k + 1, i, -1.0
            self.row_start[i + 1], inverse[i] = 1, 1.0 / scale[self.cols + i]
        for j in range(self.cols):
            self.start[j + 1] = start[j + 1]
            for k in range(start[j], start[j + 1]):
                self.index[k], self.value[k] = index[k], value[k] * inverse[index[k]] * scale[j]
                self.row_start[index[k] + 1] += 1
        for i in range(self.rows):
            self.row_start[i + 1] += self.row_start[i]

    def build_rows(self, movable: BytePointer) -> None:
        """Fill each row from both ends. From now on, ``set_movable`` must hear of all changes."""
        back = self.variables
        for i in range(self.rows):
            self.row_split[i], back[i] = self.row_start[i], self.row_start[i + 1] - 1
        for j in range(self.size):
            ends, step = (self.row_split, 1) if movable[j] else (back, -1)
            for k in range(self.start[j], self.start[j + 1]):
                at = ends[self.index[k]]
                ends[self.index[k]] += step
                self.row_index[at], self.row_value[at] = j, self.value[k]
                self.place_in_row[k], self.place_in_col[at] = at, k
        self.has_rows = True

    def set_movable(self, j: Index, movable: cython.bint) -> None:
        """Swap each entry of the column across its row's split."""
        if not self.has_rows:
            return
        for k in range(self.start[j], self.start[j + 1]):
            i, old = self.index[k], self.place_in_row[k]
            new = self.row_split[i] - (not movable)
            self.row_split[i] = new + movable
            other = self.place_in_col[new]
            self.row_index[old], self.row_value[old] = self.row_index[new], self.row_value[new]
            self.place_in_col[old], self.place_in_row[other] = other, old
            self.row_index[new], self.row_value[new] = j, self.value[k]
            self.place_in_col[new], self.place_in_row[k] = k, new

    def price(self, multipliers: SparseVector) -> Offset:
        """Pack the movable part of ``multipliers`` · [A, -I] in ``variables`` and ``entries``.

        Return the work.
        """
        sums, variables, entries = self.sums, self.variables, self.entries
        index, value = self.row_index, self.row_value
        work: Offset = 0
        touched: Index = 0
        n: Index = 0
        while n < multipliers.count:  # List the sums, for as long as that beats a search.
            i = multipliers.index[n]
            times, first, last = multipliers.value[i], self.row_start[i], self.row_split[i]
            if work + (last - first) + 2 * (multipliers.count - n) > self.size // 2:
                break
            for k in range(first, last):
                variables[touched] = index[k]
                touched += sums[index[k]] == 0.0
                sums[index[k]] += times * value[k]
            work += last - first
            n += 1
        count: Index = 0
        if n == multipliers.count:
            for k in range(touched):
                j = variables[k]
                variables[count], entries[count] = j, sums[j]
                count += fabs(sums[j]) > NOISE
                sums[j] = 0.0
            self.count = count
            return 3 * work + 8 * n
        for rest in range(n, multipliers.count):
            i = multipliers.index[rest]
            times, first, last = multipliers.value[i], self.row_start[i], self.row_split[i]
            for k in range(first, last):
                sums[index[k]] += times * value[k]
            work += last - first
        for j in range(self.size):
            variables[count], entries[count] = j, sums[j]
            count += fabs(sums[j]) > NOISE
            sums[j] = 0.0
        self.count = count
        return work + self.size + 8 * multipliers.count

    def subtract_rows(self, multipliers: SparseVector, z: DoublePointer) -> Offset:
        """Take ``multipliers`` · [A, -I] from z, for all variables. Return the work."""
        work: Offset = 0
        for n in range(multipliers.count):
            i = multipliers.index[n]
            times = multipliers.value[i]
            for k in range(self.row_start[i], self.row_start[i + 1]):
                z[self.row_index[k]] -= times * self.row_value[k]
            work += 8 + self.row_start[i + 1] - self.row_start[i]
        return work


def complete_scale(A: sp.csc_array, old: ConstDoubles, origin: ConstOffsets) -> Vector:
    """Variable j keeps ``old[origin[j]]``. New rows, then new columns, get a maximum of 1."""
    start: ConstIndices = A.indptr
    index: ConstIndices = A.indices
    value: ConstDoubles = A.data
    result = np.empty(origin.shape[0])
    scale: Doubles = result
    cols = start.shape[0] - 1
    new_rows: cython.bint = False
    for j in range(origin.shape[0]):
        scale[j] = old[origin[j]] if origin[j] >= 0 else 1.0 * (j < cols)
        new_rows |= scale[j] == 0.0
    if new_rows:
        for j in range(cols):
            for k in range(start[j], start[j + 1]):
                row = cols + index[k]
                if origin[row] < 0:
                    scale[row] = max(scale[row], fabs(value[k]) * scale[j])
    for j in range(origin.shape[0] - 1, -1, -1):
        if origin[j] < 0 and j >= cols:
            scale[j] = _power_of_two(scale[j])
        elif origin[j] < 0:
            most = 0.0
            for k in range(start[j], start[j + 1]):
                most = max(most, fabs(value[k]) / scale[cols + index[k]])
            scale[j] = 1.0 / _power_of_two(most)
    return result


@cython.cfunc
@cython.exceptval(check=False)
def _power_of_two(size: cython.double) -> cython.double:
    return exp2(rint(log2(min(max(size, 1e-12), 1e12)))) if size > 0.0 else 1.0

# cython: boundscheck=False, infer_types=True
"""Find pairs of rows whose difference, at the right multiple, is much shorter than either.

A row looks down a sample of its columns and counts how often it meets each other row. Only the few
that promise the shortest difference are then compared in full, so the time is linear.
"""

import cython
import numpy as np
import scipy.sparse as sp
from cython.cimports.libc.math import fabs
from cython.cimports.sparselp.cdefs import (
    ConstDoubles,
    ConstIndices,
    Doubles,
    Index,
    IndexPointer,
    Indices,
    Offset,
)

from sparselp.arrays import IndexVector, Vector

# For each of its own entries, a row may look at this many in its columns.
LOOKS = cython.declare(Offset, 16)
CANDIDATES = cython.declare(Index, 4)
# A difference must be shorter by this many entries, since it also ties two rows together.
MIN_SAVING = cython.declare(Index, 3)
MAX_MULTIPLE = cython.declare(cython.double, 1e3)
# What is left of two entries that cancel, relative to either.
ROUNDING = cython.declare(cython.double, 1e-15)


@cython.final
@cython.cclass
class Overlaps:
    """``looked`` counts the entries read."""

    col_start: ConstIndices
    col_rows: ConstIndices
    start: ConstIndices
    cols: ConstIndices
    value: ConstDoubles
    scattered: Doubles  # the row in hand
    meetings: Indices  # of each row with the one in hand
    met: Indices
    multiple: cython.double  # of the last comparison
    looked = cython.declare(Offset, visibility="readonly")

    def __init__(self, A: sp.csc_array, by_rows: sp.csr_array) -> None:
        self.col_start, self.col_rows = A.indptr, A.indices
        self.start, self.cols, self.value = by_rows.indptr, by_rows.indices, by_rows.data
        self.scattered = np.zeros(A.shape[1])
        self.meetings, self.met = np.zeros(A.shape[0], np.int32), np.empty(A.shape[0] + 1, np.int32)
        self.looked = 0

    def pairs(self, rows: ConstIndices) -> tuple[IndexVector, IndexVector]:
        """A few partners for each row, or -1, and the lengths of the differences, or of the row."""
        partners = np.full((rows.shape[0], CANDIDATES), -1, np.int32)
        lengths = np.empty_like(partners)
        partner: Indices = partners.reshape(-1)
        length: Indices = lengths.reshape(-1)
        for k in range(rows.shape[0]):
            first = CANDIDATES * k
            self._pair(rows[k], cython.address(partner[first]), cython.address(length[first]))
        return partners, lengths

    def multiples(self, rows: ConstIndices, partners: ConstIndices) -> Vector:
        """How many times to subtract each partner."""
        result = np.empty(rows.shape[0])
        multiple: Doubles = result
        for k in range(rows.shape[0]):
            self._scatter(rows[k], 1.0)
            self._compare(rows[k], partners[k])
            self._scatter(rows[k], 0.0)
            multiple[k] = self.multiple
        return result

    @cython.cfunc
    @cython.exceptval(check=False)
    def _pair(self, row: Index, partner: IndexPointer, length: IndexPointer) -> cython.void:
        size = self._size(row)
        for k in range(CANDIDATES):
            length[k] = size
        if size <= MIN_SAVING:
            return
        self._nominate(row, partner, length)
        self._scatter(row, 1.0)
        for k in range(CANDIDATES):
            if partner[k] >= 0:
                length[k] = self._compare(row, partner[k])
                if length[k] > size - MIN_SAVING:
                    partner[k], length[k] = -1, size
        self._scatter(row, 0.0)

    @cython.cfunc
    @cython.exceptval(check=False)
    def _nominate(self, row: Index, partner: IndexPointer, length: IndexPointer) -> cython.void:
        """Keep the partners with the least estimated lengths, in order."""
        size = self._size(row)
        budget: Offset = LOOKS * size
        wanted: Offset = 0
        for at in range(self.start[row], self.start[row + 1]):
            wanted += min(self._height(self.cols[at]), budget // 4)
        count: Index = 0
        sampled: Index = 0
        at = self.start[row]
        while at < self.start[row + 1]:
            col = self.cols[at]
            at += 1 + wanted // budget
            if self._height(col) <= budget // 2:
                sampled += 1
                self.looked += self._height(col)
                for k in range(self.col_start[col], self.col_start[col + 1]):
                    self.met[count] = other = self.col_rows[k]
                    count += self.meetings[other] == 0
                    self.meetings[other] += 1
        weight = size / cython.cast(cython.double, max(sampled, 1))
        for k in range(count):
            other = self.met[k]
            shared = min(cython.cast(Index, weight * self.meetings[other]), self._size(other))
            estimate: Index = size + self._size(other) - 2 * shared
            self.meetings[other] = 0
            place = CANDIDATES - 1
            if other != row and estimate < length[place]:
                while place and estimate < length[place - 1]:
                    partner[place], length[place] = partner[place - 1], length[place - 1]
                    place -= 1
                partner[place], length[place] = other, estimate

    @cython.cfunc
    @cython.exceptval(check=False)
    def _compare(self, row: Index, other: Index) -> Index:
        """The length of the difference, with a slack, at the multiple that wins a majority vote."""
        votes: Index = 0
        multiple = 0.0
        for at in range(self.start[other], self.start[other + 1]):
            own = self.scattered[self.cols[at]]
            if own != 0:
                if votes == 0:
                    multiple = own / self.value[at]
                votes += 1 if _cancels(own, multiple * self.value[at]) else -1
        self.looked += 2 * self._size(other)
        if not 1 / MAX_MULTIPLE <= fabs(multiple) <= MAX_MULTIPLE:
            multiple = 0.0
        length = self._size(row) + 1
        for at in range(self.start[other], self.start[other + 1]):
            own = self.scattered[self.cols[at]]
            length += 1 if own == 0 else -_cancels(own, multiple * self.value[at])
        self.multiple = multiple
        return length

    @cython.cfunc
    @cython.exceptval(check=False)
    def _scatter(self, row: Index, factor: cython.double) -> cython.void:
        for at in range(self.start[row], self.start[row + 1]):
            self.scattered[self.cols[at]] = factor * self.value[at]

    @cython.cfunc
    @cython.exceptval(check=False)
    def _size(self, row: Index) -> Index:
        return self.start[row + 1] - self.start[row]

    @cython.cfunc
    @cython.exceptval(check=False)
    def _height(self, col: Index) -> Index:
        return self.col_start[col + 1] - self.col_start[col]


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def _cancels(entry: cython.double, other: cython.double) -> cython.int:
    return fabs(entry - other) <= ROUNDING * fabs(entry)

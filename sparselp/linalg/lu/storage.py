# cython: boundscheck=False, infer_types=True
"""The two containers of the LU factors and the simplex method."""

from __future__ import annotations

import cython
import numpy as np
from cython.cimports.libc.string import memset
from cython.cimports.sparselp.cdefs import Index, Indices, Offset

# Stands in for a sum that cancelled, so that a listed entry is never zero nor listed twice.
CANCELLED = cython.declare(cython.double, 1e-200)


class SparseVector:
    """A dense array ``value`` whose nonzeros are listed in ``index[:count]``.

    One more entry, always zero, follows the last: it fills the gaps in a pivot order.
    """

    def __init__(self, size: Index) -> None:
        self.size = size
        self.count = 0
        self.index = np.empty(2 * size + 1, np.int32)  # An underflow may list an entry again.
        self.value = np.zeros(size + 1)

    def clear(self) -> None:
        if self.count > self.size // 8:
            memset(cython.address(self.value[0]), 0, self.size * cython.sizeof(cython.double))
        else:
            for k in range(self.count):
                self.value[self.index[k]] = 0.0
        self.count = 0

    def add(self, i: Index, amount: cython.double) -> None:
        if self.value[i] == 0.0:
            self.index[self.count] = i
            self.count += 1
        total = self.value[i] + amount
        self.value[i] = total if total != 0.0 else CANCELLED

    def assign(self, other: SparseVector) -> None:
        self.clear()
        for k in range(other.count):
            i = other.index[k]
            self.index[k] = i
            self.value[i] = other.value[i]
        self.count = other.count

    def find_nonzeros(self) -> None:
        """Rebuild the list after ``value`` was written directly."""
        count: Index = 0
        for i in range(self.size):
            self.index[count] = i
            count += self.value[i] != 0.0
        self.count = count


class Lines:
    """The rows or the columns of a sparse matrix that changes.

    A line's entries lie unordered in ``start[line]:end[line]``, with room up to ``limit[line]``.
    One that outgrows its room moves to the end and doubles, so the waste stays proportional.
    """

    def __init__(self, count: Index, capacity: Offset) -> None:
        self.count = count
        self.used = 0
        self.start = np.zeros(count, np.int64)
        self.end = np.zeros(count, np.int64)
        self.limit = np.zeros(count, np.int64)
        self.index = np.empty(capacity + 1, np.int32)
        self.value = np.empty(capacity + 1)

    def open(self, line: Index, room: Offset) -> cython.int:
        """Begin the line afresh. This and ``reserve`` invalidate pointers to any entries."""
        self.start[line] = self.used
        self.end[line] = self.used
        self.used += room
        self.limit[line] = self.used
        if self.used >= self.index.shape[0]:
            with cython.gil:
                self._grow()
        return 0

    def reserve(self, line: Index, extra: Offset) -> cython.int:
        first, last = self.start[line], self.end[line]
        if last + extra > self.limit[line]:
            self.open(line, 2 * (last - first + extra))
            for k in range(first, last):
                self.push(line, self.index[k], self.value[k])
        return 0

    def push(self, line: Index, i: Index, value: cython.double) -> None:
        """Append an entry, for which there must be room."""
        k = self.end[line]
        self.index[k] = i
        self.value[k] = value
        self.end[line] = k + 1

    def remove(self, line: Index, i: Index) -> cython.double:
        """Take out an entry, which must be there, and return its value."""
        k = self.start[line]
        while self.index[k] != i:
            k += 1
        value = self.value[k]
        last = self.end[line] - 1
        self.index[k] = self.index[last]
        self.value[k] = self.value[last]
        self.end[line] = last
        return value

    def transposed(self, count: Index, spare: Index) -> Lines:
        """The ``count`` lines that cross these, each with room for ``spare`` more entries."""
        lengths: Indices = np.zeros(count, np.int32)
        for line in range(self.count):
            for k in range(self.start[line], self.end[line]):
                lengths[self.index[k]] += 1
        result: Lines = Lines(count, 2 * self.used + cython.cast(Offset, spare) * count)
        for line in range(count):
            result.open(line, lengths[line] + spare)
        for line in range(self.count):
            for k in range(self.start[line], self.end[line]):
                result.push(self.index[k], line, self.value[k])
        return result

    def _grow(self) -> cython.int:
        index, value = np.empty(2 * self.used, np.int32), np.empty(2 * self.used)
        index[: self.index.shape[0]] = self.index
        value[: self.value.shape[0]] = self.value
        self.index, self.value = index, value
        return 0

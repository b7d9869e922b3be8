# cython: boundscheck=False, infer_types=True
"""The containers of the LU factors and the simplex method, which work without the GIL."""

from __future__ import annotations

from collections.abc import Callable

import cython
from cython.cimports.libc.math import fabs
from cython.cimports.libc.stdlib import free, realloc
from cython.cimports.libc.string import memset
from cython.cimports.sparselp.cdefs import DoublePointer, Index, IndexPointer, Offset
from cython.cimports.sparselp.linalg.arena import Arena
from cython.cimports.sparselp.linalg.lu.storage import ConstIndexPointer

# Work between two reports: about a millisecond.
REPORT_INTERVAL = cython.declare(cython.double, 1e6)


class Meter:
    """Counts ``work``, in about nanoseconds, and passes it on to ``spend``, which may raise."""

    def __init__(self, spend: Callable[[float], object] | None = None) -> None:
        self.spend = spend
        self.work = self.reported = 0.0

    def report(self) -> cython.int:
        work, self.reported = self.work - self.reported, self.work
        if self.spend is not None:
            self.spend(work)
        return 0

    def tick(self) -> cython.int:
        if self.work > self.reported + REPORT_INTERVAL:
            with cython.gil:
                self.report()
        return 0


class SparseVector(Arena):
    """A dense array ``value`` whose nonzeros are listed in ``index[:count]``.

    One more entry, always zero, follows the last: it fills the gaps in a pivot order.
    """

    def __init__(self, size: Index) -> None:
        self.size, self.count = size, 0
        # An underflow may list an entry again.
        self.index = self.raw_indices(2 * cython.cast(Offset, size))
        self.value = self.doubles(size)

    def clear(self) -> None:
        if self.count > self.size // 8:
            memset(self.value, 0, self.size * cython.sizeof(cython.double))
        else:
            for k in range(self.count):
                self.value[self.index[k]] = 0.0
        self.count = 0

    def assign(self, other: SparseVector) -> None:
        self.clear()
        for k in range(other.count):
            i = other.index[k]
            self.index[k] = i
            self.value[i] = other.value[i]
        self.count = other.count

    def find_nonzeros(self, noise: cython.double) -> None:
        """Rebuild the list after ``value`` was written directly, and drop the noise."""
        index, value = self.index, self.value
        count: Index = 0
        for i in range(self.size):  # Two loops, so that neither needs a branch.
            value[i] = value[i] if fabs(value[i]) > noise else 0.0
        for i in range(self.size):
            index[count] = i
            count += fabs(value[i]) > 0.0
        self.count = count


class Lines(Arena):
    """The rows or the columns of a sparse matrix that changes.

    A line's entries lie unordered in ``start[line]:end[line]``, with room up to ``limit[line]``.
    One that outgrows its room moves to the end and doubles, so the waste stays proportional.
    """

    def __init__(self, count: Index) -> None:
        self.count, self.used, self.capacity = count, 0, 0
        self.start, self.end = self.offsets(count), self.offsets(count)
        self.limit = self.offsets(count)
        self.grow()

    def __dealloc__(self) -> None:
        free(self.index)
        free(self.owner)
        free(self.value)

    def clear(self) -> None:
        self.used = 0
        for line in range(self.count):
            self.start[line] = self.end[line] = self.limit[line] = 0

    def grow(self) -> cython.int:
        capacity = 2 * (self.used + self.count) + 64
        index = cython.cast(IndexPointer, realloc(self.index, 4 * capacity))
        self.index: IndexPointer = index if index else self.index
        owner = cython.cast(IndexPointer, realloc(self.owner, 4 * capacity))
        self.owner: IndexPointer = owner if owner else self.owner
        value = cython.cast(DoublePointer, realloc(self.value, 8 * capacity))
        self.value: DoublePointer = value if value else self.value
        if not index or not owner or not value:
            with cython.gil:
                raise MemoryError
        self.capacity = capacity
        return 0

    def relocate(self, line: Index, room: Offset) -> cython.int:
        first, last = self.start[line], self.end[line]
        self.open(line, room)
        for k in range(first, last):
            self.push(line, self.index[k], self.value[k])
        return 0

    def transpose(self, other: Lines, layout: ConstIndexPointer) -> cython.int:
        """Become the lines that cross the other's, stored in the order of ``layout`` if given."""
        self.clear()
        for line in range(other.count):
            for k in range(other.start[line], other.end[line]):
                self.limit[other.index[k]] += 1
        for n in range(self.count):
            line = layout[n] if layout else n
            self.open(line, self.limit[line])
        for line in range(other.count):
            for k in range(other.start[line], other.end[line]):
                cross = other.index[k]
                self.owner[self.end[cross]] = cross
                self.push(cross, line, other.value[k])
        return 0

    def sign(self, line: Index) -> None:
        """Mark the line's entries with their ``owner``, as ``transpose`` does for all."""
        for k in range(self.start[line], self.end[line]):
            self.owner[k] = line

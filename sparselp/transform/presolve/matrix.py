# cython: boundscheck=False
"""A sparse matrix that can be edited by rows and by columns.

Each entry is stored twice, in its row and in its column, and each copy knows where its twin is.
Lines are unordered, so an entry is deleted in constant time by moving the last one into its
place, and no loop ever meets a dead entry.
"""

import cython
import numpy as np
import scipy.sparse as sp
from cython.cimports.libc.stdlib import free, realloc
from cython.cimports.libc.string import memcpy, memset
from cython.cimports.sparselp.cdefs import ConstDoubles, ConstIndices, Doubles, Index, Indices
from cython.cimports.sparselp.transform.presolve.lines import (
    Entry,
    EntryPointer,
    Line,
    LinePointer,
)

from sparselp.arrays import IndexVector


def resized(block: cython.p_void, size: cython.size_t) -> cython.p_void:
    """``realloc`` that raises MemoryError."""
    block = realloc(block, max(size, 1))
    if block == cython.NULL:
        raise MemoryError(f"presolve could not allocate {size} bytes")
    return block


class Matrix:
    def __init__(self, A: sp.csc_array) -> None:
        start: ConstIndices = A.indptr
        index: ConstIndices = A.indices
        value: ConstDoubles = A.data
        self.rows, self.end, self.nonzeros = A.shape[0], sum(A.shape), A.nnz
        self.lines = cython.cast(LinePointer, resized(cython.NULL, self.end * cython.sizeof(Line)))
        memset(self.lines, 0, self.end * cython.sizeof(Line))
        self.first_places = cython.cast(
            EntryPointer, resized(cython.NULL, 2 * self.nonzeros * cython.sizeof(Entry))
        )
        v: Index
        k: Index
        for k in range(self.nonzeros):
            self.lines[index[k]].capacity += 1
        place: EntryPointer = self.first_places
        for v in range(self.end):
            line: LinePointer = self.lines + v
            line.entries, line.alive = place, True
            if v >= self.rows:
                line.capacity = start[v - self.rows + 1] - start[v - self.rows]
                for k in range(start[v - self.rows], start[v - self.rows + 1]):
                    row: LinePointer = self.lines + index[k]
                    line.entries[line.size] = Entry(index[k], row.size, value[k])
                    row.entries[row.size] = Entry(v, line.size, value[k])
                    line.size += 1
                    row.size += 1
            place += line.capacity

    def __dealloc__(self) -> None:
        v: Index
        if self.lines != cython.NULL:
            for v in range(self.end):
                if self.lines[v].spilled:
                    free(self.lines[v].entries)
        free(self.lines)
        free(self.first_places)

    def find(self, row: Index, col: Index) -> EntryPointer:
        """Either copy of an entry, or NULL. Only the shorter of the two lines is searched."""
        if self.lines[col].size < self.lines[row].size:
            row, col = col, row
        line: LinePointer = self.lines + row
        k: Index
        for k in range(line.size):
            if line.entries[k].line == col:
                return line.entries + k
        return cython.NULL

    def insert(self, row: Index, col: Index) -> EntryPointer:
        """Store a zero where there was no entry. Pointers into the two lines become invalid."""
        first: LinePointer = self.lines + row
        second: LinePointer = self.lines + col
        self._make_room(first)
        self._make_room(second)
        first.entries[first.size] = Entry(col, second.size, 0.0)
        second.entries[second.size] = Entry(row, first.size, 0.0)
        first.size += 1
        second.size += 1
        self.nonzeros += 1
        return first.entries + first.size - 1

    def twin(self, entry: EntryPointer) -> EntryPointer:
        return self.lines[entry.line].entries + entry.twin

    def unlink(self, line: Index, place: Index) -> cython.void:
        """Delete one copy of an entry."""
        owner: LinePointer = self.lines + line
        owner.size -= 1
        if place < owner.size:
            owner.entries[place] = owner.entries[owner.size]
            self.twin(owner.entries + place).twin = place

    def _make_room(self, line: LinePointer) -> cython.int:
        if line.size == line.capacity:
            capacity: Index = min(2 * cython.cast(cython.size_t, line.size) + 4, self.end)
            block: cython.p_void = resized(cython.NULL, capacity * cython.sizeof(Entry))
            memcpy(block, line.entries, line.size * cython.sizeof(Entry))
            if line.spilled:
                free(line.entries)
            line.entries = cython.cast(EntryPointer, block)
            line.capacity, line.spilled = capacity, True
        return 0

    def compressed(self) -> tuple[sp.csc_array, IndexVector]:
        """What is left of the matrix, and the numbers of its lines."""
        kept_lines, indptr = np.empty(self.end, np.int32), np.zeros(self.end + 1, np.int32)
        indices, data = np.empty(self.nonzeros, np.int32), np.empty(self.nonzeros)
        kept: Indices = kept_lines
        start: Indices = indptr
        index: Indices = indices
        value: Doubles = data
        cursor: Indices = np.empty(self.end, np.int32)
        rows: Index = 0
        cols: Index = 0
        v: Index
        for v in range(self.end):
            if self.lines[v].alive:
                kept[rows + cols] = v
                if v < self.rows:
                    rows += 1
                else:
                    cursor[v] = start[cols]
                    start[cols + 1] = start[cols] + self.lines[v].size
                    cols += 1
        # Dealing out the rows in order leaves every column sorted.
        k: Index
        for v in range(rows):
            row: LinePointer = self.lines + kept[v]
            for k in range(row.size):
                entry: Entry = row.entries[k]
                index[cursor[entry.line]], value[cursor[entry.line]] = v, entry.value
                cursor[entry.line] += 1
        A = sp.csc_array((data, indices, indptr[: cols + 1].copy()), shape=(rows, cols))
        return A, kept_lines[: rows + cols]

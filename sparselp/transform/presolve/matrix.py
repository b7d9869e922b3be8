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
from cython.cimports.sparselp.cdefs import (
    ConstDoubles,
    ConstIndices,
    Doubles,
    Index,
    IndexPointer,
    Indices,
)
from cython.cimports.sparselp.linalg.arena import Arena
from cython.cimports.sparselp.transform.presolve.lines import (
    Entry,
    EntryPointer,
    Line,
    LinePointer,
    twin,
)

from sparselp.arrays import IndexVector
from sparselp.problem import unchecked_csc

BLOCK_BYTES = cython.declare(cython.size_t, 1 << 16)
CACHE_LINE = cython.declare(cython.size_t, 64)
LONG_SEARCH = cython.declare(Index, 32)


def resized(block: cython.p_void, size: cython.size_t) -> cython.p_void:
    """``realloc`` that raises MemoryError."""
    block = realloc(block, max(size, 1))
    if block == cython.NULL:
        raise MemoryError(f"presolve could not allocate {size} bytes")
    return block


class Matrix(Arena):
    def __init__(self, A: sp.csc_array) -> None:
        start: ConstIndices = A.indptr
        index: ConstIndices = A.indices
        value: ConstDoubles = A.data
        self.spare_size = 0
        self.workspace, self.workspace_size = cython.NULL, 0
        self.rows_left, self.cols_left = A.shape
        self.rows, self.end = self.rows_left, self.rows_left + self.cols_left
        self.nonzeros = start[self.cols_left]
        self.lines = cython.cast(LinePointer, self.allocate(cython.sizeof(Line) * self.end))
        memset(self.lines, 0, cython.sizeof(Line) * self.end)
        place: EntryPointer = cython.cast(
            EntryPointer, self.allocate(2 * cython.sizeof(Entry) * self.nonzeros)
        )
        v: Index
        k: Index
        for k in range(self.nonzeros):
            self.lines[index[k]].capacity += 1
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
        free(self.workspace)

    def allocate(self, size: cython.size_t) -> cython.p_void:
        """Memory that lives as long as the matrix. Small requests share a block."""
        if size >= self.spare_size:
            room: cython.size_t = max(size, BLOCK_BYTES)
            block: cython.p_void = self.raw(room + CACHE_LINE)
            skipped: cython.size_t = CACHE_LINE - cython.cast(cython.size_t, block) % CACHE_LINE
            self.spare, self.spare_size = cython.cast(cython.p_char, block) + skipped, room
        self.spare += size
        self.spare_size -= size
        return self.spare - size

    def scratch(self, size: cython.size_t) -> cython.p_void:
        """Memory for one rule, valid until the next call."""
        if size >= self.workspace_size:
            free(self.workspace)
            self.workspace, self.workspace_size = cython.NULL, 0
            self.workspace, self.workspace_size = resized(cython.NULL, size), size
        return self.workspace

    def find(self, row: Index, col: Index) -> EntryPointer:
        """Either copy of an entry, or NULL. The shorter line is searched, and may be reordered."""
        if self.lines[col].size < self.lines[row].size:
            row, col = col, row
        entries: EntryPointer = self.lines[row].entries
        k: Index
        for k in range(self.lines[row].size):
            if entries[k].line == col:
                if k < LONG_SEARCH:
                    return entries + k
                # Where a dense row meets a dense column, the same entry is wanted over and over.
                found: Entry = entries[k]
                entries[k] = entries[k // 2]
                entries[k // 2] = found
                twin(self.lines, entries + k).twin = k
                twin(self.lines, entries + k // 2).twin = k // 2
                return entries + k // 2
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

    def _make_room(self, line: LinePointer) -> cython.int:
        if line.size == line.capacity:
            line.capacity = min(2 * cython.cast(cython.size_t, line.size) + 4, self.end)
            block: cython.p_void = self.allocate(line.capacity * cython.sizeof(Entry))
            memcpy(block, line.entries, line.size * cython.sizeof(Entry))
            line.entries = cython.cast(EntryPointer, block)
        return 0

    def compressed(self) -> tuple[sp.csc_array, IndexVector]:
        """What is left of the matrix, and the numbers of its lines."""
        indices, data = np.empty(self.nonzeros, np.int32), np.empty(self.nonzeros)
        indptr = np.empty(self.cols_left + 1, np.int32)
        kept_lines = np.empty(self.rows_left + self.cols_left, np.int32)
        kept: Indices = kept_lines
        start: Indices = indptr
        index: Indices = indices
        value: Doubles = data
        cursor = cython.cast(IndexPointer, self.scratch(cython.sizeof(Index) * self.end))
        start[0] = 0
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
        return unchecked_csc(data, indices, indptr, rows), kept_lines

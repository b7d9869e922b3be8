# cython: boundscheck=False, infer_types=True
"""A matrix whose edits are only noted, until one pass carries them all out.

Notes name rows and columns by their *ids*, which a deletion does not change.
"""

from typing import Any

import cython
import numpy as np
import scipy.sparse as sp
from cython.cimports.sparselp.cdefs import (
    ConstDoubles,
    ConstIndices,
    ConstOffsets,
    Doubles,
    Index,
    Indices,
    OffsetPointer,
    Offsets,
)

from sparselp.arrays import IndexVector, Vector
from sparselp.problem import MAX_SIZE, unchecked_csc


class Entries:
    """``row_ids`` and ``col_ids`` are those of the last matrix. ``written`` counts all notes."""

    def __init__(self, A: sp.csc_array) -> None:
        self._matrix = A
        self.row_ids, self.col_ids = (np.arange(count, dtype=np.int64) for count in A.shape)
        self._notes: list[tuple[Any, ...]] = []
        self._most = self.written = A.nnz

    def write(self, row_ids: IndexVector, col_ids: IndexVector, values: Vector, lines: int) -> None:
        """Note entries for a matrix of this many rows plus columns. Zero removes an entry."""
        if (size := lines + self._most + values.size) > MAX_SIZE:
            raise ValueError(
                f"A would have {size} rows, columns and nonzeros; the limit is {MAX_SIZE}"
            )
        self._notes.append((row_ids, col_ids, values))
        self._most += values.size
        self.written += values.size

    def matrix(self, row_ids: IndexVector, col_ids: IndexVector) -> sp.csc_array:
        """The matrix of these rows and columns. No later edit changes it."""
        notes = self._notes or [(row_ids[:0], col_ids[:0], np.empty(0))]
        if len(notes) > 1:
            notes = [tuple(map(np.concatenate, zip(*notes, strict=True)))]
        data, index, start = _merge(
            self._matrix, self.row_ids, self.col_ids, row_ids, col_ids, *notes[0]
        )
        self._matrix = unchecked_csc(data, index, start, row_ids.size)
        self.row_ids, self.col_ids, self._notes, self._most = row_ids, col_ids, [], data.size
        return self._matrix

    def origins(self, old_row_ids: ConstOffsets, old_col_ids: ConstOffsets) -> IndexVector:
        """For each column and then each row, its place among the old ones in that order, or -1."""
        row_ids: ConstOffsets = self.row_ids
        col_ids: ConstOffsets = self.col_ids
        cols = col_ids.shape[0]
        result = np.empty(cols + row_ids.shape[0], np.int64)
        origin: Offsets = result
        _locate(col_ids, old_col_ids, cython.address(origin[0]))
        _locate(row_ids, old_row_ids, cython.address(origin[cols]))
        for k in range(cols, origin.shape[0]):
            origin[k] += old_col_ids.shape[0] if origin[k] >= 0 else 0
        return result


@cython.cfunc
@cython.exceptval(check=False)
def _locate(wanted: ConstOffsets, ids: ConstOffsets, places: OffsetPointer) -> cython.void:
    """The place of each wanted id among the ascending ``ids``, or -1. Runs need no search."""
    count = ids.shape[0]
    at: cython.Py_ssize_t = 0
    for k in range(wanted.shape[0]):
        if at >= count or ids[at] != wanted[k]:
            at, end = 0, count
            while at < end:
                middle: cython.Py_ssize_t = (at + end) >> 1
                if ids[middle] < wanted[k]:
                    at = middle + 1
                else:
                    end = middle
        found: cython.bint = at < count and ids[at] == wanted[k]
        places[k] = at if found else -1
        at += found


def _merge(
    old: sp.csc_array,
    old_row_ids: ConstOffsets,
    old_col_ids: ConstOffsets,
    row_ids: ConstOffsets,
    col_ids: ConstOffsets,
    noted_rows: ConstOffsets,
    noted_cols: ConstOffsets,
    values: ConstDoubles,
) -> tuple[Vector, IndexVector, IndexVector]:
    """Sort the notes, and merge each column with its own. Of equals, the last counts."""
    notes, width = values.shape[0], col_ids.shape[0]
    memory = np.empty(2 * notes + width + old_row_ids.shape[0] + 1, np.int64)
    view: Offsets = memory
    keys = cython.address(view[0])
    rows, old_col, new_row = keys + notes, keys + 2 * notes, keys + 2 * notes + width
    _locate(noted_cols, col_ids, keys)
    _locate(noted_rows, row_ids, rows)
    _locate(col_ids, old_col_ids, old_col)
    _locate(old_row_ids, row_ids, new_row)
    for note in range(notes):
        keys[note] = keys[note] << 32 | rows[note] if min(keys[note], rows[note]) >= 0 else -1
    order: ConstOffsets = memory[:notes].argsort(kind="stable").astype(np.int64, copy=False)
    old_start: ConstIndices = old.indptr
    old_index: ConstIndices = old.indices
    old_value: ConstDoubles = old.data
    room = old_index.shape[0] + notes + 1
    data, indices = np.empty(room), np.empty(room, np.int32)
    indptr = np.zeros(width + 1, np.int32)
    value: Doubles = data
    index: Indices = indices
    start: Indices = indptr
    count: Index = 0
    n: cython.Py_ssize_t = 0
    for j in range(width):
        k: Index = old_start[old_col[j]] if old_col[j] >= 0 else 0
        end: Index = old_start[old_col[j] + 1] if old_col[j] >= 0 else 0
        while n < notes and keys[order[n]] >> 32 <= j:
            note = order[n]
            n += 1
            if keys[note] >= 0 and (n == notes or keys[order[n]] != keys[note]):
                while k < end and new_row[old_index[k]] <= rows[note]:
                    index[count], value[count] = new_row[old_index[k]], old_value[k]
                    count += 0 <= index[count] < rows[note]
                    k += 1
                index[count], value[count] = rows[note], values[note]
                count += values[note] != 0.0
        for rest in range(k, end):
            index[count], value[count] = new_row[old_index[rest]], old_value[rest]
            count += index[count] >= 0
        start[j + 1] = count
    return data[:count], indices[:count], indptr

# cython: boundscheck=False, infer_types=True
"""A matrix whose edits are only noted, until one pass carries them all out.

Notes name rows and columns by their *ids*, which a deletion does not change.
"""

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
    Offsets,
)

from sparselp.arrays import IndexVector, Vector
from sparselp.problem import MAX_SIZE, unchecked_csc


class Entries:
    """``row_ids`` and ``col_ids`` are those of the last matrix. ``written`` counts all notes."""

    def __init__(self, A: sp.csc_array) -> None:
        self._matrix = A
        self.row_ids, self.col_ids = (np.arange(count, dtype=np.int64) for count in A.shape)
        self._notes: list[tuple[IndexVector, IndexVector, Vector]] = []
        self._most = self.written = A.nnz
        self._edited_cols = self.col_ids[:0]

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
        rows, edited, values = (
            notes[0] if len(notes) == 1 else map(np.concatenate, zip(*notes, strict=True))
        )
        rows, cols = locate(rows, row_ids), locate(edited, col_ids)
        order = np.lexsort((rows, cols))
        old_cols = locate(col_ids, self.col_ids)
        data, index, start = _merge(
            self._matrix,
            locate(self.row_ids, row_ids),
            old_cols,
            rows[order],
            cols[order],
            values[order],
        )
        self._matrix = unchecked_csc(data, index, start, row_ids.size)
        self.row_ids, self.col_ids, self._notes, self._most = row_ids, col_ids, [], data.size
        self._edited_cols = (
            np.union1d(self._edited_cols, edited) if self._edited_cols.size else edited
        )
        return self._matrix

    def take_edited_cols(self) -> IndexVector:
        """The ids of the columns whose entries have changed since the last call."""
        edited, self._edited_cols = self._edited_cols, self.col_ids[:0]
        return edited


def locate(wanted: ConstOffsets, ids: ConstOffsets) -> IndexVector:
    """The place of each wanted id among the ascending ``ids``, or -1. Runs need no search."""
    result = np.empty(wanted.shape[0], np.int64)
    places: Offsets = result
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
    return result


def _merge(
    old: sp.csc_array,
    new_row: ConstOffsets,
    old_col: ConstOffsets,
    rows: ConstOffsets,
    cols: ConstOffsets,
    values: ConstDoubles,
) -> tuple[Vector, IndexVector, IndexVector]:
    """Merge each column with its notes, which are sorted. Of equals, the last counts."""
    old_start: ConstIndices = old.indptr
    old_index: ConstIndices = old.indices
    old_value: ConstDoubles = old.data
    notes = rows.shape[0]
    room = old_index.shape[0] + notes + 1
    data, indices = np.empty(room), np.empty(room, np.int32)
    indptr = np.zeros(old_col.shape[0] + 1, np.int32)
    value: Doubles = data
    index: Indices = indices
    start: Indices = indptr
    count: Index = 0
    n: cython.Py_ssize_t = 0
    for j in range(old_col.shape[0]):
        k: Index = old_start[old_col[j]] if old_col[j] >= 0 else 0
        end: Index = old_start[old_col[j] + 1] if old_col[j] >= 0 else 0
        while n < notes and cols[n] <= j:
            superseded: cython.bint = n + 1 < notes and (
                rows[n + 1] == rows[n] and cols[n + 1] == j
            )
            if cols[n] == j and rows[n] >= 0 and not superseded:
                while k < end and new_row[old_index[k]] <= rows[n]:
                    index[count], value[count] = new_row[old_index[k]], old_value[k]
                    count += 0 <= index[count] < rows[n]
                    k += 1
                index[count], value[count] = rows[n], values[n]
                count += values[n] != 0.0
            n += 1
        for rest in range(k, end):
            index[count], value[count] = new_row[old_index[rest]], old_value[rest]
            count += index[count] >= 0
        start[j + 1] = count
    return data[:count], indices[:count], indptr

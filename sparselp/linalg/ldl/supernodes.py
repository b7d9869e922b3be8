# cython: boundscheck=False
"""Group the columns of L into supernodes, and list which supernode updates which.

A supernode is a run of columns stored as one dense row-major panel: its own columns' rows first,
then the rows below that any of them has.
"""

from typing import NamedTuple

import cython
import numpy as np
from cython.cimports.sparselp.cdefs import (
    ConstIndices,
    ConstOffsets,
    Doubles,
    Index,
    Indices,
    Offset,
    Offsets,
)

from sparselp.arrays import IndexVector, Vector

# Wide enough for matrix products at full speed, narrow enough for threads to share one front.
MAX_WIDTH = cython.declare(Index, 192)
# What placing one entry of an update costs, and starting one, in flops of a large matrix product.
SCATTER_FLOPS = cython.declare(cython.double, 24.0)
UPDATE_FLOPS = cython.declare(cython.double, 1500.0)


class Supernodes(NamedTuple):
    first_column: IndexVector
    parent: IndexVector
    row_start: IndexVector
    rows: IndexVector
    panel_start: IndexVector
    # An update names an earlier supernode, and where that one's rows reach this one's columns.
    update_start: IndexVector
    update_source: IndexVector
    update_row: IndexVector
    # The time to finish each supernode, in flops of a large matrix product.
    work: Vector


def partition(parent: ConstIndices, counts: ConstIndices) -> IndexVector:
    """The first column of each supernode, then n. Stores some zeros for wider panels."""
    n: Index = parent.shape[0]
    first: Indices = np.zeros(n + 1, np.int32)
    found: Index = 0
    begin: Index = 0
    nonzeros: Offset = 0
    j: Index = 0
    while j < n:
        # Columns j to end have nested patterns, so they go together at no cost.
        end: Index = j + 1
        added: Offset = counts[j]
        while end < n and parent[end - 1] == end and counts[end - 1] == counts[end] + 1:
            added += counts[end]
            end += 1
        nonzeros += added
        if j > 0 and not (parent[j - 1] == j and _worth(end - begin, counts[end - 1], nonzeros)):
            found = _split(first, found, begin, j)
            begin, nonzeros = j, added
        j = end
    return np.array(first[: _split(first, found, begin, n) + 1])


@cython.cfunc
@cython.exceptval(check=False)
def _worth(width: Offset, last_count: Offset, nonzeros: Offset) -> cython.bint:
    """Whether a panel this wide has few enough zeros. Narrow ones gain most from merging."""
    stored: Offset = width * (width - 1) // 2 + width * last_count
    share: cython.double = 0.3 if width <= 16 else 0.15 if width <= 48 else 0.05
    return stored - nonzeros <= share * stored


@cython.cfunc
@cython.exceptval(check=False)
def _split(first: Indices, found: Index, begin: Index, end: Index) -> Index:
    pieces: Offset = (end - begin + MAX_WIDTH - 1) // MAX_WIDTH
    piece: Offset
    for piece in range(1, pieces + 1):
        first[found + piece] = begin + (end - begin) * piece // pieces
    return found + pieces


def panel_shapes(first: IndexVector, counts: IndexVector) -> tuple[IndexVector, IndexVector]:
    """The height and width of each panel."""
    widths = np.diff(first).astype(np.int64)
    return widths + counts[first[1:] - 1] - 1, widths


def find_supernodes(
    start: ConstOffsets, index: ConstIndices, column_parent: IndexVector, counts: IndexVector
) -> Supernodes:
    """Lay out the factor of a postordered lower triangle."""
    first = partition(column_parent, counts)
    heights, widths = panel_shapes(first, counts)
    # The extra entry maps "no parent" to itself.
    owner = np.append(np.repeat(np.arange(widths.size, dtype=np.int32), widths), np.int32(-1))
    parent = owner[column_parent[first[1:] - 1]]
    row_start, panel_start = _starts(heights), _starts(heights * widths)
    rows = _panel_rows(start, index, owner, parent, row_start)
    return Supernodes(
        first, parent, row_start, rows, panel_start, *_updates(first, owner, row_start, rows)
    )


def _starts(sizes: IndexVector) -> IndexVector:
    starts = np.zeros(sizes.size + 1, np.int64)
    np.cumsum(sizes, out=starts[1:])
    return starts


def _panel_rows(
    start: ConstOffsets,
    index: ConstIndices,
    owner: ConstIndices,
    parent: ConstIndices,
    row_start: ConstOffsets,
) -> IndexVector:
    """Append each row to the supernodes on its tree paths, which leaves every list sorted."""
    n: Index = start.shape[0] - 1
    j: Index
    i: Index
    k: Offset
    ends: Offsets = _starts(np.bincount(index, minlength=n))
    owners_by_row: Indices = np.empty(start[n], np.int32)
    for j in range(n):
        for k in range(start[j], start[j + 1]):
            owners_by_row[ends[index[k]]] = owner[j]
            ends[index[k]] += 1
    rows: Indices = np.empty(row_start[parent.shape[0]], np.int32)
    filled: Offsets = np.array(row_start)
    latest: Indices = np.full(parent.shape[0], -1, np.int32)
    for i in range(n):
        rows[filled[owner[i]]] = latest[owner[i]] = i
        filled[owner[i]] += 1
        for k in range(ends[i - 1] if i else 0, ends[i]):
            node: Index = owners_by_row[k]
            while latest[node] != i:
                rows[filled[node]] = latest[node] = i
                filled[node] += 1
                node = parent[node]
    return np.asarray(rows)


def _updates(
    first: ConstIndices, owner: ConstIndices, row_start: ConstOffsets, rows: ConstIndices
) -> tuple[IndexVector, IndexVector, IndexVector, Vector]:
    count: Index = first.shape[0] - 1
    sizes: Offsets = np.zeros(count, np.int64)
    work: Doubles = np.zeros(count)
    node: Index
    k: Offset
    for node in range(count):
        width: Index = first[node + 1] - first[node]
        height: cython.double = row_start[node + 1] - row_start[node]
        work[node] += UPDATE_FLOPS + height * width * (2 * width + SCATTER_FLOPS)
        for k in range(row_start[node] + width, row_start[node + 1]):
            work[owner[rows[k]]] += (row_start[node + 1] - k) * (2 * width + SCATTER_FLOPS)
            if owner[rows[k]] != owner[rows[k - 1]]:
                sizes[owner[rows[k]]] += 1
                work[owner[rows[k]]] += UPDATE_FLOPS
    update_start = _starts(np.asarray(sizes))
    ends: Offsets = update_start.copy()
    source: Indices = np.empty(ends[count], np.int32)
    row: Indices = np.empty(ends[count], np.int32)
    for node in range(count):
        for k in range(row_start[node] + first[node + 1] - first[node], row_start[node + 1]):
            target: Index = owner[rows[k]]
            if target != owner[rows[k - 1]]:
                source[ends[target]], row[ends[target]] = node, k - row_start[node]
                ends[target] += 1
    return update_start, np.asarray(source), np.asarray(row), np.asarray(work)

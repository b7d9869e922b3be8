# cython: boundscheck=False
"""Group the columns of L into supernodes, and list which supernode updates which.

A supernode is a run of columns stored as one dense row-major panel: its own columns' rows first,
then the rows below that any of them has.
"""

import cython
import numpy as np
from cython.cimports.sparselp.cdefs import Index, IndexPointer, Offset, OffsetPointer
from cython.cimports.sparselp.linalg.arena import Arena
from cython.cimports.sparselp.linalg.ldl.supernodes import Node, NodePointer, Source

from sparselp.arrays import IndexVector
from sparselp.linalg.ordering import Ordering

# Wide enough for matrix products at full speed, narrow enough for threads to share one front.
MAX_WIDTH = cython.declare(Index, 128)
# What placing one entry of an update costs, and starting one, in flops of a large matrix product.
SCATTER_FLOPS = cython.declare(cython.double, 12.0)
UPDATE_FLOPS = cython.declare(cython.double, 800.0)


def predicted_bytes(ordering: Ordering) -> int:
    """The memory that the factor will take, found without allocating it."""
    arena: Arena = Arena()
    n: Index = len(ordering.counts)
    counts: IndexPointer = arena.hold_indices(ordering.counts)
    first: IndexPointer = arena.indices(n + 1)
    size: Offset = 0
    node: Index
    for node in range(_partition(n, arena.hold_indices(ordering.parent), counts, first)):
        width: Offset = first[node + 1] - first[node]
        size += (width + counts[first[node + 1] - 1] - 1) * (8 * width + 12) + 64
    return size


class Supernodes:
    """The layout of the factor of a postordered lower triangle.

    ``work`` is the time to finish each supernode, in flops of a large matrix product.
    """

    def __init__(self, lower: tuple[IndexVector, IndexVector], ordering: Ordering) -> None:
        self.arena = Arena()
        scratch: Arena = Arena()
        self.columns = len(ordering.counts)
        counts: IndexPointer = scratch.hold_indices(ordering.counts)
        parent: IndexPointer = scratch.hold_indices(ordering.parent)
        first: IndexPointer = scratch.indices(self.columns + 1)
        owner: IndexPointer = scratch.indices(self.columns)
        self.count = _partition(self.columns, parent, counts, first)
        self.nodes = cython.cast(NodePointer, self.arena.take(self.count * cython.sizeof(Node)))
        self.entries = self.widest = 0
        listed: Offset = 0
        k: Index
        j: Index
        for k in range(self.count):
            width: Index = first[k + 1] - first[k]
            height: Index = width + counts[first[k + 1] - 1] - 1
            self.nodes[k] = Node(first[k], width, height, -1, listed, self.entries)
            listed += height
            self.entries += cython.cast(Offset, height) * width
            self.widest = max(self.widest, width)
            for j in range(first[k], first[k + 1]):
                owner[j] = k
        for k in range(self.count):
            if parent[first[k + 1] - 1] >= 0:
                self.nodes[k].parent = owner[parent[first[k + 1] - 1]]
        self.rows = np.empty(listed, np.int32)
        self.row = self.arena.hold_indices(self.rows)
        start: OffsetPointer = scratch.hold_offsets(lower[0])
        self._list_rows(start, scratch.hold_indices(lower[1]), owner, scratch)
        self._list_sources(owner)

    @property
    def first_column(self) -> IndexVector:
        return np.array([self.nodes[k].first for k in range(self.count)] + [self.columns], np.int32)

    @property
    def row_start(self) -> IndexVector:
        return np.array(
            [self.nodes[k].rows for k in range(self.count)] + [len(self.rows)], np.int64
        )

    @property
    def panel_start(self) -> IndexVector:
        return np.array([self.nodes[k].panel for k in range(self.count)] + [self.entries], np.int64)

    def _list_rows(
        self, start: OffsetPointer, index: IndexPointer, owner: IndexPointer, scratch: Arena
    ) -> cython.int:
        """Append each row to the supernodes on its tree paths, which leaves every list sorted."""
        n: Index = self.columns
        ends: OffsetPointer = scratch.offsets(n + 2)
        latest: IndexPointer = scratch.indices(n, -1)
        j: Index
        i: Index
        k: Offset
        with cython.nogil:
            for j in range(n):
                for k in range(start[j], start[j + 1]):
                    ends[index[k] + 2] += latest[index[k]] != owner[j]
                    latest[index[k]] = owner[j]
            for j in range(n):
                ends[j + 2] += ends[j + 1]
                latest[j] = -1
        owners_by_row: IndexPointer = scratch.indices(ends[n + 1])
        filled: OffsetPointer = scratch.offsets(self.count)
        with cython.nogil:
            for j in range(n):
                for k in range(start[j], start[j + 1]):
                    if latest[index[k]] != owner[j]:
                        owners_by_row[ends[index[k] + 1]] = latest[index[k]] = owner[j]
                        ends[index[k] + 1] += 1
            for j in range(self.count):
                filled[j], latest[j] = self.nodes[j].rows, -1
            for i in range(n):
                self.row[filled[owner[i]]] = latest[owner[i]] = i
                filled[owner[i]] += 1
                for k in range(ends[i], ends[i + 1]):
                    j = owners_by_row[k]
                    while latest[j] != i:
                        self.row[filled[j]] = latest[j] = i
                        filled[j] += 1
                        j = self.nodes[j].parent

    def _list_sources(self, owner: IndexPointer) -> cython.int:
        ends: OffsetPointer = self.arena.offsets(self.count + 2)
        self.source_start, self.work = ends, self.arena.doubles(self.count)
        k: Index
        i: Index
        node: Node
        rows: IndexPointer
        for k in range(self.count):
            node = self.nodes[k]
            rows = self.row + node.rows
            for i in range(node.width, node.height):
                ends[owner[rows[i]] + 2] += owner[rows[i]] != owner[rows[i - 1]]
        for k in range(self.count):
            ends[k + 2] += ends[k + 1]
        size: Offset = ends[self.count + 1] * cython.sizeof(Source)
        self.sources = cython.cast(cython.pointer[Source], self.arena.take(size))
        for k in range(self.count):
            node = self.nodes[k]
            rows = self.row + node.rows
            self.work[k] += (
                UPDATE_FLOPS + (node.width + 5 * SCATTER_FLOPS) * node.width * node.height
            )
            i = node.width
            while i < node.height:
                top: Index = i
                target: Index = owner[rows[top]]
                while i < node.height and owner[rows[i]] == target:
                    i += 1
                self.sources[ends[target + 1]] = Source(k, top, i - top)
                ends[target + 1] += 1
                area: cython.double = (i - top) * (node.height - 0.5 * top - 0.5 * i + 2)
                self.work[target] += UPDATE_FLOPS + area * (2 * node.width + SCATTER_FLOPS)


@cython.cfunc
@cython.exceptval(check=False)
def _partition(n: Index, parent: IndexPointer, counts: IndexPointer, first: IndexPointer) -> Index:
    """Count the supernodes, and note the first column of each. Stores zeros for wider panels."""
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
    return _split(first, found, begin, n)


@cython.cfunc
@cython.exceptval(check=False)
def _worth(width: Offset, last_count: Offset, nonzeros: Offset) -> cython.bint:
    """Whether a panel this wide has few enough zeros. Narrow ones gain most from merging."""
    stored: Offset = width * (width - 1) // 2 + width * last_count
    share: cython.double = 0.2 if width <= 16 else 0.1 if width <= 48 else 0.03
    return stored - nonzeros <= share * stored + 12


@cython.cfunc
@cython.exceptval(check=False)
def _split(first: IndexPointer, found: Index, begin: Index, end: Index) -> Index:
    """Cut a run into panels of about equal width, in whole strips of 8 but for the last."""
    pieces: Offset = (end - begin + MAX_WIDTH - 1) // MAX_WIDTH
    strips: Offset = (end - begin + 7) // 8
    piece: Offset
    for piece in range(1, pieces + 1):
        first[found + piece] = min(begin + 8 * (strips * piece // pieces), end)
    return found + pieces

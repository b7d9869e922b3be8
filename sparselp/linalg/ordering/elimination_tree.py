# cython: boundscheck=False
"""The shape of a Cholesky factor, found in time close to linear in the matrix's own size.

The parent of column j is the first row below the diagonal in column j of L. Row i of L is then the
union of the tree paths from the entries of row i of the matrix up to i.
"""

import cython
import numpy as np
from cython.cimports.sparselp.cdefs import Index, IndexPointer, Offset, OffsetPointer
from cython.cimports.sparselp.linalg.arena import Arena

from sparselp.arrays import IndexVector

NONE = cython.declare(Index, -1)


@cython.final
@cython.cclass
class _Permuted:
    """A symmetric pattern, taken in an order."""

    arena: Arena
    size: Index
    start: OffsetPointer
    index: IndexPointer
    order: IndexPointer
    place: IndexPointer
    parent: IndexPointer
    count: IndexPointer

    def __init__(self, indptr: IndexVector, indices: IndexVector, order: IndexVector) -> None:
        self.arena, self.size = Arena(), len(order)
        self.start, self.index = self.arena.hold_offsets(indptr), self.arena.hold_indices(indices)
        self.order, self.place = self.arena.hold_indices(order), self.arena.indices(self.size)
        k: Index
        for k in range(self.size):
            self.place[self.order[k]] = k

    @cython.cfunc
    def find_parents(self) -> cython.int:
        """Liu's algorithm. A root has parent -1."""
        ancestor: IndexPointer = self.arena.indices(self.size, NONE)
        i: Index
        k: Offset
        with cython.nogil:
            for i in range(self.size):
                self.parent[i] = NONE
                for k in range(self.start[self.order[i]], self.start[self.order[i] + 1]):
                    j: Index = self.place[self.index[k]]
                    while j < i:
                        above: Index = ancestor[j]
                        ancestor[j] = i
                        if above == NONE:
                            self.parent[j] = above = i
                        j = above
        return 0

    @cython.cfunc
    def postorder(self) -> cython.int:
        """Make every subtree contiguous, with the child of the greatest count last."""
        n: Index = self.size
        arena: Arena = Arena()
        # Entry -1 stands for a node above all the roots.
        below: IndexPointer = arena.indices(n + 1) + 1
        fullest: IndexPointer = arena.indices(n + 1, NONE) + 1
        end: IndexPointer = arena.indices(n + 1) + 1
        new: IndexPointer = arena.indices(n + 1, NONE) + 1
        j: Index
        for j in range(n):
            above: Index = self.parent[j]
            below[j] += 1
            below[above] += below[j]
            if fullest[above] == NONE or self.count[j] >= self.count[fullest[above]]:
                fullest[above] = j
        end[NONE] = n
        for j in range(n - 1, -1, -1):
            above = self.parent[j]
            if j == fullest[above]:
                new[j] = (n if above == NONE else new[above]) - 1
            else:
                new[j] = end[above] - below[fullest[above]] - 1
                end[above] -= below[j]
            end[j] = new[j]
        for j in range(n):
            below[new[j]], fullest[new[j]] = self.order[j], new[self.parent[j]]
            end[new[j]] = self.count[j]
        for j in range(n):
            self.order[j], self.parent[j], self.count[j] = below[j], fullest[j], end[j]
            self.place[below[j]] = j
        return 0

    @cython.cfunc
    def count_columns(self) -> cython.int:
        """Entries in each column of L, diagonal included (Gilbert, Ng and Peyton), in a postorder.

        Each row of L puts +1 on the leaves of its subtree, and -1 where two successive leaves meet
        and above its root. A column's count is the sum over its descendants.
        """
        n: Index = self.size
        arena: Arena = Arena()
        count: IndexPointer = self.count
        parent: IndexPointer = self.parent
        first_descendant: IndexPointer = arena.indices(n)
        ancestor: IndexPointer = arena.indices(n)
        last_entry: IndexPointer = arena.indices(n, NONE)
        last_leaf: IndexPointer = arena.indices(n, NONE)
        j: Index
        k: Offset
        with cython.nogil:
            for j in range(n):
                first_descendant[j] = ancestor[j] = j
            for j in range(n):
                first: Index = first_descendant[j]
                count[j] += first == j
                for k in range(self.start[self.order[j]], self.start[self.order[j] + 1]):
                    i: Index = self.place[self.index[k]]
                    if (i > j) & (last_entry[i] < first):
                        count[j] += 1
                        meeting: Index = last_leaf[i]
                        if meeting != NONE:
                            while ancestor[meeting] != meeting:
                                ancestor[meeting] = ancestor[ancestor[meeting]]
                                meeting = ancestor[meeting]
                            count[meeting] -= 1
                        last_leaf[i] = j
                    last_entry[i] = j
                if parent[j] != NONE:
                    count[parent[j]] -= 1
                    ancestor[j] = parent[j]
                    first_descendant[parent[j]] = min(first_descendant[parent[j]], first)
            for j in range(n):
                if parent[j] != NONE:
                    count[parent[j]] += count[j]
        return 0


def factor_shape(
    indptr: IndexVector, indices: IndexVector, order: IndexVector
) -> tuple[IndexVector, IndexVector, IndexVector, int, float]:
    """An equivalent postorder, its parents and column counts, and L's nonzeros and flops."""
    order = np.array(order, np.int32)
    tree: _Permuted = _Permuted(indptr, indices, order)
    parent, counts = np.empty(tree.size, np.int32), np.zeros(tree.size, np.int32)
    tree.parent, tree.count = tree.arena.hold_indices(parent), tree.arena.hold_indices(counts)
    tree.find_parents()
    tree.postorder()
    tree.count_columns()
    # Only a last child can share a supernode with its parent, so make that the fullest one.
    tree.postorder()
    nonzeros: Offset = 0
    flops: cython.double = 0.0
    j: Index
    for j in range(tree.size):
        nonzeros += tree.count[j]
        flops += cython.cast(cython.double, tree.count[j]) * tree.count[j]
    return order, parent, counts, nonzeros, flops


def lower_triangle(
    indptr: IndexVector, indices: IndexVector, order: IndexVector
) -> tuple[IndexVector, IndexVector]:
    """The permuted pattern's lower triangle by sorted columns, each led by its diagonal."""
    p: _Permuted = _Permuted(indptr, indices, order)
    lower_start = np.zeros(p.size + 1, np.int64)
    start: OffsetPointer = p.arena.hold_offsets(lower_start)
    ends: OffsetPointer = p.arena.offsets(p.size)
    i: Index
    k: Offset
    with cython.nogil:
        for i in range(p.size):
            end: Offset = start[i] + 1
            for k in range(p.start[p.order[i]], p.start[p.order[i] + 1]):
                end += p.place[p.index[k]] > i
            start[i + 1] = end
    lower_rows = np.empty(start[p.size], np.int32)
    rows: IndexPointer = p.arena.hold_indices(lower_rows)
    with cython.nogil:
        for i in range(p.size):
            rows[start[i]], ends[i] = i, start[i] + 1
            for k in range(p.start[p.order[i]], p.start[p.order[i] + 1]):
                j: Index = p.place[p.index[k]]
                if j < i:
                    rows[ends[j]] = i
                    ends[j] += 1
    return lower_start, lower_rows

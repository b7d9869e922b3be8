# cython: boundscheck=False
"""Reduce the Newton matrix W = [-Θ⁻¹ Aᵀ; A 0] to the matrix K that gets factored.

W has a node for each column of A and then one for each row. Each node has a role:

* a *leaf* is a column with one entry, such as a slack. It only adds to its row's diagonal.
* *eliminated* nodes are not adjacent to each other, so they are pivoted out by a formula.
* *kept* nodes make up K = W_kk - W_ke diag(W_ee)⁻¹ W_ek.

Eliminating every column gives the normal equations A Θ Aᵀ, and keeping some keeps dense columns out
of them. Eliminating the rows that have a slack gives the normal equations of the dual LP.
Eliminating nothing leaves the augmented system. K is quasi-definite in every case.
"""

from collections.abc import Callable
from typing import NamedTuple

import cython
import numpy as np
import scipy.sparse as sp
from cython.cimports.libc.math import fabs
from cython.cimports.sparselp.cdefs import (
    ConstDoubles,
    ConstFlags,
    ConstIndices,
    ConstOffsets,
    Doubles,
    Index,
    Indices,
    Offset,
    Offsets,
)

from sparselp.arrays import IndexVector, Vector

LEAF, ELIMINATED, KEPT = range(3)
# K's diagonal grows by this share, just above its rounding, so that a pivot is never pure noise.
# A row's share also counts what the kept columns that are pivoted after it would have added.
REGULARISATION = cython.declare(cython.double, 1e-15)
# An equality row with only kept columns has nothing else to pivot on, and needs more.
BARE_ROW_REGULARISATION = cython.declare(cython.double, 1e-13)
ROUNDING = cython.declare(cython.double, 1e-14)
NODES_BETWEEN_CHECKS = cython.declare(Index, 4096)


class Graph(NamedTuple):
    """The off-diagonal part of W."""

    start: IndexVector
    neighbour: IndexVector
    value: Vector
    cols: int

    @classmethod
    def of(cls, A: sp.csc_array) -> "Graph":
        cols, by_rows = A.shape[1], A.tocsr()
        start = np.concatenate([A.indptr, by_rows.indptr[1:] + np.int64(A.nnz)], dtype=np.int64)
        index = np.concatenate([A.indices + cols, by_rows.indices], dtype=np.int32)
        return cls(start, index, np.concatenate([A.data, by_rows.data]), cols)


def reduced_pattern(
    graph: Graph, roles: IndexVector, check: Callable[[], None]
) -> tuple[IndexVector, IndexVector]:
    """The pattern of K off its diagonal, with the kept nodes numbered in order."""
    start: ConstOffsets = graph.start
    index: ConstIndices = graph.neighbour
    role: ConstFlags = roles
    eliminated: Index = ELIMINATED
    kept: Indices = np.flatnonzero(roles == KEPT).astype(np.int32)
    size: Index = kept.shape[0]
    place: Indices = _places(np.asarray(kept), roles.size)
    # The extra entry is where nodes that are not kept point, and always counts as seen.
    seen: Indices = np.full(size + 1, -1, np.int32)
    ends: Offsets = np.zeros(size + 1, np.int64)
    storage = np.empty(index.shape[0] + size + 1, np.int32)
    found: Indices = storage
    end: Offset = 0
    i: Index
    k: Offset
    q: Offset
    for i in range(size):
        if i % NODES_BETWEEN_CHECKS == 0:
            check()
        if end + size >= found.shape[0]:
            found = storage = np.concatenate([storage, np.empty_like(storage)])
        seen[i] = seen[size] = i
        for k in range(start[kept[i]], start[kept[i] + 1]):
            node: Index = index[k]
            through: cython.bint = role[node] == eliminated
            for q in range(start[node] if through else k, start[node + 1] if through else k + 1):
                j: Index = place[index[q]]
                found[end] = j
                end += seen[j] != i
                seen[j] = i
        ends[i + 1] = end
    return np.asarray(ends), storage[:end]


def _places(kept: IndexVector, nodes: int) -> IndexVector:
    place = np.full(nodes, kept.size, np.int32)
    place[kept] = np.arange(kept.size)
    return place


@cython.final
@cython.cclass
class Reduction:
    """Fills K on a fixed pattern, and carries vectors between W and K."""

    start: ConstOffsets
    index: ConstIndices
    value: ConstDoubles
    cols: Index
    diagonal: Doubles
    leaves: Indices
    eliminated: Indices
    kept: ConstIndices
    lower_start: ConstOffsets
    lower_rows: ConstIndices
    # W_ke by columns, with sorted rows in K's numbering, and 1/diag(W_ee).
    link_start: Indices
    link_row: Indices
    link_value: Doubles
    inverse: Doubles
    # For each row of W_ke, its entries' columns and their places in the arrays above.
    row_start: Indices
    row_column: Indices
    row_entry: Indices
    # For each row of W_kk, the places of its off-diagonal entries in the graph.
    coupling_start: Indices
    coupling: Offsets
    place: Indices

    def __init__(
        self,
        graph: Graph,
        roles: IndexVector,
        kept: IndexVector,
        lower: tuple[IndexVector, IndexVector],
    ) -> None:
        """``kept`` lists the kept nodes in their order of elimination; ``lower`` is K's pattern."""
        self.start, self.index, self.value, self.cols = graph
        self.kept, self.place = kept, _places(kept, roles.size)
        self.lower_start, self.lower_rows = lower
        self.leaves = np.flatnonzero(roles == LEAF).astype(np.int32)
        self.eliminated = eliminated = np.flatnonzero(roles == ELIMINATED).astype(np.int32)
        self.diagonal, self.inverse = np.empty(roles.size), np.empty(eliminated.size)
        column_of: Indices = _places(eliminated, roles.size)
        ends: Indices = np.zeros(eliminated.size + 1, np.int32)
        e: Index
        i: Index
        k: Offset
        for e in range(self.eliminated.shape[0]):
            ends[e + 1] = ends[e]
            for k in range(self.start[self.eliminated[e]], self.start[self.eliminated[e] + 1]):
                ends[e + 1] += self.place[self.index[k]] < self.kept.shape[0]
        self.link_start = np.array(ends)
        links: Index = ends[self.eliminated.shape[0]]
        self.link_row, self.row_column, self.row_entry = np.empty((3, links), np.int32)
        self.link_value = np.empty(links)
        self.row_start, self.coupling_start = np.zeros((2, kept.size + 1), np.int32)
        self.coupling = np.empty(self.index.shape[0] - 2 * links, np.int64)
        links = 0
        couplings: Index = 0
        for i in range(self.kept.shape[0]):
            for k in range(self.start[self.kept[i]], self.start[self.kept[i] + 1]):
                e = column_of[self.index[k]]
                if e < self.eliminated.shape[0]:
                    self.link_row[ends[e]], self.link_value[ends[e]] = i, self.value[k]
                    self.row_column[links], self.row_entry[links] = e, ends[e]
                    ends[e] += 1
                    links += 1
                elif self.place[self.index[k]] < self.kept.shape[0]:
                    self.coupling[couplings] = k
                    couplings += 1
            self.row_start[i + 1], self.coupling_start[i + 1] = links, couplings

    def weigh(self, weights: ConstDoubles) -> None:
        """Set the diagonal of W, with the leaves folded into their rows."""
        j: Index
        for j in range(self.cols):
            self.diagonal[j] = -1.0 / weights[j]
        self.diagonal[self.cols :] = 0.0
        for j in range(self.leaves.shape[0]):
            k: Offset = self.start[self.leaves[j]]
            self.diagonal[self.index[k]] += self.value[k] * self.value[k] * weights[self.leaves[j]]
        for j in range(self.eliminated.shape[0]):
            self.inverse[j] = 1.0 / self.diagonal[self.eliminated[j]]

    def assemble(self, values: Doubles, begin: Index, end: Index) -> None:
        """Write K's columns from ``begin`` to ``end`` into the values of its lower triangle."""
        column: Doubles = np.zeros(self.kept.shape[0])
        i: Index
        k: Offset
        q: Offset
        with cython.nogil:
            for i in range(begin, end):
                column[i] = self.diagonal[self.kept[i]]
                for k in range(self.row_start[i], self.row_start[i + 1]):
                    e: Index = self.row_column[k]
                    factor: cython.double = self.link_value[self.row_entry[k]] * self.inverse[e]
                    for q in range(self.row_entry[k], self.link_start[e + 1]):
                        column[self.link_row[q]] -= factor * self.link_value[q]
                coupled: cython.double = 0.0
                for k in range(self.coupling_start[i], self.coupling_start[i + 1]):
                    q = self.coupling[k]
                    if self.place[self.index[q]] > i:
                        column[self.place[self.index[q]]] = self.value[q]
                        if self.kept[i] >= self.cols:
                            coupled -= self.value[q] * self.value[q] / self.diagonal[self.index[q]]
                share: cython.double = REGULARISATION if column[i] else BARE_ROW_REGULARISATION
                column[i] += share * (column[i] + coupled)
                for k in range(self.lower_start[i], self.lower_start[i + 1]):
                    values[k] = column[self.lower_rows[k]]
                    column[self.lower_rows[k]] = 0.0

    def condense(self, v: Doubles, reduced: Doubles) -> None:
        """From a right-hand side v of W, that of K. v keeps what ``expand`` needs."""
        j: Index
        k: Offset
        with cython.nogil:
            for j in range(self.leaves.shape[0]):
                leaf: Index = self.leaves[j]
                k = self.start[leaf]
                v[self.index[k]] -= self.value[k] * v[leaf] / self.diagonal[leaf]
            for j in range(self.kept.shape[0]):
                reduced[j] = v[self.kept[j]]
            for j in range(self.eliminated.shape[0]):
                factor: cython.double = v[self.eliminated[j]] * self.inverse[j]
                for k in range(self.link_start[j], self.link_start[j + 1]):
                    reduced[self.link_row[k]] -= factor * self.link_value[k]

    def expand(self, reduced: ConstDoubles, v: Doubles) -> None:
        """From K's solution, W's."""
        j: Index
        k: Offset
        with cython.nogil:
            for j in range(self.kept.shape[0]):
                v[self.kept[j]] = reduced[j]
            for j in range(self.eliminated.shape[0]):
                total: cython.double = v[self.eliminated[j]]
                for k in range(self.link_start[j], self.link_start[j + 1]):
                    total -= self.link_value[k] * reduced[self.link_row[k]]
                v[self.eliminated[j]] = total * self.inverse[j]
            for j in range(self.leaves.shape[0]):
                leaf: Index = self.leaves[j]
                k = self.start[leaf]
                v[leaf] = (v[leaf] - self.value[k] * v[self.index[k]]) / self.diagonal[leaf]

    def subtract_product(self, v: ConstDoubles, residual: Doubles) -> tuple[float, float]:
        """residual -= W v, with the true W. Returns the largest entry left in each block.

        An entry that is mere rounding becomes 0, so refinement leaves it be.
        """
        first: cython.double = 0.0
        second: cython.double = 0.0
        j: Index
        k: Offset
        with cython.nogil:
            for j in range(v.shape[0]):
                total: cython.double = residual[j]
                terms: cython.double = fabs(total)
                for k in range(self.start[j], self.start[j + 1]):
                    term: cython.double = self.value[k] * v[self.index[k]]
                    total -= term
                    terms += fabs(term)
                if j < self.cols:
                    total -= self.diagonal[j] * v[j]
                residual[j] = total = 0.0 if fabs(total) <= ROUNDING * terms else total
                if j < self.cols:
                    first = max(first, fabs(total))
                else:
                    second = max(second, fabs(total))
        return first, second

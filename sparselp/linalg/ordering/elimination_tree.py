# cython: boundscheck=False
"""The shape of a Cholesky factor, found in time close to linear in the matrix's own size.

The parent of column j is the first row below the diagonal in column j of L. Row i of L is then the
union of the tree paths from the entries of row i of the matrix up to i.
"""

import cython
import numpy as np
from cython.cimports.sparselp.cdefs import (
    ConstIndices,
    ConstOffsets,
    Index,
    Indices,
    Offset,
    Offsets,
)

from sparselp.arrays import IndexVector

NONE = cython.declare(Index, -1)


def parents(start: ConstOffsets, index: ConstIndices, order: ConstIndices) -> IndexVector:
    """Liu's algorithm on a symmetric pattern taken in the given order. A root has parent -1."""
    n: Index = order.shape[0]
    place: Indices = inverse(order)
    parent: Indices = np.full(n, NONE, np.int32)
    ancestor: Indices = np.full(n, NONE, np.int32)
    i: Index
    k: Offset
    for i in range(n):
        for k in range(start[order[i]], start[order[i] + 1]):
            j: Index = place[index[k]]
            while j != NONE and j < i:
                above: Index = ancestor[j]
                ancestor[j] = i
                if above == NONE:
                    parent[j] = i
                j = above
    return np.asarray(parent)


def postorder(parent: ConstIndices, sequence: ConstIndices) -> IndexVector:
    """The nodes with every subtree contiguous, and siblings as they come in ``sequence``."""
    n: Index = parent.shape[0]
    # Entry n stands for a node above all the roots.
    first_child: Indices = np.full(n + 1, NONE, np.int32)
    sibling: Indices = np.empty(n, np.int32)
    order: Indices = np.empty(n, np.int32)
    k: Index
    for k in range(n - 1, -1, -1):
        node: Index = sequence[k]
        above: Index = n if parent[node] == NONE else parent[node]
        sibling[node], first_child[above] = first_child[above], node
    node = n
    for k in range(n):
        while first_child[node] != NONE:
            child: Index = first_child[node]
            first_child[node] = sibling[child]
            node = child
        order[k] = node
        node = n if parent[node] == NONE else parent[node]
    return np.asarray(order)


def column_counts(
    start: ConstOffsets, index: ConstIndices, order: ConstIndices, parent: ConstIndices
) -> IndexVector:
    """Entries in each column of L, diagonal included (Gilbert, Ng and Peyton). Needs a postorder.

    Each row of L puts +1 on the leaves of its subtree, and -1 where two successive leaves meet and
    above its root. A column's count is the sum over its descendants.
    """
    n: Index = order.shape[0]
    place: Indices = inverse(order)
    count: Indices = np.zeros(n, np.int32)
    first_descendant: Indices = np.arange(n, dtype=np.int32)
    ancestor: Indices = np.arange(n, dtype=np.int32)
    last_entry: Indices = np.full(n, NONE, np.int32)
    last_leaf: Indices = np.full(n, NONE, np.int32)
    j: Index
    k: Offset
    for j in range(n):
        count[j] += first_descendant[j] == j
        for k in range(start[order[j]], start[order[j] + 1]):
            i: Index = place[index[k]]
            if i <= j:
                continue
            if last_entry[i] < first_descendant[j]:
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
            first_descendant[parent[j]] = min(first_descendant[parent[j]], first_descendant[j])
    for j in range(n):
        if parent[j] != NONE:
            count[parent[j]] += count[j]
    return np.asarray(count)


def inverse(order: ConstIndices) -> IndexVector:
    """The place of each node in a permutation."""
    place: Indices = np.empty(order.shape[0], np.int32)
    k: Index
    for k in range(order.shape[0]):
        place[order[k]] = k
    return np.asarray(place)


def lower_triangle(
    start: ConstOffsets, index: ConstIndices, order: ConstIndices
) -> tuple[IndexVector, IndexVector]:
    """The permuted pattern's lower triangle by sorted columns, each led by its diagonal."""
    n: Index = order.shape[0]
    place: Indices = inverse(order)
    lower_start = np.zeros(n + 1, np.int64)
    ends: Offsets = lower_start
    i: Index
    k: Offset
    for i in range(n):
        ends[i + 1] = ends[i] + 1
        for k in range(start[order[i]], start[order[i] + 1]):
            ends[i + 1] += place[index[k]] > i
    rows: Indices = np.empty(ends[n], np.int32)
    ends = lower_start.copy()
    for i in range(n):
        rows[ends[i]] = i
        ends[i] += 1
        for k in range(start[order[i]], start[order[i] + 1]):
            j: Index = place[index[k]]
            if j < i:
                rows[ends[j]] = i
                ends[j] += 1
    return lower_start, np.asarray(rows)

"""Fill-reducing orderings of a symmetric pattern, and the predicted cost of factoring in each."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from sparselp.arrays import IndexVector
from sparselp.linalg.ordering.elimination_tree import column_counts, inverse, parents, postorder
from sparselp.linalg.ordering.quotient_graph import QuotientGraph


class Pattern(NamedTuple):
    """Where a symmetric matrix is nonzero: both triangles, without repeats, in any order."""

    indptr: IndexVector  # 64 bits
    indices: IndexVector  # 32 bits

    @classmethod
    def of(cls, matrix: sp.csc_array | Pattern) -> Pattern:
        return cls(np.asarray(matrix.indptr, np.int64), np.asarray(matrix.indices, np.int32))

    @property
    def size(self) -> int:
        return self.indptr.size - 1


@dataclass(frozen=True, eq=False)
class Ordering:
    """A postordered elimination order, with its tree and the column counts of its factor."""

    name: str
    order: IndexVector
    parent: IndexVector
    counts: IndexVector
    nonzeros: int
    flops: float


def minimum_degree(
    matrix: sp.csc_array | Pattern, check: Callable[[], None] = lambda: None
) -> IndexVector:
    """An elimination order for a symmetric pattern. ``check`` is called often, and may raise."""
    pattern = Pattern.of(matrix)
    degrees = np.diff(pattern.indptr)
    # A node this well connected ends up last anyway, and would be visited at nearly every step.
    dense_degree = int(max(16, 10 * np.sqrt(pattern.size)))
    order = QuotientGraph(*pattern, dense_degree).eliminate(check)
    dense = np.flatnonzero(degrees > dense_degree)
    return np.concatenate([order, dense[np.argsort(degrees[dense], kind="stable")]], dtype=np.int32)


def nested_dissection(pattern: Pattern) -> IndexVector:
    """METIS's order, for a pattern that has edges and no diagonal."""
    import pymetis

    graph = pymetis.CSRAdjacency(pattern.indptr, pattern.indices.astype(np.int64))
    order, _ = pymetis.nested_dissection(graph, options=pymetis.Options(seed=0))
    return np.asarray(order, np.int32)


def analyse(name: str, pattern: Pattern, order: IndexVector) -> Ordering:
    """Predict the factor that ``order`` gives, and rearrange it so that supernodes can form."""
    parent = parents(*pattern, order)
    post = postorder(parent, np.arange(order.size, dtype=np.int32))
    order, parent = order[post], _relabelled(parent, post)
    counts = column_counts(*pattern, order, parent)
    # Only a last child can share a supernode with its parent, so make that the fullest one.
    post = postorder(parent, np.argsort(counts, kind="stable").astype(np.int32))
    sizes = counts.astype(float)
    nonzeros, flops = int(sizes.sum()), float(sizes @ sizes)
    return Ordering(name, order[post], _relabelled(parent, post), counts[post], nonzeros, flops)


def _relabelled(parent: IndexVector, order: IndexVector) -> IndexVector:
    return np.append(inverse(order), np.int32(-1))[parent[order]]

"""Fill-reducing orderings of a symmetric pattern, and the predicted cost of factoring in each."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from sparselp.arrays import IndexVector
from sparselp.linalg.ordering.elimination_tree import factor_shape
from sparselp.linalg.ordering.quotient_graph import QuotientGraph


class Pattern(NamedTuple):
    """Where a symmetric matrix is nonzero: both triangles, without repeats, in any order."""

    indptr: IndexVector  # 64 bits
    indices: IndexVector  # 32 bits

    @classmethod
    def of(cls, matrix: sp.csc_array | Pattern) -> Pattern:
        indptr = np.ascontiguousarray(matrix.indptr, np.int64)
        return cls(indptr, np.ascontiguousarray(matrix.indices, np.int32))

    @property
    def size(self) -> int:
        return self.indptr.size - 1


class Ordering(NamedTuple):
    """A postordered elimination order, with its tree and the column counts of its factor."""

    name: str
    order: IndexVector
    parent: IndexVector
    counts: IndexVector
    nonzeros: int
    flops: float


def minimum_degree(
    matrix: sp.csc_array | Pattern,
    spend: Callable[[float], None] = lambda _: None,
) -> IndexVector:
    """An elimination order for a symmetric pattern. ``spend`` is told the work, and may raise."""
    pattern = matrix if isinstance(matrix, Pattern) else Pattern.of(matrix)
    return QuotientGraph(*pattern, None).eliminate(spend)


def multisection(
    pattern: Pattern, dissection: Ordering, pieces: Sequence[int], spend: Callable[[float], None]
) -> IndexVector:
    """Minimum degree, guided by a nested dissection (Ashcraft and Liu).

    Each number in ``pieces`` makes a stage: the nodes whose subtrees exceed one such piece of the
    graph wait for the rest. Unlike the dissection, this sees how the separators meet.
    """
    below = [1] * (pattern.size + 1)
    for node, parent in enumerate(dissection.parent.tolist()):
        below[parent] += below[node]
    sizes, stages = np.array(below[:-1]), np.empty(pattern.size, np.int32)
    stages[dissection.order] = sum(sizes * count > pattern.size for count in pieces)
    return QuotientGraph(*pattern, stages).eliminate(spend)


def analyse(name: str, pattern: Pattern, order: IndexVector) -> Ordering:
    """Predict the factor that ``order`` gives, and rearrange it so that supernodes can form."""
    return Ordering(name, *factor_shape(*pattern, order))

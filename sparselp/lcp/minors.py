"""All 2ⁿ principal minors of an integer matrix, exactly, in O(2ⁿ) operations.

The subsets form a binary tree: index k is left out, or pivoted on. A node holds the minor of its
subset, and the Schur complement of that subset times the minor, which is integral (Bareiss). Each
level is computed at once.

A zero pivot is avoided by adding 1 to that diagonal entry of the matrix. A determinant is linear in
each entry, so this adds the minor without the index to each minor with it, and is undone at the
end.
"""

from __future__ import annotations

import numpy as np

from sparselp.analysis.decimals import Integers


def principal_minors(M: Integers) -> Integers:
    """Entry s belongs to the indices whose bits are set in s. Entry 0, for none, is 1."""
    minors, complements = np.ones(1, dtype=object), M[None]
    shifted = []
    for _ in range(len(M)):
        shifted.append(complements[:, 0, 0] == 0)
        pivots = np.where(shifted[-1], minors, complements[:, 0, 0])
        without = complements[:, 1:, 1:]
        update = complements[:, 1:, :1] * complements[:, :1, 1:]
        pivoted = (pivots[:, None, None] * without - update) // minors[:, None, None]
        minors, complements = np.concatenate([minors, pivots]), np.concatenate([without, pivoted])
    for nodes in reversed(shifted):
        by_bit = minors.reshape(-1, 2, nodes.size)
        by_bit[:, 1, nodes] -= by_bit[:, 0, nodes]
    return minors

"""The parts of a network that no arc ties to the ground. Each makes the Laplacian singular.

No flow changes the sum of an island's rows, so CG would chase a nonzero sum for ever, even one that
is only rounding. It is taken out of the right-hand side beforehand.
"""

from __future__ import annotations

import numpy as np

from sparselp.arrays import Vector
from sparselp.linalg.iterative.forest import Forest
from sparselp.linalg.iterative.network import Network


class Islands:
    """``roots`` holds one node of each. Vectors are indexed by the rows of A."""

    def __init__(self, network: Network) -> None:
        ground = network.node_rows.size
        arcs = np.arange(network.tail.size, dtype=np.int32)
        forest = Forest(ground, network.tail, network.head, arcs)
        root = np.arange(ground + 1.0)
        forest.multiply_outwards(root, np.ones(forest.arc.size))
        self._nodes = np.flatnonzero(root != ground)
        self.roots, self._island = np.unique(root[self._nodes].astype(int), return_inverse=True)
        self._rows, self._scale = network.node_rows[self._nodes], network.node_scale[self._nodes]

    def weigh(self, diagonal: Vector) -> None:
        """Take the Laplacian's diagonal, which must be positive."""
        self._weight = self._totals(diagonal[self._nodes])
        self._share = diagonal[self._nodes] / self._weight

    def balance(self, rows: Vector) -> None:
        """Bring each island's sum to zero, mostly at its heavy nodes."""
        rows[self._rows] -= self._share * self._sums(rows) / self._scale

    def drift(self, rows: Vector, tolerance: float) -> Vector:
        """Multipliers along each island whose sum exceeds the tolerance. They move no flow.

        Over ε, they are the part of (L + ε diag L)⁻¹ rows that a factor would find too, and that
        grows into the proof that supply and demand differ.
        """
        sums, result = self._sums(rows), np.zeros(rows.size)
        result[self._rows] = self._scale * sums * (np.abs(sums) > tolerance) / self._weight
        return result

    def _sums(self, rows: Vector) -> Vector:
        return self._totals(self._scale * rows[self._rows])

    def _totals(self, values: Vector) -> Vector:
        """For each node, the total over its island."""
        return np.bincount(self._island, values).astype(float)[self._island]

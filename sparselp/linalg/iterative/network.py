"""Find the network in a matrix, whatever the scales and signs of its rows and columns.

All rows but a few *side rows* must be nodes: once they are scaled, each column has at most two
entries in them, and two that cancel. Their block of A Θ Aᵀ is then a graph Laplacian.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from sparselp.arrays import IndexVector, Mask, Vector
from sparselp.linalg.iterative.forest import Forest
from sparselp.linalg.newton import LinearSolverError

# Each side row costs a multigrid cycle in every update, and a dense vector.
MOST_SIDE_ROWS = 32
# Two entries cancel if they do so to this share. Scaling by powers of two leaves no error at all.
CANCELLED = 1e-9


class Network(NamedTuple):
    """Node i is the row ``node_rows[i]`` times ``node_scale[i]``. Column j has ``entry[j]`` at its
    tail and the negative at its head. A missing end is the ground, which follows the last node.
    """

    node_rows: IndexVector
    side_rows: IndexVector
    node_scale: Vector
    tail: IndexVector
    head: IndexVector
    entry: Vector


def find_network(A: sp.csc_array) -> Network:
    """Raises ``LinearSolverError`` if that takes too many side rows."""
    side = np.zeros(A.shape[0], bool)
    _cover(A, np.diff(A.indptr) > 2, 2, side, "have more than two entries")
    network, unbalanced = _scaled(A, side)
    if unbalanced.any():
        _cover(A, unbalanced, 1, side, "have two entries that no scaling of the rows can cancel")
        network, _ = _scaled(A, side)
    return network


def _cover(A: sp.csc_array, odd: Mask, allowed: int, side: Mask, fault: str) -> None:
    """Add side rows, greedily, until no odd column has more than ``allowed`` other entries."""
    pattern = A[:, odd] != 0
    while (surplus := pattern.T @ (1.0 - side) - allowed).max(initial=0) > 0:
        if side.sum() + surplus.max() > MOST_SIDE_ROWS:
            raise LinearSolverError(
                f"amg needs a network with at most {MOST_SIDE_ROWS} side rows, but "
                f"{odd.sum():,} of {odd.size:,} columns {fault}; cg takes any matrix"
            )
        side[np.argmax((pattern @ (surplus > 0).astype(float)) * ~side)] = True


@np.errstate(all="ignore")  # Gains may overflow along a path, and then count as unbalanced.
def _scaled(A: sp.csc_array, side: Mask) -> tuple[Network, Mask]:
    """Scale the nodes so that a forest's arcs cancel. Also return the arcs that then do not."""
    block = A[~side] if side.any() else A
    nodes, first, counts = block.shape[0], block.indptr[:-1], np.diff(block.indptr)
    index, value = np.append(block.indices, np.int32(nodes)), np.append(block.data, 0.0)
    at_tail, at_head = (np.where(counts > k, first + k, block.nnz) for k in (0, 1))
    tail, head = index[at_tail], index[at_head]
    tail_entry, head_entry = value[at_tail], value[at_head]
    forest = Forest(nodes, tail, head, np.flatnonzero(counts == 2).astype(np.int32))
    ratio = -tail_entry[forest.arc] / head_entry[forest.arc]
    scale = np.ones(nodes + 1)
    forest.multiply_outwards(scale, np.where(forest.child == head[forest.arc], ratio, 1 / ratio))
    entry = scale[tail] * tail_entry
    balanced = np.abs(entry + scale[head] * head_entry) < CANCELLED * np.abs(entry)
    network = Network(np.flatnonzero(~side), np.flatnonzero(side), scale[:-1], tail, head, entry)
    return network, (counts == 2) & ~balanced

"""Take up CG's residual on a network, by changing the flows of a heavy spanning forest.

Routing each node's residual to the ground settles the nodes, but the new flows disturb the side
rows. So each side row has a *detour*: a move Θ Aᵀ w, with flows on the forest that cancel what it
does at the nodes. The right mixture of detours settles the side rows too.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import scipy.sparse as sp
from scipy.linalg import qr

from sparselp.arrays import IndexVector, Mask, Vector, largest
from sparselp.linalg.iterative.forest import Forest
from sparselp.linalg.iterative.network import Network

# Detours that reach the side rows by less than this share are rounding.
LEAST_REACH = 1e-10


class Remedy(NamedTuple):
    """Changes of the forest's columns, amounts of the detours, and the largest residual left."""

    changes: Vector
    detours: Vector
    left: float


class Repair:
    """For one set of weights. ``columns`` are those of the forest."""

    def __init__(self, network: Network, side: sp.csc_array, arc_weights: Vector) -> None:
        """``side`` holds the side rows of A."""
        self._network = network
        order = _heaviest_first(arc_weights)
        self._forest = forest = Forest(network.node_rows.size, network.tail, network.head, order)
        self.columns = arcs = forest.arc
        self._arc_scale = np.sqrt(arc_weights[arcs])
        outwards = network.tail[arcs] == forest.child
        self._change_per_flow = np.where(outwards, 1.0, -1.0) / network.entry[arcs]
        if network.side_rows.size:
            self._side_per_flow = (side[:, arcs] * self._change_per_flow).tocsr()

    def add_detours(self, images: Vector) -> None:
        """Take A Θ Aᵀ w for each side row's w. This is required if there are side rows."""
        self._detour_flows, self._reach = self.cancel_at_nodes(images)
        sizes = np.abs(images[:, self._network.side_rows].diagonal())
        scale = 1 / np.sqrt(np.where(sizes > 0, sizes, np.inf))
        inverse = np.linalg.pinv(scale[:, None] * self._reach * scale, LEAST_REACH)
        self._inverse_reach = scale[:, None] * inverse * scale

    def cancel_at_nodes(self, images: Vector) -> tuple[Vector, Vector]:
        """For each image A dx, a row of flows, and a column of what they leave in the side rows."""
        unlimited = np.full(self.columns.size, np.inf)
        flows = np.array([self._route(image, unlimited)[0] for image in images])
        return flows, images[:, self._network.side_rows].T - self._side_per_flow @ flows.T

    def remedy(self, residual: Vector, leeway: float) -> Remedy:
        """What can be done if no column may change by more than ``leeway`` √Θ."""
        side_rows, capacity = self._network.side_rows, leeway * self._arc_scale
        detours = np.zeros(side_rows.size)
        if not side_rows.size:
            flows, left = self._route(residual, capacity)
            return Remedy(self._change_per_flow * flows, detours, left)
        flows, left = self._route(residual, capacity / 2)
        side = residual[side_rows] - self._side_per_flow @ flows
        amounts = self._inverse_reach @ side
        diverted = flows - amounts @ self._detour_flows
        if np.all(np.abs(diverted) <= capacity):
            flows, detours, side = diverted, amounts, side - self._reach @ amounts
        return Remedy(self._change_per_flow * flows, detours, max(left, largest(side)))

    def _route(self, residual: Vector, capacity: Vector) -> tuple[Vector, float]:
        """The flows, and the largest residual that full arcs leave at the nodes."""
        network, child = self._network, self._forest.child
        excess = np.append(network.node_scale * residual[network.node_rows], 0.0)
        flows = self._forest.route(excess, capacity)
        return flows, largest((excess[:-1] / network.node_scale)[child])


def dependent_side_rows(A: sp.csc_array, network: Network) -> Mask:
    """Which side rows follow from the other rows: those that random circulations cannot vary."""
    count = network.side_rows.size
    if not count:
        return np.zeros(0, bool)
    side, random = A[network.side_rows], np.random.default_rng(0)
    images = np.array([A @ random.standard_normal(A.shape[1]) for _ in range(2 * count)])
    reach = Repair(network, side, network.entry**2).cancel_at_nodes(images)[1]
    sizes = np.sqrt(side.power(2).sum(axis=1))
    triangle, order = qr(reach.T / np.where(sizes > 0, sizes, 1.0), mode="r", pivoting=True)
    return np.isin(np.arange(count), order[np.abs(triangle.diagonal()) < LEAST_REACH])


def _heaviest_first(weights: Vector) -> IndexVector:
    """Sorted by the leading 16 bits, which NumPy does in linear time."""
    keys = (weights.view(np.int64) >> 48).astype(np.int16)
    return np.argsort(-keys, kind="stable").astype(np.int32)

"""``linear_solver="amg"``: CG on a network, preconditioned by algebraic multigrid.

With the nodes first and the side rows last, A Θ Aᵀ = [L C; Cᵀ E], where L is a Laplacian. The
preconditioner is the block inverse of that, with a multigrid cycle in place of L⁻¹. The residual
is routed to the ground along a maximum-weight spanning forest, as far as the leeway allows.
"""

from __future__ import annotations

import numpy as np
import scipy.sparse as sp

from sparselp.arrays import IndexVector, Vector, largest
from sparselp.linalg.iterative.forest import Forest
from sparselp.linalg.iterative.krylov import IterativeSystem
from sparselp.linalg.iterative.level import Rows, galerkin
from sparselp.linalg.iterative.multigrid import Hierarchy, definite_inverse
from sparselp.linalg.iterative.network import Network
from sparselp.linalg.iterative.normal import NormalOperator
from sparselp.monitor import Monitor

LIMIT = 100
# The hierarchy is kept until one weight has grown this many times more than another. That
# multiplies the condition number by as much at worst, and usually by far less.
MOST_DRIFT = 10.0
# The share added to the Laplacian's diagonal, so that rounding leaves its coarse levels definite.
REGULARISATION = 1e-14


class AmgSystem(IterativeSystem):
    """Implements ``NewtonSystem``."""

    preconditioner = "multigrid"
    solves_per_update = 0.2

    def __init__(self, A: sp.csc_array, network: Network, monitor: Monitor, patient: bool) -> None:
        super().__init__(A, monitor, LIMIT, patient)
        self._network = network
        self._nodes = network.node_rows.size
        self._side = A[network.side_rows]
        self._built_for: Vector | None = None
        self._squares = network.entry**2
        ends = np.column_stack([network.tail, network.head]).ravel()
        starts = np.arange(0, ends.size + 1, 2, dtype=np.int32)
        signs = np.tile([1.0, -1.0], A.shape[1])
        incidence = sp.csc_array((signs, ends, starts), (self._nodes + 1, A.shape[1]))[:-1]
        self._by_rows, self._by_columns = Rows(incidence.tocsr()), Rows(incidence.T)

    def update(self, weights: Vector) -> None:
        network = self._network
        self._normal = NormalOperator(self._A, weights)
        arc_weights = weights * self._squares
        self._forest = Forest(self._nodes, network.tail, network.head, _heaviest_first(arc_weights))
        arcs = self._forest.arc
        self._arc_scale = np.sqrt(arc_weights[arcs])
        outwards = network.tail[arcs] == self._forest.child
        self._move_per_flow = np.where(outwards, 1.0, -1.0) / network.entry[arcs]
        if self._built_for is not None:
            growth = weights / self._built_for
            if growth.max(initial=0.0) <= MOST_DRIFT * growth.min(initial=np.inf):
                return
        self._built_for = weights.copy()
        self._build(weights, arc_weights)

    def solve(
        self,
        f: Vector,
        g: Vector,
        tolerance: float,
        guess: Vector | None = None,
        dual_tolerance: float = 0.0,
        leeway: float = 0.0,
    ) -> tuple[Vector, Vector]:
        normal, capacity = self._normal, leeway * self._arc_scale

        def accepts(residual: Vector) -> bool:
            return (
                largest(residual) <= tolerance or self._repair(residual, capacity)[1] <= tolerance
            )

        rhs = normal.move(np.zeros(g.size), f, g)[1]
        dy = self._iterate(normal.product, self._precondition, rhs, guess, accepts)
        dx, residual = normal.move(dy, f, g)
        flows, left = self._repair(residual, capacity)
        if left < largest(residual):
            dx[self._forest.arc] += self._move_per_flow * flows
        return dx, dy

    def _build(self, weights: Vector, arc_weights: Vector) -> None:
        network = self._network
        arcs = np.arange(weights.size + 1, dtype=np.int32)
        middle = sp.csr_array((arc_weights, arcs[:-1], arcs), shape=(weights.size,) * 2)
        laplacian = galerkin(self._by_rows, Rows(middle), self._by_columns)
        # Tying the root of each floating tree to the ground turns L⁻¹ into a generalised inverse.
        shift = np.ones(self._nodes)
        shift[self._forest.child] = REGULARISATION
        diagonal = laplacian.data[laplacian.indptr[:-1]]
        laplacian.data[laplacian.indptr[:-1]] += shift * np.where(diagonal > 0, diagonal, 1.0)
        self._hierarchy = Hierarchy(laplacian, self._monitor.check)
        self._monitor.counts["hierarchies"] += 1
        border = (
            (self._A @ (self._side * weights).T).toarray()
            if network.side_rows.size
            else np.zeros((self._A.shape[0], 0))
        )
        coupling, corner = (
            border[network.node_rows].T * network.node_scale,
            border[network.side_rows],
        )
        self._lifts = np.reshape(
            [self._hierarchy.cycle(np.ascontiguousarray(row)) for row in coupling], coupling.shape
        )
        self._schur_inverse = definite_inverse(corner - self._lifts @ coupling.T, corner.diagonal())
        self._report_size(self._hierarchy.nonzeros + self._lifts.size + corner.size)

    def _precondition(self, residual: Vector) -> Vector:
        network = self._network
        at_nodes = network.node_scale * residual[network.node_rows]
        side = self._schur_inverse @ (residual[network.side_rows] - self._lifts @ at_nodes)
        result = np.empty(residual.size)
        result[network.side_rows] = side
        potentials = self._hierarchy.cycle(at_nodes) - side @ self._lifts
        result[network.node_rows] = network.node_scale * potentials
        return result

    def _repair(self, residual: Vector, capacity: Vector) -> tuple[Vector, float]:
        """Flows on the forest that take up the residual, and the largest residual they leave."""
        network = self._network
        excess = np.append(network.node_scale * residual[network.node_rows], 0.0)
        flows = self._forest.route(excess, capacity)
        left = largest(excess[:-1] / network.node_scale)
        if network.side_rows.size:
            moved = self._side[:, self._forest.arc] @ (self._move_per_flow * flows)
            left = max(left, largest(residual[network.side_rows] - moved))
        return flows, left


def _heaviest_first(weights: Vector) -> IndexVector:
    """Sorted by the leading 16 bits, which NumPy does in linear time."""
    keys = (weights.view(np.int64) >> 48).astype(np.int16)
    return np.argsort(-keys, kind="stable").astype(np.int32)

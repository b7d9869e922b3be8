"""``linear_solver="amg"``: CG on a network, preconditioned by algebraic multigrid.

With the nodes first and the side rows last, A Θ Aᵀ = [L C; Cᵀ E], where L is a Laplacian. The
preconditioner is the block inverse of that, with a multigrid cycle in place of L⁻¹:

    [L⁻¹ 0; 0 0] + W S⁻¹ Wᵀ,    W = [-L⁻¹C; I],    S = Wᵀ A Θ Aᵀ W = E - Cᵀ L⁻¹ C.

CG stops as soon as a ``Repair`` can take up its residual within the leeway.
"""

from __future__ import annotations

import numpy as np
import scipy.sparse as sp

from sparselp.arrays import Vector, largest
from sparselp.linalg.iterative.islands import Islands
from sparselp.linalg.iterative.krylov import IterativeSystem
from sparselp.linalg.iterative.level import Rows, galerkin
from sparselp.linalg.iterative.multigrid import Hierarchy, definite_inverse
from sparselp.linalg.iterative.network import Network
from sparselp.linalg.iterative.normal import NormalOperator
from sparselp.linalg.iterative.repair import Repair, dependent_side_rows
from sparselp.monitor import Monitor

# Several times what a solve to full accuracy takes when the hierarchy is sound.
LIMIT = 100
# The hierarchy is kept until one weight has grown this many times more than another. That
# multiplies the condition number by as much at worst, and usually by far less.
MOST_DRIFT = 10.0
# The share added to the Laplacian's diagonal, so that rounding leaves its coarse levels definite.
REGULARISATION = 1e-14
# Cycles spent on each column of W with each hierarchy. Fewer are paid for in CG iterations.
BORDER_CYCLES = 2


class AmgSystem(IterativeSystem):
    """Implements ``NewtonSystem``."""

    preconditioner = "multigrid"
    solves_per_update = 0.2
    step_work, usual_steps = 15.0, 7.0  # This includes a share of building the hierarchy.

    def __init__(self, A: sp.csc_array, network: Network, monitor: Monitor, patient: bool) -> None:
        dependent = dependent_side_rows(A, network)
        self._ignored = network.side_rows[dependent]
        if dependent.any():
            A = A.copy()
            A.data[np.isin(A.indices, self._ignored)] = 0.0
            network = network._replace(side_rows=network.side_rows[~dependent])
        super().__init__(A, monitor, LIMIT, patient)
        self._network, self._islands = network, Islands(network)
        self._side = A[network.side_rows]
        self._border = np.zeros((network.side_rows.size, A.shape[0]))  # Wᵀ
        self._border[np.arange(network.side_rows.size), network.side_rows] = 1.0
        self._built_for: Vector | None = None
        ends = np.column_stack([network.tail, network.head]).ravel()
        starts = np.arange(0, ends.size + 1, 2, dtype=np.int32)
        signs = np.tile([1.0, -1.0], A.shape[1])
        shape = network.node_rows.size + 1, A.shape[1]
        incidence = sp.csc_array((signs, ends, starts), shape)[:-1]
        self._by_rows, self._by_columns = Rows(incidence.tocsr()), Rows(incidence.T)

    def update(self, weights: Vector) -> None:
        self._normal = NormalOperator(self._A, weights)
        arc_weights = weights * self._network.entry**2
        if not self._hierarchy_serves(weights):
            self._built_for = weights.copy()
            self._build_hierarchy(arc_weights)
            self._refine_border()
        self._repair = Repair(self._network, self._side, arc_weights)
        if self._border.size:
            images = np.array([self._normal.product(w) for w in self._border])
            self._schur_inverse = definite_inverse(
                self._border @ images.T, self._side.power(2) @ weights
            )
            self._repair.add_detours(images)
        self._report_size(self._hierarchy.nonzeros + self._border.size)

    def solve(
        self,
        f: Vector,
        g: Vector,
        tolerance: float,
        guess: Vector | None = None,
        dual_tolerance: float = 0.0,
        leeway: float = 0.0,
    ) -> tuple[Vector, Vector]:
        dx, dy, left = self._approach(f, g, tolerance, guess, leeway)
        if left > tolerance and not self._stalls:
            # Θ f can dwarf g and leave its rounding in the rows. The second pass has no f.
            more = self._approach(np.zeros(f.size), g - self._A @ dx, tolerance, None, 0.0)
            if more[2] < left:
                dx, dy = dx + more[0], dy + more[1]
        return dx, dy + self._islands.drift(g, tolerance) / REGULARISATION

    def _approach(
        self, f: Vector, g: Vector, tolerance: float, guess: Vector | None, leeway: float
    ) -> tuple[Vector, Vector, float]:
        """dx and dy by one run of CG and a repair, and the largest residual that these leave."""
        normal, repair = self._normal, self._repair

        def accepts(residual: Vector) -> bool:
            if largest(residual) <= tolerance:
                return True
            return repair.remedy(residual, leeway).left <= tolerance

        rhs = self._attainable(normal.move(np.zeros(g.size), f, g)[1])
        dy = self._iterate(normal.product, self._precondition, rhs, guess, accepts)
        dx, residual = normal.move(dy, f, g)
        remedy = repair.remedy(self._attainable(residual), leeway)
        if not remedy.left < largest(residual):
            return dx, dy, largest(residual)
        dx[repair.columns] += remedy.changes
        if remedy.detours.any():
            detour = remedy.detours @ self._border
            dx += normal.move(detour, np.zeros(f.size), g)[0]
            dy += detour
        return dx, dy, remedy.left

    def _attainable(self, rows: Vector) -> Vector:
        """Remove, in place, the part that no dx can change."""
        rows[self._ignored] = 0.0
        self._islands.balance(rows)
        return rows

    def _hierarchy_serves(self, weights: Vector) -> bool:
        if self._built_for is None:
            return False
        growth = weights / self._built_for
        return growth.max(initial=0.0) <= MOST_DRIFT * growth.min(initial=np.inf)

    def _build_hierarchy(self, arc_weights: Vector) -> None:
        arcs = np.arange(arc_weights.size + 1, dtype=np.int32)
        middle = sp.csr_array((arc_weights, arcs[:-1], arcs), shape=(arc_weights.size,) * 2)
        laplacian = galerkin(self._by_rows, Rows(middle), self._by_columns)
        on_diagonal = laplacian.indptr[:-1]
        diagonal = laplacian.data[on_diagonal]
        diagonal[diagonal <= 0] = 1.0
        self._islands.weigh(diagonal)
        # Tying one node of each island to the ground turns L⁻¹ into a generalised inverse.
        shift = np.full(diagonal.size, REGULARISATION)
        shift[self._islands.roots] = 1.0
        laplacian.data[on_diagonal] += shift * diagonal
        self._hierarchy = Hierarchy(laplacian, self._monitor.check)
        self._monitor.counts["hierarchies"] += 1

    def _refine_border(self) -> None:
        """Bring W up to date from the last one. Late in a solve S is a tiny part of E, and a W
        made afresh by a few cycles would miss it.
        """
        for w in self._border:
            self._monitor.check()
            for _ in range(BORDER_CYCLES):
                w -= self._cycle(self._normal.product(w))

    def _precondition(self, residual: Vector) -> Vector:
        result = self._cycle(residual)
        if self._border.size:
            result += self._schur_inverse @ (self._border @ residual) @ self._border
        return result

    def _cycle(self, residual: Vector) -> Vector:
        """[L⁻¹ 0; 0 0] residual."""
        rows, scale = self._network.node_rows, self._network.node_scale
        result = np.zeros(residual.size)
        result[rows] = scale * self._hierarchy.cycle(scale * residual[rows])
        return result

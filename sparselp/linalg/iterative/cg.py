"""``linear_solver="cg"``: the diagonal as preconditioner while that serves, then a heavy basis.

A Θ Aᵀ is never formed. With a basis, the unknown is u = S_B (Bᵀdy - f_B), where S = √Θ, and the
normal equations become

    (I + T Tᵀ) u = S_B⁻¹ B⁻¹ (g - N dx_N(u = 0)),    T = S_B⁻¹ B⁻¹ N S_N.

The entries of T stay small however far apart the weights move, so the late iterations, which
defeat the diagonal, are the easy ones. The only factors are those of m columns of A.
"""

from __future__ import annotations

import numpy as np
import scipy.sparse as sp

from sparselp.arrays import Vector, largest
from sparselp.linalg.iterative.heavy_basis import HeavyBasis
from sparselp.linalg.iterative.krylov import IterativeSystem
from sparselp.linalg.iterative.normal import NormalOperator
from sparselp.monitor import Monitor

# Building a basis takes a pivot for each row, so a larger LP bears with the diagonal for longer.
ROWS_PER_DIAGONAL_ITERATION = 10
DIAGONAL_LIMITS = (20, 1000)
BASIS_LIMIT = 2000
# However wide the leeway, a solve cuts its error to this share, or a step could go nowhere.
REDUCTION = 0.1


class DiagonalSystem(IterativeSystem):
    """Implements ``NewtonSystem``. The residual stays in the rows."""

    preconditioner = "the diagonal"
    solves_per_update = 0.0
    step_work, usual_steps = 2.0, 200.0

    def __init__(self, A: sp.csc_array, monitor: Monitor) -> None:
        limit = int(np.clip(A.shape[0] // ROWS_PER_DIAGONAL_ITERATION, *DIAGONAL_LIMITS))
        super().__init__(A, monitor, limit, patient=False)
        self._squares = sp.csc_array((A.data**2, A.indices, A.indptr), shape=A.shape)
        self._report_size(A.shape[0])

    def update(self, weights: Vector) -> None:
        diagonal = self._squares @ weights
        self._normal = NormalOperator(self._A, weights)
        self._inverse = 1 / np.where(diagonal > 0, diagonal, np.inf)

    def solve(
        self,
        f: Vector,
        g: Vector,
        tolerance: float,
        guess: Vector | None = None,
        dual_tolerance: float = 0.0,
        leeway: float = 0.0,
    ) -> tuple[Vector, Vector]:
        dy = self._iterate(
            self._normal.product,
            lambda residual: self._inverse * residual,
            self._normal.move(np.zeros(g.size), f, g)[1],
            guess,
            lambda residual: largest(residual) <= tolerance,
        )
        dx, residual = self._normal.move(dy, f, g)
        if not largest(residual) <= 2 * tolerance:
            self._stall()
        return dx, dy


class BasisSystem(IterativeSystem):
    """Implements ``NewtonSystem``. The residual goes into the basic columns."""

    preconditioner = "a basis"
    solves_per_update = 1.0
    step_work, usual_steps = 5.0, 80.0

    def __init__(self, A: sp.csc_array, monitor: Monitor) -> None:
        super().__init__(A, monitor, BASIS_LIMIT, patient=True)
        self._basis = HeavyBasis(A, monitor)

    def update(self, weights: Vector) -> None:
        self._basis.follow(weights)
        self._report_size(self._basis.nonzeros)
        self._positions = np.flatnonzero(self._basis.columns < weights.size)
        self._basic = self._basis.columns[self._positions]
        self._nonbasic_weights = weights.copy()
        self._nonbasic_weights[self._basic] = 0.0

    def solve(
        self,
        f: Vector,
        g: Vector,
        tolerance: float,
        guess: Vector | None = None,
        dual_tolerance: float = 0.0,
        leeway: float = 0.0,
    ) -> tuple[Vector, Vector]:
        A, transpose, weights = self._A, self._transpose, self._nonbasic_weights
        basis, inverse_scale = self._basis, self._basis.inverse_scale

        def multipliers(u: Vector) -> Vector:
            return basis.solve_transposed(inverse_scale * u)

        def scaled(rows: Vector) -> Vector:
            return inverse_scale * basis.solve(rows)

        dy = basis.solve_transposed(self._basic_part(f))
        dx = weights * (transpose @ dy - f)
        if guess is not None:
            guess = self._basic_part(transpose @ guess - f)
            guess[self._positions] /= inverse_scale[self._positions]
        rhs = scaled(g - A @ dx)
        leeway = min(leeway, REDUCTION * largest(rhs))
        u = self._iterate(
            lambda u: u + scaled(A @ (weights * (transpose @ multipliers(u)))),
            lambda residual: residual,
            rhs,
            guess,
            lambda residual: largest(residual) <= leeway,
        )
        change = multipliers(u)
        dx += weights * (transpose @ change)
        # The second pass removes the rounding errors of the first.
        for _ in range(2):
            dx[self._basic] += basis.solve(g - A @ dx)[self._positions]
        return dx, dy + change

    def _basic_part(self, values: Vector) -> Vector:
        part = np.zeros(self._basis.columns.size)
        part[self._positions] = values[self._basic]
        return part

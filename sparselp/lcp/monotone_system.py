"""Solve (M + D) x = b for a positive semidefinite M and a positive diagonal D, on the sparse LDLᵀ.

M need not be symmetric. Split M + D into its symmetric part H, which is positive definite, and its
skew part K. Then

    [ H    K ] [x]   [ b]
    [ Kᵀ  -H ] [x] = [-b]

is symmetric and quasi-definite, so it can be factored in any order. With K = 0, H alone will do.
"""

from __future__ import annotations

import numpy as np
import scipy.sparse as sp

from sparselp.arrays import Vector, largest
from sparselp.linalg import memory
from sparselp.linalg.ldl import LDL, predicted_bytes
from sparselp.linalg.ordering import Pattern, analyse, minimum_degree
from sparselp.monitor import Monitor
from sparselp.options import Options
from sparselp.verify import ROUNDING

# On a unit diagonal, an eigenvalue above minus this is taken to be rounding error.
SEMIDEFINITE_SLACK = 1e-10
# Added to the diagonal of an equilibrated M, and raised tenfold whenever a pivot is lost. A large
# skew part needs about the root of the rounding error. Refinement removes most of the effect.
LEAST_REGULARISATION = 1e-11
MOST_REGULARISATION = 1e-6
MAX_REFINEMENTS = 10


class _ShiftedFactor:
    """The factor of a fixed symmetric matrix plus a changing diagonal."""

    def __init__(self, matrix: sp.sparray, signs: Vector, options: Options, monitor: Monitor):
        off_diagonal = sp.csc_array(matrix - sp.diags_array(matrix.diagonal()))
        pattern = Pattern.of(off_diagonal)
        ordering = analyse("minimum degree", pattern, minimum_degree(pattern, monitor.spend))
        if not memory.fits(size := predicted_bytes(ordering)):
            raise MemoryError(f"the factor of M needs {memory.describe(size)}, more than is free")
        self._order = order = ordering.order
        lower = sp.csc_array(sp.tril(off_diagonal[order][:, order]) + sp.eye_array(order.size))
        lower.sort_indices()
        self._values, self._diagonal_at = lower.data, lower.indptr[:-1]
        self._diagonal, self._signs = matrix.diagonal(), signs
        places = lower.indptr.astype(np.int64), lower.indices.astype(np.int32)
        self.ldl = LDL(places, ordering, signs[order], options.thread_count, monitor.spend)

    def factor(self, shift: Vector | float) -> None:
        """Move each diagonal entry away from 0 by ``shift``."""
        self._values[self._diagonal_at] = (self._diagonal + self._signs * shift)[self._order]
        self.ldl.factor(self._values)

    def solve(self, b: Vector) -> Vector:
        permuted, x = b[self._order], np.empty_like(b)
        self.ldl.solve(permuted)
        x[self._order] = permuted
        return x


def is_semidefinite(M: sp.csc_array, options: Options, monitor: Monitor) -> bool:
    """Whether xᵀM x >= 0 for all x, as far as rounding can tell."""
    H = sp.csc_array(M / 2 + M.T / 2)
    diagonal = H.diagonal()
    # Beside a large skew part, the symmetric part is known only to the rounding of that.
    noise = SEMIDEFINITE_SLACK * np.abs(diagonal) + ROUNDING * abs(M - H).sum(axis=1)
    if (diagonal < -noise).any() or abs(H).sum(axis=1)[noise == 0].any():
        return False
    factor = _ShiftedFactor(H, np.ones(diagonal.size), options, monitor)
    factor.factor(np.where(noise > 0, noise, 1.0))
    return factor.ldl.repairs == 0


class MonotoneSystem:
    """Set up once for M, then updated with each iteration's diagonal."""

    def __init__(self, M: sp.csc_array, options: Options, monitor: Monitor) -> None:
        self._M, self._regularisation = M, LEAST_REGULARISATION
        H, K = (M + M.T) / 2, (M - M.T) / 2
        self._signs = np.array([1.0, -1.0] if K.count_nonzero() else [1.0])
        matrix = sp.block_array([[H, K], [K.T, -H]], format="csc") if K.count_nonzero() else H
        self._factor = _ShiftedFactor(matrix, self._signs.repeat(M.shape[0]), options, monitor)

    def update(self, diagonal: Vector) -> None:
        self._diagonal = diagonal
        while True:
            self._factor.factor(np.tile(diagonal + self._regularisation, self._signs.size))
            if not self._factor.ldl.repairs or self._regularisation >= MOST_REGULARISATION:
                return
            self._regularisation *= 10

    def solve(self, b: Vector) -> Vector:
        x, residual = np.zeros_like(b), b
        for refinement in range(MAX_REFINEMENTS):
            copies = self._factor.solve(np.outer(self._signs, residual).ravel())
            trial = x + copies.reshape(self._signs.size, -1).mean(axis=0)
            left = b - self._M @ trial - self._diagonal * trial
            if refinement and not largest(left) < largest(residual) / 2:
                break
            x, residual = trial, left
        return x

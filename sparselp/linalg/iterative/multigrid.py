"""Ruge-Stüben multigrid for a weighted graph Laplacian, on PyAMG's coarsening and smoothing.

A Gauss-Seidel sweep leaves an error that varies little across heavy arcs. So a subset of the nodes
can stand for it, with the others interpolated from their heavy neighbours by a matrix P, and the
same is done again on PᵀLP. Nothing here draws a random number.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp
from pyamg import amg_core

from sparselp.arrays import Vector

# An arc is strong if it weighs this share of its node's heaviest. The usual 0.25 saves CG a third
# of its iterations, but makes the hierarchy twice as large and the set-up three times as dear.
STRONG = 0.8
COARSEST = 64
# Eigenvalues of the coarsest matrix, scaled to a unit diagonal, are rounding below this.
LEAST_EIGENVALUE = 1e-15


class Level(NamedTuple):
    matrix: sp.csr_array
    prolongation: sp.csr_array
    restriction: sp.csr_array


class Hierarchy:
    """``cycle`` is a symmetric positive definite approximation of the matrix's inverse."""

    def __init__(self, matrix: sp.csr_array, check: Callable[[], None]) -> None:
        self._levels: list[Level] = []
        while matrix.shape[0] > COARSEST:
            check()
            prolongation = _interpolation(matrix)
            restriction = prolongation.T.tocsr()
            self._levels.append(Level(matrix, prolongation, restriction))
            matrix = restriction @ matrix @ prolongation
        self._coarsest = definite_inverse(matrix.toarray(), matrix.diagonal())

    @property
    def nonzeros(self) -> int:
        sparse = sum(level.matrix.nnz + level.prolongation.nnz for level in self._levels)
        return sparse + self._coarsest.size

    def cycle(self, rhs: Vector, depth: int = 0) -> Vector:
        """One V-cycle from zero: sweep forwards, correct from the level below, sweep backwards."""
        if depth == len(self._levels):
            return self._coarsest @ rhs
        matrix, prolongation, restriction = self._levels[depth]
        arrays, size = (matrix.indptr, matrix.indices, matrix.data), rhs.size
        x = np.zeros(size)
        amg_core.gauss_seidel(*arrays, x, rhs, 0, size, 1)
        x += prolongation @ self.cycle(restriction @ (rhs - matrix @ x), depth + 1)
        amg_core.gauss_seidel(*arrays, x, rhs, size - 1, -1, -1)
        return x


def definite_inverse(matrix: Vector, sizes: Vector) -> Vector:
    """The inverse of a dense semidefinite matrix whose rows have rounding errors of these sizes."""
    scale = 1 / np.sqrt(np.where(sizes > 0, sizes, 1.0))
    values, vectors = np.linalg.eigh(scale[:, None] * matrix * scale)
    vectors *= scale[:, None]
    return (vectors / np.maximum(np.abs(values), LEAST_EIGENVALUE)) @ vectors.T


def _interpolation(matrix: sp.csr_array) -> sp.csr_array:
    from pyamg.classical.interpolate import direct_interpolation
    from pyamg.classical.split import RS
    from pyamg.strength import classical_strength_of_connection

    strong = classical_strength_of_connection(matrix, theta=STRONG, norm="min")
    return direct_interpolation(matrix, strong, RS(strong, second_pass=True))

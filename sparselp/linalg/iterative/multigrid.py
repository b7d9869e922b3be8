"""Ruge-Stüben multigrid for a weighted graph Laplacian, on PyAMG's coarsening and smoothing.

A Gauss-Seidel sweep leaves an error that varies little across heavy arcs. So a subset of the nodes
can stand for it, with the others interpolated from their heavy neighbours by a matrix P, and the
same is done again on PᵀLP. Nothing here draws a random number.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
import scipy.sparse as sp
from pyamg import amg_core

from sparselp.arrays import Vector
from sparselp.linalg.iterative.level import Level, Rows, galerkin, strong_links
from sparselp.linalg.newton import LinearSolverError

# An arc is strong if it weighs this share of its node's heaviest. The usual 0.25 saves CG a third
# of its iterations, but makes the hierarchy twice as large and the set-up three times as dear.
STRONG = 0.7
# A node follows at most this many neighbours, and only one on a level with more entries than the
# finest. Otherwise the coarse levels of a well-connected graph fill up.
MOST_LINKS = 2
# A level this small is inverted as a dense matrix.
COARSEST = 64
# Eigenvalues of the coarsest matrix, scaled to a unit diagonal, are rounding below this.
LEAST_EIGENVALUE = 1e-15


class Hierarchy:
    """``cycle`` is a symmetric positive definite approximation of the matrix's inverse."""

    def __init__(self, matrix: sp.csr_array, check: Callable[[], None]) -> None:
        """Each row of the matrix must begin with its diagonal entry."""
        self._levels: list[Level] = []
        _require_finite(matrix.data)
        finest = matrix.nnz
        while matrix.shape[0] > COARSEST:
            check()
            P = _interpolation(matrix, MOST_LINKS if matrix.nnz <= finest else 1)
            self._levels.append(Level(Rows(matrix), Rows(P), P.shape[1]))
            matrix = galerkin(Rows(P.T.tocsr()), Rows(matrix), Rows(P))
        self._coarsest = definite_inverse(matrix.toarray(), matrix.diagonal())
        self.nonzeros = sum(level.nonzeros for level in self._levels) + self._coarsest.size

    def cycle(self, rhs: Vector, depth: int = 0) -> Vector:
        """One V-cycle from zero: sweep forwards, correct from the level below, sweep backwards."""
        if depth == len(self._levels):
            return self._coarsest @ rhs
        x, coarse_rhs = self._levels[depth].descend(rhs)
        self._levels[depth].ascend(rhs, x, self.cycle(coarse_rhs, depth + 1))
        return x


def definite_inverse(matrix: Vector, sizes: Vector) -> Vector:
    """The inverse of a dense semidefinite matrix whose rows have rounding errors of these sizes."""
    _require_finite(matrix)
    scale = 1 / np.sqrt(np.where(sizes > 0, sizes, 1.0))
    values, vectors = np.linalg.eigh(scale[:, None] * matrix * scale)
    vectors *= scale[:, None]
    return (vectors / np.maximum(np.abs(values), LEAST_EIGENVALUE)) @ vectors.T


def _require_finite(values: Vector) -> None:
    if not np.isfinite(values).all():
        raise LinearSolverError("the weights made multigrid's matrices overflow")


def _interpolation(matrix: sp.csr_array, most_links: int) -> sp.csr_array:
    """PyAMG's kernels are called directly: their wrappers cost more than they do."""
    size, strong = matrix.shape[0], strong_links(Rows(matrix), STRONG, most_links)
    links, reverse = (strong.indptr, strong.indices), strong.tocsc()
    coarse, no_bias = np.zeros((2, size), np.int32)
    start = np.empty(size + 1, np.int32)
    amg_core.rs_cf_splitting(size, *links, reverse.indptr, reverse.indices, no_bias, coarse)
    # Without the second pass, two fine nodes on a heavy arc may follow different coarse nodes.
    amg_core.rs_cf_splitting_pass2(size, *links, coarse)
    amg_core.rs_direct_interpolation_pass1(size, *links, coarse, start)
    index, value = np.empty(start[-1], np.int32), np.empty(start[-1])
    rows = matrix.indptr, matrix.indices, matrix.data
    amg_core.rs_direct_interpolation_pass2(
        size, *rows, *links, strong.data, coarse, start, index, value
    )
    return sp.csr_array((value, index, start), shape=(size, int(coarse.sum())))

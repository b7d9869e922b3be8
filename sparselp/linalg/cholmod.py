"""CHOLMOD as a back end, through either API of scikit-sparse.

Its supernodal code is LLᵀ only, and stops at a bad pivot. So it gets the positive block S of
K = [S B; Bᵀ -H], scaled to a unit diagonal and shifted until it factors. The border B holds the
dense columns, and is handled through the small dense matrix H + Bᵀ S⁻¹ B.
"""

from __future__ import annotations

import threading
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

import numpy as np
import scipy.sparse as sp

from sparselp.arrays import IndexVector, Vector
from sparselp.linalg.newton import LinearSolverError

FIRST_SHIFT = 1e-15
# The thread settings below belong to the process.
_LOCK = threading.Lock()


@cache
def available() -> bool:
    try:
        import sksparse.cholmod  # noqa: F401
    except ImportError:
        return False
    return True


def require() -> None:
    if not available():
        raise ImportError(
            "linear_solver='cholmod' needs SuiteSparse and scikit-sparse, the extra [cholmod]; "
            "linear_solver='ldl' needs neither"
        )


class _NotPositiveDefinite(LinearSolverError):
    """From ``factor`` this asks for a larger shift. From anywhere else it ends the solve."""


class Cholesky:
    """LLᵀ of a fixed lower-triangular pattern in its own order, with a shift of the diagonal."""

    def __init__(self, lower: sp.csc_matrix, threads: int) -> None:
        from sksparse import cholmod

        self._api, self._threads = cholmod, threads
        self._new_api = hasattr(cholmod, "CholeskyFactor")
        self._factor: Any = None
        if not self._new_api:
            with self._calling(1):
                self._factor = cholmod.analyze(
                    lower, mode="supernodal", ordering_method="natural", use_long=True
                )

    def factor(self, lower: sp.csc_matrix, shift: float) -> bool:
        """Whether the shifted matrix proved positive definite."""
        try:
            with self._calling(self._threads):
                if self._new_api:
                    # 0.5 turns a finished factor simplicial, and would refill it the slow way.
                    self._factor = self._api.CholeskyFactor(
                        lower, lower=True, order="natural", supernodal_mode="supernodal"
                    )
                    self._factor.factorize(lower, beta=shift)
                else:
                    self._factor.cholesky_inplace(lower, beta=shift)
        except _NotPositiveDefinite:
            return False
        return True

    def solve(self, b: Vector) -> Vector:
        with self._calling(1):
            if not self._new_api:
                return self._factor(b)
            # 0.5 warns of ill-conditioning, which every late iteration has.
            with warnings.catch_warnings(action="ignore", category=self._api.CholmodWarning):
                return self._factor.solve(b)

    @contextmanager
    def _calling(self, threads: int) -> Iterator[None]:
        """Set CHOLMOD's threads, and turn its errors into those that a solve expects."""
        try:
            with _blas_threads(threads):
                yield
        except self._api.CholmodNotPositiveDefiniteError as error:
            raise _NotPositiveDefinite(f"CHOLMOD's factor is singular ({error})") from error
        except self._api.CholmodOutOfMemoryError as error:
            raise MemoryError("CHOLMOD ran out of memory") from error
        except self._api.CholmodError as error:
            raise LinearSolverError(f"CHOLMOD failed ({error})") from error


class CholmodFactor:
    """A back end of ``DirectSystem``, for a K whose negative nodes may be moved last."""

    def __init__(
        self,
        lower: tuple[IndexVector, IndexVector],
        signs: Vector,
        threads: int,
        check: Callable[[], None],
    ) -> None:
        self._check = check
        self._positive = positive = signs > 0
        start, rows = lower
        cols = np.repeat(np.arange(signs.size), np.diff(start))
        rank = np.where(positive, np.cumsum(positive), np.cumsum(~positive)) - 1
        self._in_block = positive[rows] & positive[cols]
        self._rows, self._cols = rank[rows[self._in_block]], rank[cols[self._in_block]]
        size = int(positive.sum())
        self._block = sp.csc_matrix(
            (np.ones(self._rows.size), (self._rows, self._cols)), (size,) * 2
        )
        self._block.indptr = self._block.indptr.astype(np.int64)
        self._block.indices = self._block.indices.astype(np.int64)
        self._diagonal, self._corner = start[:-1][positive], start[:-1][~positive]
        self._in_border = np.flatnonzero(positive[rows] != positive[cols])
        ends = rows[self._in_border], cols[self._in_border]
        self._border_places = (
            rank[np.where(positive[ends[0]], *ends)],
            rank[np.where(positive[ends[0]], *ends[::-1])],
        )
        self._cholesky = Cholesky(self._block, threads) if size else None
        self._shift = FIRST_SHIFT

    def factor(self, values: Vector) -> None:
        if self._cholesky is None:
            return
        diagonal = values[self._diagonal]
        self._scale = 1 / np.sqrt(np.where(diagonal > 0, diagonal, 1.0))
        self._block.data[:] = values[self._in_block] * self._scale[self._rows]
        self._block.data *= self._scale[self._cols]
        self._block.data[self._block.indptr[:-1]] = 1.0
        # What the last matrix needed is the best guess, but the shift must be able to fall again.
        self._shift = max(FIRST_SHIFT, self._shift / 3)
        while not self._cholesky.factor(self._block, self._shift):
            self._check()
            self._shift *= 10
            if self._shift > 1:
                raise LinearSolverError("CHOLMOD could not factor the normal equations")
        if self._corner.size:
            self._factor_border(self._cholesky, values)

    def solve(self, x: Vector) -> None:
        if self._cholesky is None:
            return
        block = self._cholesky.solve(x[self._positive] * self._scale)
        if self._corner.size:
            coupling = self._border.T @ block - x[~self._positive]
            x[~self._positive] = border = self._root @ (self._root.T @ coupling)
            block -= self._solved_border @ border
        x[self._positive] = block * self._scale

    def _factor_border(self, cholesky: Cholesky, values: Vector) -> None:
        """Find a square root of (H + Bᵀ S⁻¹ B)⁻¹, by eigenvalues, as it may be all but singular."""
        rows, cols = self._border_places
        self._border = np.zeros((self._scale.size, self._corner.size), order="F")
        self._border[rows, cols] = values[self._in_border] * self._scale[rows]
        self._solved_border = cholesky.solve(self._border)
        schur = self._border.T @ self._solved_border - np.diag(values[self._corner])
        if not np.isfinite(schur).all():
            raise LinearSolverError("the dense columns overflowed")
        scale = 1 / np.sqrt(np.abs(schur.diagonal()))
        eigenvalues, vectors = np.linalg.eigh(schur * np.outer(scale, scale))
        self._root = scale[:, None] * vectors / np.sqrt(np.maximum(eigenvalues, FIRST_SHIFT))


@cache
def _libraries() -> tuple[list[Any], list[Any]]:
    """The BLAS and OpenMP libraries that CHOLMOD brought in."""
    from threadpoolctl import ThreadpoolController

    loaded = ThreadpoolController()
    # NumPy's and SciPy's private copies are left alone: another solve may be using them.
    blas = [
        library
        for library in loaded.select(user_api="blas").lib_controllers
        if "scipy" not in library.prefix
    ]
    openmp = [library.dynlib for library in loaded.select(user_api="openmp").lib_controllers]
    return blas, [library for library in openmp if hasattr(library, "omp_set_max_active_levels")]


@contextmanager
def _blas_threads(count: int) -> Iterator[None]:
    """Give CHOLMOD's BLAS this many threads, and stop its OpenMP loops, which only slow it."""
    blas, openmp = _libraries()
    with _LOCK:
        saved = [(library.set_num_threads, library.num_threads, count) for library in blas]
        saved += [(o.omp_set_max_active_levels, o.omp_get_max_active_levels(), 0) for o in openmp]
        for setter, _, wanted in saved:
            setter(wanted)
        try:
            yield
        finally:
            for setter, before, _ in saved:
                setter(before)

"""A basis B of the columns of A that follows the weights, by pivots.

With S = √Θ, the scaled tableau is T = S_B⁻¹ B⁻¹ N S_N. A pivot on an entry of T multiplies the
volume of B S_B by that entry, so pivoting on large entries ends at a basis where none is large,
however far apart the weights are. T is never formed. One solve gives Tᵀω for a random ω, which
is large in the columns that are worth a look.

The first basis is the identity. A unit column that none of A can replace marks a dependent row.
"""

from __future__ import annotations

import numpy as np
import scipy.sparse as sp

from sparselp.arrays import IndexVector, Vector, largest
from sparselp.linalg import memory
from sparselp.linalg.iterative.exchange import exchange
from sparselp.linalg.lu.factors import Factors
from sparselp.linalg.lu.storage import Meter
from sparselp.linalg.newton import LinearSolverError
from sparselp.monitor import Monitor
from sparselp.problem import with_units

# A pivot must multiply the volume by this much. Nearer 1, pivots cost more than they save CG.
LEAST_GAIN = 2.0
# Unit columns are given these shares of the least scale in turn, so that sound pivots push them
# out before doubtful ones may.
UNIT_SHARES = (0.1, 1e-4, 1e-9)
# Sweeps end with the first that changes less than this share of the basis.
SETTLED = 0.005
MOST_SWEEPS = 10
# The operations that Python's share of a probe or of a factorisation is worth.
OVERHEAD = 5e4
# An entry of the factors is stored twice, with room to grow, and old factors outlive the new.
BYTES_PER_ENTRY = 100
# The factors drop what is below 1e-14 as noise, so right-hand sides are lifted to this size.
LIFTED = 1e30


class HeavyBasis:
    """``columns`` are those of [A I]. ``inverse_scale`` is S_B⁻¹, and 0 for a dependent row."""

    def __init__(self, A: sp.csc_array, monitor: Monitor) -> None:
        self._transpose, self._monitor = A.T, monitor
        rows, self._cols = A.shape
        self._factors = Factors(rows, OVERHEAD, Meter(monitor.spend))
        self._matrix = with_units(A, 1.0)
        self.columns = self._factors.factor(self._matrix, self._cols + np.arange(rows))
        self.inverse_scale = np.zeros(rows)
        self._dependent_rows = 0
        self._random = np.random.default_rng(0)

    @property
    def nonzeros(self) -> int:
        return self._factors.nonzeros

    def follow(self, weights: Vector) -> None:
        """Pivot until the basis suits these weights."""
        scale = np.append(np.sqrt(weights), np.zeros(self.columns.size))
        heaviest_first = np.argsort(-weights, kind="stable").astype(np.int32)
        if np.count_nonzero(self.columns >= self._cols) > self._dependent_rows:
            for share in UNIT_SHARES:
                scale[self._cols :] = share * scale[heaviest_first[-1]]
                self._sweep(heaviest_first, scale)
            self._dependent_rows = int(np.count_nonzero(self.columns >= self._cols))
        scale[self._cols :] = np.inf
        for _ in range(MOST_SWEEPS):
            if self._sweep(heaviest_first, scale) <= SETTLED * self.columns.size:
                break
        if self._factors.updates:
            self.columns = self._factors.factor(self._matrix, self.columns)
        self.inverse_scale = 1 / scale[self.columns]

    def solve(self, rhs: Vector) -> Vector:
        """B⁻¹ rhs."""
        unit = (largest(rhs) or 1.0) / LIFTED
        return self._factors.solve(rhs / unit) * unit

    def solve_transposed(self, rhs: Vector) -> Vector:
        """B⁻ᵀ rhs."""
        unit = (largest(rhs) or 1.0) / LIFTED
        return self._factors.solve_transposed(rhs / unit) * unit

    def _sweep(self, waiting: IndexVector, scale: Vector) -> int:
        """Offer each column once. Pivots put a probe out of date, so a fresh one is taken often."""
        total = 0
        while (places := self._promising(waiting, scale)).size:
            self._monitor.check()
            self._require_memory()
            probe_cost = OVERHEAD + self._transpose.nnz + 4 * self.nonzeros
            tried, swaps = exchange(
                self._factors,
                self._matrix,
                self.columns,
                waiting[places],
                scale,
                LEAST_GAIN,
                probe_cost,
            )
            total += swaps
            if tried == places.size:
                break
            waiting = waiting[places[tried] :]
        self._monitor.counts["basis_exchanges"] += total
        return total

    def _promising(self, waiting: IndexVector, scale: Vector) -> IndexVector:
        """The places in ``waiting`` of the nonbasic columns where a probe of T is large."""
        mixture = self._random.standard_normal(self.columns.size) / scale[self.columns]
        probe = np.abs(self._transpose @ self.solve_transposed(mixture)) * scale[: self._cols]
        probe[self.columns[self.columns < self._cols]] = 0.0
        return np.flatnonzero(probe[waiting] > LEAST_GAIN)

    def _require_memory(self) -> None:
        size = BYTES_PER_ENTRY * self.nonzeros
        if not memory.fits(size):
            raise LinearSolverError(
                f"the basis that preconditions CG has {self.nonzeros:,} nonzeros, and outgrew "
                f"the {memory.describe(memory.available_bytes())} of memory available"
            )

"""Eliminate the equations, among which an ellipsoid would have no volume.

Their solutions are x = origin + Z u. The coordinates u are some of x's own, chosen by a pivoted QR
of the null space so that Z is well conditioned. Z then has unit rows for those, and a wall that
involves no eliminated variable stays as sparse as it was.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
import scipy.linalg
import scipy.sparse as sp

from sparselp.arrays import Vector
from sparselp.linalg.nearest_point import Span
from sparselp.transform.inequality_form import Walls

# Normals have length 1 and Z's entries are about 1, so an entry below this is a cancelled one.
CANCELLED = 1e-12


class Flat:
    """Finds the ``dimension`` at sparse cost; only ``restrict`` builds anything dense."""

    def __init__(self, walls: Walls, check: Callable[[], None]) -> None:
        self._walls, self._check = walls, check
        self._span = Span(walls.normals[walls.equation], lambda work: check())
        for row in range(self._span.member.size):
            check()
            self._span.add(row)
        self.dimension = walls.cost.size - int(self._span.member.sum())
        self._origin = self._span.foot(np.zeros(walls.cost.size), walls.levels[walls.equation])

    def restrict(self) -> tuple[Walls, float]:
        """The walls in terms of u, and the constant that the objective gains.

        A wall that the equations decide becomes an empty row, as do the equations themselves.
        """
        walls, self._basis = self._walls, self._null_space()
        restricted = Walls(
            self._basis.T @ walls.cost,
            _without_cancelled(walls.normals @ self._basis),
            -walls.slack(self._origin),
            walls.strength,
            np.zeros_like(walls.equation),
        )
        return restricted, float(walls.cost @ self._origin)

    def point(self, u: Vector) -> Vector:
        return self._origin + self._basis @ u

    def _null_space(self) -> sp.csr_array:
        size = self._origin.size
        if self.dimension == 0:  # an idle coordinate spares the kernel a case of its own
            return sp.csr_array((size, 1))
        if self.dimension == size:
            return sp.eye_array(size, format="csr")
        spanning = np.random.default_rng(0).standard_normal((self.dimension, size))
        for vector in spanning:
            self._check()
            vector[:] = self._span.fit(vector)[1]
        orthonormal = scipy.linalg.qr(spanning.T, mode="economic")[0].T
        kept = scipy.linalg.qr(orthonormal, mode="r", pivoting=True)[1][: self.dimension]
        return _without_cancelled(np.linalg.solve(orthonormal[:, kept], orthonormal).T)


def _without_cancelled(matrix: sp.sparray | Vector) -> sp.csr_array:
    result = sp.csr_array(matrix)
    result.data[np.abs(result.data) < CANCELLED] = 0.0
    result.eliminate_zeros()
    return result

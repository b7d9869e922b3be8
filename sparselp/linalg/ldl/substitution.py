# cython: boundscheck=False
"""Solve L D Lᵀ x = b with a supernodal factor."""

import cython
import numpy as np
from cython.cimports.scipy.linalg.cython_blas import dgemv, dtrsv
from cython.cimports.sparselp.cdefs import (
    DoublePointer,
    Doubles,
    Index,
    IndexPointer,
    Indices,
    Offset,
    Offsets,
)

from sparselp.arrays import Vector
from sparselp.linalg.ldl.supernodes import Supernodes

# Panels at least this wide go through BLAS.
WIDE = cython.declare(Index, 8)


@cython.final
@cython.cclass
class Substitution:
    first: Indices
    row_start: Offsets
    rows: Indices
    panel_start: Offsets
    panels: Doubles
    pivots: Doubles
    gathered: Doubles

    def __init__(self, layout: Supernodes, factor: tuple[Vector, Vector]) -> None:
        self.first, self.row_start, self.rows = layout.first_column, layout.row_start, layout.rows
        self.panel_start = layout.panel_start
        self.panels, self.pivots = factor
        self.gathered = np.empty(np.diff(layout.row_start).max(initial=1))

    def solve(self, x: Doubles) -> None:
        """Overwrite the right-hand side with the solution."""
        if x.shape[0] != self.pivots.shape[0]:
            raise ValueError(f"expected {self.pivots.shape[0]} entries, not {x.shape[0]}")
        node: Index
        j: Index
        with cython.nogil:
            for node in range(self.first.shape[0] - 1):
                self._forward(node, cython.address(x[0]))
            for j in range(x.shape[0]):
                x[j] /= self.pivots[j]
            for node in range(self.first.shape[0] - 2, -1, -1):
                self._backward(node, cython.address(x[0]))

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def _forward(self, node: Index, x: DoublePointer) -> cython.void:
        width: Offset = self.first[node + 1] - self.first[node]
        height: Offset = self.row_start[node + 1] - self.row_start[node]
        panel: DoublePointer = cython.address(self.panels[self.panel_start[node]])
        rows: IndexPointer = cython.address(self.rows[self.row_start[node]])
        own: DoublePointer = x + self.first[node]
        i: Offset
        j: Offset
        total: cython.double
        if width == 1:
            total = own[0]
            for i in range(1, height):
                x[rows[i]] -= panel[i] * total
        elif width < WIDE:
            for i in range(1, height):
                total = 0.0
                for j in range(min(i, width)):
                    total += panel[i * width + j] * own[j]
                x[rows[i]] -= total
        else:
            below: DoublePointer = cython.address(self.gathered[0])
            _triangle("T", panel, width, own)
            _product("T", panel + width * width, width, height - width, own, 0.0, below)
            for i in range(width, height):
                x[rows[i]] += below[i - width]

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def _backward(self, node: Index, x: DoublePointer) -> cython.void:
        width: Offset = self.first[node + 1] - self.first[node]
        height: Offset = self.row_start[node + 1] - self.row_start[node]
        panel: DoublePointer = cython.address(self.panels[self.panel_start[node]])
        rows: IndexPointer = cython.address(self.rows[self.row_start[node]])
        own: DoublePointer = x + self.first[node]
        i: Offset
        j: Offset
        if width < WIDE:
            for j in range(width - 1, -1, -1):
                total: cython.double = 0.0
                for i in range(height - 1, j, -1):
                    total += panel[i * width + j] * x[rows[i]]
                own[j] -= total
        else:
            below: DoublePointer = cython.address(self.gathered[0])
            for i in range(width, height):
                below[i - width] = x[rows[i]]
            _product("N", panel + width * width, width, height - width, below, 1.0, own)
            _triangle("N", panel, width, own)


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _triangle(
    mode: cython.p_char, L: DoublePointer, size: cython.int, x: DoublePointer
) -> cython.void:
    """x = L⁻¹x in mode "T" and L⁻ᵀx in mode "N", since BLAS sees the transpose."""
    step: cython.int = 1
    dtrsv("U", mode, "U", cython.address(size), L, cython.address(size), x, cython.address(step))


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _product(
    mode: cython.p_char,
    L: DoublePointer,
    width: cython.int,
    height: cython.int,
    x: DoublePointer,
    beta: cython.double,
    y: DoublePointer,
) -> cython.void:
    """y = beta y - L x in mode "T", and beta y - Lᵀx in mode "N"."""
    step: cython.int = 1
    alpha: cython.double = -1.0
    dgemv(
        mode, cython.address(width), cython.address(height), cython.address(alpha), L,
        cython.address(width), x, cython.address(step), cython.address(beta), y,
        cython.address(step),
    )  # fmt: skip

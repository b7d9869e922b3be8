# cython: boundscheck=False, infer_types=True
"""The entries of a matrix's inverse on the matrix's own pattern, by Takahashi's recurrence.

For K = L D Lᵀ, the inverse Z satisfies Lᵀ Z = D⁻¹ L⁻¹. So with l the column of L below j, on the
rows R where that has entries,

    Z[R, j] = -Z[R, R] l        Z[j, j] = 1 / D[j] - l·Z[R, j].

Elimination has joined every two rows of R, so Z[R, R] lies on the pattern of L as well. From the
last column to the first, Z therefore costs about twice the factor's flops and as much memory.
"""

from collections.abc import Callable

import cython
import numpy as np
from cython.cimports.scipy.linalg.cython_blas import dsymv
from cython.cimports.sparselp.cdefs import (
    ConstDoubles,
    ConstIndices,
    ConstOffsets,
    DoublePointer,
    Doubles,
    Index,
    Indices,
    Offset,
)

from sparselp.arrays import IndexVector, Vector
from sparselp.linalg.ldl import LDL

# A supernode of this many entries is worth a look at the deadline.
LARGE_PANEL = cython.declare(Offset, 10_000)


@cython.final
@cython.cclass
class SelectedInverse:
    """Follows a factor as it is refilled. ``lower`` is the pattern that it was made for."""

    first: ConstIndices
    row_start: ConstOffsets
    rows: ConstIndices
    panel_start: ConstOffsets
    panels: ConstDoubles
    pivots: ConstDoubles
    lower_start: ConstOffsets
    lower_rows: ConstIndices
    owner: Indices
    place: Indices
    inverse: Doubles  # laid out like the panels
    front: Doubles  # Z on the rows of one supernode, by columns, below the diagonal
    column: Doubles
    check: Callable[[], None]

    def __init__(
        self, factor: LDL, lower: tuple[IndexVector, IndexVector], check: Callable[[], None]
    ) -> None:
        layout = factor.layout
        self.first, self.row_start, self.rows = layout.first_column, layout.row_start, layout.rows
        self.panel_start, self.check = layout.panel_start, check
        self.panels, self.pivots = factor.storage
        self.lower_start, self.lower_rows = lower
        widths, tallest = np.diff(layout.first_column), int(np.diff(layout.row_start).max())
        self.owner = np.repeat(np.arange(widths.size, dtype=np.int32), widths)
        self.place = np.empty(self.pivots.shape[0], np.int32)
        self.inverse = np.empty(self.panels.shape[0])
        self.front, self.column = np.empty(tallest * tallest), np.empty(tallest)

    def entries(self) -> Vector:
        """The inverse of the matrix last factored, in the order of its values."""
        result = np.empty(self.lower_rows.shape[0])
        entries: Doubles = result
        node: Index
        for node in range(self.first.shape[0] - 2, -1, -1):
            width: Index = self.first[node + 1] - self.first[node]
            height: Offset = self.row_start[node + 1] - self.row_start[node]
            if width * height > LARGE_PANEL:
                self.check()
            self._gather(node, width, height)
            self._recur(node, width, height)
            for i in range(height):
                self.place[self.rows[self.row_start[node] + i]] = i
            for j in range(width):
                column = self.first[node] + j
                for k in range(self.lower_start[column], self.lower_start[column + 1]):
                    entries[k] = self.front[j * height + self.place[self.lower_rows[k]]]
        return result

    @cython.cfunc
    @cython.exceptval(check=False)
    def _gather(self, node: Index, width: Index, height: Offset) -> cython.void:
        """Fetch Z on the rows below the supernode, from the later supernodes that hold it."""
        rows = cython.address(self.rows[self.row_start[node]])
        source: Index = -1
        for j in range(width, height):
            if self.owner[rows[j]] != source:
                source = self.owner[rows[j]]
                at: Offset = self.row_start[source]
                for i in range(j, height):
                    while self.rows[at] != rows[i]:
                        at += 1
                    self.place[i] = at - self.row_start[source]
            stride: Offset = self.first[source + 1] - self.first[source]
            top: Offset = self.panel_start[source] + rows[j] - self.first[source]
            for i in range(j, height):
                self.front[j * height + i] = self.inverse[top + self.place[i] * stride]

    @cython.cfunc
    @cython.exceptval(check=False)
    def _recur(self, node: Index, width: Index, height: Offset) -> cython.void:
        top: Offset = self.panel_start[node]
        column: DoublePointer = cython.address(self.column[0])
        for j in range(width - 1, -1, -1):
            below: cython.int = height - j - 1
            z: DoublePointer = cython.address(self.front[j * height + j])
            for i in range(below):
                column[i] = self.panels[top + (j + 1 + i) * width + j]
            if below:
                _negated_product(below, z + height + 1, height, column, z + 1)
            z[0] = 1 / self.pivots[self.first[node] + j]
            for i in range(below):
                z[0] -= column[i] * z[1 + i]
            for i in range(below + 1):
                self.inverse[top + (j + i) * width + j] = z[i]


@cython.cfunc
@cython.exceptval(check=False)
def _negated_product(
    size: cython.int, lower: DoublePointer, stride: cython.int, x: DoublePointer, y: DoublePointer
) -> cython.void:
    alpha, beta = -1.0, 0.0
    one: cython.int = 1
    dsymv(
        "L", cython.address(size), cython.address(alpha), lower, cython.address(stride),
        x, cython.address(one), cython.address(beta), y, cython.address(one),
    )  # fmt: skip

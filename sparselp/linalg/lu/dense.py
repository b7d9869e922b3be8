# cython: boundscheck=False, infer_types=True
"""Blocked dense LU with partial pivoting that sets dependent columns aside, as LAPACK's cannot."""

import cython
from cython.cimports.libc.math import fabs
from cython.cimports.scipy.linalg.cython_blas import daxpy, dgemm, dswap, dtrsm
from cython.cimports.sparselp.cdefs import DoublePointer, Doubles, Indices, Offset

# Pivots between two updates of the remaining matrix: enough for matrix products to run at speed.
PANEL = cython.declare(cython.int, 32)


@cython.final
@cython.cclass
class DenseLU:
    """Factors a column-major matrix in place, and permutes the labels of its rows and columns.

    In the end the first ``rank`` columns hold U, and below it L without its unit diagonal.
    """

    entries: Doubles
    row_labels: Indices
    col_labels: Indices
    height: cython.int
    width: cython.int
    tolerance: cython.double
    rank = cython.declare(cython.int, visibility="readonly")

    def __init__(
        self, entries: Doubles, row_labels: Indices, col_labels: Indices, tolerance: float
    ) -> None:
        self.entries, self.row_labels, self.col_labels = entries, row_labels, col_labels
        self.height, self.width = len(row_labels), len(col_labels)
        self.tolerance = tolerance
        self.rank = 0

    def advance(self) -> bool:
        """Factor one panel, and say whether more remain."""
        first = self.rank
        with cython.nogil:
            while self.rank < min(first + PANEL, self.height, self.width):
                self._take_column(first)
            if first < self.rank < self.width:
                self._update_rest(first)
        return self.rank < min(self.height, self.width)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _at(self, i: Offset, j: Offset) -> DoublePointer:
        return cython.address(self.entries[0]) + j * self.height + i

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _take_column(self, first: cython.int) -> cython.void:
        """Bring the next column up to date with its panel, then pivot on it or drop it."""
        k = self.rank
        column = self._at(0, k)
        one: cython.int = 1
        step, height = cython.address(one), cython.address(self.height)
        for j in range(first, k):
            below: cython.int = self.height - j - 1
            factor = -column[j]
            source = self._at(j + 1, j)
            daxpy(cython.address(below), cython.address(factor), source, step, column + j + 1, step)
        best = k
        for i in range(k + 1, self.height):
            if fabs(column[i]) > fabs(column[best]):
                best = i
        if not fabs(column[best]) > self.tolerance:
            self.width -= 1
            dswap(height, column, step, self._at(0, self.width), step)
            self.col_labels[k] = self.col_labels[self.width]
            return
        dswap(cython.address(self.width), self._at(k, 0), height, self._at(best, 0), height)
        self.row_labels[k], self.row_labels[best] = self.row_labels[best], self.row_labels[k]
        pivot = column[k]
        for i in range(k + 1, self.height):
            column[i] /= pivot
        self.rank += 1

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _update_rest(self, first: cython.int) -> cython.void:
        k = self.rank
        sizes = cython.declare(cython.int[3], [k - first, self.height - k, self.width - k])
        panel, below, right = (
            cython.address(sizes[0]),
            cython.address(sizes[1]),
            cython.address(sizes[2]),
        )
        signs = cython.declare(cython.double[2], [1.0, -1.0])
        plus, minus = cython.address(signs[0]), cython.address(signs[1])
        lead = cython.address(self.height)
        corner, upper = self._at(first, first), self._at(first, k)
        lower, rest = self._at(k, first), self._at(k, k)
        dtrsm("L", "L", "N", "U", panel, right, plus, corner, lead, upper, lead)
        dgemm("N", "N", below, right, panel, minus, lower, lead, upper, lead, plus, rest, lead)

# cython: boundscheck=False, infer_types=True
"""The loops of one multigrid level. Its matrix is symmetric, each row led by its diagonal."""

import cython
import numpy as np
import scipy.sparse as sp
from cython.cimports.sparselp.cdefs import ConstDoubles, ConstIndices, Doubles, Index, Indices

from sparselp.arrays import Vector


@cython.final
@cython.cclass
class Rows:
    """The arrays of a CSR matrix."""

    start: ConstIndices
    index: ConstIndices
    value: ConstDoubles
    count: Index

    def __init__(self, matrix: sp.csr_array) -> None:
        self.start, self.index, self.value = matrix.indptr, matrix.indices, matrix.data
        self.count = matrix.shape[0]


def galerkin(restriction: Rows, matrix: Rows, prolongation: Rows) -> sp.csr_array:
    """Pᵀ M P in one pass, with the diagonal first in each row."""
    size = restriction.count
    room = max(matrix.index.shape[0], restriction.index.shape[0]) + size
    ends, columns, entries = np.zeros(size + 1, np.int32), np.empty(room, np.int32), np.empty(room)
    start: Indices = ends
    index: Indices = columns
    value: Doubles = entries
    seen: Indices = np.full(size, -1, np.int32)
    total: Doubles = np.zeros(size)
    row: Index
    for row in range(size):
        end: Index = start[row]
        if end + size >= index.shape[0]:
            index = columns = np.concatenate([columns, np.empty_like(columns)])
            value = entries = np.concatenate([entries, np.empty_like(entries)])
        index[end] = seen[row] = row
        end += 1
        for r in range(restriction.start[row], restriction.start[row + 1]):
            i = restriction.index[r]
            for k in range(matrix.start[i], matrix.start[i + 1]):
                j, product = matrix.index[k], restriction.value[r] * matrix.value[k]
                for p in range(prolongation.start[j], prolongation.start[j + 1]):
                    column = prolongation.index[p]
                    total[column] += product * prolongation.value[p]
                    index[end] = column
                    end += seen[column] != row
                    seen[column] = row
        for k in range(start[row], end):
            value[k], total[index[k]] = total[index[k]], 0.0
        start[row + 1] = end
    return sp.csr_array((entries[: ends[size]], columns[: ends[size]], ends), shape=(size, size))


def strong_links(matrix: Rows, share: cython.double, most: Index) -> sp.csr_array:
    """Each row's ``most`` negative entries, if they come within ``share`` of its most negative."""
    size, room = matrix.count, matrix.index.shape[0]
    ends, columns, entries = np.zeros(size + 1, np.int32), np.empty(room, np.int32), np.empty(room)
    start: Indices = ends
    index: Indices = columns
    value: Doubles = entries
    end: Index = 0
    for i in range(size):
        least = 0.0
        for k in range(matrix.start[i] + 1, matrix.start[i + 1]):
            least = min(least, matrix.value[k])
        for k in range(matrix.start[i] + 1, matrix.start[i + 1]):
            index[end], value[end] = matrix.index[k], matrix.value[k]
            end += matrix.value[k] < share * least
            if end - start[i] > most:
                end -= 1
                weakest: Index = end
                for q in range(start[i], end):
                    weakest = q if value[q] > value[weakest] else weakest
                index[weakest], value[weakest] = index[end], value[end]
        start[i + 1] = end
    return sp.csr_array((entries[:end], columns[:end], ends), shape=(size, size))


@cython.final
@cython.cclass
class Level:
    """The two halves of a V-cycle on one level. Gauss-Seidel needs only the lower triangle."""

    nonzeros = cython.declare(cython.longlong, visibility="readonly")
    start: Indices
    index: Indices
    value: Doubles
    inverse: Doubles
    prolongation: Rows
    coarse_size: Index

    def __init__(self, matrix: Rows, prolongation: Rows, coarse_size: Index) -> None:
        self.prolongation, self.coarse_size = prolongation, coarse_size
        self.start, self.inverse = np.zeros(matrix.count + 1, np.int32), np.zeros(matrix.count)
        self.index = np.empty(matrix.index.shape[0], np.int32)
        self.value = np.empty(matrix.index.shape[0])
        end: Index = 0
        for i in range(matrix.count):
            if matrix.value[matrix.start[i]] > 0:
                self.inverse[i] = 1 / matrix.value[matrix.start[i]]
            for k in range(matrix.start[i] + 1, matrix.start[i + 1]):
                self.index[end], self.value[end] = matrix.index[k], matrix.value[k]
                end += matrix.index[k] < i
            self.start[i + 1] = end
        self.nonzeros = end + matrix.count + prolongation.index.shape[0]

    def descend(self, rhs: ConstDoubles) -> tuple[Vector, Vector]:
        """A forward sweep from zero, and its residual as the next level's right-hand side."""
        swept, restricted = np.empty(rhs.shape[0]), np.zeros(self.coarse_size)
        x: Doubles = swept
        coarse: Doubles = restricted
        residual: Doubles = np.zeros(rhs.shape[0])
        P = self.prolongation
        with cython.nogil:
            for i in range(P.count):
                self._relax(i, rhs[i], x, residual)
            for i in range(P.count):
                for k in range(P.start[i], P.start[i + 1]):
                    coarse[P.index[k]] += P.value[k] * residual[i]
        return swept, restricted

    def ascend(self, rhs: ConstDoubles, x: Doubles, correction: ConstDoubles) -> None:
        """Add the next level's correction to x, and sweep backwards."""
        rest: Doubles = np.array(rhs)
        P = self.prolongation
        with cython.nogil:
            for i in range(P.count):
                for k in range(P.start[i], P.start[i + 1]):
                    x[i] += P.value[k] * correction[P.index[k]]
            for i in range(P.count - 1, -1, -1):
                self._relax(i, rest[i], x, rest)

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def _relax(self, i: Index, total: cython.double, x: Doubles, rest: Doubles) -> cython.void:
        """Solve row i for x[i], and take its share off the earlier rows' ``rest``."""
        for k in range(self.start[i], self.start[i + 1]):
            total -= self.value[k] * x[self.index[k]]
        x[i] = total = total * self.inverse[i]
        for k in range(self.start[i], self.start[i + 1]):
            rest[self.index[k]] -= self.value[k] * total

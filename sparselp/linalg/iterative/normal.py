# cython: boundscheck=False, infer_types=True
"""A Θ Aᵀ as an operator: one pass over the columns of A, and no matrix formed."""

import cython
import numpy as np
import scipy.sparse as sp
from cython.cimports.sparselp.cdefs import ConstDoubles, ConstIndices, Doubles

from sparselp.arrays import Vector


@cython.final
@cython.cclass
class NormalOperator:
    start: ConstIndices
    index: ConstIndices
    value: ConstDoubles
    weights: ConstDoubles

    def __init__(self, A: sp.csc_array, weights: Vector) -> None:
        self.start, self.index, self.value, self.weights = A.indptr, A.indices, A.data, weights

    def product(self, y: ConstDoubles) -> Vector:
        """A Θ Aᵀ y."""
        result = np.zeros(y.shape[0])
        rows: Doubles = result
        with cython.nogil:
            for j in range(self.weights.shape[0]):
                self._scatter(j, self.weights[j] * self._price(j, y), rows)
        return result

    def move(self, y: ConstDoubles, f: ConstDoubles, g: Vector) -> tuple[Vector, Vector]:
        """dx = Θ (Aᵀy - f), and the residual g - A dx."""
        move, residual = np.empty(f.shape[0]), g.copy()
        dx: Doubles = move
        rows: Doubles = residual
        with cython.nogil:
            for j in range(self.weights.shape[0]):
                dx[j] = self.weights[j] * (self._price(j, y) - f[j])
                self._scatter(j, -dx[j], rows)
        return move, residual

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def _price(self, j: cython.Py_ssize_t, y: ConstDoubles) -> cython.double:
        total = 0.0
        for k in range(self.start[j], self.start[j + 1]):
            total += self.value[k] * y[self.index[k]]
        return total

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def _scatter(self, j: cython.Py_ssize_t, amount: cython.double, rows: Doubles) -> cython.void:
        for k in range(self.start[j], self.start[j + 1]):
            rows[self.index[k]] += amount * self.value[k]

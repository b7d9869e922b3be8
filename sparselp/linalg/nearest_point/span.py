# cython: boundscheck=False, infer_types=True
"""Least squares on a changing, independent set of a sparse matrix's rows.

The fit of a target by the *members* among the unit rows of G solves

    α s + Gᵀ w = target        wᵢ = 0 unless row i is a member
    G s -    q = 0             qᵢ = 0 if it is

where α s is the residual. Each row of G has one unknown, wᵢ or qᵢ, so a row joins or leaves by the
replacement of one column in a square sparse matrix: the update that a simplex basis is built for.
Unlike a Cholesky factor of G Gᵀ, this LU does not fill in when G has a dense row or column.
"""

from collections.abc import Callable

import cython
import numpy as np
import scipy.sparse as sp
from cython.cimports.libc.math import fabs
from cython.cimports.sparselp.cdefs import ConstDoubles, Doubles, Index
from cython.cimports.sparselp.linalg.lu.factors import Factors
from cython.cimports.sparselp.linalg.lu.storage import Meter, SparseVector

from sparselp.arrays import Vector

# Small enough that the LU pivots on G, which avoids squaring its condition number.
ALPHA = 2.0**-14
# A unit row nearer than this to the members' span depends on them.
DEPENDENT = 1e-8
# Two computations of that distance that differ by the first share call for new factors. With new
# factors, the second share shows that the distance is only noise.
DECAYED = 1e-6
NOISE = 0.1
# Refinement ends once a correction is this small beside the solution.
CONVERGED = 1e-7
MOST_REFINEMENTS = 4


class Span:
    """Starts without members. ``lengths`` are those of the rows as given, with 1 for a zero row.

    The unknowns are numbered s, q, w. ``spend`` hears of the work done, and may raise. If rounding
    makes the members dependent, all are dismissed and ``LinAlgError`` is raised.
    """

    def __init__(self, rows: sp.sparray, spend: Callable[[float], object] | None = None) -> None:
        self.rows = rows = sp.csr_array(rows, dtype=np.float64)
        self.count, self.dimension = count, dimension = rows.shape
        self.lengths, self.meter, size = row_lengths(rows), Meter(spend), count + dimension
        if 2 * rows.nnz + 3 * size >= 2**31:
            raise MemoryError("the matrix is too large for the LU's 32-bit indices")
        unit = sp.csr_array(sp.diags_array(1 / self.lengths) @ rows)
        self.meter.report()
        of_s = sp.vstack(
            [ALPHA * sp.eye_array(dimension, format="csr"), unit], format="csr"
        ).tocsc()
        self.meter.report()
        # The closing identity is where the LU would look for a column to replace a dependent one.
        sizes = [np.diff(of_s.indptr), np.ones(count), np.diff(unit.indptr), np.ones(size)]
        self.start = np.concatenate([[0], *sizes]).cumsum().astype(np.int32)
        indices = [of_s.indices, np.arange(dimension, size), unit.indices, np.arange(size)]
        self.index = np.concatenate(indices).astype(np.int32)
        self.entry = np.concatenate([of_s.data, -np.ones(count), unit.data, np.ones(size)])
        self.changes = 0
        self.member = np.zeros(count, dtype=bool)
        self.is_member = self.member.view(np.int8)
        self.basic, self.unknown = np.zeros((2, size + 1), np.int32)
        self.position, self.value = np.zeros(2 * size + count, np.int32), np.zeros(size)
        self.factors, self.vector = Factors(size, 0.0, self.meter), SparseVector(size)
        self.clear()

    def clear(self) -> None:
        self.member[:], self.members = False, 0
        for i in range(self.dimension + self.count):
            self.basic[i] = i
        self._factor()

    def add(self, row: Index) -> cython.bint:
        """Make the row a member, unless it depends on the members."""
        if not 0 <= row < self.count:
            raise IndexError(f"there is no row {row}")
        if self.is_member[row] or self.members == self.dimension:
            return False
        q, alpha = self.dimension + row, cython.cast(cython.double, ALPHA)
        self._express(q + self.count, q)
        if not self.distance2 > DEPENDENT**2:
            return False
        # The row's product with its own residual is the squared distance too, unless that is noise.
        doubt = fabs(alpha * self.pivot / self.distance2 - 1)
        if self.factors.updates and not doubt < DECAYED:
            return self._factor() and self.add(row)
        if not doubt < NOISE:
            return False
        self._exchange(q + self.count, q)
        self.is_member[row], self.members = True, self.members + 1
        return True

    def remove(self, row: Index) -> cython.int:
        if not (0 <= row < self.count and self.is_member[row]):
            raise IndexError(f"row {row} is no member")
        q = self.dimension + row
        self._express(q, q + self.count)
        self._exchange(q, q + self.count)
        self.is_member[row], self.members = False, self.members - 1
        return 0

    def combine(self, weights: Vector) -> Vector:
        return weights @ self.rows

    def fit(self, target: Vector) -> tuple[Vector, Vector, Vector]:
        """The weights of all rows, the residual, and its product with each row at unit length."""
        solution = self._solve(np.concatenate([target, np.zeros(self.count)]))
        s, q, w = np.split(solution, [self.dimension, self.dimension + self.count])
        return w / self.lengths, ALPHA * s, ALPHA * q

    def foot(self, point: Vector, levels: Vector) -> Vector:
        """The nearest point at which each member's product is its level."""
        for _ in range(2):  # the second pass removes the rounding of the first
            miss = (levels - self.rows @ point) * self.member / self.lengths
            point = point + self._solve(np.concatenate([np.zeros(point.size), miss]))[: point.size]
        return point

    def _express(self, entering: Index, leaving: Index) -> cython.int:
        """Solve for the entering unknown's column."""
        self.vector.clear()
        for k in range(self.start[entering], self.start[entering + 1]):
            self.vector.add(self.index[k], self.entry[k])
        self.factors.load_spike(self.vector)
        self._finish_solve()
        self.pivot, total = self.vector.value[self.position[leaving]], 0.0
        for n in range(self.found):
            total += self.value[n] * self.value[n] * (self.unknown[n] < self.dimension)
        self.distance2 = total * ALPHA**2
        return 0

    def _finish_solve(self) -> None:
        self.factors.backward(self.vector)
        self.found = self.vector.count
        for n in range(self.found):
            i = self.vector.index[n]
            self.unknown[n], self.value[n] = self.basic[i], self.vector.value[i]
        self.meter.work += 4 * self.found

    def _exchange(self, entering: Index, leaving: Index) -> cython.int:
        at = self.position[leaving]
        self.basic[at], self.position[entering] = entering, at
        self.changes += 1
        if self.factors.worn() or not self.factors.update(at, self.pivot):
            self._factor()
        return 0

    def _factor(self) -> cython.bint:
        size = self.dimension + self.count
        self.factors.decompose(
            cython.address(self.start[0]),
            cython.address(self.index[0]),
            cython.address(self.entry[0]),
            size + self.count,
            cython.address(self.basic[0]),
        )
        for i in range(size):
            self.position[self.basic[i]] = i
            if self.basic[i] >= size + self.count:
                self.clear()
                raise np.linalg.LinAlgError("the members are too nearly dependent")
        return True

    def _solve(self, rhs: Vector) -> Vector:
        """s, q and w, refined so that a small residual is orthogonal to the members too."""
        size = self.dimension + self.count
        if rhs.shape != (size,):
            raise ValueError(f"the vector must have {self.dimension} entries")
        given: ConstDoubles = rhs
        solution: Doubles = (result := np.zeros(size + self.count))
        left, first = self.vector.value, 0.0
        for _ in range(1 + MOST_REFINEMENTS):
            for i in range(size):
                left[i] = given[i]
            for j in range(size + self.count):
                if solution[j]:
                    for k in range(self.start[j], self.start[j + 1]):
                        left[self.index[k]] -= self.entry[k] * solution[j]
            # The factors drop tiny entries as noise, so they get a vector that is far from tiny.
            scale, change = 1e-250, 0.0
            for i in range(size):
                scale = max(scale, 1e-20 * fabs(left[i]))
            for i in range(size):
                left[i] /= scale
            self.vector.find_nonzeros(0.0)
            self.factors.forward(self.vector)
            self._finish_solve()
            for n in range(self.found):
                solution[self.unknown[n]] += scale * self.value[n]
                change = max(change, fabs(scale * self.value[n]))
            self.meter.work += self.start[size + self.count] + 6 * size
            if change <= CONVERGED * (first := first or change):
                break
        self.meter.tick()
        return result


def row_lengths(matrix: sp.csr_array) -> Vector:
    """Euclidean lengths to divide by: that of a zero row is taken as 1."""
    lengths = np.sqrt(matrix.power(2).sum(axis=1))
    return np.where(lengths > 0, lengths, 1.0)

# cython: boundscheck=False, infer_types=True
"""B = L R₁⁻¹ ... Rₖ⁻¹ U, kept up to date by Forrest and Tomlin's method.

Column i of B is the one that pivots on row i, so no solve needs a permutation. To replace it,
the *spike* Rₖ ... R₁ L⁻¹ a takes its place in U and the pivot moves to the end of the order. Row i
is then the only one out of shape, and the next row operation R, read off eᵢᵀU⁻¹, clears it.
"""

from collections.abc import Callable

import cython
import numpy as np
import scipy.sparse as sp
from cython.cimports.libc.math import fabs
from cython.cimports.libc.stdint import uint64_t
from cython.cimports.sparselp.cdefs import ConstDoubles, Doubles, Index, Offset
from cython.cimports.sparselp.linalg.lu.elimination import Elimination
from cython.cimports.sparselp.linalg.lu.factors import lowest_bit
from cython.cimports.sparselp.linalg.lu.storage import Lines, SparseVector

from sparselp.arrays import IndexVector, Vector

# Entries of a solution below this are rounding errors, and following them would spoil sparsity.
NOISE = cython.declare(cython.double, 1e-14)
# A column with no larger pivot counts as dependent. The matrix is scaled to entries of about 1.
SINGULAR = 1e-11
# The usual compromise between the fill and the growth of the factors.
THRESHOLD = 0.1
# Two computations of a pivot that differ by this share show that the factors have decayed.
DISAGREEMENT = cython.declare(cython.double, 1e-8)
MOST_UPDATES = 4000


class Triangle:
    """A permuted triangular matrix: once unknown i is settled, line i is taken from the others.

    A solve visits only the unknowns that it reaches, by marking their places in a bit set. Once
    that has cost as much as it can save, it sweeps the rest of the order instead. Empty
    ``pivots`` stand for a unit diagonal, and the order has room for ``spare`` moves.
    """

    def __init__(self, lines: Lines, order: IndexVector, pivots: Doubles, spare: Index) -> None:
        self.lines, self.pivots, self.unit = lines, pivots, len(pivots) == 0
        self.first, self.last = spare, spare + lines.count
        padded = np.full(self.last + spare, lines.count, np.int32)
        padded[self.first : self.last] = order
        self.order = padded
        self.place = np.empty(lines.count, np.int32)
        for k in range(self.first, self.last):
            self.place[self.order[k]] = k
        self.pending = np.zeros(len(padded) // 64 + 1, np.uint64)

    def move(self, i: Index, to_front: cython.bint) -> None:
        self.order[self.place[i]] = self.lines.count
        if to_front:
            self.first -= 1
            self.place[i] = self.first
        else:
            self.place[i] = self.last
            self.last += 1
        self.order[self.place[i]] = i

    def solve(self, vector: SparseVector) -> Offset:
        """Solve in place, and return the number of operations."""
        index, entry = cython.address(self.lines.index[0]), cython.address(self.lines.value[0])
        value = cython.address(vector.value[0])
        word, words = self.first // 64, (self.last + 63) // 64
        work: Offset = 0
        given, vector.count = vector.count, 0
        if given < self.lines.count // 3:
            for n in range(given):
                self._mark(vector.index[n])
            while word < words and work < self.lines.count:
                while self.pending[word]:
                    i = self.order[64 * word + lowest_bit(self.pending[word])]
                    self.pending[word] &= self.pending[word] - 1
                    if self._settle(vector, i):
                        x, first, last = value[i], self.lines.start[i], self.lines.end[i]
                        for k in range(first, last):
                            value[index[k]] -= x * entry[k]
                            self._mark(index[k])
                        work += 1 + last - first
                word += 1
            for n in range(word, words):
                self.pending[n] = 0
        for n in range(max(64 * word, self.first), self.last):
            i = self.order[n]
            if value[i] != 0.0 and self._settle(vector, i):
                x, first, last = value[i], self.lines.start[i], self.lines.end[i]
                for k in range(first, last):
                    value[index[k]] -= x * entry[k]
                work += 1 + last - first
        return work

    def _mark(self, i: Index) -> None:
        place = self.place[i]
        self.pending[place >> 6] |= cython.cast(uint64_t, 1) << (place & 63)

    def _settle(self, vector: SparseVector, i: Index) -> cython.bint:
        if not fabs(vector.value[i]) > NOISE:
            vector.value[i] = 0.0
            return False
        if not self.unit:
            vector.value[i] /= self.pivots[i]
        vector.index[vector.count] = i
        vector.count += 1
        return True


class Factors:
    """The factors of a square selection of a scaled matrix's columns.

    The last columns of the matrix must be a signed identity, which repairs a singular selection.
    ``overhead`` counts the operations that the caller adds to each factorisation, and ``check``
    is called during a long one.
    """

    def __init__(self, matrix: sp.csc_array, overhead: float, check: Callable[[], None]) -> None:
        self.matrix, self.overhead, self.check = matrix, overhead, check
        self.size = matrix.shape[0]
        self.threshold = THRESHOLD
        self.work = 0.0
        self.eta_row = np.empty(min(100 + self.size, MOST_UPDATES), np.int32)
        self.spike = SparseVector(self.size)
        self.row = SparseVector(self.size)
        self.scratch = SparseVector(self.size)

    def factor(self, columns: IndexVector) -> IndexVector:
        """Factor these columns, and return them in their new order, repaired if need be."""
        units = np.arange(self.matrix.shape[1] - self.size, self.matrix.shape[1], dtype=np.int32)
        while True:
            lu = Elimination(self.matrix, columns, self.threshold, SINGULAR, self.check)
            chosen = np.asarray(lu.col_of_row)
            columns = np.where(chosen >= 0, columns[chosen], units)
            if lu.rank == self.size:
                break
        for i in range(self.size):
            for k in range(lu.upper.start[i], lu.upper.end[i]):
                lu.upper.index[k] = lu.row_of_col[lu.upper.index[k]]
        order, spare, unit = np.asarray(lu.order), len(self.eta_row), np.empty(0)
        self.lower = Triangle(lu.lower, order, unit, 0)
        self.lower_transposed = Triangle(lu.lower.transposed(self.size, 0), order[::-1], unit, 0)
        self.upper = Triangle(lu.upper.transposed(self.size, 0), order[::-1], lu.pivots, spare)
        self.upper_transposed = Triangle(lu.upper, order, lu.pivots, spare)
        self.etas = Lines(spare, 4 * self.size)
        self.updates, self.row_position = 0, -1
        self.entries, self.added = self.size + self.upper.lines.used, 0
        self.cost = (
            self.overhead + 2 * lu.work + 20 * (lu.lower.used + self.entries) + 60 * self.size
        )
        self.wear = 0.0
        return columns

    def worn(self) -> cython.bint:
        """Whether updates have slowed the solves by as much as a new factorisation costs."""
        return self.wear > self.cost or self.updates == self.eta_row.shape[0]

    def solve(self, values: Vector) -> Vector:
        """B⁻¹ values."""
        self._load(values)
        self.forward(self.scratch)
        self.backward(self.scratch)
        return np.array(self.scratch.value[: self.size])

    def solve_transposed(self, values: Vector) -> Vector:
        """B⁻ᵀ values."""
        self._load(values)
        self._solve_upper(self.upper_transposed, self.scratch)
        self._finish_transposed(self.scratch)
        return np.array(self.scratch.value[: self.size])

    def replace(self, position: Index, column: Vector, least_pivot: float) -> bool:
        """Put a dense column at a position, unless that takes a new factorisation."""
        self._load(column)
        self.load_spike(self.scratch)
        self.backward(self.scratch)
        pivot = self.scratch.value[position]
        return fabs(pivot) > least_pivot and not self.worn() and self.update(position, pivot) == 1

    def forward(self, vector: SparseVector) -> None:
        """The first half of a solve with B: L, then the row operations."""
        self.work += self.lower.solve(vector) + self.etas.used
        for eta in range(self.updates):
            total = 0.0
            for k in range(self.etas.start[eta], self.etas.end[eta]):
                total += self.etas.value[k] * vector.value[self.etas.index[k]]
            if total != 0.0:
                vector.add(self.eta_row[eta], total)
        self.wear += self.etas.used + 4 * self.updates

    def backward(self, vector: SparseVector) -> None:
        """The second half: U."""
        self._solve_upper(self.upper, vector)

    def load_spike(self, column: SparseVector) -> None:
        """``forward``, for the column that the next ``update`` brings in."""
        self.forward(column)
        self.spike.assign(column)

    def inverse_row(self, position: Index, result: SparseVector) -> None:
        """A row of B⁻¹. An ``update`` at the same position reuses half of the work."""
        self._load_row(position)
        result.assign(self.row)
        self._finish_transposed(result)

    def update(self, position: Index, pivot: cython.double) -> cython.int:
        """Bring in the spike; ``pivot`` is its entry of B⁻¹a. The factors must not be ``worn``.

        Return 0, having changed nothing, if they disagree about that pivot. New factors cannot be
        bettered, so they need only agree roughly.
        """
        if self.row_position != position:
            self._load_row(position)
        own = 0.0
        for k in range(self.spike.count):
            own += self.spike.value[self.spike.index[k]] * self.row.value[self.spike.index[k]]
        if not fabs(own - pivot) < (DISAGREEMENT if self.updates else 1e-3) * fabs(pivot):
            return 0
        old = self.upper.pivots[position]
        self.etas.open(self.updates, self.row.count)
        for k in range(self.row.count):
            i = self.row.index[k]
            if i != position:
                self.etas.push(self.updates, i, old * self.row.value[i])
        self.eta_row[self.updates] = position
        self.updates += 1
        self._replace_in_upper(position)
        self.upper.pivots[position] = old * own
        self.row_position = -1
        return 1

    def _replace_in_upper(self, position: Index) -> cython.int:
        for k in range(
            self.upper_transposed.lines.start[position], self.upper_transposed.lines.end[position]
        ):
            self.upper.lines.remove(self.upper_transposed.lines.index[k], position)
        for k in range(self.upper.lines.start[position], self.upper.lines.end[position]):
            self.upper_transposed.lines.remove(self.upper.lines.index[k], position)
        self.upper_transposed.lines.open(position, 0)
        self.upper.lines.open(position, self.spike.count)
        for n in range(self.spike.count):
            i = self.spike.index[n]
            if i != position and fabs(self.spike.value[i]) > NOISE:
                self.upper.lines.push(position, i, self.spike.value[i])
                self.upper_transposed.lines.reserve(i, 1)
                self.upper_transposed.lines.push(i, position, self.spike.value[i])
        self.added += self.spike.count
        self.upper.move(position, True)
        self.upper_transposed.move(position, False)
        return 0

    def _solve_upper(self, triangle: Triangle, vector: SparseVector) -> None:
        work: cython.double = triangle.solve(vector)
        self.work += work + self.size // 64
        self.wear += work * self.added / (self.entries + self.added + 1)

    def _load_row(self, position: Index) -> None:
        self.row.clear()
        self.row.add(position, 1.0)
        self._solve_upper(self.upper_transposed, self.row)
        self.row_position = position

    def _finish_transposed(self, vector: SparseVector) -> None:
        for eta in range(self.updates - 1, -1, -1):
            x = vector.value[self.eta_row[eta]]
            if fabs(x) > NOISE:
                for k in range(self.etas.start[eta], self.etas.end[eta]):
                    vector.add(self.etas.index[k], x * self.etas.value[k])
                self.wear += 2 * (self.etas.end[eta] - self.etas.start[eta])
        self.wear += self.updates
        self.work += self.lower_transposed.solve(vector)

    def _load(self, values: Vector) -> cython.int:
        given: ConstDoubles = values
        self.scratch.value[: self.size] = given
        self.scratch.find_nonzeros()
        return 0

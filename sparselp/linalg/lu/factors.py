# cython: boundscheck=False, infer_types=True
"""B = L R₁⁻¹ ... Rₖ⁻¹ U D, kept up to date by Forrest and Tomlin's method.

L and U have unit diagonals, and D holds the pivots. Column i of B is the one that pivots on row i,
so no solve needs a permutation. To replace it, the *spike* Rₖ ... R₁ L⁻¹ a takes its place in U D
and the pivot moves to the end of the order. Row i is then the only one out of shape, and the next
row operation R, an *eta* read off eᵢᵀU⁻¹, clears it.
"""

from typing import Any

import cython
import numpy as np
from cython.cimports.libc.math import fabs
from cython.cimports.sparselp.cdefs import (
    ConstDoubles,
    ConstIndices,
    Doubles,
    Index,
    IndexPointer,
    Indices,
    Offset,
)
from cython.cimports.sparselp.linalg.arena import Arena
from cython.cimports.sparselp.linalg.lu.elimination import Elimination
from cython.cimports.sparselp.linalg.lu.storage import (
    ConstDoublePointer,
    ConstIndexPointer,
    Lines,
    Meter,
    SparseVector,
    lowest_bit,
    new_bits,
    set_bit,
)
from cython.cimports.sparselp.linalg.lu.triangle import Triangle

from sparselp.arrays import IndexVector, Vector

# Entries of a solution below this are rounding errors.
NOISE = cython.declare(cython.double, 1e-14)
# A column with no larger pivot counts as dependent. The matrix is scaled to entries of about 1.
SINGULAR = cython.declare(cython.double, 1e-11)
# The usual compromise between the fill and the growth of the factors.
THRESHOLD = 0.1
# Two computations of a pivot that differ by this share show that the factors have decayed.
DISAGREEMENT = cython.declare(cython.double, 1e-8)
MOST_UPDATES = 4000


class Factors(Arena):
    """The factors of a square selection of a scaled matrix's columns.

    ``overhead`` is the work that the caller adds to each factorisation. If the meter interrupts
    one, the old factors remain.
    """

    def __init__(self, size: Index, overhead: float, meter: Meter) -> None:
        self.size, self.overhead, self.meter, self.threshold = size, overhead, meter, THRESHOLD
        spare: Index = min(100 + size, MOST_UPDATES)
        self.elimination = Elimination(size, size, meter)
        self.lower, self.lower_transposed = Triangle(size, 0, True), Triangle(size, 0, True)
        self.upper, self.upper_transposed = (
            Triangle(size, spare, True),
            Triangle(size, spare, False),
        )
        self.inverse_pivot, self.reversed_order = self.doubles(size), self.indices(size)
        self.etas, self.eta_row, self.due = Lines(spare), self.indices(spare), new_bits(self, spare)
        self.readers = Lines(size)  # For each unknown, the etas that read it.
        self.row, self.scratch = SparseVector(size), SparseVector(size)
        self.spike_index, self.spike_value = self.indices(size), self.doubles(size)
        self.pair = self.doubles(2 * cython.cast(Offset, size))

    def decompose(
        self,
        start: ConstIndexPointer,
        index: ConstIndexPointer,
        value: ConstDoublePointer,
        units: Index,
        basic: IndexPointer,
    ) -> cython.int:
        """Factor these columns of a matrix, and put them in their new order.

        From column ``units`` on, the matrix is a signed identity, which replaces dependent columns.
        """
        before = self.meter.work
        self.elimination.gather(start, index, value, basic)
        self.elimination.run(self.threshold, SINGULAR)
        order, chosen = self.elimination.order, self.elimination.col_of_row
        given, rank = self.reversed_order, self.elimination.rank
        for i in range(self.size):
            given[i] = basic[i]
        for i in range(self.size):
            if chosen[i] >= 0:
                basic[i], self.inverse_pivot[i] = given[chosen[i]], 1.0 / self.elimination.pivots[i]
            else:
                basic[i], self.inverse_pivot[i] = units + i, 1.0 / value[start[units + i]]
                order[rank] = i
                rank += 1
        self._store_factors()
        self.etas.used = 0
        self.readers.clear()
        self.updates, self.eta_count, self.row_position = 0, 0, -1
        self.entries, self.added = self.size + self.upper.lines.used, 0
        self.meter.work += 6 * (self.lower.lines.used + self.entries) + 30 * self.size
        self.cost, self.wear = self.overhead + self.meter.work - before, 0.0
        return 0

    def _store_factors(self) -> cython.int:
        """Copy the result of the elimination into the four triangles."""
        order, backwards = self.elimination.order, self.reversed_order
        self.lower.lines.used = self.upper_transposed.lines.used = 0
        for n in range(self.size):
            i = backwards[n] = order[self.size - 1 - n]
            self.lower.lines.open(i, self.elimination.lower.length(i))
            index, value = self.elimination.lower.index, self.elimination.lower.value
            for k in range(self.elimination.lower.start[i], self.elimination.lower.end[i]):
                self.lower.lines.owner[self.lower.lines.end[i]] = i
                self.lower.lines.push(i, index[k], value[k])
            self.upper_transposed.lines.open(i, self.elimination.upper.length(i))
            index, value = self.elimination.upper.index, self.elimination.upper.value
            for k in range(self.elimination.upper.start[i], self.elimination.upper.end[i]):
                j = self.elimination.row_of_col[index[k]]
                if j >= 0:
                    self.upper_transposed.lines.push(i, j, value[k] * self.inverse_pivot[j])
        self.lower_transposed.lines.transpose(self.lower.lines, order)
        self.upper.lines.transpose(self.upper_transposed.lines, order)
        self.lower.arrange(order)
        self.upper_transposed.arrange(order)
        self.lower_transposed.arrange(backwards)
        self.upper.arrange(backwards)
        return 0

    def worn(self) -> cython.bint:
        """Whether updates have slowed the solves by as much as a new factorisation costs."""
        return self.wear > self.cost or self.updates == self.upper.spare

    def forward(self, vector: SparseVector) -> None:
        """The first half of a solve with B: L, then the etas."""
        self.meter.work += self.lower.solve(vector)
        work = self.etas.used + 6 * self.eta_count
        if 4 * vector.count * (4 + self.etas.used // (self.size + 1)) < work:
            work = self._apply_few_etas(vector)
        else:
            for eta in range(self.eta_count):
                self._apply_eta(eta, vector)
        self.meter.work += work
        self.wear += work

    def _apply_few_etas(self, vector: SparseVector) -> Offset:
        """Apply, in their order, only the etas that read a nonzero."""
        work: Offset = 0
        seen: Index = 0
        eta: Index = -1
        word: Index = 0
        while True:
            while seen < vector.count:
                i = vector.index[seen]
                seen += 1
                k = self.readers.end[i] - 1
                while k >= self.readers.start[i] and self.readers.index[k] > eta:
                    set_bit(self.due, self.readers.index[k])
                    k -= 1
                work += 2 * (self.readers.end[i] - k)
            while not self.due[word]:
                word += 1
                if 64 * word >= self.eta_count:
                    return work
            eta = 64 * word + lowest_bit(self.due[word])
            self.due[word] &= self.due[word] - 1
            self._apply_eta(eta, vector)
            work += 10 + self.etas.length(eta)

    def _apply_eta(self, eta: Index, vector: SparseVector) -> None:
        total = 0.0
        for k in range(self.etas.start[eta], self.etas.end[eta]):
            total += self.etas.value[k] * vector.value[self.etas.index[k]]
        if total != 0.0:
            vector.add(self.eta_row[eta], total)

    def backward(self, vector: SparseVector) -> None:
        """The second half: U, then D."""
        self._charge_upper(self.upper.solve(vector))
        for k in range(vector.count):
            vector.value[vector.index[k]] *= self.inverse_pivot[vector.index[k]]

    def load_spike(self, column: SparseVector) -> None:
        """``forward``, for the column that the next ``update`` brings in."""
        self.forward(column)
        count: Index = 0
        for k in range(column.count):
            i = column.index[k]
            self.spike_index[count], self.spike_value[count] = i, column.value[i]
            count += fabs(column.value[i]) > NOISE
        self.spike_count = count

    def solve_pair(self, column: SparseVector, other: SparseVector) -> None:
        """``load_spike`` and ``backward`` for the column, and a whole solve for the other vector.

        For results that will be dense. The other's nonzeros are not listed afterwards.
        """
        pair, index, entry = self.pair, self.etas.index, self.etas.value
        i: Offset
        for i in range(self.size):
            pair[2 * i], pair[2 * i + 1] = column.value[i], other.value[i]
        self.meter.work += self.lower.solve_pair(pair) + 4 * self.size
        for eta in range(self.eta_count):
            target = pair + 2 * cython.cast(Offset, self.eta_row[eta])
            one, two = target[0], target[1]
            for k in range(self.etas.start[eta], self.etas.end[eta]):
                source = pair + 2 * cython.cast(Offset, index[k])
                one += entry[k] * source[0]
                two += entry[k] * source[1]
            target[0], target[1] = one, two
        self.meter.work += self.etas.used + 6 * self.eta_count
        self.wear += self.etas.used + 6 * self.eta_count
        count: Index = 0
        for i in range(self.size):
            self.spike_index[count], self.spike_value[count] = i, pair[2 * i]
            count += fabs(pair[2 * i]) > NOISE
        self.spike_count = count
        self._charge_upper(self.upper.solve_pair(pair))
        for i in range(self.size):
            column.value[i] = pair[2 * i] * self.inverse_pivot[i]
            other.value[i] = pair[2 * i + 1] * self.inverse_pivot[i]
        column.find_nonzeros(NOISE)
        other.count = self.size

    def transposed(self, vector: SparseVector) -> None:
        """A solve with Bᵀ."""
        for k in range(vector.count):
            vector.value[vector.index[k]] *= self.inverse_pivot[vector.index[k]]
        self._charge_upper(self.upper_transposed.solve(vector))
        self._finish_transposed(vector)

    def inverse_row(self, position: Index, result: SparseVector) -> None:
        """A row of B⁻¹. An ``update`` at the same position reuses half of the work."""
        self._load_row(position)
        result.assign(self.row)
        self._finish_transposed(result)

    def _load_row(self, position: Index) -> None:
        self.row.clear()
        self.row.add(position, self.inverse_pivot[position])
        self._charge_upper(self.upper_transposed.solve(self.row))
        self.row_position = position

    def _finish_transposed(self, vector: SparseVector) -> None:
        index, entry, value = self.etas.index, self.etas.value, vector.value
        work: Offset = self.eta_count
        listing: cython.bint = True
        for eta in range(self.eta_count - 1, -1, -1):
            x = value[self.eta_row[eta]]
            if fabs(x) > NOISE:
                listing = listing and 4 * vector.count + work < self.size + self.eta_count
                if listing:
                    for k in range(self.etas.start[eta], self.etas.end[eta]):
                        vector.add(index[k], x * entry[k])
                else:
                    for k in range(self.etas.start[eta], self.etas.end[eta]):
                        value[index[k]] += x * entry[k]
                work += 8 + self.etas.length(eta)
        if not listing:
            vector.find_nonzeros(NOISE)
        self.wear += work
        self.meter.work += work + self.lower_transposed.solve(vector)

    def _charge_upper(self, work: cython.double) -> None:
        self.meter.work += work
        self.wear += work * self.added / (self.entries + self.added + 1)

    def update(self, position: Index, pivot: cython.double) -> cython.int:
        """Bring in the spike; ``pivot`` is its entry of B⁻¹a. The factors must not be ``worn``.

        Return 0, having changed nothing, if they disagree about that pivot. New factors cannot be
        bettered, so they need only agree roughly.
        """
        if self.row_position != position:
            self._load_row(position)
        own = 0.0
        for k in range(self.spike_count):
            own += self.spike_value[k] * self.row.value[self.spike_index[k]]
        if not fabs(own - pivot) < (DISAGREEMENT if self.updates else 1e-3) * fabs(pivot):
            return 0
        if self.row.count > 1:
            self._store_eta(position)
        self.inverse_pivot[position] /= own
        self._replace_in_upper(position)
        self.updates += 1
        self.row_position = -1
        self.meter.work += 10 * (self.spike_count + self.row.count)
        return 1

    def _store_eta(self, position: Index) -> cython.int:
        eta, pivot = self.eta_count, 1.0 / self.inverse_pivot[position]
        self.etas.open(eta, self.row.count)
        for k in range(self.row.count):
            i = self.row.index[k]
            if i != position:
                self.etas.push(eta, i, pivot * self.row.value[i])
                self.readers.reserve(i, 2)
                self.readers.push(i, eta, 0.0)
        self.eta_row[eta] = position
        self.eta_count += 1
        return 0

    def _replace_in_upper(self, position: Index) -> cython.int:
        _remove_line(self.upper_transposed.lines, self.upper.lines, position)
        _remove_line(self.upper.lines, self.upper_transposed.lines, position)
        own: Index = 0
        for n in range(self.spike_count):
            own += self.spike_index[n] == position
        self.upper.lines.open(position, self.spike_count - own)
        for n in range(self.spike_count):
            i, entry = self.spike_index[n], self.spike_value[n] * self.inverse_pivot[position]
            if i != position:
                self.upper.lines.push(position, i, entry)
                self.upper_transposed.lines.reserve(i, 1)
                self.upper_transposed.lines.push(i, position, entry)
        self.upper.lines.sign(position)
        self.added += self.spike_count
        self.upper.move(position, True)
        self.upper_transposed.move(position, False)
        return 0

    # For Python callers, on dense arrays.

    @property
    def nonzeros(self) -> int:
        return self.lower.lines.used + self.entries + self.added + self.etas.used

    def factor(self, matrix: Any, columns: IndexVector) -> IndexVector:
        """``decompose`` columns of a ``csc_array`` that ends in a signed identity; return them."""
        start: ConstIndices = matrix.indptr
        index: ConstIndices = matrix.indices
        value: ConstDoubles = matrix.data
        result = np.array(columns, np.int32)
        basic: Indices = result
        units: Index = len(start) - 1 - self.size
        with cython.nogil:
            self.decompose(
                cython.address(start[0]),
                cython.address(index[0]),
                cython.address(value[0]),
                units,
                cython.address(basic[0]),
            )
        return result

    def solve(self, values: Vector) -> Vector:
        """B⁻¹ values."""
        self._load(values)
        self.forward(self.scratch)
        self.backward(self.scratch)
        return self._unload()

    def solve_transposed(self, values: Vector) -> Vector:
        """B⁻ᵀ values."""
        self._load(values)
        self.transposed(self.scratch)
        return self._unload()

    def replace(self, position: Index, column: Vector, least_pivot: float) -> bool:
        """Put a dense column at a position, unless that takes a new factorisation."""
        self._load(column)
        self.load_spike(self.scratch)
        self.backward(self.scratch)
        pivot = self.scratch.value[position]
        return fabs(pivot) > least_pivot and not self.worn() and self.update(position, pivot) == 1

    def _load(self, values: Vector) -> cython.int:
        given: ConstDoubles = values
        if len(given) != self.size:
            raise ValueError(f"the right-hand side must have {self.size} entries")
        for i in range(self.size):
            self.scratch.value[i] = given[i]
        self.scratch.find_nonzeros(0.0)
        return 0

    def _unload(self) -> Vector:
        result = np.empty(self.size)
        values: Doubles = result
        for i in range(self.size):
            values[i] = self.scratch.value[i]
        return result


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _remove_line(lines: Lines, crossing: Lines, line: Index) -> cython.void:
    for k in range(lines.start[line], lines.end[line]):
        crossing.remove(lines.index[k], line)
        lines.value[k] = 0.0
    lines.end[line] = lines.start[line]

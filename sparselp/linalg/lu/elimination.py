# cython: boundscheck=False, infer_types=True
"""Rank-revealing sparse Gaussian elimination, in three stages.

1. Singleton columns and rows need no arithmetic (see ``pivots``).
2. In the nucleus that remains, Markowitz's rule takes the entry with the least product of other
   entries in its row and column, among those within ``threshold`` of their column's largest.
   Each pivot would have to scan the few very long columns, so these wait, and catch up at the end.
3. Once the nucleus has filled in, dense LU finishes it.

A column with nothing left above ``tolerance`` depends on the others and gets no pivot.
"""

from contextlib import nullcontext

import cython
import numpy as np
from cython.cimports.libc.math import INFINITY, fabs, sqrt
from cython.cimports.sparselp.cdefs import Doubles, Index, IndexPointer, Indices, Offset
from cython.cimports.sparselp.linalg.arena import Arena
from cython.cimports.sparselp.linalg.lu.pivots import Pivots
from cython.cimports.sparselp.linalg.lu.storage import Lines, Meter

from sparselp.linalg.lu.dense import DenseLU
from sparselp.linalg.threads import serial_blas

# Entries this small are what rounding leaves of a cancellation, in a matrix scaled to about 1.
NOISE = cython.declare(cython.double, 1e-14)
# Looking at more rows and columns than this for each pivot barely reduces the fill.
SEARCHED_LINES = cython.declare(cython.int, 4)
# A nucleus this full fills in completely within a few pivots; a narrow one is cheap either way.
DENSE_SHARE = cython.declare(cython.double, 0.35)
DENSE_WIDTH = cython.declare(cython.int, 32)
# BLAS would start threads of its own for a dense nucleus of this height.
THREADED_HEIGHT = 96
# A column waits if it has this many times the mean length, and more than the root of the height.
LONG_COLUMN = cython.declare(cython.double, 10.0)


class Buckets(Arena):
    """The lines of the nucleus in doubly linked lists, one for each length. Length 0 is out."""

    def __init__(self, lines: Index, longest: Index) -> None:
        self.lines, self.longest = lines, longest
        self.first, self.length = self.indices(longest), self.indices(lines)
        self.after, self.before = self.indices(lines), self.indices(lines)

    def clear(self) -> None:
        self.filled = 0
        for length in range(self.longest + 1):
            self.first[length] = -1
        for line in range(self.lines):
            self.length[line] = 0

    def place(self, line: Index, length: Offset) -> None:
        if self.length[line]:
            before, after = self.before[line], self.after[line]
            if before >= 0:
                self.after[before] = after
            else:
                self.first[self.length[line]] = after
            if after >= 0:
                self.before[after] = before
            self.filled -= 1
        self.length[line] = length
        if length:
            after = self.first[length]
            self.before[line], self.after[line] = -1, after
            if after >= 0:
                self.before[after] = line
            self.first[length] = line
            self.filled += 1


class Elimination(Pivots):
    """``run`` eliminates ``cols``, again and again in the same memory."""

    def __init__(self, height: Index, width: Index, meter: Meter) -> None:
        Pivots.__init__(self, height, width, meter)
        longest = max(height, width)
        self.col_buckets, self.row_buckets = Buckets(width, longest), Buckets(height, longest)
        self.col_largest, self.multiplier = self.doubles(width), self.doubles(height)
        self.seen, self.visit = self.offsets(height), 0

    def run(self, threshold: cython.double, tolerance: cython.double) -> cython.int:
        height, width = self.rows.count, self.cols.count
        self.threshold, self.entries = threshold, 0
        self.begin(threshold, tolerance)
        if self.rank == min(height, width):
            return 0
        singletons = self.rank
        waiting = self._prepare_nucleus()
        self._eliminate_sparsely()
        for n in range(waiting):
            self._catch_up(self.queue[n], singletons)
            self.meter.tick()
        self._eliminate_sparsely()
        if self.entries:
            with cython.gil:
                self._finish_densely()
        return 0

    def _prepare_nucleus(self) -> Index:
        """From here on the columns hold the values, and the rows only their pattern.

        The long columns go in ``queue``, and are in no row and no bucket until they catch up.
        Return their number.
        """
        height, width = self.rows.count, self.cols.count
        _keep_live(self.cols, self.row_of_col, self.col_of_row, self.col_buckets)
        lengths, taken = self.col_buckets.length, self.live
        for j in range(width):
            self.entries += lengths[j]
        too_long = max(LONG_COLUMN * self.entries / max(self.col_buckets.filled, 1), sqrt(height))
        waiting: Index = 0
        for j in range(width):
            taken[j], self.col_largest[j] = self.row_of_col[j], 0.0
            if lengths[j] > too_long:
                self.entries -= lengths[j]
                self.col_buckets.place(j, 0)
                self.queue[waiting], taken[j] = j, 0
                waiting += 1
            for k in range(self.cols.start[j], self.cols.end[j]):
                self.col_largest[j] = max(self.col_largest[j], fabs(self.cols.value[k]))
        _keep_live(self.rows, self.col_of_row, taken, self.row_buckets)
        return waiting

    def _catch_up(self, j: Index, since: Index) -> cython.int:
        """Apply the pivots ``order[since:rank]`` to a waiting column, and put it in the nucleus."""
        column = self.multiplier
        for k in range(self.cols.start[j], self.cols.end[j]):
            column[self.cols.index[k]] = self.cols.value[k]
        for p in range(since, self.rank):
            i = self.order[p]
            entry, column[i] = column[i], 0.0
            if fabs(entry) > NOISE:
                self.upper.reserve(i, 1)
                self.upper.push(i, j, entry)
                for k in range(self.lower.start[i], self.lower.end[i]):
                    column[self.lower.index[k]] -= entry * self.lower.value[k]
        self.cols.end[j], self.col_largest[j] = self.cols.start[j], 0.0
        for i in range(self.rows.count):
            entry, column[i] = column[i], 0.0
            if fabs(entry) > NOISE:
                self.cols.reserve(j, 1)
                self.cols.push(j, i, entry)
                self.rows.reserve(i, 1)
                self.rows.push(i, j, entry)
                self.row_buckets.place(i, self.rows.length(i))
                self.col_largest[j] = max(self.col_largest[j], fabs(entry))
        self.col_buckets.place(j, self.cols.length(j))
        self.entries += self.col_buckets.length[j]
        self.meter.work += self.rows.count + self.lower.used
        return 0

    def _eliminate_sparsely(self) -> cython.int:
        while self._stays_sparse():
            self._search()
            if self.best_row < 0:
                self._retire_column(self.best_col)
            else:
                self._eliminate(self.best_row, self.best_col)
            self.meter.work += 200
            self.meter.tick()
        return 0

    def _stays_sparse(self) -> cython.bint:
        height, width = self.row_buckets.filled, self.col_buckets.filled
        return width > 0 and (width < DENSE_WIDTH or self.entries < DENSE_SHARE * height * width)

    def _search(self) -> None:
        """Find a pivot among the shortest lines, or a dependent column (``best_row`` is -1)."""
        self.best_cost = INFINITY
        searched = 0
        length: Index
        for length in range(1, self.col_buckets.longest + 1):
            unbeatable = (length - 1.0) * (length - 1.0) + 1.0
            j = self.col_buckets.first[length]
            while j >= 0:
                if not self.tolerance <= self.col_largest[j] < INFINITY:
                    self.best_row, self.best_col = -1, j
                    return
                self._search_column(j)
                searched += 1
                if searched >= SEARCHED_LINES or self.best_cost < unbeatable:
                    return
                j = self.col_buckets.after[j]
            i = self.row_buckets.first[length]
            while i >= 0:
                following = self.row_buckets.after[i]
                if self._search_row(i):
                    searched += 1
                    if searched >= SEARCHED_LINES or self.best_cost < unbeatable:
                        return
                else:  # Wait at the back until the row changes.
                    self.row_buckets.place(i, self.row_buckets.longest)
                i = following
            if searched >= self.col_buckets.filled:
                return

    def _search_column(self, j: Index) -> None:
        least = max(self.threshold * self.col_largest[j], self.tolerance)
        for k in range(self.cols.start[j], self.cols.end[j]):
            if fabs(self.cols.value[k]) >= least:
                self._offer(self.cols.index[k], j, fabs(self.cols.value[k]))

    def _search_row(self, i: Index) -> cython.bint:
        """Whether the row has, or may have, an acceptable pivot."""
        found: cython.bint = False
        others = self.rows.length(i) - 1.0
        for at in range(self.rows.start[i], self.rows.end[i]):
            j = self.rows.index[at]
            if others * (self.col_buckets.length[j] - 1) >= self.best_cost:
                found = True
                continue
            k = self.cols.start[j]
            while self.cols.index[k] != i:
                k += 1
            size = fabs(self.cols.value[k])
            if INFINITY > size >= max(self.threshold * self.col_largest[j], self.tolerance):
                self._offer(i, j, size)
                found = True
        return found

    def _offer(self, i: Index, j: Index, size: cython.double) -> None:
        cost = (self.rows.length(i) - 1.0) * (self.col_buckets.length[j] - 1)
        cost += 0.5 * (1.0 - size / self.col_largest[j])  # Ties go to the more stable pivot.
        if cost < self.best_cost:
            self.best_cost, self.best_row, self.best_col = cost, i, j

    def _retire_column(self, j: Index) -> None:
        for k in range(self.cols.start[j], self.cols.end[j]):
            i = self.cols.index[k]
            self.rows.remove(i, j)
            self.row_buckets.place(i, self.rows.length(i))
        self.entries -= self.cols.length(j)
        self.col_buckets.place(j, 0)

    def _eliminate(self, i: Index, j: Index) -> cython.int:
        pivot = self.cols.remove(j, i)
        self.rows.remove(i, j)
        self.record(i, j, pivot)
        self.entries -= 1 + self.rows.length(i)
        self.lower.open(i, self.cols.length(j))
        for k in range(self.cols.start[j], self.cols.end[j]):
            row = self.cols.index[k]
            self.multiplier[row] = self.cols.value[k] / pivot
            self.lower.push(i, row, self.multiplier[row])
        self._retire_column(j)
        self.upper.open(i, self.rows.length(i))
        for k in range(self.rows.start[i], self.rows.end[i]):
            col = self.rows.index[k]
            factor = self.cols.remove(col, i)
            self.upper.push(i, col, factor)
            self._update_column(col, i, factor)
        self.row_buckets.place(i, 0)
        for k in range(self.lower.start[i], self.lower.end[i]):
            row = self.lower.index[k]
            self.multiplier[row] = 0.0
            self.row_buckets.place(row, self.rows.length(row))
        return 0

    def _update_column(self, j: Index, i: Index, factor: cython.double) -> cython.int:
        """Subtract ``factor`` times the multipliers of pivot row i from column j."""
        self.cols.reserve(j, self.lower.length(i))
        index, value = self.cols.index, self.cols.value
        self.visit += 1
        visit, largest = self.visit, 0.0
        first, last = self.cols.start[j], self.cols.end[j]
        end = first
        for k in range(first, last):
            row = index[k]
            self.seen[row] = visit
            entry = value[k] - factor * self.multiplier[row]
            if fabs(entry) > NOISE:
                index[end], value[end] = row, entry
                end += 1
                largest = max(largest, fabs(entry))
            else:
                self.rows.remove(row, j)
                self.row_buckets.place(row, self.rows.length(row))
        for k in range(self.lower.start[i], self.lower.end[i]):
            row = self.lower.index[k]
            entry = -factor * self.lower.value[k]
            if self.seen[row] != visit and fabs(entry) > NOISE:
                index[end], value[end] = row, entry
                end += 1
                largest = max(largest, fabs(entry))
                if self.rows.end[row] == self.rows.limit[row]:
                    self.rows.reserve(row, 2)
                self.rows.index[self.rows.end[row]] = j
                self.rows.end[row] = self.rows.end[row] + 1
        self.cols.end[j] = end
        self.col_largest[j] = largest
        self.col_buckets.place(j, end - first)
        self.entries += end - last
        self.meter.work += 2 * (end - first + self.lower.length(i)) + 40
        return 0

    def _finish_densely(self) -> cython.int:
        self.meter.report()
        rows: Indices = _by_length(self.row_buckets)
        cols: Indices = _by_length(self.col_buckets)
        height: Offset = len(rows)
        place = self.live
        dense: Doubles = np.zeros(height * len(cols))
        for r in range(height):
            place[rows[r]] = r
        for c in range(len(cols)):
            for k in range(self.cols.start[cols[c]], self.cols.end[cols[c]]):
                dense[c * height + place[self.cols.index[k]]] = self.cols.value[k]
        lu = DenseLU(dense, rows, cols, self.tolerance)
        with serial_blas() if height >= THREADED_HEIGHT else nullcontext():
            while lu.advance():
                self.meter.work += 4.0 * (height - lu.rank) * (len(cols) - lu.rank)
                self.meter.tick()
        rank: Offset = lu.rank
        for p in range(rank):
            i = rows[p]
            self.record(i, cols[p], dense[p * height + p])
            self.lower.open(i, height - p)
            for r in range(p + 1, height):
                if fabs(dense[p * height + r]) > NOISE:
                    self.lower.push(i, rows[r], dense[p * height + r])
            self.upper.open(i, rank - p)
            for c in range(p + 1, rank):
                if fabs(dense[c * height + p]) > NOISE:
                    self.upper.push(i, cols[c], dense[c * height + p])
        self.meter.work += 8 * height * rank
        return 0


@cython.cfunc
def _by_length(buckets: Buckets) -> Indices:
    """The lines that are left, the shortest first."""
    lines: Indices = np.empty(buckets.filled, np.int32)
    count: Index = 0
    for length in range(1, buckets.longest + 1):
        line = buckets.first[length]
        while line >= 0:
            lines[count], line = line, buckets.after[line]
            count += 1
    return lines


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _keep_live(
    lines: Lines, partner: IndexPointer, crossing_partner: IndexPointer, into: Buckets
) -> cython.void:
    """Strip the lines of what the singletons took, and sort the rest into buckets."""
    into.clear()
    for line in range(lines.count):
        first, last = lines.start[line], lines.end[line]
        lines.end[line] = first
        if partner[line] < 0:
            for k in range(first, last):
                if crossing_partner[lines.index[k]] < 0:
                    lines.push(line, lines.index[k], lines.value[k])
            into.place(line, lines.end[line] - first)

# cython: boundscheck=False, infer_types=True
"""The record of an elimination, and its first stage.

A column or row with one entry is a pivot that needs no arithmetic, and taking it may leave others
with one. Such singletons are most of an LP basis.
"""

import cython
from cython.cimports.libc.math import fabs
from cython.cimports.sparselp.cdefs import Index
from cython.cimports.sparselp.linalg.arena import Arena
from cython.cimports.sparselp.linalg.lu.storage import (
    ConstDoublePointer,
    ConstIndexPointer,
    Lines,
    Meter,
)


class Pivots(Arena):
    """``cols`` is a matrix of any shape.

    ``order[:rank]`` lists the pivot rows, and ``col_of_row`` and ``row_of_col`` pair them with
    columns (-1 for no pivot). Line i of ``lower`` and of ``upper`` is the column of L and the row
    of U that go with ``pivots[i]``.
    """

    def __init__(self, height: Index, width: Index, meter: Meter) -> None:
        self.meter = meter
        self.cols, self.rows = Lines(width), Lines(height)
        self.lower, self.upper = Lines(height), Lines(height)
        self.order, self.pivots = self.indices(height), self.doubles(height)
        self.col_of_row, self.row_of_col = self.indices(height), self.indices(width)
        self.live, self.queue = self.indices(max(height, width)), self.indices(max(height, width))

    def gather(
        self,
        start: ConstIndexPointer,
        index: ConstIndexPointer,
        value: ConstDoublePointer,
        columns: ConstIndexPointer,
    ) -> cython.int:
        """Fill ``cols`` with these columns of a matrix."""
        self.cols.used = 0
        for j in range(self.cols.count):
            self.cols.open(j, start[columns[j] + 1] - start[columns[j]])
            for k in range(start[columns[j]], start[columns[j] + 1]):
                self.cols.push(j, index[k], value[k])
        return 0

    def begin(self, threshold: cython.double, tolerance: cython.double) -> cython.int:
        """Forget all pivots, and take the singletons."""
        height, width = self.rows.count, self.cols.count
        self.rank, self.tolerance = 0, tolerance
        self.rows.transpose(self.cols, cython.NULL)
        self.lower.clear()
        self.upper.clear()
        for i in range(height):
            self.col_of_row[i] = -1
        for j in range(width):
            self.row_of_col[j] = -1
        self.meter.work += 10 * self.cols.used + 20 * (height + width)
        self._take_singletons(self.cols, self.rows, self.upper, True, 0.0)
        # A singleton row causes no growth, so its size matters only if rows compete for a place.
        least = threshold if height > width else 0.0
        self._take_singletons(self.rows, self.cols, self.lower, False, least)
        return 0

    def record(self, i: Index, j: Index, pivot: cython.double) -> None:
        self.order[self.rank] = i
        self.rank += 1
        self.pivots[i] = pivot
        self.col_of_row[i], self.row_of_col[j] = j, i

    def _take_singletons(
        self,
        lines: Lines,
        crossing: Lines,
        factor: Lines,
        of_columns: cython.bint,
        threshold: cython.double,
    ) -> cython.int:
        """Pivot on each line with one live entry. The line that crosses it goes to the factor."""
        partner = self.row_of_col if of_columns else self.col_of_row
        crossing_partner = self.col_of_row if of_columns else self.row_of_col
        live, queue = self.live, self.queue
        head: Index = 0
        tail: Index = 0
        for line in range(lines.count):
            live[line] = lines.end[line] - lines.start[line]
            queue[tail] = line
            tail += (live[line] == 1) & (partner[line] < 0)
        while head < tail:
            line = queue[head]
            head += 1
            if live[line] != 1:
                continue
            at = lines.start[line]
            while crossing_partner[lines.index[at]] >= 0:
                at += 1
            cross, pivot = lines.index[at], lines.value[at]
            first, last = crossing.start[cross], crossing.end[cross]
            least = self.tolerance
            if threshold:
                for k in range(first, last):
                    if partner[crossing.index[k]] < 0:
                        least = max(least, threshold * fabs(crossing.value[k]))
            if fabs(pivot) < least:
                continue
            i = cross if of_columns else line
            self.record(i, line if of_columns else cross, pivot)
            factor.open(i, last - first - 1)
            times = 1.0 if of_columns else 1.0 / pivot
            for k in range(first, last):
                other = crossing.index[k]
                if partner[other] < 0:
                    factor.push(i, other, crossing.value[k] * times)
                    live[other] -= 1
                    queue[tail] = other
                    tail += live[other] == 1
        return 0

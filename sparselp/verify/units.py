# cython: boundscheck=False, infer_types=True
"""What counts as "one" in an LP, read off its own data.

A relative error needs a size to fall back on where all the terms of a sum vanish. A constant would
swamp small data, and the largest datum would let one huge number loosen every test. So:

1. Row i has a size rᵢ and column j a size kⱼ, the geometric means that equilibrate the matrix.
2. A bound is measured in those sizes, and from the point x⁰ within the column bounds that is
   nearest to zero. Times near 1.7e12 then count by their differences.
3. The unit is the lowest decile of these data. Bounds that allow zero and lie far above all the
   rest stand for "none", and are left out.

The unit of cost comes from the costs in the same way. Both scale exactly as the data do.
"""

from typing import Any

import cython
import numpy as np
from cython.cimports.libc.math import INFINITY, exp2, fabs, ldexp
from cython.cimports.libc.stdint import int64_t
from cython.cimports.libc.string import memcpy
from cython.cimports.sparselp.cdefs import ConstDoubles, ConstIndices, DoublePointer, Doubles

from sparselp.problem import Problem
from sparselp.verify.parts import Parts

# Data are tallied by binary exponent, in one block of this many octaves for each kind.
OCTAVES = cython.declare(cython.int, 2048)
BOUNDS = cython.declare(cython.int, 0)
FORCING_BOUNDS = cython.declare(cython.int, 2048)
RAW_BOUNDS = cython.declare(cython.int, 4096)
COSTS = cython.declare(cython.int, 6144)
RAW_COSTS = cython.declare(cython.int, 8192)
# This many empty octaves, about five digits, set two groups of numbers apart.
GULF = cython.declare(cython.int, 16)
# A difference below this share of its terms is rounding, and no datum.
NOISE = cython.declare(cython.double, 4e-15)


@cython.final
@cython.cclass
class Units:
    """``bound`` and ``cost`` are the units after equilibration: powers of two.

    ``typical_bound`` and ``typical_cost`` are the medians of the data as the user wrote them.
    """

    row_size = cython.declare(object, visibility="readonly")
    col_size = cython.declare(object, visibility="readonly")
    bound = cython.declare(cython.double, visibility="readonly")
    cost = cython.declare(cython.double, visibility="readonly")
    typical_bound = cython.declare(cython.double, visibility="readonly")
    typical_cost = cython.declare(cython.double, visibility="readonly")
    problem: Any
    parts: Any
    memory: Any
    seen: Any
    tally: DoublePointer
    # For each octave, the reciprocal of the least raw bound in it, and the greatest.
    extremes: DoublePointer
    # The octaves in use. The tallies of the others are not even zeroed.
    first: cython.int
    end: cython.int

    def __init__(self, problem: Problem, parts: Parts | None) -> None:
        self.problem, self.parts, self.seen = problem, parts, [None] * 5
        self.memory = np.empty(7 * OCTAVES)
        view: Doubles = self.memory
        self.tally = cython.address(view[0])
        self.extremes = self.tally + 5 * OCTAVES
        self.first = self.end = OCTAVES // 2
        if parts is not None:
            self.first, self.end, self.memory[:] = 0, OCTAVES, 0.0
        self._measure_matrix()
        self._measure_costs()
        self._measure_bounds()

    def renew(self) -> None:
        """Follow changes that were made in place to the costs or bounds, but not to the matrix."""
        lp = self.problem
        vectors = lp.c, lp.row_lower, lp.row_upper, lp.col_lower, lp.col_upper
        now = [vector.tobytes() for vector in vectors]
        if now[0] != self.seen[0]:
            self._measure_costs()
        if now[1:] != self.seen[1:]:
            self._measure_bounds()
        self.seen = now

    @cython.cfunc
    def _measure_matrix(self) -> None:
        start: ConstIndices = self.problem.A.indptr
        index: ConstIndices = self.problem.A.indices
        value: ConstDoubles = self.problem.A.data
        rows: cython.Py_ssize_t = len(self.problem.row_lower)
        cols = start.shape[0] - 1
        memory = np.zeros(2 * rows)
        sums: Doubles = memory  # For each row Σ log₂|a|, and then the counts of entries.
        for k in range(start[cols]):
            sums[index[k]] += _log2(value[k])
            sums[rows + index[k]] += 1.0
        if self.parts is not None:
            self.parts.sum(memory)
        exponents = np.empty(rows + cols)
        logs: Doubles = exponents
        for i in range(rows):
            logs[i] = sums[i] / max(sums[rows + i], 1.0)
        for j in range(cols):
            total = 0.0
            for k in range(start[j], start[j + 1]):
                total += _log2(value[k]) - logs[index[k]]
            logs[rows + j] = total / max(start[j + 1] - start[j], 1)
        last = size = 0.0
        for n in range(rows + cols):  # Neighbours are often alike, and exp2 is slow.
            if n == 0 or logs[n] != last:
                last, size = logs[n], exp2(logs[n])
            logs[n] = size
        self.row_size, self.col_size = exponents[:rows], exponents[rows:]

    @cython.cfunc
    def _measure_costs(self) -> None:
        c: ConstDoubles = self.problem.c
        sizes: ConstDoubles = self.col_size
        for octave in range(self.first, self.end):
            self.tally[COSTS + octave] = self.tally[RAW_COSTS + octave] = 0.0
        for j in range(c.shape[0]):
            if c[j] != 0.0:
                self._count(COSTS, c[j] / sizes[j])
                self._count(RAW_COSTS, c[j])
        if self.parts is not None:
            self.parts.sum(self.memory[COSTS : 5 * OCTAVES])
        self.cost = self._quantile(COSTS, self.end, 0.1)
        self.typical_cost = self._quantile(RAW_COSTS, self.end, 0.5)

    @cython.cfunc
    def _measure_bounds(self) -> None:
        start: ConstIndices = self.problem.A.indptr
        index: ConstIndices = self.problem.A.indices
        value: ConstDoubles = self.problem.A.data
        lower: ConstDoubles = self.problem.col_lower
        upper: ConstDoubles = self.problem.col_upper
        sizes: ConstDoubles = self.col_size
        rows: cython.Py_ssize_t = len(self.row_size)
        memory = np.zeros(2 * rows)
        sums: Doubles = memory  # For each row a·x⁰, and then |a|·|x⁰|.
        for octave in range(self.first, self.end):
            self.tally[BOUNDS + octave] = self.tally[FORCING_BOUNDS + octave] = 0.0
            self.tally[RAW_BOUNDS + octave] = 0.0
            self.extremes[2 * octave] = self.extremes[2 * octave + 1] = 0.0
        for j in range(lower.shape[0]):
            if lower[j] == 0.0 and upper[j] == INFINITY:
                continue
            origin = min(max(0.0, lower[j]), upper[j])
            self._tally_line(lower[j], upper[j], origin, 0.0, sizes[j])
            if origin != 0.0:
                for k in range(start[j], start[j + 1]):
                    sums[index[k]] += value[k] * origin
                    sums[rows + index[k]] += fabs(value[k] * origin)
        if self.parts is not None:
            self.parts.sum(memory)
            self.parts.sum(self.memory[:COSTS])
            self.parts.max(self.memory[5 * OCTAVES :])
        lower, upper, sizes = self.problem.row_lower, self.problem.row_upper, self.row_size
        for i in range(rows):
            self._tally_line(lower[i], upper[i], sums[i], sums[rows + i], 1 / sizes[i])
        self.bound = self._bound_unit()
        self.typical_bound = self._quantile(RAW_BOUNDS, self.end, 0.5)

    @cython.cfunc
    @cython.exceptval(check=False)
    def _tally_line(
        self,
        lower: cython.double,
        upper: cython.double,
        origin: cython.double,
        terms: cython.double,
        scale: cython.double,
    ) -> cython.void:
        """Each bound counts by the least of its distances from 0, the origin and its opposite."""
        side: cython.int
        for side in range(1 if lower == upper else 2):
            bound: cython.double = upper if side else lower
            size = fabs(bound)
            if size == INFINITY or (size == 0.0 and origin == 0.0):
                continue
            if size != 0.0:
                self._count_raw(size)
            datum = size if size != 0.0 else INFINITY
            if fabs(bound - origin) > NOISE * (size + terms):
                datum = min(datum, fabs(bound - origin))
            if upper - lower > NOISE * size:
                datum = min(datum, upper - lower)
            self._count(BOUNDS, datum * scale)
            if lower == upper or (bound < 0 if side else bound > 0):
                self._count(FORCING_BOUNDS, datum * scale)

    @cython.cfunc
    @cython.exceptval(check=False)
    def _count_raw(self, size: cython.double) -> cython.void:
        octave = self._opened(_octave(size))
        self.tally[RAW_BOUNDS + octave] += 1
        self.extremes[2 * octave] = max(self.extremes[2 * octave], 1 / size)
        self.extremes[2 * octave + 1] = max(self.extremes[2 * octave + 1], size)

    @cython.cfunc
    @cython.exceptval(check=False)
    def _bound_unit(self) -> cython.double:
        top: cython.int = -1
        octave: cython.int
        for octave in range(self.first, self.end):
            if self.tally[BOUNDS + octave] and (
                top < 0 or octave <= top + GULF or self.tally[FORCING_BOUNDS + octave]
            ):
                top = octave
        unit = self._quantile(BOUNDS, top + 1, 0.1)
        # Where even the smallest bounds agree in their leading digits, the rest are the data.
        centre = _octave(unit)
        near, count, fullest = 0.0, 0.0, centre
        for octave in range(max(centre - GULF // 2, self.first), min(centre + GULF // 2, self.end)):
            near += self.tally[RAW_BOUNDS + octave]
            if self.tally[RAW_BOUNDS + octave] > count:
                fullest, count = octave, self.tally[RAW_BOUNDS + octave]
        if count > 0.9 * near:
            most = self.extremes[2 * fullest + 1]
            spread = most - 1 / self.extremes[2 * fullest]
            if NOISE * most < spread < ldexp(most, -GULF - 4):
                unit = min(unit, ldexp(1.0, _octave(spread) - 1023))
        return unit

    @cython.cfunc
    @cython.exceptval(check=False)
    def _count(self, kind: cython.int, datum: cython.double) -> cython.void:
        if 1e-300 < fabs(datum) < 1e300:
            self.tally[kind + self._opened(_octave(datum))] += 1

    @cython.cfunc
    @cython.inline
    @cython.exceptval(check=False)
    def _opened(self, octave: cython.int) -> cython.int:
        while not self.first <= octave < self.end:
            new: cython.int = self.first - 1 if octave < self.first else self.end
            self.first, self.end = min(self.first, new), max(self.end, new + 1)
            for kind in range(5):
                self.tally[kind * OCTAVES + new] = 0.0
            self.extremes[2 * new] = self.extremes[2 * new + 1] = 0.0
        return octave

    @cython.cfunc
    @cython.exceptval(check=False)
    def _quantile(self, kind: cython.int, end: cython.int, share: cython.double) -> cython.double:
        """Of the data in the octaves below ``end``, or 1 if there are none."""
        tally, wanted = self.tally + kind, 0.0
        for octave in range(self.first, end):
            wanted += share * tally[octave]
        for octave in range(self.first, end):
            wanted -= tally[octave]
            if tally[octave] and wanted <= 0:
                return ldexp(1.0, octave - 1023)
        return 1.0


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def _bits(number: cython.double) -> int64_t:
    bits: int64_t = 0
    size: cython.double = fabs(number)
    memcpy(cython.address(bits), cython.address(size), 8)
    return bits


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def _log2(number: cython.double) -> cython.double:
    """Of the magnitude: exact at powers of two, and linear between them."""
    return _bits(number) * 2.220446049250313e-16 - 1023.0


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def _octave(number: cython.double) -> cython.int:
    return _bits(number) >> 52

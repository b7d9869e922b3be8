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

import cython
import numpy as np
from cython.cimports.libc.math import INFINITY, exp2, fabs, ldexp
from cython.cimports.libc.stdint import int64_t
from cython.cimports.libc.string import memcpy
from cython.cimports.sparselp.cdefs import ConstDoubles, ConstIndices, DoublePointer, Doubles, Index

from sparselp.arrays import Vector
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
    tally: DoublePointer
    # For each octave, the reciprocal of the least raw bound in it, and the greatest.
    extremes: DoublePointer

    def __init__(self, problem: Problem, parts: Parts | None) -> None:
        memory = np.zeros(7 * OCTAVES)
        view: Doubles = memory
        self.tally = cython.address(view[0])
        self.extremes = self.tally + 5 * OCTAVES
        sums = _row_sums(problem)
        if parts is not None:
            parts.sum(sums)
        self._tally_columns(problem, sums)
        if parts is not None:
            parts.sum(memory[: 5 * OCTAVES])
            parts.max(memory[5 * OCTAVES :])
        self._tally_rows(problem, sums)
        self.bound = self._bound_unit()
        self.cost = _quantile(self.tally + COSTS, OCTAVES, 0.1, 1.0)
        self.typical_bound = _quantile(self.tally + RAW_BOUNDS, OCTAVES, 0.5, 1.0)
        self.typical_cost = _quantile(self.tally + RAW_COSTS, OCTAVES, 0.5, 1.0)

    @cython.cfunc
    def _tally_columns(self, problem: Problem, sums: Doubles) -> None:
        start: ConstIndices = problem.A.indptr
        index: ConstIndices = problem.A.indices
        value: ConstDoubles = problem.A.data
        c: ConstDoubles = problem.c
        lower: ConstDoubles = problem.col_lower
        upper: ConstDoubles = problem.col_upper
        self.col_size = np.empty(c.shape[0])
        sizes: Doubles = self.col_size
        for i in range(0, sums.shape[0], 4):
            sums[i] /= max(sums[i + 1], 1.0)
        for j in range(c.shape[0]):
            total = 0.0
            for k in range(start[j], start[j + 1]):
                total += _log2(value[k]) - sums[4 * cython.cast(int64_t, index[k])]
            sizes[j] = size = exp2(total / (start[j + 1] - start[j])) if total != 0 else 1.0
            _count(self.tally + COSTS, c[j] / size)
            _count(self.tally + RAW_COSTS, c[j])
            self._tally_line(lower[j], upper[j], min(max(0.0, lower[j]), upper[j]), 0.0, size)

    @cython.cfunc
    def _tally_rows(self, problem: Problem, sums: Doubles) -> None:
        lower: ConstDoubles = problem.row_lower
        upper: ConstDoubles = problem.row_upper
        self.row_size = np.empty(lower.shape[0])
        sizes: Doubles = self.row_size
        for i in range(lower.shape[0]):
            sizes[i] = exp2(sums[4 * i])
            self._tally_line(lower[i], upper[i], sums[4 * i + 2], sums[4 * i + 3], 1 / sizes[i])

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
        for side in range(1 + (lower != upper)):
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
            _count(self.tally + BOUNDS, datum * scale)
            if lower == upper or (bound < 0 if side else bound > 0):
                _count(self.tally + FORCING_BOUNDS, datum * scale)

    @cython.cfunc
    @cython.exceptval(check=False)
    def _count_raw(self, size: cython.double) -> cython.void:
        octave = _octave(size)
        self.tally[RAW_BOUNDS + octave] += 1
        self.extremes[2 * octave] = max(self.extremes[2 * octave], 1 / size)
        self.extremes[2 * octave + 1] = max(self.extremes[2 * octave + 1], size)

    @cython.cfunc
    @cython.exceptval(check=False)
    def _bound_unit(self) -> cython.double:
        top: cython.int = -1
        octave: cython.int
        for octave in range(OCTAVES):
            if self.tally[BOUNDS + octave] and (
                top < 0 or octave <= top + GULF or self.tally[FORCING_BOUNDS + octave]
            ):
                top = octave
        unit = _quantile(self.tally + BOUNDS, top + 1, 0.1, 1.0)
        # Where even the smallest bounds agree in their leading digits, the rest are the data.
        centre = _octave(unit)
        for octave in range(max(centre - GULF // 2, 0), min(centre + GULF // 2, OCTAVES)):
            if self.tally[RAW_BOUNDS + octave]:
                most = self.extremes[2 * octave + 1]
                spread = most - 1 / self.extremes[2 * octave]
                if NOISE * most < spread < ldexp(most, -GULF - 4):
                    unit = min(unit, ldexp(1.0, _octave(spread) - 1023))
        return unit


@cython.cfunc
def _row_sums(problem: Problem) -> Vector:
    """Four numbers a row: Σ log₂|a|, the count of entries, a·x⁰ and |a|·|x⁰|."""
    start: ConstIndices = problem.A.indptr
    index: ConstIndices = problem.A.indices
    value: ConstDoubles = problem.A.data
    lower: ConstDoubles = problem.col_lower
    upper: ConstDoubles = problem.col_upper
    result = np.zeros(4 * len(problem.row_lower))
    sums: Doubles = result
    k: Index
    for j in range(lower.shape[0]):
        origin = min(max(0.0, lower[j]), upper[j])
        for k in range(start[j], start[j + 1]):
            row = cython.address(sums[4 * cython.cast(int64_t, index[k])])
            row[0] += _log2(value[k])
            row[1] += 1.0
            row[2] += value[k] * origin
            row[3] += fabs(value[k] * origin)
    return result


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


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def _count(tally: DoublePointer, datum: cython.double) -> cython.void:
    if 1e-300 < fabs(datum) < 1e300:
        tally[_octave(datum)] += 1


@cython.cfunc
@cython.exceptval(check=False)
def _quantile(
    tally: DoublePointer, end: cython.int, share: cython.double, default: cython.double
) -> cython.double:
    wanted = 0.0
    octave: cython.int
    for octave in range(end):
        if tally[octave]:
            wanted += share * tally[octave]
    for octave in range(end):
        if tally[octave]:
            wanted -= tally[octave]
            if wanted <= 0:
                return ldexp(1.0, octave - 1023)
    return default

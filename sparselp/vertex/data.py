# cython: boundscheck=False, infer_types=True
"""Costs and bounds in units that suit absolute tolerances, whatever units they came in.

All factors are powers of two, so no digit changes. They are kept while they still fit, and then
loading an LP again shows which of its data have changed.
"""

import cython
from cython.cimports.libc.math import INFINITY, fabs, ldexp
from cython.cimports.libc.stdint import int64_t
from cython.cimports.libc.string import memcpy, memset
from cython.cimports.sparselp.cdefs import ConstDoubles, Index
from cython.cimports.sparselp.linalg.arena import Arena

from sparselp.problem import Problem

# The typical cost and bound are brought between 1 and these.
LARGEST_TYPICAL_COST = cython.declare(cython.double, 64.0)
LARGEST_TYPICAL_BOUND = cython.declare(cython.double, 1024.0)
# A bound this many times the typical one probably stands for "none".
FAR = cython.declare(cython.double, 1e6)
# The typical size is measured again once this share of the data behind it has changed.
TURNOVER = cython.declare(cython.double, 0.125)

# How many numbers have each binary exponent, in steps of two octaves.
Tally = cython.struct(counts=cython.int[1024], total=cython.int, lowest=cython.int)


class ScaledData(Arena):
    """A minimisation's ``cost``, ``lower`` and ``upper``, for the columns and then the rows.

    The user's value of variable j is ``scale[j] / bound_scale`` times ours.
    """

    def __init__(self, cols: Index, scale: ConstDoubles) -> None:
        self.cols, self.size = cols, len(scale)
        self.scale, self.cost = self.doubles(self.size), self.doubles(self.size)
        self.lower, self.upper = self.doubles(self.size), self.doubles(self.size)
        for j in range(self.size):
            self.scale[j] = scale[j]
        self.cost_scale = self.bound_scale = 1.0
        self.cost_patience = self.bound_patience = -1.0

    def load(self, problem: Problem) -> cython.int:
        self.sign = -1.0 if problem.maximize else 1.0
        changes = self._store_costs(problem.c)
        self.cost_patience -= changes
        if self.cost_patience < 0:
            factor = _rescaling(self._typical_cost(), LARGEST_TYPICAL_COST, self.cost_scale)
            if factor != 1.0:
                self.cost_scale *= factor
                self._store_costs(problem.c)
        self.crossed = False
        changes = self._store_bounds(problem.col_lower, problem.col_upper, 0)
        changes += self._store_bounds(problem.row_lower, problem.row_upper, self.cols)
        self.new_bounds = changes > 0
        self.bound_patience -= changes
        if self.bound_patience < 0:
            typical = self._typical_bound()
            factor = _rescaling(typical, LARGEST_TYPICAL_BOUND, self.bound_scale)
            self.far = FAR * typical * factor
            if factor != 1.0:
                self.bound_scale *= factor
                self._store_bounds(problem.col_lower, problem.col_upper, 0)
                self._store_bounds(problem.row_lower, problem.row_upper, self.cols)
        return 0

    def _store_costs(self, c: ConstDoubles) -> Index:
        changes: Index = 0
        times = self.sign * self.cost_scale
        for j in range(self.cols):
            cost = c[j] * self.scale[j] * times
            changes += cost != self.cost[j]
            self.cost[j] = cost
        return changes

    def _store_bounds(self, lower: ConstDoubles, upper: ConstDoubles, first: Index) -> Index:
        changes: Index = 0
        for k in range(lower.shape[0]):
            j = first + k
            times = self.bound_scale / self.scale[j]
            low, high = lower[k] * times, upper[k] * times
            if low != self.lower[j] or high != self.upper[j]:
                self.lower[j], self.upper[j] = low, high
                changes += 1
            self.crossed |= not high - low >= 0.0
        return changes

    def _typical_cost(self) -> cython.double:
        tally = cython.declare(Tally)
        memset(cython.address(tally), 0, cython.sizeof(Tally))
        for j in range(self.cols):
            _count(cython.address(tally), self.cost[j])
        self.cost_patience = TURNOVER * tally.total
        return _median(cython.address(tally)) if tally.total else 1.0

    def _typical_bound(self) -> cython.double:
        """The least of three medians, since most bounds of one kind may stand for "none".

        The kinds: bounds that rule out zero, other bounds on rows, and other bounds on columns.
        """
        tallies = cython.declare(Tally[3])
        memset(tallies, 0, 3 * cython.sizeof(Tally))
        for j in range(self.size):
            kind: cython.int = 1 + (j < self.cols)
            _count(cython.address(tallies[0 if self.lower[j] > 0 else kind]), self.lower[j])
            _count(cython.address(tallies[0 if self.upper[j] < 0 else kind]), self.upper[j])
        typical, self.bound_patience = INFINITY, 0.0
        for kind in range(3):
            if tallies[kind].total and _median(cython.address(tallies[kind])) < typical:
                typical = _median(cython.address(tallies[kind]))
                self.bound_patience = TURNOVER * tallies[kind].total
        return typical if typical < INFINITY else 1.0


@cython.cfunc
@cython.exceptval(check=False)
def _count(tally: cython.pointer[Tally], number: cython.double) -> cython.void:
    size = fabs(number)
    if 0.0 < size < INFINITY:
        bits: int64_t = 0
        memcpy(cython.address(bits), cython.address(size), 8)
        step: cython.int = bits >> 53
        tally.counts[step] += 1
        tally.lowest = min(tally.lowest, step) if tally.total else step
        tally.total += 1


@cython.cfunc
@cython.exceptval(check=False)
def _median(tally: cython.pointer[Tally]) -> cython.double:
    step, seen = tally.lowest, tally.counts[tally.lowest]
    while 2 * cython.cast(int64_t, seen) < tally.total:
        step += 1
        seen += tally.counts[step]
    return ldexp(1.0, 2 * step - 1022)


@cython.cfunc
@cython.exceptval(check=False)
def _rescaling(typical: cython.double, most: cython.double, scale: cython.double) -> cython.double:
    """The factor that brings ``typical`` between 1 and ``most``, short of overflowing the scale."""
    factor = min(max(typical, 1.0), most) / typical
    return min(max(factor * scale, 2.0**-600), 2.0**600) / scale

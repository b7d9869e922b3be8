# cython: boundscheck=False, infer_types=True
"""Steps that move x along one column of the tableau: primal simplex pivots and primal pushes.

As a nonbasic variable moves by sign·t, the basic ones move by -t·sign·column, until one of them or
the variable itself meets a bound. Harris's test lets each overshoot by the tolerance, and takes
the largest pivot within that reach. When BLOCKED, ``lp.blocked`` is a variable that nothing stops.
"""

import cython
from cython.cimports.libc.math import INFINITY, copysign, fabs
from cython.cimports.sparselp.cdefs import Index
from cython.cimports.sparselp.linalg.arena import Arena
from cython.cimports.sparselp.linalg.lu.storage import SparseVector
from cython.cimports.sparselp.vertex.ranking import Ranking
from cython.cimports.sparselp.vertex.working import (
    BASIC,
    BLOCKED,
    DONE,
    MOVED,
    REFUSED,
    STUCK,
    WorkingLP,
    rounded_up,
)

# The least pivot, with new factors and with updated ones.
FRESH_PIVOT = cython.declare(cython.double, 1e-9)
UPDATED_PIVOT = cython.declare(cython.double, 1e-7)
# Keeps cancellation in the update from making an edge look infinitely attractive.
LEAST_WEIGHT = cython.declare(cython.double, 1e-4)
# The weights start again once about this many of the last ten proved far off.
MOST_MISSES = cython.declare(cython.double, 3.0)


class PrimalSteps(Arena):
    """Projected steepest edge, from a primal feasible basis.

    ``lp.edge_weight`` is the squared length of each edge, counting only the ``lp.reference``
    variables. Those were the nonbasic ones at some time, when every weight was therefore 1.
    """

    def __init__(self, lp: WorkingLP) -> None:
        self.ranking, self.projection = Ranking(lp.size), SparseVector(lp.rows)
        self.near = self.indices(lp.rows)

    def begin(self, lp: WorkingLP) -> None:
        """Catch up with values that were computed afresh."""
        if lp.edges_stale:
            for j in range(lp.size):
                lp.edge_weight[j], lp.reference[j] = 1.0, lp.status[j] != BASIC
            lp.edges_stale, self.misses = False, 0.0
        for j in range(lp.size):
            self._rank(lp, j)

    def step(self, lp: WorkingLP) -> cython.int:
        if lp.edges_stale:
            self.begin(lp)
        entering = self.ranking.best()
        if entering < 0:
            return DONE
        sign = -copysign(1.0, lp.z[entering])
        target = lp.upper[entering] if sign > 0 else lp.lower[entering]
        lp.load_column(entering)
        position = self._ratio_test(lp, sign, fabs(target - lp.x[entering]), 0.0)
        if self.length == INFINITY:
            lp.blocked = entering
            return BLOCKED
        trusted: cython.bint = True
        if position < 0:
            self._move_primals(lp, entering, sign * self.length)
            lp.rest(entering, target)
        else:
            trusted = self._pivot(lp, position, entering, sign)
        self.ranking.set(entering, 0.0)
        if not trusted:
            return REFUSED
        return MOVED if self.length > 1e-3 * lp.primal_tolerance else STUCK

    def push(
        self, lp: WorkingLP, j: Index, least_pivot: cython.double, least_profit: cython.double
    ) -> cython.int:
        """Move a nonbasic variable onto a bound, or else into the basis.

        It goes downhill if its reduced cost exceeds ``least_profit``, and otherwise to its nearer
        bound. A free variable that nothing stops either way is left at zero.
        """
        lp.load_column(j)
        above, below = lp.upper[j] - lp.x[j], lp.x[j] - lp.lower[j]
        reduced = lp.cost[j]
        if least_profit < INFINITY:
            for k in range(lp.column.count):
                i = lp.column.index[k]
                reduced -= lp.cost[lp.basic[i]] * lp.column.value[i]
        downhill: cython.bint = fabs(reduced) > least_profit
        sign = 1.0 if (reduced < 0.0 if downhill else above < below) else -1.0
        target = lp.upper[j] if sign > 0 else lp.lower[j]
        position = self._ratio_test(lp, sign, fabs(target - lp.x[j]), least_pivot)
        if self.length == INFINITY:
            if downhill:
                lp.blocked = j
                return BLOCKED
            sign, target = -sign, 0.0
            position = self._ratio_test(lp, sign, INFINITY, least_pivot)
        if position >= 0:
            leaving, pivot = lp.basic[position], lp.column.value[position]
            if not lp.exchange(position, j, pivot, pivot):
                return REFUSED
            self._move_primals(lp, j, sign * self.length)
            lp.rest(leaving, lp.lower[leaving] if sign * pivot > 0.0 else lp.upper[leaving])
        else:
            self._move_primals(lp, j, target - lp.x[j])
            lp.rest(j, target)
        return MOVED

    def _rank(self, lp: WorkingLP, j: Index) -> None:
        profit = lp.profit(j)
        self.ranking.set(j, profit * profit / lp.edge_weight[j] * (profit > lp.dual_tolerance))

    def _ratio_test(
        self, lp: WorkingLP, sign: cython.double, room: cython.double, least: cython.double
    ) -> Index:
        """The position that stops the loaded column within ``room``, or -1. Sets ``length``."""
        least = max(least, UPDATED_PIVOT if lp.factors.updates else FRESH_PIVOT)
        reach, tolerance = room, lp.primal_tolerance
        count: Index = 0
        for k in range(lp.column.count):
            i = lp.column.index[k]
            size, slack = fabs(lp.column.value[i]), _slack(lp, i, sign)
            if (slack <= reach * size) & (size > least):
                self.near[count] = i
                count += 1
                reach = min(reach, rounded_up(max(slack + tolerance, 0.1 * tolerance) / size))
        lp.meter.work += 200 + 4 * lp.column.count
        self.length = room
        best: Index = -1
        if reach < room:
            for k in range(count):
                i = self.near[k]
                size, slack = fabs(lp.column.value[i]), _slack(lp, i, sign)
                if size > least and slack <= reach * size:
                    best, least, self.length = i, size, max(slack, 0.0) / size
        return best

    def _move_primals(self, lp: WorkingLP, j: Index, step: cython.double) -> None:
        """Move variable j, whose column is loaded and which may just have become basic."""
        moved = lp.x[j] + step
        if step != 0.0:
            for k in range(lp.column.count):
                i = lp.column.index[k]
                lp.x[lp.basic[i]] -= step * lp.column.value[i]
        lp.x[j] = moved

    def _project(self, lp: WorkingLP, entering: Index) -> cython.double:
        """The entering edge's true weight. Its product with edge j becomes aⱼ·``projection``."""
        self.projection.clear()
        count: Index = 0
        for k in range(lp.column.count):
            i = lp.column.index[k]
            counted = lp.reference[lp.basic[i]]
            self.projection.index[count], self.projection.value[i] = i, lp.column.value[i] * counted
            count += counted
        self.projection.count = count
        weight = max(self.projection.squared_length() + lp.reference[entering], LEAST_WEIGHT)
        lp.factors.transposed(self.projection)
        return weight

    def _pivot(
        self, lp: WorkingLP, position: Index, entering: Index, sign: cython.double
    ) -> cython.int:
        leaving, pivot = lp.basic[position], lp.column.value[position]
        weight = self._project(lp, entering)
        lp.factors.inverse_row(position, lp.multipliers)
        again = lp.matrix.dot(entering, lp.multipliers.value)
        if not lp.exchange(position, entering, pivot, again):
            return 0
        self._move_primals(lp, entering, sign * self.length)
        # A variable already past its bound leaves where it is, and the bound is shifted to it.
        value = lp.x[leaving]
        if lp.lower[leaving] == lp.upper[leaving]:
            if self.length == 0.0:
                lp.lower[leaving] = lp.upper[leaving] = value
        elif sign * pivot > 0.0:
            lp.lower[leaving] = min(lp.lower[leaving], value)
        else:
            lp.upper[leaving] = max(lp.upper[leaving], value)
        lp.load_row()
        self._move_duals(lp, entering, pivot, weight)
        lp.rest(leaving, lp.lower[leaving] if sign * pivot > 0.0 else lp.upper[leaving])
        lp.z[entering], lp.z[leaving] = 0.0, -lp.z[entering] / pivot
        lp.edge_weight[leaving] = max(weight / (pivot * pivot), LEAST_WEIGHT)
        lp.row_weight[entering] = max(
            lp.multipliers.squared_length() / (pivot * pivot), LEAST_WEIGHT
        )
        self._rank(lp, leaving)
        self.misses = 0.9 * self.misses + (not 0.25 < lp.edge_weight[entering] / weight < 4.0)
        lp.edges_stale = self.misses > MOST_MISSES
        return 1

    def _move_duals(
        self, lp: WorkingLP, entering: Index, pivot: cython.double, weight: cython.double
    ) -> None:
        """Take from each edge of the loaded row its multiple of the entering one."""
        inverse, reduced = 1.0 / pivot, lp.z[entering]
        counted: cython.double = lp.reference[entering]
        for k in range(lp.matrix.count):
            j, ratio = lp.matrix.variables[k], lp.matrix.entries[k] * inverse
            lp.z[j] -= ratio * reduced
            change = ratio * (ratio * weight - 2.0 * lp.matrix.dot(j, self.projection.value))
            least = lp.reference[j] + counted * ratio * ratio + LEAST_WEIGHT
            lp.edge_weight[j] = max(lp.edge_weight[j] + change, least)
            self._rank(lp, j)
        lp.meter.work += lp.matrix.count * (8.0 + lp.matrix.start[lp.size] / lp.size)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _slack(lp: WorkingLP, position: Index, sign: cython.double) -> cython.double:
    """How far a basic variable can go the way that the loaded column takes it."""
    j, rate = lp.basic[position], -sign * lp.column.value[position]
    bounds = lp.upper if rate > 0.0 else lp.lower
    return (bounds[j] - lp.x[j]) * copysign(1.0, rate)

# cython: boundscheck=False, infer_types=True
"""Steps that move x along one column of the tableau: primal simplex pivots and primal pushes.

As a nonbasic variable moves by sign·t, the basic ones move by -t·sign·column, until one of them or
the variable itself meets a bound. Harris's test lets each overshoot by the tolerance, and takes
the largest pivot within that reach. When BLOCKED, ``blocked`` is a variable that nothing stops.
"""

import cython
import numpy as np
from cython.cimports.libc.math import INFINITY, copysign, fabs
from cython.cimports.sparselp.cdefs import Index
from cython.cimports.sparselp.vertex.tableau import BLOCK, Tableau, rounded_up

from sparselp.arrays import IndexVector
from sparselp.vertex.working import WorkingLP

# The least pivot, with new factors and with updated ones.
FRESH_PIVOT = cython.declare(cython.double, 1e-9)
UPDATED_PIVOT = cython.declare(cython.double, 1e-7)
# Devex weights only grow; past this they say little, and start again from 1.
MOST_WEIGHT = cython.declare(cython.double, 1e6)


class PrimalRatio(Tableau):
    def _ratio_test(self, sign: cython.double, room: cython.double) -> Index:
        """The position that stops the loaded column within ``room``, or -1. Sets ``length``."""
        least = max(self.least_pivot, UPDATED_PIVOT if self.factors.updates else FRESH_PIVOT)
        reach = room
        for k in range(self.column.count):
            i = self.column.index[k]
            rate = -sign * self.column.value[i]
            if fabs(rate) > least:
                slack = max(self._slack(i, rate) + self.tolerance, 0.1 * self.tolerance)
                if slack < reach * fabs(rate):
                    reach = slack / fabs(rate)
        self.length = room
        best: Index = -1
        if reach < room:
            reach = rounded_up(reach)
            for k in range(self.column.count):
                i = self.column.index[k]
                rate = -sign * self.column.value[i]
                if fabs(rate) > least and self._slack(i, rate) <= reach * fabs(rate):
                    best, least = i, fabs(rate)
                    self.length = max(self._slack(i, rate), 0.0) / least
        return best

    def _slack(self, position: Index, rate: cython.double) -> cython.double:
        j = self.basic[position]
        return self.upper[j] - self.x[j] if rate > 0.0 else self.x[j] - self.lower[j]

    def _move_primals(self, j: Index, step: cython.double) -> None:
        """Move variable j, whose column is loaded and which may just have become basic."""
        moved = self.x[j] + step
        if step != 0.0:
            for k in range(self.column.count):
                i = self.column.index[k]
                self.x[self.basic[i]] -= step * self.column.value[i]
        self.x[j] = moved


class PrimalSimplex(PrimalRatio):
    """Devex pricing, from a primal feasible basis."""

    def __init__(self, lp: WorkingLP, tolerance: float) -> None:
        super().__init__(lp, tolerance, lp.x.size)
        self.weight = np.ones(lp.x.size)

    def _begin(self) -> None:
        for j in range(self.x.shape[0]):
            self._rank(j)

    def _rank(self, j: Index) -> None:
        z = self.z[j]
        profit = max(-z * self.can_rise[j], z * self.can_fall[j])
        self.merit[j] = z * z / self.weight[j] * (profit > self.tolerance)
        self.block_merit[j // BLOCK] = -1.0

    def _step(self) -> cython.int:
        entering = self._best()
        if entering < 0:
            return 0
        sign = -copysign(1.0, self.z[entering])
        target = self.upper[entering] if sign > 0 else self.lower[entering]
        self._load_column(entering)
        position = self._ratio_test(sign, fabs(target - self.x[entering]))
        if self.length == INFINITY:
            self.blocked = entering
            return 0
        if position < 0:
            self._move_primals(entering, sign * self.length)
            self._rest(entering, target)
            self.steps += 1
        else:
            self.steps += self._pivot(position, entering, sign)
        self.merit[entering], self.block_merit[entering // BLOCK] = 0.0, -1.0
        return 1

    def _pivot(self, position: Index, entering: Index, sign: cython.double) -> cython.int:
        leaving, pivot = self.basic[position], self.column.value[position]
        self.factors.inverse_row(position, self.multipliers)
        entry = 0.0
        for k in range(self.col_start[entering], self.col_start[entering + 1]):
            entry += self.col_value[k] * self.multipliers.value[self.col_index[k]]
        if not self._exchange(position, entering, pivot, entry):
            return 0
        self._move_primals(entering, sign * self.length)
        # A variable already past its bound leaves where it is, and the bound is shifted to it.
        value = self.x[leaving]
        if self.lower[leaving] == self.upper[leaving]:
            if self.length == 0.0:
                self.lower[leaving] = self.upper[leaving] = value
        elif sign * pivot > 0.0:
            self.lower[leaving] = min(self.lower[leaving], value)
        else:
            self.upper[leaving] = max(self.upper[leaving], value)
        self._load_row()
        self._rest(leaving, self.lower[leaving] if sign * pivot > 0.0 else self.upper[leaving])
        dual_step = self.z[entering] / pivot
        self._move_duals(dual_step)
        self.z[entering], self.z[leaving] = 0.0, -dual_step
        weight = self.weight[entering] / (pivot * pivot)
        for k in range(self.row_count):
            j, entry = self.row_variables[k], self.row_entries[k]
            self.weight[j] = max(self.weight[j], weight * entry * entry)
            self._rank(j)
        self.weight[leaving] = max(weight, 1.0)
        self._rank(leaving)
        if self.weight[entering] > MOST_WEIGHT:
            self.weight[:] = 1.0
            self._begin()
        return 1


class PrimalPushes(PrimalRatio):
    """Moves each queued nonbasic variable onto a bound, or else into the basis.

    It goes downhill if its reduced cost exceeds ``least_profit``, and otherwise to its nearer
    bound. A free variable that nothing stops either way is left at zero.
    """

    def __init__(self, lp: WorkingLP, tolerance: float, pivot: float, profit: float) -> None:
        super().__init__(lp, tolerance, 0)
        self.least_pivot, self.least_profit = pivot, profit
        self.enqueue(np.empty(0, np.int32))

    def enqueue(self, variables: IndexVector) -> None:
        self.queue, self.done = variables.astype(np.int32), 0
        self.levelled = -1

    def level_blocked(self) -> None:
        """Take the reduced cost of the blocked variable as zero: its ray proved to be noise."""
        self.levelled = self.blocked

    def _step(self) -> cython.int:
        if self.done == self.queue.shape[0]:
            return 0
        j = self.queue[self.done]
        if (self.can_rise[j] or self.can_fall[j]) and not self._push(j):
            return 0
        self.done += 1
        return 1

    def _push(self, j: Index) -> cython.int:
        self._load_column(j)
        above, below = self.upper[j] - self.x[j], self.x[j] - self.lower[j]
        reduced = self._reduced_cost(j)
        downhill: cython.bint = fabs(reduced) > self.least_profit and j != self.levelled
        sign = 1.0 if (reduced < 0.0 if downhill else above < below) else -1.0
        target = self.upper[j] if sign > 0 else self.lower[j]
        position = self._ratio_test(sign, fabs(target - self.x[j]))
        if self.length == INFINITY:
            if downhill:
                self.blocked = j
                return 0
            sign, target = -sign, 0.0
            position = self._ratio_test(sign, INFINITY)
        if position >= 0:
            leaving, pivot = self.basic[position], self.column.value[position]
            if not self._exchange(position, j, pivot, pivot):
                return not self.decayed
            self._move_primals(j, sign * self.length)
            self._rest(leaving, self.lower[leaving] if sign * pivot > 0.0 else self.upper[leaving])
        else:
            self._move_primals(j, target - self.x[j])
            self._rest(j, target)
        self.steps += 1
        return 1

    def _reduced_cost(self, j: Index) -> cython.double:
        reduced = self.cost[j]
        if self.least_profit < INFINITY:
            for k in range(self.column.count):
                i = self.column.index[k]
                reduced -= self.cost[self.basic[i]] * self.column.value[i]
        return reduced

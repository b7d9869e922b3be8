# cython: boundscheck=False, infer_types=True
"""Steps that move the duals along one row of the tableau: dual simplex pivots and dual pushes.

A step t changes each reduced cost to z - t·sign·row. A variable with room to rise needs z ≥ 0 and
one with room to fall needs z ≤ 0, so each has a breakpoint where its z would change sign. Harris's
test lets every z overshoot by the tolerance, and takes the largest pivot within that reach.
"""

import cython
import numpy as np
from cython.cimports.libc.math import INFINITY, copysign, fabs
from cython.cimports.sparselp.cdefs import Doubles, Index
from cython.cimports.sparselp.linalg.lu.storage import SparseVector
from cython.cimports.sparselp.vertex.dual import Breakpoint
from cython.cimports.sparselp.vertex.tableau import BLOCK, Tableau, rounded_up

from sparselp.vertex.working import WorkingLP

# The least pivot: with new factors, with updated ones, and in a push, whose slips simplex mends.
FRESH_PIVOT = cython.declare(cython.double, 1e-9)
UPDATED_PIVOT = cython.declare(cython.double, 1e-7)
PUSH_PIVOT = cython.declare(cython.double, 1e-5)
# Keeps cancellation in the update from making a row look infinitely attractive.
LEAST_WEIGHT = cython.declare(cython.double, 1e-4)
# How often one choice of row may start over because a weight proved far too small.
SECOND_THOUGHTS = cython.declare(cython.int, 3)


class DualRatio(Tableau):
    """The parts of the ratio test, on ranges of the array of breakpoints."""

    def __init__(self, lp: WorkingLP, tolerance: float, candidates: int) -> None:
        super().__init__(lp, tolerance, candidates)
        memory: Doubles = np.empty((lp.x.size + 1) * cython.sizeof(Breakpoint) // 8 + 1)
        self.memory = memory
        self.points = cython.cast(cython.pointer(Breakpoint), cython.address(memory[0]))

    def _collect(self, sign: cython.double, least_pivot: cython.double) -> Index:
        count: Index = 0
        for k in range(self.row_count):
            j, entry = self.row_variables[k], self.row_entries[k]
            rate = sign * entry
            self.points[count] = Breakpoint(j, entry, fabs(entry), copysign(1.0, rate) * self.z[j])
            count += (rate > least_pivot) & self.can_rise[j] | (
                rate < -least_pivot
            ) & self.can_fall[j]
        return count

    def _reach(self, first: Index, last: Index, tolerance: cython.double) -> cython.double:
        """The longest step after which no reduced cost is wrong by more than the tolerance."""
        step = INFINITY
        for k in range(first, last):
            room = max(self.points[k].slack + tolerance, 0.1 * tolerance)
            if room < step * self.points[k].size:
                step = room / self.points[k].size
        return rounded_up(step)

    def _bring_forward(self, first: Index, last: Index, step: cython.double) -> Index:
        """Move the breakpoints that this step reaches to the front, and return where they end."""
        end = first
        for k in range(first, last):
            if not self.points[k].slack > step * self.points[k].size:
                self.points[k], self.points[end] = self.points[end], self.points[k]
                end += 1
        return end

    def _largest(self, first: Index, last: Index) -> Index:
        best = first
        for k in range(first + 1, last):
            if self.points[k].size > self.points[best].size:
                best = k
        return best


class DualSimplex(DualRatio):
    """Dual steepest edge with bound flipping, from a dual feasible basis.

    ``weight`` estimates, for each basic variable, the squared length of its row of B⁻¹. When
    BLOCKED, ``blocked`` is the position of a variable that nothing can bring within its bounds.
    """

    def __init__(self, lp: WorkingLP, tolerance: float) -> None:
        super().__init__(lp, tolerance, lp.rows)
        self.weight = np.ones(lp.x.size)
        self.flips = SparseVector(lp.rows)
        self.group_end = np.zeros(lp.x.size + 2, np.int32)

    def _begin(self) -> None:
        for position in range(self.basic.shape[0]):
            self._rank(position)

    def _step(self) -> cython.int:
        position = self._choose_row()
        if position < 0:
            return 0
        leaving = self.basic[position]
        sign = 1.0 if self.x[leaving] > self.upper[leaving] else -1.0
        bound = self.upper[leaving] if sign > 0 else self.lower[leaving]
        self._load_row()
        chosen = self._choose_column(sign, fabs(self.x[leaving] - bound))
        if chosen < 0:
            self.blocked = position
            return 0
        entering, entry = self.points[chosen].variable, self.points[chosen].entry
        self._load_column(entering)
        self.factors.forward(self.multipliers)
        self.factors.backward(self.multipliers)
        self._solve_flips()
        pivot = self.column.value[position]
        moved = self.x[leaving] - self.flips.value[position]
        if not self._exchange(position, entering, pivot, entry):
            self.merit[position], self.block_merit[position // BLOCK] = 0.0, -1.0
            return 1
        if self.points[chosen].slack < 0.0:  # Shift the cost rather than step backwards.
            self.cost[entering] -= self.z[entering]
            self.z[entering] = 0.0
        dual_step = self.z[entering] / entry
        self._move_duals(dual_step)
        self.z[entering], self.z[leaving] = 0.0, -dual_step
        self.flips.value[position] = 0.0
        self._apply_flips()
        self._move_primals(position, leaving, (moved - bound) / pivot)
        self.weight[entering] = max(self.weight[leaving] / (pivot * pivot), LEAST_WEIGHT)
        self._rank(position)
        self._rest(leaving, bound)
        self.steps += 1
        return 1

    def _rank(self, position: Index) -> None:
        j = self.basic[position]
        violation = max(self.lower[j] - self.x[j], self.x[j] - self.upper[j])
        self.merit[position] = violation * violation / self.weight[j] * (violation > self.tolerance)
        self.block_merit[position // BLOCK] = -1.0

    def _choose_row(self) -> Index:
        """The most violated row for its weight, whose row of B⁻¹ is left in ``multipliers``."""
        position: Index = -1
        for _ in range(SECOND_THOUGHTS):
            position = self._best()
            if position < 0:
                break
            self.factors.inverse_row(position, self.multipliers)
            exact = 0.0
            for k in range(self.multipliers.count):
                entry = self.multipliers.value[self.multipliers.index[k]]
                exact += entry * entry
            estimate = self.weight[self.basic[position]]
            self.weight[self.basic[position]] = max(exact, LEAST_WEIGHT)
            if estimate > 0.25 * exact:
                break
            self._rank(position)
        return position

    def _choose_column(self, sign: cython.double, slope: cython.double) -> Index:
        """The breakpoint to pivot on, or -1. The first ``passed`` flip to their other bound.

        Each flip takes something off the slope of the dual objective, which is the violation
        that remains. Harris's groups are passed for as long as that stays positive.
        """
        count = self._collect(sign, UPDATED_PIVOT if self.factors.updates else FRESH_PIVOT)
        # Steps growing tenfold quickly narrow down the breakpoints that can matter.
        near: Index = 0
        left, step = slope, self._reach(0, count, self.tolerance)
        while near < count and left > 0.0:
            step = 10.0 * step + self.tolerance
            end = self._bring_forward(near, count, step)
            left -= self._descent(near, end)
            near = end
        if count == 0 or left > self.tolerance:
            return -1
        groups: Index = 0
        while self.group_end[groups] < near and slope > 0.0:
            first = self.group_end[groups]
            end = self._bring_forward(first, near, self._reach(first, near, self.tolerance))
            groups += 1
            self.group_end[groups] = max(end, first + 1)
            slope -= self._descent(first, self.group_end[groups])
        # Give up some of the step if that buys a much larger pivot.
        enough = min(0.1 * self.points[self._largest(0, self.group_end[groups])].size, 1.0)
        while True:
            groups -= 1
            self.passed = self.group_end[groups]
            chosen = self._largest(self.passed, self.group_end[groups + 1])
            if groups == 0 or self.points[chosen].size >= enough:
                return chosen

    def _descent(self, first: Index, last: Index) -> cython.double:
        total = 0.0
        for k in range(first, last):
            j = self.points[k].variable
            total += self.points[k].size * (self.upper[j] - self.lower[j])
        return total

    def _solve_flips(self) -> None:
        self.flips.clear()
        for k in range(self.passed):
            j = self.points[k].variable
            target = self.upper[j] if self.can_rise[j] else self.lower[j]
            self._add_column(self.flips, j, target - self.x[j])
        if self.passed:
            self.factors.forward(self.flips)
            self.factors.backward(self.flips)

    def _apply_flips(self) -> None:
        for k in range(self.passed):
            j = self.points[k].variable
            self._rest(j, self.upper[j] if self.can_rise[j] else self.lower[j])
        for k in range(self.flips.count):
            i = self.flips.index[k]
            self.x[self.basic[i]] -= self.flips.value[i]
            self._rank(i)

    def _move_primals(self, position: Index, leaving: Index, step: cython.double) -> None:
        """Raise the entering variable by ``step``, and update the weights of the rows it moves.

        By now ``multipliers`` holds B⁻¹ times the pivot's row of B⁻¹, for the old B.
        """
        weight, inverse = self.weight[leaving], 1.0 / self.column.value[position]
        entered = self.x[self.basic[position]] + step
        for k in range(self.column.count):
            i = self.column.index[k]
            j, ratio = self.basic[i], self.column.value[i] * inverse
            change = ratio * (ratio * weight - 2.0 * self.multipliers.value[i])
            self.weight[j] = max(self.weight[j] + change, LEAST_WEIGHT)
            self.x[j] -= step * self.column.value[i]
            self._rank(i)
        self.x[self.basic[position]] = entered


class DualPushes(DualRatio):
    """Brings each basic reduced cost to zero, or else its variable out of the basis.

    The point x is complementary to z, and stays so without moving.
    """

    def __init__(self, lp: WorkingLP, tolerance: float) -> None:
        super().__init__(lp, tolerance, 0)

    def _begin(self) -> None:
        self.position = 0

    def _step(self) -> cython.int:
        while self.position < self.basic.shape[0] and self.z[self.basic[self.position]] == 0.0:
            self.position += 1
        if self.position == self.basic.shape[0]:
            return 0
        leaving = self.basic[self.position]
        step = self.z[leaving]
        self.factors.inverse_row(self.position, self.multipliers)
        self._load_row()
        count = self._collect(copysign(1.0, step), PUSH_PIVOT)
        for k in range(count):
            self.points[k].slack = max(self.points[k].slack, 0.0)
        reach = self._reach(0, count, self.tolerance)
        if reach < fabs(step):
            point = self.points[self._largest(0, self._bring_forward(0, count, reach))]
            self._load_spike(point.variable)
            if self._exchange(self.position, point.variable, point.entry, point.entry):
                step = copysign(point.slack / point.size, step)
                self._rest(leaving, self.x[leaving])
            elif self.decayed:
                return 0
        self._move_duals(step)
        self.z[leaving] -= step
        self.z[self.basic[self.position]] = 0.0
        self.steps += 1
        return 1

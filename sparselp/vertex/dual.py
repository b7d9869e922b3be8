# cython: boundscheck=False, infer_types=True
"""Steps that move the duals along one row of the tableau: dual simplex pivots and dual pushes.

A step t changes each reduced cost to z - t·sign·row. A variable with room to rise needs z ≥ 0 and
one with room to fall needs z ≤ 0, so each has a breakpoint where its z would change sign. Harris's
test lets every z overshoot by the tolerance, and takes the largest pivot within that reach.
"""

import cython
from cython.cimports.libc.math import INFINITY, copysign, fabs
from cython.cimports.sparselp.cdefs import Index
from cython.cimports.sparselp.linalg.arena import Arena
from cython.cimports.sparselp.linalg.lu.storage import SparseVector
from cython.cimports.sparselp.vertex.dual import Breakpoint
from cython.cimports.sparselp.vertex.ranking import Ranking
from cython.cimports.sparselp.vertex.working import (
    BLOCKED,
    DONE,
    MOVED,
    REFUSED,
    RISE,
    STUCK,
    WorkingLP,
    rounded_up,
)

# The least pivot: with new factors, with updated ones, and in a push, whose slips simplex mends.
FRESH_PIVOT = cython.declare(cython.double, 1e-9)
UPDATED_PIVOT = cython.declare(cython.double, 1e-7)
PUSH_PIVOT = cython.declare(cython.double, 1e-5)
# Keeps cancellation in the update from making a row look infinitely attractive.
LEAST_WEIGHT = cython.declare(cython.double, 1e-4)
# How often one choice of row may start over because a weight proved far too small.
SECOND_THOUGHTS = cython.declare(cython.int, 3)
# Each of Harris's groups takes a pass, so more breakpoints than this are first cut down by halving.
FEW_BREAKPOINTS = cython.declare(Index, 256)
# Once columns of the tableau are this full, it pays to solve for them as if they were dense.
DENSE = cython.declare(cython.double, 0.1)
# In a network B⁻¹ holds only ±1, so a weight counts its row's nonzeros and foretells a pivot's
# cost. That is trusted while this share of recent weights are near their counts.
NETWORK_SHARE = cython.declare(cython.double, 0.8)
# A row with this many nonzeros doubles the cost of a pivot.
DEAR_ROW = cython.declare(cython.double, 100.0)


class DualSteps(Arena):
    """Dual steepest edge with bound flipping, from a dual feasible basis.

    ``lp.row_weight`` estimates, for each basic variable, the squared length of its row of B⁻¹. When
    BLOCKED, ``lp.blocked`` is the position of a variable that nothing can bring within its bounds.
    """

    def __init__(self, lp: WorkingLP) -> None:
        self.ranking, self.flips, self.density = Ranking(lp.rows), SparseVector(lp.rows), 0.0
        memory = self.raw((lp.cols + 1) * cython.sizeof(Breakpoint))
        self.points = cython.cast(cython.pointer(Breakpoint), memory)
        self.group_end, self.network_share = self.raw_indices(lp.cols + 1), 0.0

    def begin(self, lp: WorkingLP) -> None:
        """Catch up with values that were computed afresh."""
        self.cost_of_weight = (self.network_share > NETWORK_SHARE) / DEAR_ROW
        for position in range(lp.rows):
            self._rank(lp, position)

    def step(self, lp: WorkingLP) -> cython.int:
        position = self._choose_row(lp)
        if position < 0:
            return DONE
        leaving = lp.basic[position]
        sign = 1.0 if lp.x[leaving] > lp.upper[leaving] else -1.0
        bound = lp.upper[leaving] if sign > 0 else lp.lower[leaving]
        lp.load_row()
        chosen = self._choose_column(lp, sign, fabs(lp.x[leaving] - bound))
        if chosen < 0:
            lp.blocked = position
            return BLOCKED
        entering, entry = self.points[chosen].variable, self.points[chosen].entry
        self._solve_columns(lp, entering)
        pivot = lp.column.value[position]
        moved = lp.x[leaving] - self.flips.value[position]
        if not lp.exchange(position, entering, pivot, entry):
            self.ranking.set(position, 0.0)
            return REFUSED
        if self.points[chosen].slack < 0.0:  # Shift the cost rather than step backwards.
            lp.cost[entering] -= lp.z[entering]
            lp.z[entering] = 0.0
        dual_step = lp.z[entering] / entry
        lp.move_duals(dual_step)
        lp.z[entering], lp.z[leaving] = 0.0, -dual_step
        self.flips.value[position] = 0.0
        self._apply_flips(lp)
        self._move_primals(lp, position, leaving, (moved - bound) / pivot)
        lp.row_weight[entering] = max(lp.row_weight[leaving] / (pivot * pivot), LEAST_WEIGHT)
        self._rank(lp, position)
        lp.rest(leaving, bound)
        lp.edges_stale = True
        # The more rows, the more of a sparse step's reads miss the cache.
        lp.meter.work += 800 + 3 * lp.matrix.count + 4 * lp.column.count + lp.rows // 4
        return MOVED if self.points[chosen].slack > 1e-3 * lp.dual_tolerance else STUCK

    def push(self, lp: WorkingLP, position: Index) -> cython.int:
        """Bring a basic reduced cost to zero, or else its variable out of the basis.

        The point x is complementary to z, and stays so without moving.
        """
        leaving = lp.basic[position]
        step = lp.z[leaving]
        lp.factors.inverse_row(position, lp.multipliers)
        lp.load_row()
        lp.meter.work += 200 + 3 * lp.matrix.count
        count = self._collect(lp, copysign(1.0, step), PUSH_PIVOT, 0.0)
        for k in range(count):
            self.points[k].slack = max(self.points[k].slack, 0.0)
        reach = self._reach(0, count, lp.dual_tolerance)
        if reach < fabs(step):
            point = self.points[self._largest(0, self._bring_forward(0, count, reach))]
            lp.column.clear()
            lp.matrix.add_column(lp.column, point.variable, 1.0)
            lp.factors.load_spike(lp.column)
            if lp.exchange(position, point.variable, point.entry, point.entry):
                step = copysign(point.slack / point.size, step)
                lp.rest(leaving, lp.x[leaving])
            elif lp.decayed:
                return REFUSED
        lp.move_duals(step)
        lp.z[leaving] -= step
        lp.z[lp.basic[position]] = 0.0
        return MOVED

    def _rank(self, lp: WorkingLP, position: Index) -> None:
        j = lp.basic[position]
        violation = max(lp.lower[j] - lp.x[j], lp.x[j] - lp.upper[j])
        weight = lp.row_weight[j]
        merit = violation * violation / (weight * (1.0 + self.cost_of_weight * weight))
        self.ranking.set(position, merit * (violation > lp.primal_tolerance))

    def _choose_row(self, lp: WorkingLP) -> Index:
        """The most violated row for its weight and cost, with its row of B⁻¹ in ``multipliers``."""
        position: Index = -1
        for _ in range(SECOND_THOUGHTS):
            position = self.ranking.best()
            if position < 0:
                break
            lp.factors.inverse_row(position, lp.multipliers)
            exact, count = lp.multipliers.squared_length(), lp.multipliers.count
            is_like: cython.bint = 0.5 * count <= exact <= 2.0 * count
            self.network_share += 0.01 * (is_like - self.network_share)
            estimate = lp.row_weight[lp.basic[position]]
            lp.row_weight[lp.basic[position]] = max(exact, LEAST_WEIGHT)
            if estimate > 0.25 * exact:
                break
            self._rank(lp, position)
        return position

    def _collect(
        self, lp: WorkingLP, sign: cython.double, least: cython.double, slope: cython.double
    ) -> Index:
        """List the breakpoints, but for those beyond one that alone uses up the slope."""
        count: Index = 0
        reach, tolerance = 1e300, lp.dual_tolerance
        for k in range(lp.matrix.count):
            j, entry = lp.matrix.variables[k], lp.matrix.entries[k]
            rate, size = sign * entry, fabs(entry)
            slack = copysign(1.0, rate) * lp.z[j]
            if (lp.room[j] >> (rate < 0.0)) & (slack <= reach * size) & (size > least):
                self.points[count] = Breakpoint(j, entry, size, slack)
                count += 1
                if size * (lp.upper[j] - lp.lower[j]) >= slope:
                    reach = min(reach, rounded_up((max(slack, 0.0) + tolerance) / size))
        return self._bring_forward(0, count, reach)

    def _choose_column(self, lp: WorkingLP, sign: cython.double, slope: cython.double) -> Index:
        """The breakpoint to pivot on, or -1. The first ``passed`` flip to their other bound.

        Each flip takes something off the slope of the dual objective, which is the violation
        that remains. Harris's groups are passed for as long as that stays positive.
        """
        tolerance = lp.dual_tolerance
        count = self._collect(lp, sign, UPDATED_PIVOT if lp.factors.updates else FRESH_PIVOT, slope)
        # Steps growing tenfold quickly narrow down the breakpoints that can matter.
        near: Index = 0
        left, step = slope, self._reach(0, count, tolerance)
        while near < count and left > 0.0:
            step = 10.0 * step + tolerance
            end = self._bring_forward(near, count, step)
            left -= self._descent(lp, near, end)
            lp.meter.work += 4 * (count - near)
            near = end
        if count == 0 or left > lp.primal_tolerance:
            return -1
        first: Index = 0
        while near - first > FEW_BREAKPOINTS:
            middle = self.points[(first + near) // 2]
            end = self._bring_forward(first, near, rounded_up(max(middle.slack, 0.0) / middle.size))
            lp.meter.work += 4 * (near - first)
            if not first < end < near:
                break
            if (fall := self._descent(lp, first, end)) < slope:
                first, slope = end, slope - fall
            else:
                near = end
        groups: Index = 0
        self.group_end[0] = first
        while self.group_end[groups] < near and slope > 0.0:
            first = self.group_end[groups]
            end = self._bring_forward(first, near, self._reach(first, near, tolerance))
            groups += 1
            self.group_end[groups] = max(end, first + 1)
            slope -= self._descent(lp, first, self.group_end[groups])
            lp.meter.work += 2 * (near - first)
        # Give up some of the step if that buys a much larger pivot.
        largest = self._largest(self.group_end[0], self.group_end[groups])
        enough = min(0.1 * self.points[largest].size, 1.0)
        while True:
            groups -= 1
            self.passed = self.group_end[groups]
            chosen = self._largest(self.passed, self.group_end[groups + 1])
            if groups == 0 or self.points[chosen].size >= enough:
                return chosen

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

    def _descent(self, lp: WorkingLP, first: Index, last: Index) -> cython.double:
        total = 0.0
        for k in range(first, last):
            j = self.points[k].variable
            total += self.points[k].size * (lp.upper[j] - lp.lower[j])
        return total

    def _solve_columns(self, lp: WorkingLP, entering: Index) -> None:
        """Apply B⁻¹ to the entering column, to ``multipliers`` and to the sum of the flips."""
        if self.density > DENSE and lp.multipliers.count > 2:
            lp.column.clear()
            lp.matrix.add_column(lp.column, entering, 1.0)
            lp.factors.solve_pair(lp.column, lp.multipliers)
        else:
            lp.load_column(entering)
            lp.factors.forward(lp.multipliers)
            lp.factors.backward(lp.multipliers)
        self.density += 0.1 * (lp.column.count / (lp.rows + 1.0) - self.density)
        self.flips.clear()
        for k in range(self.passed):
            j = self.points[k].variable
            target = lp.upper[j] if lp.room[j] & RISE else lp.lower[j]
            lp.matrix.add_column(self.flips, j, target - lp.x[j])
        if self.passed:
            lp.factors.forward(self.flips)
            lp.factors.backward(self.flips)

    def _apply_flips(self, lp: WorkingLP) -> None:
        for k in range(self.passed):
            j = self.points[k].variable
            lp.rest(j, lp.upper[j] if lp.room[j] & RISE else lp.lower[j])
        for k in range(self.flips.count):
            i = self.flips.index[k]
            lp.x[lp.basic[i]] -= self.flips.value[i]
            if lp.column.value[i] == 0.0:  # The others are about to move again.
                self._rank(lp, i)

    def _move_primals(
        self, lp: WorkingLP, position: Index, leaving: Index, step: cython.double
    ) -> None:
        """Raise the entering variable by ``step``, and update the weights of the rows it moves.

        By now ``multipliers`` holds B⁻¹ times the pivot's row of B⁻¹, for the old B.
        """
        weight, inverse = lp.row_weight[leaving], 1.0 / lp.column.value[position]
        entered = lp.x[lp.basic[position]] + step
        for k in range(lp.column.count):
            i = lp.column.index[k]
            j, ratio = lp.basic[i], lp.column.value[i] * inverse
            change = ratio * (ratio * weight - 2.0 * lp.multipliers.value[i])
            lp.row_weight[j] = max(lp.row_weight[j] + change, LEAST_WEIGHT)
            lp.x[j] -= step * lp.column.value[i]
            self._rank(lp, i)
        lp.x[lp.basic[position]] = entered

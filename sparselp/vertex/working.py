# cython: boundscheck=False, infer_types=True
"""The LP as pivoting sees it: minimise cost·x subject to [A, -I] x = 0 and lower ≤ x ≤ upper.

The last variables are the rows' activities, so a row's bounds, status and dual are a variable's
like any other. Costs and bounds may be shifted for a while; ``restore`` brings back the true ones.

A nonbasic variable on a bound such as 1e15 would drown the digits of all the others. So the true
bounds leave out those that are *far*, until the solution turns out to need them.
"""

from collections import namedtuple

import cython
import numpy as np
from cython.cimports.libc.math import INFINITY, fabs
from cython.cimports.libc.string import memcmp, memcpy
from cython.cimports.sparselp.cdefs import Doubles, Flags, Index, Indices
from cython.cimports.sparselp.linalg.arena import Arena
from cython.cimports.sparselp.linalg.lu.factors import Factors
from cython.cimports.sparselp.linalg.lu.storage import BytePointer, Meter, SparseVector
from cython.cimports.sparselp.vertex.data import ScaledData
from cython.cimports.sparselp.vertex.matrix import Matrix
from cython.cimports.sparselp.vertex.working import (
    AT_LOWER,
    AT_UPPER,
    BASIC,
    FALL,
    OFF_BOUNDS,
    RISE,
    add_product,
)

from sparselp.arrays import Vector
from sparselp.problem import Problem
from sparselp.result import Basis

# A pivot's values in its row and in its column differ by this share only if the factors decayed.
DISAGREEMENT = cython.declare(cython.double, 1e-7)
# A smaller value of a basic variable is a rounding error.
NOISE = cython.declare(cython.double, 1e-14)
# A smaller reduced cost of the wrong sign is one too.
WRONG_SIGN = cython.declare(cython.double, 1e-9)
# Residuals are multiplied by this, or the solves would drop them as noise.
LIFT = cython.declare(cython.double, 2.0**24)
# A correction this small, relative to x, leaves an error that needs no further one.
SMALL_CORRECTION = cython.declare(cython.double, 1e-6)


Arrays = namedtuple("Arrays", "true_cost true_lower true_upper cost lower upper x z status basic")


class WorkingLP(Arena):
    """A basis, its factors and pricing weights, and its point ``x`` and reduced costs ``z``.

    It begins with the rows' own variables basic. ``room`` says which ways a nonbasic variable can
    move. One unit of variable j is ``scale[j]`` of the problem's.
    """

    def __init__(
        self, problem: Problem, scale: Vector, meter: Meter, factors: Factors | None = None
    ) -> None:
        self.matrix = Matrix(problem.A, scale)
        self.rows, self.cols, self.size = self.matrix.rows, self.matrix.cols, self.matrix.size
        self.scale, self.data, self.meter = scale, ScaledData(self.cols, scale), meter
        stride: cython.Py_ssize_t = self.size + 1
        self.vectors = np.zeros(10 * stride)
        vectors: Doubles = self.vectors
        first = cython.address(vectors[0])
        self.true_cost, self.true_lower, self.true_upper = first, first + stride, first + 2 * stride
        self.cost, self.lower = first + 3 * stride, first + 4 * stride
        self.upper, self.x, self.z = first + 5 * stride, first + 6 * stride, first + 7 * stride
        self.row_weight, self.edge_weight = first + 8 * stride, first + 9 * stride
        self.statuses = np.empty(self.size, np.int8)
        self.basic_variables = np.empty(self.rows, np.int32)
        statuses: Flags = self.statuses
        basic: Indices = self.basic_variables
        self.status = cython.cast(BytePointer, cython.address(statuses[0]))
        self.basic = cython.address(basic[0])
        self.remainder = self.raw_doubles(self.rows)
        self.room, self.reference = self.flags(self.size), self.flags(self.size)
        for j in range(self.size):
            self.row_weight[j], self.status[j] = 1.0, OFF_BOUNDS if j < self.cols else BASIC
        for i in range(self.rows):
            self.basic[i] = self.cols + i
        overhead = 3.0 * self.matrix.start[self.size] + 10.0 * self.size
        self.factors = factors or Factors(self.rows, overhead, meter)
        self.column, self.multipliers = SparseVector(self.rows), SparseVector(self.rows)
        self.factored = self.decayed = False
        self.primal_stale = self.dual_stale = self.edges_stale = True
        self.seed = self.revealed = 0

    def load(self, problem: Problem) -> cython.int:
        """Take the costs and bounds of a problem with this matrix, for the present statuses."""
        self.data.load(problem)
        size = self.size * cython.sizeof(cython.double)
        if memcmp(self.true_cost, self.data.cost, size):
            memcpy(self.true_cost, self.data.cost, size)
            self.dual_stale = True
        if self.data.new_bounds or self.primal_stale:
            self.hide_far_bounds(False)
        return 0

    def hide_far_bounds(self, even_in_use: cython.bint) -> None:
        """One that a variable rests on stays, unless ``even_in_use`` and it has no reduced cost."""
        self.primal_stale, self.has_far_bounds = True, False
        for j in range(self.size):
            self.true_lower[j], self.true_upper[j] = self.data.lower[j], self.data.upper[j]
            for upper in range(2):
                if self.is_far(j, upper):
                    self.has_far_bounds = True
                    if self.status[j] == (AT_UPPER if upper else AT_LOWER):
                        if not (even_in_use and fabs(self.z[j]) <= self.dual_tolerance):
                            continue
                        self.status[j], self.x[j] = OFF_BOUNDS, 0.0
                    if upper:
                        self.true_upper[j] = INFINITY
                    else:
                        self.true_lower[j] = -INFINITY

    def is_far(self, j: Index, upper: cython.bint) -> cython.bint:
        low, high = self.data.lower[j], self.data.upper[j]
        bound, other = (high, low) if upper else (-low, -high)
        return (self.data.far < bound) & (bound < INFINITY) & (1e3 * other < bound)

    def reveal(self, j: Index, upper: cython.bint) -> cython.bint:
        """Bring back a far bound. Return whether it was hidden."""
        given = self.data.upper[j] if upper else self.data.lower[j]
        true, working = (self.true_upper, self.upper) if upper else (self.true_lower, self.lower)
        if true[j] == given:
            return False
        true[j] = working[j] = given
        self.revealed += 1
        return True

    def factor(self) -> cython.int:
        """Factor ``basic``. Variables that a repair drives out keep their values."""
        self.factors.decompose(
            self.matrix.start, self.matrix.index, self.matrix.value, self.cols, self.basic
        )
        self.factored, self.decayed = True, False
        basic_count: Index = 0
        for j in range(self.size):
            basic_count += self.status[j] == BASIC
        repaired: cython.bint = basic_count != self.rows
        for i in range(self.rows):
            repaired |= self.status[self.basic[i]] != BASIC
        if repaired:
            for j in range(self.size):
                if self.status[j] == BASIC:
                    self.rest(j, self.x[j])
            for i in range(self.rows):
                _make_basic(self, self.basic[i])
            self.primal_stale = self.dual_stale = self.edges_stale = True
        return 0

    def rest(self, j: Index, value: cython.double) -> None:
        """Leave a nonbasic variable at this value."""
        room: cython.int = RISE * (value < self.upper[j]) + FALL * (value > self.lower[j])
        if (room != 0) != (self.room[j] != 0):
            self.matrix.set_movable(j, room != 0)
        self.x[j], self.room[j] = value, room
        if room == RISE + FALL:
            self.status[j] = OFF_BOUNDS
        elif room == FALL or (room == 0 and self.status[j] == AT_UPPER):
            self.status[j] = AT_UPPER
        else:
            self.status[j] = AT_LOWER

    def place(self) -> None:
        """Put each nonbasic variable on its own or else its nearest bound; a free one at 0."""
        for j in range(self.size):
            status, lower, upper = self.status[j], self.lower[j], self.upper[j]
            if status == BASIC:
                continue
            if status == OFF_BOUNDS and upper - self.x[j] < self.x[j] - lower:
                status = AT_UPPER
            if upper < INFINITY and (status == AT_UPPER or lower == -INFINITY):
                self.rest(j, upper)
            else:
                self.rest(j, lower if lower > -INFINITY else 0.0)
        self.meter.work += 3 * self.size

    def refine_primal(self, precisely: cython.bint) -> cython.double:
        """Move the basic variables so that the rows hold. Return the largest relative move.

        With precise residuals x tends to the rounded vertex, whatever path led to the basis.
        """
        self.column.clear()
        residual, start = self.column.value, self.matrix.start
        index, value = self.matrix.index, self.matrix.value
        lift, remainder = LIFT if precisely else 1.0, self.remainder
        for i in range(self.rows):
            residual[i], remainder[i] = self.x[self.cols + i], 0.0
        for j in range(self.cols):
            times = -self.x[j]
            if times != 0.0 and precisely:
                for k in range(start[j], start[j + 1]):
                    add_product(residual + index[k], remainder + index[k], times, value[k])
            elif times != 0.0:
                for k in range(start[j], start[j + 1]):
                    residual[index[k]] += times * value[k]
        for i in range(self.rows):
            residual[i] = lift * (residual[i] + remainder[i])
        self.column.find_nonzeros(NOISE)
        self.factors.forward(self.column)
        self.factors.backward(self.column)
        largest = 0.0
        for n in range(self.column.count):
            i = self.column.index[n]
            j, move = self.basic[i], residual[i] / lift
            moved = self.x[j] + move
            self.x[j] = moved if fabs(moved) > NOISE else 0.0
            if fabs(move) > largest * (1.0 + fabs(moved)):
                largest = fabs(move) / (1.0 + fabs(moved))
        self.meter.work += start[self.size] // 2 + 4 * self.size
        return largest

    def solve_primal(self) -> None:
        for i in range(self.rows):
            self.x[self.basic[i]] = 0.0
        self.refine_primal(False)

    def refine_dual(self) -> cython.double:
        """Move the duals so that the basic reduced costs vanish. Return the largest remnant."""
        if not self.matrix.has_rows:
            self.matrix.build_rows(self.room)
        self.multipliers.clear()
        for i in range(self.rows):
            self.multipliers.value[i] = self.z[self.basic[i]]
        self.multipliers.find_nonzeros(NOISE)
        self.factors.transposed(self.multipliers)
        self.meter.work += self.matrix.subtract_rows(self.multipliers, self.z) + 4 * self.rows
        largest = 0.0
        for i in range(self.rows):
            largest = max(largest, fabs(self.z[self.basic[i]]))
        return largest

    def solve_dual(self) -> None:
        memcpy(self.z, self.cost, self.size * cython.sizeof(cython.double))
        self.refine_dual()

    def restore(self) -> None:
        """The refined basic solution for the true costs and bounds, and its two errors."""
        size = self.size * cython.sizeof(cython.double)
        if self.primal_stale:
            memcpy(self.lower, self.true_lower, size)
            memcpy(self.upper, self.true_upper, size)
            self.place()
            if not self.largest_x < 1e100:
                self.solve_primal()
            for _ in range(3):
                if self.refine_primal(True) < SMALL_CORRECTION:
                    break
            if self.has_far_bounds:
                for i in range(self.rows):
                    j = self.basic[i]
                    if not self.data.lower[j] <= self.x[j] <= self.data.upper[j]:
                        self.reveal(j, self.x[j] > self.data.upper[j])
            self.measure_primal()
        if self.dual_stale:
            memcpy(self.cost, self.true_cost, size)
            memcpy(self.z, self.cost, size)
            if self.refine_dual() > NOISE:
                self.refine_dual()
        self.measure_dual()
        self.primal_stale = self.dual_stale = False

    def measure_primal(self) -> None:
        error = largest = total = 0.0
        for i in range(self.rows):
            j = self.basic[i]
            error = max(error, max(self.lower[j] - self.x[j], self.x[j] - self.upper[j]))
            largest = max(largest, fabs(self.x[j]))
            total += self.x[j]
        finite: cython.bint = fabs(total) < INFINITY
        self.primal_error = error if finite else INFINITY
        self.largest_x = largest if finite else INFINITY

    def measure_dual(self) -> None:
        error = largest = 0.0
        for j in range(self.size):
            error = max(error, self.profit(j))
        for j in range(self.cols, self.size):
            largest = max(largest, fabs(self.z[j]))
        self.dual_error, self.largest_y = error, largest

    def load_column(self, j: Index) -> None:
        """B⁻¹ times column j, in ``column``, ready for an ``exchange``."""
        self.column.clear()
        self.matrix.add_column(self.column, j, 1.0)
        self.factors.load_spike(self.column)
        self.factors.backward(self.column)

    def load_row(self) -> None:
        """The row of the tableau that goes with ``multipliers``, packed in the matrix."""
        if not self.matrix.has_rows:
            self.matrix.build_rows(self.room)
        self.meter.work += self.matrix.price(self.multipliers)

    def move_duals(self, step: cython.double) -> None:
        """Subtract ``step`` times the loaded row from the reduced costs."""
        if step != 0.0:
            for k in range(self.matrix.count):
                self.z[self.matrix.variables[k]] -= step * self.matrix.entries[k]

    def exchange(
        self, position: Index, entering: Index, pivot: cython.double, again: cython.double
    ) -> cython.int:
        """Make the loaded column basic, given its pivot as computed in two ways.

        The caller then brings the leaving variable to ``rest``. Return 0 if the pivot is not to be
        trusted. Updated factors are then ``decayed``; with new ones, pass over this candidate.
        """
        allowed = DISAGREEMENT if self.factors.updates else 1e-3
        if fabs(pivot - again) < allowed * fabs(pivot) and self.factors.update(position, pivot):
            self.basic[position] = entering
            _make_basic(self, entering)
            return 1
        self.decayed = self.factors.updates > 0
        return 0

    def arrays(self) -> Arrays:
        """Views for Python code, which may change them in place."""
        vectors = self.vectors.reshape(10, -1)[:8, :-1]
        return Arrays._make([*vectors, self.statuses, self.basic_variables])

    def profits(self) -> Vector:
        result = np.empty(self.size)
        profits: Doubles = result
        for j in range(self.size):
            profits[j] = self.profit(j)
        return result

    def objective(self) -> float:
        """c·x in the problem's units, for a minimisation."""
        total = 0.0
        for j in range(self.cols):
            total += self.data.cost[j] * self.x[j]
        return total / self.data.cost_scale / self.data.bound_scale

    def activities(self) -> Vector:
        """The values of the rows, in the problem's units."""
        result = np.empty(self.rows)
        values: Doubles = result
        unit = 1.0 / self.data.bound_scale
        for i in range(self.rows):
            values[i] = self.x[self.cols + i] * self.data.scale[self.cols + i] * unit + 0.0
        return result

    def solution(self) -> tuple[Vector, Vector, Vector, Basis]:
        """x, the row and column duals, and the basis, in the problem's units and sense."""
        values, duals = np.empty(self.cols), np.empty(self.size)
        statuses = np.empty(self.size, np.int8)
        x: Doubles = values
        z: Doubles = duals
        codes: Flags = statuses
        scale, lower, upper = self.data.scale, self.data.lower, self.data.upper
        unit, price = 1.0 / self.data.bound_scale, self.data.sign / self.data.cost_scale
        for j in range(self.cols):
            x[j] = min(max(self.x[j], lower[j]), upper[j]) * scale[j] * unit
        for j in range(self.size):
            reduced: cython.double = 0.0 if self.status[j] == BASIC else self.z[j]
            codes[j] = self.status[j]
            if 0.0 < self.profit(j) < WRONG_SIGN and upper[j] - lower[j] > 1.0:
                reduced = 0.0  # It would lean on the other bound, however remote that is.
            z[j] = reduced * price / scale[j] + 0.0
            if lower[j] == upper[j] and self.status[j] != BASIC:
                codes[j] = AT_UPPER if reduced < 0.0 else AT_LOWER
        cols = self.cols
        return values, duals[cols:], duals[:cols], Basis(statuses[cols:], statuses[:cols])


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _make_basic(lp: WorkingLP, j: Index) -> cython.void:
    if lp.room[j]:
        lp.matrix.set_movable(j, False)
    lp.status[j], lp.room[j] = BASIC, 0

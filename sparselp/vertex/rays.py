# cython: boundscheck=False, infer_types=True
"""Rays read off a basis, refined until they leak no more than rounding.

A ray *leaks* where its product with the matrix has a sign that a missing bound forbids. That
product is summed in twice the working precision. It judges the ray, and it is also the residual
that corrects the ray for the next round.
"""

import cython
import numpy as np
from cython.cimports.libc.math import INFINITY, copysign, fabs
from cython.cimports.libc.string import memcpy, memset
from cython.cimports.sparselp.cdefs import ConstDoubles, DoublePointer, Doubles, Index
from cython.cimports.sparselp.linalg.arena import Arena
from cython.cimports.sparselp.vertex.rays import DOUBTFUL, NO_RAY, PROOF, Evidence
from cython.cimports.sparselp.vertex.working import WorkingLP, add_product

from sparselp.arrays import Vector

# In each round, entries below this share of the largest are tried as zeros.
ROUNDS = cython.declare(cython.int, 6)
CUTS = cython.declare(cython.double[6], [1e-14, 1e-14, 1e-22, 1e-28, 1e-12, 1e-10])
# What a sum may owe to rounding alone, relative to the size of its terms.
ROUNDING = cython.declare(cython.double, 8 * 2.0**-52)
# Leaks up to this share of what a ray shows leave it worth reporting.
SMALL_LEAK = cython.declare(cython.double, 1e-7)
# Residuals are multiplied by this, or the solves would drop them as noise.
LIFT = cython.declare(cython.double, 2.0**60)


class Rays(Arena):
    """Keeps the best ``farkas`` multipliers so far, and the last ``edge`` tried."""

    def __init__(self, lp: WorkingLP) -> None:
        self.farkas, self.trial = self.raw_doubles(lp.rows), self.raw_doubles(lp.rows)
        self.target, self.edge = self.raw_doubles(lp.rows), self.raw_doubles(lp.size)
        self.product, self.terms = self.raw_doubles(lp.size), self.raw_doubles(lp.size)
        self.remainder, self.farkas_evidence = self.raw_doubles(lp.size), NO_RAY

    def from_row(self, lp: WorkingLP, position: Index) -> Evidence:
        """Try the row of a basic variable that nothing can bring within its bounds."""
        memset(self.target, 0, lp.rows * cython.sizeof(cython.double))
        j = lp.basic[position]
        self.target[position] = 1.0 if lp.x[j] > lp.upper[j] else -1.0
        return self._refine_farkas(lp)

    def from_violations(self, lp: WorkingLP, violations: ConstDoubles) -> Evidence:
        """Try the basic variables that stay above (+1) or below (-1) their bounds."""
        for i in range(lp.rows):
            self.target[i] = violations[i]
        return self._refine_farkas(lp)

    def _refine_farkas(self, lp: WorkingLP) -> Evidence:
        """Solve Bᵀy = target, and judge y."""
        y, matrix_start = self.trial, lp.matrix.row_start
        memset(y, 0, lp.rows * cython.sizeof(cython.double))
        self._clear_sums(lp.size)
        best = NO_RAY
        for attempt in range(ROUNDS):
            lift = LIFT if attempt else 1.0
            lp.multipliers.clear()
            for i in range(lp.rows):
                j = lp.basic[i]
                residual = self.target[i] - self.product[j] - self.remainder[j]
                lp.multipliers.value[i] = lift * residual
            lp.multipliers.find_nonzeros(0.0)
            lp.factors.transposed(lp.multipliers)
            for n in range(lp.multipliers.count):
                i = lp.multipliers.index[n]
                y[i] += lp.multipliers.value[i] / lift
            _drop_small(y, lp.rows, CUTS[attempt])
            self._clear_sums(lp.size)
            for i in range(lp.rows):
                if y[i] != 0.0:
                    for k in range(matrix_start[i], matrix_start[i + 1]):
                        self._add(lp.matrix.row_index[k], y[i], lp.matrix.row_value[k])
            evidence = self._judge_farkas(lp)
            if evidence > best:
                best = evidence
                if best >= self.farkas_evidence:
                    self.farkas_evidence = best
                    memcpy(self.farkas, y, lp.rows * cython.sizeof(cython.double))
            if best == PROOF or (best == NO_RAY and attempt):
                break
        return best

    def _judge_farkas(self, lp: WorkingLP) -> Evidence:
        """Every x has product·x = 0. A proof shows that the bounds keep it below zero."""
        shown = size = leak = 0.0
        for j in range(lp.size):
            z = -(self.product[j] + self.remainder[j])
            if not fabs(z) <= ROUNDING * self.terms[j]:
                bound = lp.data.lower[j] if z > 0.0 else lp.data.upper[j]
                if fabs(bound) == INFINITY:
                    leak = max(leak, fabs(z))
                else:
                    shown += z * bound
                    size += fabs(z * bound)
        lp.meter.work += 4 * lp.size
        if not shown > 4 * ROUNDING * size + 0.1 * lp.primal_tolerance or leak > SMALL_LEAK * shown:
            return NO_RAY
        return DOUBTFUL if leak else PROOF

    def from_column(self, lp: WorkingLP, variable: Index) -> cython.bint:
        """Whether the objective falls without end as this nonbasic variable moves.

        If only hidden bounds stop it, they are revealed.
        """
        edge = self.edge
        memset(edge, 0, lp.size * cython.sizeof(cython.double))
        lp.load_column(variable)
        reduced, edge[variable] = lp.cost[variable], 1.0
        for n in range(lp.column.count):
            i = lp.column.index[n]
            edge[lp.basic[i]] = -lp.column.value[i]
            reduced -= lp.cost[lp.basic[i]] * lp.column.value[i]
        for j in range(lp.size):
            edge[j] *= -copysign(1.0, reduced)
        for attempt in range(ROUNDS):
            _drop_small(edge, lp.size, CUTS[attempt])
            for j in range(lp.size):
                if fabs(lp.true_upper[j] if edge[j] > 0.0 else lp.true_lower[j]) < INFINITY:
                    edge[j] = 0.0
            self._clear_sums(lp.rows)
            for j in range(lp.cols):
                if edge[j] != 0.0:
                    for k in range(lp.matrix.start[j], lp.matrix.start[j + 1]):
                        self._add(lp.matrix.index[k], edge[j], lp.matrix.value[k])
            if self._judge_edge(lp):
                stopped: cython.bint = False
                for j in range(lp.size):
                    stopped |= edge[j] != 0.0 and lp.reveal(j, edge[j] > 0.0)
                return not stopped
            lp.column.clear()
            for i in range(lp.rows):
                residual = edge[lp.cols + i] - self.product[i] - self.remainder[i]
                lp.column.value[i] = LIFT * residual
            lp.column.find_nonzeros(0.0)
            lp.factors.forward(lp.column)
            lp.factors.backward(lp.column)
            for n in range(lp.column.count):
                i = lp.column.index[n]
                edge[lp.basic[i]] += lp.column.value[i] / LIFT
        return False

    def _judge_edge(self, lp: WorkingLP) -> cython.bint:
        lp.meter.work += 8 * lp.size
        for i in range(lp.rows):
            move, j = self.product[i] + self.remainder[i], lp.cols + i
            bound = lp.true_upper[j] if move > 0.0 else lp.true_lower[j]
            if fabs(bound) < INFINITY and not fabs(move) <= ROUNDING * self.terms[i]:
                return False
        gain = size = 0.0
        for j in range(lp.cols):
            gain -= lp.data.cost[j] * self.edge[j]
            size += fabs(lp.data.cost[j] * self.edge[j])
        return gain > 4 * ROUNDING * size

    def _clear_sums(self, count: Index) -> None:
        size = count * cython.sizeof(cython.double)
        memset(self.product, 0, size)
        memset(self.terms, 0, size)
        memset(self.remainder, 0, size)

    def _add(self, k: Index, a: cython.double, b: cython.double) -> None:
        add_product(self.product + k, self.remainder + k, a, b)
        self.terms[k] += fabs(a * b)

    def farkas_ray(self, lp: WorkingLP) -> Vector:
        """The row multipliers, in the problem's units."""
        result = np.empty(lp.rows)
        ray: Doubles = result
        for i in range(lp.rows):
            ray[i] = self.farkas[i] / lp.data.scale[lp.cols + i]
        return result

    def improving_ray(self, lp: WorkingLP) -> Vector:
        """The direction for x, in the problem's units."""
        result = np.empty(lp.cols)
        ray: Doubles = result
        for j in range(lp.cols):
            ray[j] = self.edge[j] * lp.data.scale[j]
        return result


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _drop_small(values: DoublePointer, count: Index, share: cython.double) -> cython.void:
    largest = 0.0
    for k in range(count):
        largest = max(largest, fabs(values[k]))
    for k in range(count):
        values[k] = values[k] if fabs(values[k]) > share * largest else 0.0

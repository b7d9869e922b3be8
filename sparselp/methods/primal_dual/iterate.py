# cython: boundscheck=False, infer_types=True
"""The primal-dual point and its residuals.

Every finite bound k, on column j, has a distance s ≥ 0 and a multiplier z ≥ 0. With sign +1 for a
lower bound and -1 for an upper one, the method drives to zero

    primal residual   b - A x
    bound residual    sign (x[j] - bound) - s
    dual residual     c - Aᵀy - Σ sign z
    complementarity   s z

The bounds are sorted by column, and each thread takes a stretch of columns with their bounds.
"""

from typing import NamedTuple

import cython
import numpy as np
from cython.cimports.libc.math import fabs, isinf
from cython.cimports.sparselp.cdefs import (
    ConstDoubles,
    DoublePointer,
    Index,
    IndexPointer,
)
from cython.cimports.sparselp.linalg.arena import data_of
from cython.cimports.sparselp.methods.primal_dual.iterate import Point, Sums

from sparselp.arrays import IndexVector, Vector
from sparselp.linalg.team import team_of
from sparselp.transform.standard_form import StandardForm

# What a row's residual may owe to rounding alone, relative to the size of its terms.
ROUNDING = cython.declare(cython.double, 1e-14)
# An error is measured against the terms of its row, up to this size.
CREDIBLE = cython.declare(cython.double, 100.0)
# A thread is worth its hand-over with this many columns.
COLUMNS_PER_THREAD = 2000


class Measures(NamedTuple):
    objective: float
    dual_objective: float
    primal_infeasibility: float
    dual_infeasibility: float
    complementarity: float


class Arrays(NamedTuple):
    x: Vector
    y: Vector
    s: Vector
    z: Vector
    primal_residual: Vector


class Iterate:
    def __init__(self, form: StandardForm, threads: int) -> None:
        self.form, (self.rows, self.cols) = form, form.A.shape
        self.start, self.index = indices(form.A.indptr), indices(form.A.indices)
        self.value, self.b, self.c = doubles(form.A.data), doubles(form.b), doubles(form.c)
        self.column_array, self.sign_array, self.bound_array = _bounds(form.lower, form.upper)
        self.column, self.size = indices(self.column_array), self.column_array.size
        self.sign, self.bound = doubles(self.sign_array), doubles(self.bound_array)
        self.parts = max(1, min(threads, self.cols // COLUMNS_PER_THREAD))
        self.team = team_of(threads)
        self.cuts = _cuts(form, self.column_array, self.parts)
        self.first_column = indices(self.cuts)
        self.first_bound = self.first_column + self.parts + 1
        sizes = self.cols, self.rows, self.size, self.size, self.rows
        self.now_arrays = Arrays(*map(np.zeros, sizes))
        self.before_arrays = Arrays(*map(np.zeros, sizes))
        self.now, self.before = _point(self.now_arrays), _point(self.before_arrays)
        # Each part has its own activity and terms for every row, and its own five sums.
        self.memory = np.zeros(2 * self.size + self.cols + self.parts * (2 * self.rows + 5))
        self.bound_residual = doubles(self.memory)
        self.reciprocal = self.bound_residual + self.size
        self.dual_residual = self.reciprocal + self.size
        self.sums = cython.cast(cython.pointer[Sums], self.dual_residual + self.cols)
        self.activity = self.dual_residual + self.cols + 5 * self.parts

    def arrays(self) -> Arrays:
        """The point's own storage, until the next step."""
        return self.now_arrays

    def measure(self) -> Measures:
        """Compute the residuals, which the directions that follow will use.

        ``error_price`` is what the primal residual does to the objective, over its largest entry.
        """
        self.dx = cython.NULL
        with cython.nogil:
            self.team.run(_advance_and_measure, cython.cast(cython.p_void, self), self.parts)
        return self._joined()

    def advance(
        self, steps: tuple[float, float], dx: Vector, dy: ConstDoubles, ds: Vector, dz: Vector
    ) -> Measures:
        """Take the primal and the dual step, and ``measure``.

        ``harm`` is then the largest relative error in A dx = b - A x, beyond rounding.
        """
        self.primal_step, self.dual_step = steps
        self.dx, self.ds, self.dz = doubles(dx), doubles(ds), doubles(dz)
        self.take_back()
        with cython.nogil:
            for i in range(self.rows):
                self.now.y[i] = self.before.y[i] + self.dual_step * dy[i]
            self.team.run(_advance_and_measure, cython.cast(cython.p_void, self), self.parts)
        return self._joined()

    def take_back(self) -> None:
        """Change places with the point before. Its residuals need a new ``measure``."""
        self.now, self.before = self.before, self.now
        self.now_arrays, self.before_arrays = self.before_arrays, self.now_arrays

    def _advance_part(self, part: Index) -> None:
        now, before, primal, dual = self.now, self.before, self.primal_step, self.dual_step
        for j in range(self.first_column[part], self.first_column[part + 1]):
            now.x[j] = before.x[j] + primal * self.dx[j]
        for k in range(self.first_bound[part], self.first_bound[part + 1]):
            now.s[k] = before.s[k] + primal * self.ds[k]
            now.z[k] = before.z[k] + dual * self.dz[k]

    def _measure_part(self, part: Index) -> None:
        now, rows = self.now, self.activity + 2 * cython.cast(cython.Py_ssize_t, self.rows) * part
        objective = dual_objective = primal = dual = products = 0.0
        i: cython.Py_ssize_t
        for i in range(self.rows):
            rows[2 * i] = rows[2 * i + 1] = 0.0
        for j in range(self.first_column[part], self.first_column[part + 1]):
            x, reduced = now.x[j], self.c[j]
            objective += reduced * x
            for k in range(self.start[j], self.start[j + 1]):
                i, entry = self.index[k], self.value[k]
                reduced -= entry * now.y[i]
                rows[2 * i] += entry * x
                rows[2 * i + 1] += fabs(entry * x)
            self.dual_residual[j] = reduced
        for k in range(self.first_bound[part], self.first_bound[part + 1]):
            j, s, z, sign = self.column[k], now.s[k], now.z[k], self.sign[k]
            residual = sign * (now.x[j] - self.bound[k]) - s
            # The difference from a remote bound is known only to the rounding of that bound.
            primal = max(primal, fabs(residual) - 4e-16 * s)
            dual_objective += sign * self.bound[k] * z
            products += s * z
            self.dual_residual[j] -= sign * z
            self.bound_residual[k], self.reciprocal[k] = residual, 1.0 / s
        for j in range(self.first_column[part], self.first_column[part + 1]):
            dual = max(dual, fabs(self.dual_residual[j]))
        self.sums[part] = Sums(objective, dual_objective, primal, dual, products)

    def _joined(self) -> Measures:
        total = self.sums[0]
        for part in range(1, self.parts):
            total.objective += self.sums[part].objective
            total.dual_objective += self.sums[part].dual_objective
            total.products += self.sums[part].products
            total.primal = max(total.primal, self.sums[part].primal)
            total.dual = max(total.dual, self.sums[part].dual)
        harm, left, effect, most = 0.0, 1 - self.primal_step, 0.0, 1e-300
        i: cython.Py_ssize_t
        for i in range(self.rows):
            residual, rounding = self.b[i], 0.0
            for part in range(self.parts):
                row = self.activity + 2 * (cython.cast(cython.Py_ssize_t, self.rows) * part + i)
                residual -= row[0]
                rounding += ROUNDING * row[1]
            self.now.primal_residual[i] = residual
            total.primal = max(total.primal, fabs(residual) - rounding)
            total.dual_objective += self.b[i] * self.now.y[i]
            effect, most = effect + fabs(self.now.y[i] * residual), max(most, fabs(residual))
            error = fabs(residual - left * self.before.primal_residual[i]) - rounding
            harm = max(harm, error / (1 + min(rounding / ROUNDING, CREDIBLE)))
        self.error_price = effect / most
        self.harm, self.products = harm / self.primal_step, total.products
        offset, mean = self.form.offset, total.products / max(self.size, 1)
        objectives = total.objective + offset, total.dual_objective + offset
        return Measures(*objectives, total.primal, total.dual, mean)

    def likely_bounds(self) -> Vector:
        """The bound that each column is heading for, or NaN.

        z/s grows without limit at such a bound and vanishes at the others, so its change in the
        last step (Tapia's indicator) tells them apart long before its size does.
        """
        result = np.full(self.cols, np.nan)
        pinned, strongest = doubles(result), 1.0
        for k in range(self.size):
            if k == 0 or self.column[k] != self.column[k - 1]:
                strongest = 1.0
            ratio = self.now.z[k] / self.now.s[k]
            trend = ratio * self.before.s[k] / self.before.z[k]
            if ratio * trend * trend * trend > strongest:
                strongest, pinned[self.column[k]] = ratio * trend * trend * trend, self.bound[k]
        return result

    def snapshot(self) -> tuple[Vector, Vector, Vector]:
        """Copies of x and y, and Σ sign z for each column."""
        point, result = self.now_arrays, np.zeros(self.cols)
        total, z = doubles(result), doubles(point.z)
        for k in range(self.size):
            total[self.column[k]] += self.sign[k] * z[k]
        return point.x.copy(), point.y.copy(), result


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _advance_and_measure(iterate: cython.p_void, part: Index, member: Index) -> cython.void:
    if cython.cast(Iterate, iterate).dx:
        cython.cast(Iterate, iterate)._advance_part(part)
    cython.cast(Iterate, iterate)._measure_part(part)


@cython.cfunc
def _point(arrays: Arrays) -> Point:
    x, y, s, z, residual = arrays
    return Point(doubles(x), doubles(y), doubles(s), doubles(z), doubles(residual))


def _bounds(lower: ConstDoubles, upper: ConstDoubles) -> tuple[IndexVector, Vector, Vector]:
    """The column, sign and value of each finite bound."""
    count: Index = 0
    for j in range(lower.shape[0]):
        count += (not isinf(lower[j])) + (not isinf(upper[j]))
    result = np.empty(count, np.int32), np.empty(count), np.empty(count)
    column, sign, bound = indices(result[0]), doubles(result[1]), doubles(result[2])
    count = 0
    for j in range(lower.shape[0]):
        for side in range(2):
            if not isinf(value := upper[j] if side else lower[j]):
                column[count], sign[count], bound[count] = j, -1.0 if side else 1.0, value
                count += 1
    return result


def _cuts(form: StandardForm, column: IndexVector, parts: int) -> IndexVector:
    """Where each part's columns begin, and then where its bounds do."""
    cols = np.arange(parts + 1) * form.c.size // parts
    return np.concatenate([cols, column.searchsorted(cols)], dtype=np.int32)


def doubles(array: Vector) -> DoublePointer:
    return cython.cast(DoublePointer, data_of(array, 8))


@cython.cfunc
def indices(array: IndexVector) -> IndexPointer:
    return cython.cast(IndexPointer, data_of(array, 4))

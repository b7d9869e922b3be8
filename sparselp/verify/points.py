# cython: boundscheck=False, infer_types=True
"""The errors of a point and its multipliers, in one pass over the matrix.

The error of an equation is what remains after the rounding of its terms, divided by

    its unit  +  the size of its terms, as far as that is credible.

Terms are credible up to a fixed multiple of the unit. So a row of huge terms is excused its own
rounding and no more, and a point cannot hide its errors by running along a ray. In a huge point
rounding itself could hide a real error, so the whole error must also be small beside the credible
size, unless the point is known to be the rounding of an exact solution.
"""

from typing import Any

import cython
import numpy as np
from cython.cimports.libc.math import INFINITY, fabs, isinf
from cython.cimports.sparselp.cdefs import ConstDoubles, ConstIndices, Doubles

from sparselp.arrays import Vector
from sparselp.problem import Problem
from sparselp.result import Residuals
from sparselp.verify.parts import Parts
from sparselp.verify.products import precise_dot, precise_product
from sparselp.verify.units import Units

# What a sum may owe to rounding alone, relative to the size of its terms.
ROUNDING = cython.declare(cython.double, 16 * 2.0**-52)
# Terms are credible up to this many units of their own line, and this many typical data.
CREDIBLE_UNITS = cython.declare(cython.double, 1e3)
CREDIBLE_DATA = cython.declare(cython.double, 1e6)
# People also read errors against 1. So a larger unit gives way to that, down to this share.
FINEST_SHARE = cython.declare(cython.double, 1e-4)
# A sum whose rounding may exceed this share of a unit is taken again in higher precision.
BLUR = cython.declare(cython.double, 1e-6)
# An objective of zero is compared with this share of a unit of cost times a unit of bound.
LEAST_OBJECTIVE = cython.declare(cython.double, 1e-2)
# Rounding may move the objective by this many tolerances before it needs confirming.
OBJECTIVE_BLUR = cython.declare(cython.double, 32.0)


def admissible(dual: Vector, lower: ConstDoubles, upper: ConstDoubles) -> Vector:
    """The multipliers of a minimisation, without those that lean on an infinite bound."""
    result = np.array(dual, float)
    kept: Doubles = result
    if not kept.shape[0] == lower.shape[0] == upper.shape[0]:
        raise ValueError(f"{kept.shape[0]} multipliers do not fit {lower.shape[0]} bounds")
    for k in range(kept.shape[0]):
        if isinf(lower[k] if kept[k] > 0 else upper[k]):
            kept[k] = 0.0
    return result


def first_crossing(lower: ConstDoubles, upper: ConstDoubles) -> int:
    """The first place whose bounds leave it no value, or -1."""
    for k in range(min(lower.shape[0], upper.shape[0])):
        if lower[k] > upper[k] or lower[k] == INFINITY or upper[k] == -INFINITY:
            return k
    return -1


@cython.final
@cython.cclass
class PointJudge:
    problem: Any
    parts: Any
    start: ConstIndices
    index: ConstIndices
    value: ConstDoubles
    c: ConstDoubles
    row_lower: ConstDoubles
    row_upper: ConstDoubles
    col_lower: ConstDoubles
    col_upper: ConstDoubles
    row_size: ConstDoubles
    col_size: ConstDoubles
    sign: cython.double
    bound_unit: cython.double
    cost_unit: cython.double
    typical_bound: cython.double
    typical_cost: cython.double
    exact: cython.bint
    # Running results: the largest errors, and the sums that make up the gap.
    primal: cython.double
    dual: cython.double
    objective: cython.double
    moved_objective: cython.double
    objective_terms: cython.double
    slackness: cython.double
    difference: cython.double
    raw_difference: cython.double

    def __init__(self, problem: Problem, units: Units, parts: Parts | None) -> None:
        self.problem, self.parts = problem, parts
        self.start, self.index, self.value = problem.A.indptr, problem.A.indices, problem.A.data
        self.c = problem.c
        self.row_lower, self.row_upper = problem.row_lower, problem.row_upper
        self.col_lower, self.col_upper = problem.col_lower, problem.col_upper
        self.row_size, self.col_size = units.row_size, units.col_size
        self.take_units(units)

    def take_units(self, units: Units) -> None:
        self.sign = -1.0 if self.problem.maximize else 1.0
        self.bound_unit, self.cost_unit = units.bound, units.cost
        self.typical_bound, self.typical_cost = units.typical_bound, units.typical_cost

    def residuals(
        self, x: ConstDoubles, row_dual: ConstDoubles, col_dual: ConstDoubles, exact: cython.bint
    ) -> Residuals:
        rows, cols = self.row_lower.shape[0], self.c.shape[0]
        if x.shape[0] != cols or col_dual.shape[0] != cols or row_dual.shape[0] != rows:
            raise ValueError(f"the point does not fit {rows} rows and {cols} columns")
        # Each row's activity, then its terms, then its admissible multiplier.
        memory = np.zeros(3 * rows)
        sums: Doubles = memory
        for i in range(rows):
            y = self.sign * row_dual[i]
            sums[2 * rows + i] = _admissible(y, self.row_lower[i], self.row_upper[i])
        self.primal = self.dual = self.objective = self.moved_objective = 0.0
        self.slackness = self.difference = self.raw_difference = self.objective_terms = 0.0
        self.exact = exact
        self._judge_columns(x, col_dual, sums)
        if self.parts is not None:
            self._join_parts(memory[: 2 * rows])
        elif self._is_blurred(sums):
            memory[:rows] = precise_product(self.problem.A, x)[0]
        self._judge_rows(sums)
        unit = min(self.bound_unit * self.cost_unit, self.typical_bound * self.typical_cost)
        least = _floor(LEAST_OBJECTIVE * unit)
        # The objective's constant, and what the bounds force on it, say nothing about x.
        size = least + min(fabs(self.objective), fabs(self.moved_objective))
        gap = _worse(self.slackness / size, fabs(self.difference) / size)
        if not exact:
            drift = fabs(self.raw_difference)
            if self.objective_terms > CREDIBLE_DATA * fabs(self.objective) and self.parts is None:
                drift += fabs(self.sign * self.objective - precise_dot(self.c, x))
            gap = _worse(gap, drift / (OBJECTIVE_BLUR * (least + fabs(self.objective))))
        return Residuals(self.primal, self.dual, gap)

    @cython.cfunc
    def _judge_columns(self, x: ConstDoubles, col_dual: ConstDoubles, sums: Doubles) -> None:
        rows, precise = self.row_lower.shape[0], None
        for j in range(x.shape[0]):
            lower, upper, cost = self.col_lower[j], self.col_upper[j], self.sign * self.c[j]
            z = _admissible(self.sign * col_dual[j], lower, upper)
            residual: cython.double = cost - z
            terms, at = fabs(cost), x[j]
            for k in range(self.start[j], self.start[j + 1]):
                i = self.index[k]
                term = self.value[k] * sums[2 * rows + i]
                residual -= term
                terms += fabs(term)
                sums[i] += self.value[k] * at
                sums[rows + i] += fabs(self.value[k] * at)
            if not lower <= x[j] <= upper:
                unit = self.bound_unit / self.col_size[j]
                excess = max(lower - x[j], x[j] - upper) - ROUNDING * fabs(x[j])
                excess /= _scale(fabs(x[j]), unit, self.typical_bound)
                self.primal = _worse(self.primal, excess)
            # A chain of rows that forces columns to their bounds can need multipliers of any size.
            # An iterate that runs away along a ray has the ray's columns far from their bounds.
            unit, rounding = self.cost_unit * self.col_size[j], ROUNDING * terms
            if x[j] != lower and x[j] != upper and not self.exact:
                if rounding > BLUR * unit:
                    if precise is None:
                        precise = precise_product(self.problem.A, sums[2 * rows :], True)[0]
                    residual = cost - z - precise[j]
                whole = fabs(residual) - ROUNDING * fabs(cost)
                self.dual = _worse(self.dual, whole / (CREDIBLE_UNITS * unit))
            error = _shrunk(residual, rounding)
            if error != 0.0:
                self.dual = _worse(self.dual, fabs(error) / _scale(terms, unit, self.typical_cost))
            if at == 0.0 and lower == 0.0 and z >= 0.0:  # As at most columns: all terms vanish.
                continue
            moved = x[j] - min(max(0.0, lower), upper)
            slack = z * (x[j] - (lower if z > 0 else upper)) if z != 0.0 else 0.0
            self.objective += cost * x[j]
            self.objective_terms += fabs(cost * x[j])
            self.moved_objective += cost * moved
            self.slackness += max(fabs(slack) - ROUNDING * fabs(z * x[j]), 0.0)
            self.difference += _shrunk(slack, ROUNDING * fabs(z * x[j])) + error * moved
            self.raw_difference += slack + residual * moved

    @cython.cfunc
    @cython.exceptval(check=False)
    def _judge_rows(self, sums: Doubles) -> cython.void:
        rows = self.row_lower.shape[0]
        for i in range(rows):
            activity, terms, y = sums[i], sums[rows + i], sums[2 * rows + i]
            lower, upper, rounding = self.row_lower[i], self.row_upper[i], ROUNDING * terms
            if not lower <= activity <= upper:
                unit = self.bound_unit * self.row_size[i]
                scale = _scale(terms, unit, self.typical_bound)
                excess = max(lower - activity, activity - upper)
                self.primal = _worse(self.primal, (excess - rounding) / scale)
                if not self.exact:
                    excess -= ROUNDING * fabs(activity)
                    self.primal = _worse(self.primal, excess / (CREDIBLE_UNITS * unit))
            if y != 0.0:
                slack = activity - (lower if y > 0 else upper)
                self.slackness += fabs(y * _shrunk(slack, rounding))
                self.difference += y * _shrunk(slack, rounding)
                self.raw_difference += y * slack

    @cython.cfunc
    @cython.exceptval(check=False)
    def _is_blurred(self, sums: Doubles) -> cython.bint:
        rows = self.row_lower.shape[0]
        i: cython.Py_ssize_t
        for i in range(rows):
            if ROUNDING * sums[rows + i] > BLUR * self.bound_unit * self.row_size[i]:
                return True
        return False

    @cython.cfunc
    def _join_parts(self, row_sums: Any) -> None:
        totals = np.array(
            [self.objective, self.moved_objective]
            + [self.slackness, self.difference, self.raw_difference]
        )
        worst = np.array([self.primal, self.dual])
        self.parts.sum(row_sums)
        self.parts.sum(totals)
        self.parts.max(worst)
        self.objective, self.moved_objective = totals[:2]
        self.slackness, self.difference, self.raw_difference = totals[2:]
        self.primal, self.dual = worst


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def _scale(terms: cython.double, unit: cython.double, typical: cython.double) -> cython.double:
    return _floor(min(unit, typical)) + min(terms, CREDIBLE_UNITS * unit, CREDIBLE_DATA * typical)


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def _floor(unit: cython.double) -> cython.double:
    return min(unit, max(1.0, FINEST_SHARE * unit))


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def _admissible(dual: cython.double, lower: cython.double, upper: cython.double) -> cython.double:
    return 0.0 if isinf(lower if dual > 0 else upper) and dual == dual else dual


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def _shrunk(number: cython.double, rounding: cython.double) -> cython.double:
    """The number, moved toward zero by its rounding."""
    return number - max(min(number, rounding), -rounding)


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def _worse(error: cython.double, other: cython.double) -> cython.double:
    """The larger, where NaN is infinitely wrong."""
    return max(error, other) if other == other and error == error else INFINITY

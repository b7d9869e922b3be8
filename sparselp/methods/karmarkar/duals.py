# cython: boundscheck=False, infer_types=True
"""The lower bound that any row multipliers π prove, after Todd and Burrell.

Where A x = 0, c·x equals r·x for the reduced costs r = c - Aᵀπ. Over the simplex that is least at
a corner, so z = M min r, plus the cheaper end of each box. Taking those minima off r leaves slacks
s ≥ 0 with c·x - z = s·x: the gap, as a sum that suffers no cancellation. M would magnify the
rounding errors of r, so the minimum gives each entry the benefit of the doubt.
"""

from typing import NamedTuple

import cython
import numpy as np
from cython.cimports.libc.math import INFINITY
from cython.cimports.sparselp.cdefs import ConstDoubles, ConstIndices, Doubles

from sparselp.arrays import Vector
from sparselp.methods.karmarkar.form import KarmarkarForm

# The search along a line of multipliers ends within this share of the least gap.
GAP_ACCURACY = 1e-3
SEARCH_STEPS = 30
# The gap is divided by, and is exactly zero when all feasible points cost the same.
LEAST_GAP = 1e-200


class Dual(NamedTuple):
    multipliers: Vector
    slack: Vector

    def gap(self, x: Vector) -> float:
        return max(float(self.slack.dot(x)), LEAST_GAP)


def dual_of(form: KarmarkarForm, multipliers: Vector) -> Dual:
    result, doubt = form.A.price(multipliers)
    slack: Doubles = np.subtract(form.c, result, out=result)
    rounding: ConstDoubles = doubt
    e: ConstDoubles = form.A.e
    boxed: ConstIndices = form.coordinates.boxed
    partners: cython.Py_ssize_t = form.coordinates.boxed_partners.start
    least = INFINITY
    for j in range(slack.shape[0]):
        least = min(least, slack[j] + rounding[j] if e[j] else INFINITY)
    for n in range(boxed.shape[0]):
        slack[partners + n] = -slack[boxed[n]]
    for j in range(slack.shape[0]):
        slack[j] = max(0.0, slack[j] - least * e[j])
    return Dual(multipliers, result)


def best_on_line(form: KarmarkarForm, x: Vector, origin: Vector, along: Vector) -> Dual:
    """The best bound from ``origin + t along``, where t is expected to be of order 1.

    The gap is convex and piecewise linear in t. Tangents from either side of the minimum are
    intersected until they pin it down.
    """
    tangent = _Line(form, x, origin, along).tangent
    near = far = tangent(0.0)
    downhill = -1.0 if near.slope > 0 else 1.0
    for power in range(SEARCH_STEPS):
        if far.slope * downhill >= 0:
            break
        near, far = far, tangent(downhill * 4.0**power)
    for _ in range(SEARCH_STEPS):
        if not near.slope * far.slope < 0:
            break
        t = (far.intercept - near.intercept) / (near.slope - far.slope)
        floor, middle = near.intercept + t * near.slope, tangent(t)
        near, far = (middle, far) if middle.slope * downhill < 0 else (near, middle)
        if middle.gap - floor <= GAP_ACCURACY * middle.gap:
            break
    return dual_of(form, origin + (far if far.gap < near.gap else near).t * along)


class _Tangent(NamedTuple):
    t: float
    intercept: float
    slope: float
    gap: float


@cython.final
@cython.cclass
class _Line:
    """Reduced costs r + t dr. The entries that e sums come first, and then the boxed columns."""

    r: Doubles
    dr: Doubles
    summed: cython.Py_ssize_t
    x: ConstDoubles
    boxed: ConstIndices
    partners: cython.Py_ssize_t
    # Sums over the first part, weighted by x: of 1, of r and of dr.
    total: cython.double
    level: cython.double
    rise: cython.double

    def __init__(self, form: KarmarkarForm, x: Vector, origin: Vector, along: Vector) -> None:
        priced: ConstDoubles
        rounding: ConstDoubles
        priced, rounding = form.A.price(origin)
        change: ConstDoubles = form.A.price(along)[0]
        c: ConstDoubles = form.c
        e: ConstDoubles = form.A.e
        self.x, self.boxed = x, form.coordinates.boxed
        self.partners = form.coordinates.boxed_partners.start
        self.r, self.dr = np.empty(x.size), np.empty(x.size)
        summed: cython.Py_ssize_t = 0
        total, level, rise = 0.0, 0.0, 0.0
        for j in range(c.shape[0]):
            if e[j]:
                self.r[summed], self.dr[summed] = c[j] - priced[j] + rounding[j], -change[j]
                total += self.x[j]
                level += self.x[j] * self.r[summed]
                rise += self.x[j] * self.dr[summed]
                summed += 1
        self.summed, self.total, self.level, self.rise = summed, total, level, rise
        for n in range(self.boxed.shape[0]):
            j = self.boxed[n]
            self.r[summed + n], self.dr[summed + n] = c[j] - priced[j], -change[j]

    def tangent(self, t: cython.double) -> _Tangent:
        least: cython.Py_ssize_t = 0
        lowest = INFINITY
        for j in range(self.summed):
            if self.r[j] + t * self.dr[j] < lowest:
                least, lowest = j, self.r[j] + t * self.dr[j]
        intercept = self.level - self.total * self.r[least]
        slope = self.rise - self.total * self.dr[least]
        for n in range(self.boxed.shape[0]):
            r, dr = self.r[self.summed + n], self.dr[self.summed + n]
            lean = self.x[self.boxed[n]] if r + t * dr > 0 else -self.x[self.partners + n]
            intercept += lean * r
            slope += lean * dr
        return _Tangent(t, intercept, slope, intercept + t * slope)

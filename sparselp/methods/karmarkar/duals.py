"""The lower bound that any row multipliers π prove, after Todd and Burrell.

Where A x = 0, c·x equals r·x for the reduced costs r = c - Aᵀπ. Over the simplex that is least at
a corner, so z = M min r, plus the cheaper end of each box. Taking those minima off r leaves slacks
s ≥ 0 with c·x - z = s·x: the gap, as a sum that suffers no cancellation. M would magnify the
rounding errors of r, so the minimum gives each entry the benefit of the doubt.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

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
        return max(float(self.slack @ x), LEAST_GAP)


def dual_of(form: KarmarkarForm, multipliers: Vector) -> Dual:
    at = form.coordinates
    reduced = form.reduced_costs(multipliers)
    least = (reduced + form.rounding(multipliers))[form.A.e > 0].min()
    slack = np.maximum(reduced - least, 0.0)
    slack[at.boxed] = np.maximum(reduced[at.boxed], 0.0)
    slack[at.boxed_partners] = np.maximum(-reduced[at.boxed], 0.0)
    return Dual(multipliers, slack)


def best_on_line(form: KarmarkarForm, x: Vector, origin: Vector, along: Vector) -> Dual:
    """The best bound from ``origin + t along``, where t is expected to be of order 1.

    The gap is convex and piecewise linear in t. Tangents from either side of the minimum are
    intersected until they pin it down.
    """
    at, summed = form.coordinates, form.A.e > 0
    reduced, change = form.reduced_costs(origin), -form.A.rmatvec(along)
    r, dr, y = (reduced + form.rounding(origin))[summed], change[summed], x[summed]
    box_r, box_dr = reduced[at.boxed], change[at.boxed]
    p, q = x[at.boxed], x[at.boxed_partners]
    level, rise, total = float(y @ r), float(y @ dr), float(y.sum())

    def tangent(t: float) -> _Tangent:
        least = int((r + t * dr).argmin())
        lean = np.where(box_r + t * box_dr > 0, p, -q)
        return _Tangent(
            t, level - total * r[least] + lean @ box_r, rise - total * dr[least] + lean @ box_dr
        )

    near = far = tangent(0.0)
    downhill = -np.sign(near.slope)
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
    return dual_of(form, origin + min(near, far, key=lambda line: line.gap).t * along)


class _Tangent(NamedTuple):
    t: float
    intercept: float
    slope: float

    @property
    def gap(self) -> float:
        return self.intercept + self.t * self.slope

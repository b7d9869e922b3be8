"""A starting point like Mehrotra's: least-squares solutions, pushed well inside the bounds."""

import numpy as np

from sparselp.arrays import Mask, Vector, largest
from sparselp.linalg.newton import NewtonSystem
from sparselp.methods.primal_dual.iterate import Iterate
from sparselp.transform.standard_form import StandardForm

# Least-squares solutions only set the scale, so they need few digits.
ACCURACY = 1e-4
# A bound this many times further away than the point is large stands in for infinity.
REMOTE = 1e5
# A start much smaller than the worst violation stalls, so this share of it is the least shift.
OUTLIER_SHARE = 0.25


def starting_point(form: StandardForm, system: NewtonSystem, threads: int) -> Iterate:
    point = Iterate(form, threads)
    x, y, s, z, missing = point.arrays()
    column, sign, bound = point.column_array, point.sign_array, point.bound_array
    system.update(np.ones(x.size))
    np.minimum(np.maximum(0.0, form.lower), form.upper, out=x)
    point.measure()
    x += system.solve(np.zeros(x.size), missing, ACCURACY * (1 + largest(missing)), None, np.inf)[0]
    tolerance = ACCURACY * (1 + largest(form.c))
    negated_costs, y[:] = system.solve(form.c, np.zeros(y.size), tolerance, None, np.inf)
    s[:] = sign * (x[column] - bound)
    if not s.size:
        return point
    # Remote bounds must not set the scale of the rest, unless nothing else has a scale.
    near: slice | Mask = slice(None)
    if s.max() > REMOTE * (1 + (scale := largest(x))):
        near = s <= REMOTE * (1 + max(scale, s[s > 0].min()))
    held = column[near]
    distances = _positive(s[near])
    duals = _positive(-sign[near] * negated_costs[held] / np.bincount(held)[held])
    products = distances @ duals
    s[near] = distances + products / (2 * duals.sum())
    z[near] = duals + products / (2 * distances.sum())
    if not isinstance(near, slice):
        z[~near] = np.mean(s[near] * z[near]) / s[~near]
    return point


def _positive(values: Vector) -> Vector:
    """Mehrotra's shift past the worst violation would let one outlier cost several iterations."""
    sizes = np.abs(values)
    return sizes + (1 + max(sizes.sum() / sizes.size, -OUTLIER_SHARE * values.min()))

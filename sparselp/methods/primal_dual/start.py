"""Mehrotra's starting point: least-squares solutions, pushed well inside the bounds."""

import numpy as np

from sparselp.arrays import Vector, largest
from sparselp.linalg.newton import NewtonSystem
from sparselp.methods.primal_dual.iterate import Iterate
from sparselp.transform.standard_form import StandardForm

# Least-squares solutions only set the scale, so they need few digits.
ACCURACY = 1e-4
# A bound this many times further away than the point is large stands in for infinity.
REMOTE = 1e5


def starting_point(form: StandardForm, system: NewtonSystem) -> Iterate:
    point = Iterate(form)
    x, y, s, z, column, sign, bound = map(
        np.asarray, (point.x, point.y, point.s, point.z, point.column, point.sign, point.bound)
    )
    system.update(np.ones(x.size))
    x[:] = np.clip(0.0, form.lower, form.upper)
    missing = form.b - form.A @ x
    x += system.solve(np.zeros(x.size), missing, ACCURACY * (1 + largest(missing)), None, np.inf)[0]
    tolerance = ACCURACY * (1 + largest(form.c))
    negated_costs, y[:] = system.solve(form.c, np.zeros(y.size), tolerance, None, np.inf)
    s[:] = sign * (x[column] - bound)
    if not s.size:
        return point
    # Remote bounds must not set the scale of the rest, unless nothing else has a scale.
    scale = max(largest(x), np.min(s[s > 0], initial=np.inf))
    near = ~(s > REMOTE * (1 + scale))  # After an overflow, NaN goes on to the measures.
    sides = np.bincount(column[near], minlength=x.size)[column[near]]
    distances = _positive(s[near])
    duals = _positive(-(sign * negated_costs[column])[near] / sides)
    products = distances @ duals
    s[near] = distances + products / (2 * duals.sum())
    z[near] = duals + products / (2 * distances.sum())
    z[~near] = np.mean(s[near] * z[near]) / s[~near]
    return point


def _positive(values: Vector) -> Vector:
    return values + 1 + 1.5 * max(0.0, -values.min())

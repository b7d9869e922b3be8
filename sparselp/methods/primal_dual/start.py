"""Mehrotra's starting point: least-squares solutions, pushed well inside the bounds."""

import numpy as np

from sparselp.arrays import Vector, largest
from sparselp.linalg.newton import NewtonSystem
from sparselp.methods.primal_dual.iterate import Iterate
from sparselp.transform.standard_form import StandardForm

ACCURACY = 1e-4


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
    if point.size:
        sides = np.bincount(column, minlength=x.size)[column]
        s[:] = _positive(sign * (x[column] - bound))
        z[:] = _positive(-sign * negated_costs[column] / sides)
        products = s @ z
        s[:], z[:] = s + products / (2 * z.sum()), z + products / (2 * s.sum())
    return point


def _positive(values: Vector) -> Vector:
    return values + 1 + 1.5 * max(0.0, -values.min())

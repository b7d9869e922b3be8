# cython: boundscheck=False, infer_types=True
"""A point of the simplex, with all that a step wants to know of it."""

import cython
import numpy as np
from cython.cimports.libc.math import fabs, log
from cython.cimports.sparselp.cdefs import ConstDoubles, Doubles

from sparselp.arrays import Vector
from sparselp.methods.karmarkar.form import KarmarkarForm


@cython.final
@cython.cclass
class Point:
    """x times the factors, less what rounding has added to the sums.

    ``smallest`` leaves out the artificial, which has a scale of its own. ``drift`` is the largest
    entry of the ``residual`` A x, and ``infeasibility`` is the same without the artificial.
    """

    x = cython.declare(object, visibility="readonly")
    residual = cython.declare(object, visibility="readonly")
    objective = cython.declare(cython.double, visibility="readonly")
    sum_of_logs = cython.declare(cython.double, visibility="readonly")
    smallest = cython.declare(cython.double, visibility="readonly")
    drift = cython.declare(cython.double, visibility="readonly")
    infeasibility = cython.declare(cython.double, visibility="readonly")

    def __init__(self, form: KarmarkarForm, start: ConstDoubles, factors: Vector | None = None):
        self.x = np.array(start) if factors is None else factors * start
        self.x *= form.A.M / form.A.e.dot(self.x)
        form.coordinates.close_boxes(self.x)
        self.objective, self.residual = form.objective(self.x), form.A.times(self.x)
        x: Doubles = self.x
        last = x.shape[0] - 1
        logs, product, smallest = 0.0, 1.0, x[last]
        for j in range(last - 1):
            smallest = min(smallest, x[j])
            # One logarithm serves for as many entries as a product can hold.
            product *= x[j]
            if not 1e-150 < product < 1e150:
                logs, product = logs + log(product), 1.0
        self.sum_of_logs = logs + log(product) + log(x[last - 1]) + log(x[last])
        residual: ConstDoubles = self.residual
        column: ConstDoubles = form.A.artificial
        drift, infeasibility = 0.0, 0.0
        for i in range(residual.shape[0]):
            drift = max(drift, fabs(residual[i]))
            infeasibility = max(infeasibility, fabs(residual[i] - x[last - 1] * column[i]))
        self.smallest, self.drift, self.infeasibility = smallest, drift, infeasibility

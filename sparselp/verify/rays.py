# cython: boundscheck=False, infer_types=True
"""The errors of the two kinds of ray, from products in twice the working precision.

Farkas multipliers y show that the rows need more of yᵀA x than the column bounds allow. An
improving direction gains objective and meets no bound. Either *leaks* where its product with the
matrix has a sign that only a missing bound could bear.
"""

from typing import Any, NamedTuple

import cython
import numpy as np
from cython.cimports.libc.math import INFINITY, fabs, isinf
from cython.cimports.sparselp.cdefs import ConstDoubles

from sparselp.problem import Problem
from sparselp.verify.parts import Parts
from sparselp.verify.points import admissible
from sparselp.verify.products import precise_product
from sparselp.verify.units import Units

ROUNDING = cython.declare(cython.double, 16 * 2.0**-52)
# A bound this many units away may stand for "none".
REMOTE = cython.declare(cython.double, 1e6)


class RayErrors(NamedTuple):
    """``leak`` is the largest, relative to the terms that it comes from.

    With ``reach`` e, the leaks could undo what the ray shows only at a point, or with duals, of
    1/e units.
    """

    leak: float
    reach: float

    @property
    def as_proof(self) -> float:
        """Any leak beyond rounding may be all that separates the ray from a remote solution."""
        return self.reach if self.leak <= ROUNDING else max(1.0, self.reach)


def farkas_errors(lp: Problem, units: Units, ray: ConstDoubles, parts: Parts | None) -> RayErrors:
    y: ConstDoubles = admissible(ray, lp.row_lower, lp.row_upper)
    sums = precise_product(lp.A, y, True)
    product: ConstDoubles = sums[0]
    terms: ConstDoubles = sums[1]
    lower: ConstDoubles = lp.col_lower
    upper: ConstDoubles = lp.col_upper
    col_size: ConstDoubles = units.col_size
    unit: cython.double = units.bound
    shown: cython.double = 0.0
    size: cython.double = 0.0
    leak: cython.double = 0.0
    reach: cython.double = 0.0
    for j in range(product.shape[0]):
        if product[j] == 0.0:
            continue
        bound, origin = upper[j] if product[j] > 0 else lower[j], min(max(0.0, lower[j]), upper[j])
        # A product that is mere rounding must not lean on a bound that stands for "none".
        remote: cython.bint = fabs(bound - origin) * col_size[j] > REMOTE * unit
        if isinf(bound) or (remote and fabs(product[j]) <= ROUNDING * terms[j]):
            bound, leak = origin, max(leak, fabs(product[j]) / terms[j])
            reach = max(reach, fabs(product[j]) / col_size[j])
        shown -= product[j] * bound
        size += fabs(product[j] * bound)
    if parts is not None:
        shown, size = _joined(parts.sum, [shown, size])
        leak, reach = _joined(parts.max, [leak, reach])
    lower, upper = lp.row_lower, lp.row_upper
    for i in range(y.shape[0]):
        if y[i] != 0.0:
            term = y[i] * (lower[i] if y[i] > 0 else upper[i])
            shown, size = shown + term, size + fabs(term)
    return _errors(leak, reach * unit, shown, size)


def recession_errors(
    lp: Problem, units: Units, ray: ConstDoubles, parts: Parts | None
) -> RayErrors:
    sums = precise_product(lp.A, ray)
    c: ConstDoubles = lp.c
    lower: ConstDoubles = lp.col_lower
    upper: ConstDoubles = lp.col_upper
    sign: cython.double = 1.0 if lp.maximize else -1.0
    gain: cython.double = 0.0
    size: cython.double = 0.0
    leak = reach = 0.0
    for j in range(ray.shape[0]):
        if ray[j] != 0.0:
            gain += sign * c[j] * ray[j]
            # No gain makes up for running into a column's own bound.
            size += fabs(c[j] * ray[j]) if isinf(upper[j] if ray[j] > 0 else lower[j]) else INFINITY
    if parts is not None:
        parts.sum(sums.reshape(-1))
        gain, size = _joined(parts.sum, [gain, size])
    move: ConstDoubles = sums[0]
    terms: ConstDoubles = sums[1]
    row_size: ConstDoubles = units.row_size
    lower, upper = lp.row_lower, lp.row_upper
    for i in range(move.shape[0]):
        if move[i] != move[i]:
            size = INFINITY
        elif move[i] != 0.0 and not isinf(upper[i] if move[i] > 0 else lower[i]):
            leak, reach = (
                max(leak, fabs(move[i]) / terms[i]),
                max(reach, fabs(move[i]) / row_size[i]),
            )
    return _errors(leak, reach * units.cost, gain, size)


def _errors(leak: float, reach: float, shown: float, size: float) -> RayErrors:
    """What a ray shows must exceed the rounding of its terms. NaN shows nothing."""
    if not (shown > ROUNDING * size and reach < INFINITY):
        return RayErrors(INFINITY, INFINITY)
    return RayErrors(leak, reach / shown)


def _joined(join: Any, figures: list[float]) -> list[float]:
    values = np.array(figures)
    join(values)
    return values.tolist()

"""A vertex and its duals in twice the working precision, for LPs whose solution is huge.

The verifier distrusts a point so large that its rounding could hide a violated row. Iterative
refinement with precise residuals finds the digits beyond the last, and so settles the question.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np
import scipy.sparse as sp

from sparselp.arrays import IndexVector, Vector, largest
from sparselp.linalg.lu.basis import BasisLU
from sparselp.outcome import Outcome
from sparselp.problem import with_units
from sparselp.result import AT_LOWER, AT_UPPER, BASIC, Status
from sparselp.verify import ROUNDING, Verifier
from sparselp.verify.products import precise_product

ROUNDS = 6
# Refinement has converged once a correction is below this share of the largest entry.
CONVERGED = 1e-24


@np.errstate(all="ignore")
def refined(verifier: Verifier, vertex: Outcome, tol: float) -> Outcome:
    """The rounding of the basis's true solution, marked ``exact`` if that is within ``tol``.

    ``vertex`` claims an optimum of the verifier's problem, or a feasible point beside a ray.
    """
    lp, units, basis = verifier.problem, verifier.units, vertex.basis
    if basis is None or lp.A.nnz == 0:
        return vertex
    cols = lp.c.size
    status = np.concatenate([basis.col_status, basis.row_status])
    lower, upper = np.append(lp.col_lower, lp.row_lower), np.append(lp.col_upper, lp.row_upper)
    size = np.append(1 / units.col_size, units.row_size)
    basic, full = np.flatnonzero(status == BASIC), with_units(lp.A, -1.0)
    start = np.select([status == AT_LOWER, status == AT_UPPER], [lower, upper], 0.0)
    if basic.size != lp.shape[0] or (lu := BasisLU(full, basic)).repaired.size:
        return vertex
    parts = _null_vector(full, start, basic, lu.solve)
    if parts is None:
        return vertex
    point = parts[0]
    excess = np.maximum(lower - point, point - upper) - ROUNDING * np.abs(point)
    holds = bool((excess <= tol * units.bound * size).all())
    vertex = replace(vertex, x=np.clip(point, lower, upper)[:cols] if holds else point[:cols])
    if vertex.status is not Status.OPTIMAL:
        return replace(vertex, exact=holds)
    # The reduced costs are c - Aᵀy: the product of this matrix with (y, 1).
    pricing = sp.hstack([-full.T, np.append(lp.c, np.zeros(basic.size))[:, None]], format="csr")
    pricing.indices = pricing.indices.astype(np.int32)
    pricing.indptr = pricing.indptr.astype(np.int32)
    unknown = np.arange(basic.size)
    start = np.append(np.zeros(basic.size), 1.0)
    prices = _null_vector(pricing[basic].tocsc(), start, unknown, lambda r: lu.solve_transposed(-r))
    if prices is None:
        return vertex
    z = sum(precise_product(pricing.tocsc(), part)[0] for part in prices) * (status != BASIC)
    gain = z if lp.maximize else -z
    wrong = np.where(gain > 0, point < upper, point > lower)
    holds &= bool((np.abs(z) * wrong <= tol * units.cost / size).all())
    z = np.where(wrong & holds, 0.0, z) + 0.0
    return replace(vertex, row_dual=z[cols:], col_dual=z[:cols], exact=holds)


def _null_vector(
    matrix: sp.csc_array, start: Vector, unknown: IndexVector, solve: Callable[[Vector], Vector]
) -> tuple[Vector, Vector] | None:
    """Move the unknown entries until ``matrix @ vector`` vanishes. Return it as high + low."""
    high, low = start, np.zeros(start.size)
    for _ in range(ROUNDS):
        residual = precise_product(matrix, high)[0] + matrix @ low
        if not np.isfinite(residual).all():
            break
        correction = solve(-residual)
        low[unknown] += correction
        high, before = high + low, high
        low -= high - before
        if largest(correction) <= CONVERGED * largest(high[unknown]):
            return high, low
    return None

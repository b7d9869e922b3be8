"""Turn a nearly right ray into a proof, which may leak no more than rounding.

Both kinds of ray are a vector v whose product M v must have certain signs: M is Aᵀ for Farkas
multipliers, and A for an improving direction. First the noise in v is set to zero. Then the entries
of M v that are nearly zero are made so, by the least *relative* change of v, which keeps its signs
and its zeros. Where the leak is real, that change is large and the ray is lost, as it should be.
"""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace

import numpy as np
import scipy.sparse as sp

from sparselp.arrays import Mask, Vector, largest
from sparselp.linalg.newton import LinearSolverError
from sparselp.monitor import Aside, Monitor, Stopped
from sparselp.options import Options
from sparselp.outcome import Outcome
from sparselp.problem import Problem
from sparselp.result import Status
from sparselp.verify import ROUNDING, Verifier, admissible
from sparselp.verify.products import precise_product

# Entries of a ray below one of these shares of its largest may be noise.
NOISE_LEVELS = (0.0, 1e-14, 1e-11, 1e-9, 1e-7, 1e-5)
# A proof this good is left alone, and a ray with errors beyond PROMISING is not worth the effort.
CLEAN, PROMISING = 1e-11, 1e-5
# A product below this share of its terms is meant to be zero.
NEARLY_ZERO = 1e-6
# An entry that a projection shrinks to this share was noise.
VANISHED = 1e-3
ROUNDS = 3


@np.errstate(all="ignore")
def cleaned(verifier: Verifier, claim: Outcome, monitor: Monitor | None = None) -> Outcome:
    """The claim with the best ray that can be made of its own. The verifier has the last word."""
    if claim.ray is None:
        return claim
    lp, status = verifier.problem, claim.status
    ray = _signed(lp, status, np.asarray(claim.ray, float))
    if not 0 < largest(ray) < np.inf:
        return replace(claim, ray=None)
    ray = ray / np.exp2(np.ceil(np.log2(largest(ray))))
    if verifier.ray_errors(status, ray).as_proof <= CLEAN:
        return replace(claim, ray=ray)
    units = verifier.units
    effect = np.abs(ray) * (units.row_size if status is Status.INFEASIBLE else units.col_size)
    # A level that removes no more entries than the one before gives the same ray.
    masks = {mask.sum(): mask for mask in (effect > lv * effect.max() for lv in NOISE_LEVELS)}
    rays = [np.where(mask, ray, 0.0) for mask in masks.values()]
    errors = [verifier.ray_errors(status, ray) for ray in rays]
    ray, error = min(zip(rays, errors, strict=True), key=lambda p: (p[1].as_proof, max(p[1])))
    promising = [each for each, its in zip(rays, errors, strict=True) if max(its) <= PROMISING]
    with suppress(LinearSolverError, MemoryError, Stopped):
        # The sparsest has the least noise, and the fullest may hold small entries that matter.
        for candidate in promising[-1:] + promising[:-1][:1]:
            if error.as_proof <= CLEAN:
                break
            projected = _projected(verifier, status, candidate, Aside(monitor or Monitor()))
            if (after := verifier.ray_errors(status, projected)).as_proof < error.as_proof:
                ray, error = projected, after
    return replace(claim, ray=ray)


def _signed(lp: Problem, status: Status, ray: Vector) -> Vector:
    """Without the entries whose sign a bound forbids."""
    if status is Status.INFEASIBLE:
        return admissible(ray, lp.row_lower, lp.row_upper)
    return np.where(np.isfinite(np.where(ray > 0, lp.col_upper, lp.col_lower)), 0.0, ray)


def leaks(lp: Problem, status: Status, product: Vector) -> Mask:
    """Where a ray's product has a sign that the bounds forbid."""
    if status is Status.INFEASIBLE:
        return np.isinf(np.where(product > 0, lp.col_upper, lp.col_lower)) & (product != 0)
    return np.isfinite(np.where(product > 0, lp.row_upper, lp.row_lower)) & (product != 0)


def moved(ray: Vector, relative_change: Vector) -> Vector:
    return np.where(relative_change > VANISHED - 1, ray + relative_change * ray, 0.0)


def _projected(verifier: Verifier, status: Status, ray: Vector, monitor: Monitor) -> Vector:
    from sparselp.linalg.select import newton_system

    lp, farkas = verifier.problem, status is Status.INFEASIBLE
    M = sp.csr_array(lp.A.T if farkas else lp.A)
    held = np.zeros(M.shape[0], bool)
    for _ in range(ROUNDS):
        product, terms = precise_product(lp.A, ray, farkas)
        held |= leaks(lp, status, product) | (np.abs(product) <= NEARLY_ZERO * terms)
        lines, support = np.flatnonzero(held & (terms > 0)), np.flatnonzero(ray)
        if not product[lines].any():
            break
        shares = sp.diags_array(1 / terms[lines]) @ M[lines][:, support]
        shares = Problem(np.zeros(support.size), shares * ray[support], 0.0, 0.0).A
        system = newton_system(shares, Options(threads=1), monitor)
        system.update(np.ones(support.size))
        leak = product[lines] / terms[lines]
        change = system.solve(np.zeros(support.size), -leak, 1e-10 * largest(leak))[0]
        ray = ray.copy()
        ray[support] = moved(ray[support], change)
        if not np.isfinite(ray).all() or verifier.ray_errors(status, ray).leak <= ROUNDING:
            break
    return ray

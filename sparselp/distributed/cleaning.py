"""Turn a nearly right ray into a proof, with products alone.

As in ``pipeline.cleaning``, the noise in the ray v is dropped, and the entries of M v that are
nearly zero are made so by the least relative change of v. Conjugate gradients find that change.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from sparselp.arrays import Mask, Vector, largest
from sparselp.distributed.ranks import Ranks
from sparselp.monitor import Monitor
from sparselp.outcome import Outcome
from sparselp.pipeline.cleaning import NEARLY_ZERO, leaks, moved
from sparselp.result import Status
from sparselp.verify import ROUNDING, Verifier
from sparselp.verify.products import precise_product

# Entries of a ray below one of these shares of its largest may be noise.
NOISE_LEVELS = (1e-5, 1e-9)
ROUNDS, ROUND_ACCURACY = 5, 1e-8
# A round may take this share of the iterations that found the ray, or this many steps.
STEP_SHARE, LEAST_STEPS = 0.05, 100


class Cleaner:
    """Vectors of rows are the same on all ranks, and vectors of columns are divided among them."""

    def __init__(self, verifier: Verifier, status: Status, ranks: Ranks, monitor: Monitor) -> None:
        self._verifier, self._status, self._ranks, self._monitor = verifier, status, ranks, monitor
        self._lp, self._farkas = verifier.problem, status is Status.INFEASIBLE

    def cleaned(self, claim: Outcome, tol: float) -> Outcome:
        """The claim with a ray that proves it, if one is found. Its signs must be admissible."""
        assert claim.ray is not None
        units = self._verifier.units
        ray = claim.ray / np.exp2(np.ceil(np.log2(self._largest(claim.ray))))
        effect = np.abs(ray) * (units.row_size if self._farkas else units.col_size)
        for level in NOISE_LEVELS:
            candidate = np.where(effect > level * self._largest(effect), ray, 0.0)
            held = np.zeros(self._lp.shape[self._farkas], bool)
            for _ in range(ROUNDS):
                errors = self._verifier.ray_errors(self._status, candidate)
                if errors.as_proof <= tol:
                    return replace(claim, ray=candidate)
                if errors.leak <= ROUNDING or errors.leak == np.inf:
                    break
                candidate = self._projected(candidate, held)
        return replace(claim, ray=ray)

    def _projected(self, ray: Vector, held: Mask) -> Vector:
        """``held`` gathers the entries of the product that are kept at zero."""
        lp = self._lp
        product, terms = both = precise_product(lp.A, ray, self._farkas)
        if not self._farkas:
            self._ranks.sum(both.reshape(-1))
        held |= leaks(lp, self._status, product) | (np.abs(product) <= NEARLY_ZERO * terms)
        weights = np.divide(1.0, terms, out=np.zeros_like(terms), where=held & (terms > 0))
        return moved(ray, self._least_change(ray, weights, -weights * product))

    def _least_change(self, ray: Vector, weights: Vector, residual: Vector) -> Vector:
        """The shortest u that minimises ‖weights · M (ray · u) - residual‖, by CGLS."""
        by_rows = self._farkas
        change, direction, last, goal = np.zeros_like(ray), np.zeros_like(ray), np.inf, 0.0
        for _ in range(max(LEAST_STEPS, int(STEP_SHARE * self._monitor.iterations))):
            gradient = ray * self._times(weights * residual, by_rows)
            size = self._square(gradient, by_rows)
            goal = goal or ROUND_ACCURACY**2 * size
            direction, last = gradient + size / last * direction, size
            image = weights * self._times(ray * direction, not by_rows)
            curvature = self._square(image, not by_rows)
            if not (size > goal and curvature > 0):
                break
            change += size / curvature * direction
            residual -= size / curvature * image
            self._monitor.spend(2 * self._lp.A.nnz)
        return change

    def _times(self, vector: Vector, to_rows: bool) -> Vector:
        if not to_rows:
            return self._lp.A.T @ vector
        product = self._lp.A @ vector
        self._ranks.sum(product)
        return product

    def _square(self, vector: Vector, of_rows: bool) -> float:
        return self._ranks.total(0.0 if of_rows and self._ranks.rank else float(vector @ vector))

    def _largest(self, vector: Vector) -> float:
        return self._ranks.total(largest(vector), np.maximum)

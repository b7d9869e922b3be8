"""Rays read off a basis, cleaned of the rounding errors that would keep them from being proofs."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from sparselp.arrays import Vector, largest
from sparselp.verify import Verifier
from sparselp.vertex.working import WorkingLP

# Entries below each of these shares of the largest are tried as zeros.
CUTS = (1e-14, 1e-12, 1e-10, 1e-8, 0.0)
# A ray that errs by no more than this settles the matter.
CONVINCING = 1e-9


class Ray(NamedTuple):
    vector: Vector
    error: float

    @property
    def convincing(self) -> bool:
        return self.error <= CONVINCING


def farkas_ray(lp: WorkingLP, violations: Vector) -> Ray:
    """Row multipliers from the basic variables that stay above (+1) or below (-1) their bounds."""
    y = lp.factors.solve_transposed(violations)
    y += lp.factors.solve_transposed(violations - (y @ lp.matrix)[lp.basic])
    return _cleaned(y, Verifier(lp.problem).farkas_error)


def improving_ray(lp: WorkingLP, variable: int) -> Ray:
    """The downhill direction of the edge along which this nonbasic variable moves."""
    edge = np.zeros(lp.x.size)
    edge[variable] = 1.0
    for _ in range(2):
        edge[lp.basic] -= lp.factors.solve(lp.matrix @ edge)
    edge *= -np.sign(lp.cost @ edge)
    edge[np.isfinite(np.where(edge > 0, lp.true_upper, lp.true_lower))] = 0.0
    return _cleaned(edge[: lp.cols], Verifier(lp.problem).recession_error)


def _cleaned(vector: Vector, error: Callable[[Vector], float]) -> Ray:
    vector = vector / (largest(vector) or 1.0)
    tried = []
    for cut in CUTS:
        candidate = np.where(np.abs(vector) > cut, vector, 0.0)
        tried.append(Ray(candidate, error(candidate)))
        if tried[-1].convincing:
            break
    return min(tried, key=lambda ray: ray.error)

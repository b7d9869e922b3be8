"""Settle an LP on which a method found no optimum, by two LPs that always have one.

The *elastic* LP minimises the total violation of the rows. If that is positive, its row duals are a
Farkas ray; if it is zero, its solution is feasible. The *recession* LP then minimises the cost over
the directions that never leave the feasible set, within a unit box. The method that was asked for
solves both.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import TypeAlias

import numpy as np
import scipy.sparse as sp

from sparselp.arrays import Vector
from sparselp.outcome import Outcome
from sparselp.pipeline.route import Route
from sparselp.problem import Problem, derived
from sparselp.result import Status
from sparselp.verify import Verifier

# Runs the method on a named auxiliary LP, until the given error is within the tolerance.
AuxiliarySolver: TypeAlias = Callable[[str, Problem, Callable[[Outcome], float]], Outcome]
# An auxiliary LP that yields no proof is solved this much tighter than the tolerance, then left.
EXTRA_ACCURACY = 1e4


def find_ray(route: Route, suspect: Outcome, solve: AuxiliarySolver, tol: float) -> Outcome | None:
    """A proven INFEASIBLE or UNBOUNDED outcome of ``route.problem``, or None."""
    lp = route.problem

    def infeasible(elastic: Outcome) -> Outcome:
        point = Outcome.without_point(lp, Status.INFEASIBLE, ray=elastic.row_dual)
        return replace(point, x=elastic.x[: lp.c.size])

    def violation(elastic: Outcome) -> float:
        point = replace(infeasible(elastic), status=Status.INACCURATE, ray=None)
        return route.verifier.feasibility_error(route.undo(point).x)

    def elastic_error(elastic: Outcome) -> float:
        return min(route.error(infeasible(elastic)), violation(elastic))

    elastic = solve("feasibility", *_with_limit(elastic_lp(lp), elastic_error))
    claim = infeasible(elastic)
    if route.error(claim) <= tol:
        return claim
    if violation(elastic) > tol:
        return None

    def unbounded(direction: Vector) -> Outcome:
        return replace(claim, status=Status.UNBOUNDED, ray=direction)

    if suspect.status is Status.UNBOUNDED and suspect.ray is not None:
        claim = unbounded(suspect.ray)
    if route.error(claim) > tol:
        auxiliary = _with_limit(recession_lp(lp), lambda found: route.error(unbounded(found.x)))
        claim = unbounded(solve("recession", *auxiliary).x)
    return claim if route.error(claim) <= tol else None


def elastic_lp(lp: Problem) -> Problem:
    """The columns of ``lp`` at no cost, then a unit-cost column to relax each finite row bound."""
    identity = sp.eye_array(lp.shape[0], format="csc")
    relaxers = identity[:, np.isfinite(lp.row_lower)], -identity[:, np.isfinite(lp.row_upper)]
    A = sp.hstack([lp.A, *relaxers], format="csc")
    A.indptr, A.indices = A.indptr.astype(np.int32), A.indices.astype(np.int32)
    added = A.shape[1] - lp.c.size
    return derived(
        lp,
        A=A,
        c=np.concatenate([np.zeros(lp.c.size), np.ones(added)]),
        col_lower=np.concatenate([lp.col_lower, np.zeros(added)]),
        col_upper=np.concatenate([lp.col_upper, np.full(added, np.inf)]),
        offset=0.0,
    )


def recession_lp(lp: Problem) -> Problem:
    """Every finite bound at zero, and every other column bound at ±1."""
    return derived(
        lp,
        row_lower=np.where(np.isfinite(lp.row_lower), 0.0, -np.inf),
        row_upper=np.where(np.isfinite(lp.row_upper), 0.0, np.inf),
        col_lower=np.where(np.isfinite(lp.col_lower), 0.0, -1.0),
        col_upper=np.where(np.isfinite(lp.col_upper), 0.0, 1.0),
        offset=0.0,
    )


def _with_limit(
    auxiliary: Problem, proof_error: Callable[[Outcome], float]
) -> tuple[Problem, Callable[[Outcome], float]]:
    verifier = Verifier(auxiliary)
    return auxiliary, lambda found: min(proof_error(found), EXTRA_ACCURACY * verifier.error(found))

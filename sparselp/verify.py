"""The only judge of points and rays. Everything here is a pure function of the problem as given.

A multiplier *leans* on the lower bound when positive and on the upper bound when negative (when
minimising). One that leans on an infinite bound proves nothing, so it is taken as zero and the
error shows in the dual equations instead.
"""

from __future__ import annotations

from functools import cached_property

import numpy as np
import scipy.sparse as sp

from sparselp.arrays import Vector, largest
from sparselp.outcome import Outcome
from sparselp.problem import Problem
from sparselp.result import Residuals, Status

# What a sum may owe to rounding alone, relative to the size of its terms.
ROUNDING = 16 * float(np.finfo(float).eps)
# Far enough along a ray, any violation looks small beside the terms of its sum. So terms excuse an
# error only up to this size, or up to a hundredth of the largest bound (for duals, of the costs).
CREDIBLE_TERMS = 1e6


def admissible(dual: Vector, lower: Vector, upper: Vector) -> Vector:
    """The multipliers of a minimisation, without those that lean on an infinite bound."""
    return np.where(np.isfinite(np.where(dual > 0, lower, upper)), dual, 0.0)


def leaned_on(dual: Vector, lower: Vector, upper: Vector) -> Vector:
    """The bound behind each admissible multiplier, and 0 where the multiplier is 0."""
    return np.where(dual > 0, lower, np.where(dual < 0, upper, 0.0))


def crossed_bounds(problem: Problem) -> str | None:
    """Name the first row or column whose own bounds leave it no value."""
    for kind, name, lower, upper in (
        ("column", problem.col_name, problem.col_lower, problem.col_upper),
        ("row", problem.row_name, problem.row_lower, problem.row_upper),
    ):
        crossed = (lower > upper) | (lower == np.inf) | (upper == -np.inf)
        if crossed.any():
            at = int(crossed.argmax())
            return f"{kind} {name(at)} has lower bound {lower[at]} and upper bound {upper[at]}"
    return None


class Verifier:
    """Measures points and rays on one problem, in either sense. NaN counts as infinitely wrong."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self._sign = -1.0 if problem.maximize else 1.0

    @cached_property
    def _magnitudes(self) -> sp.csc_array:
        A = self.problem.A
        return sp.csc_array((np.abs(A.data), A.indices, A.indptr), shape=A.shape)

    @cached_property
    def _transposes(self) -> tuple[sp.csr_array, sp.csr_array]:
        """Aᵀ and |A|ᵀ. They share their arrays, but SciPy checks each new view at some cost."""
        return self.problem.A.T, self._magnitudes.T

    @cached_property
    def _credible_row_terms(self) -> float:
        lp = self.problem
        bounds = np.concatenate([lp.row_lower, lp.row_upper, lp.col_lower, lp.col_upper])
        return CREDIBLE_TERMS + largest(bounds[np.isfinite(bounds)]) / 100

    def proves(self, outcome: Outcome, tol: float) -> bool:
        """Whether the outcome's point or ray bears out its status."""
        return self.error(outcome) <= tol

    def error(self, outcome: Outcome) -> float:
        """The least tolerance at which the outcome is a proof; unproven points count as optima."""
        if outcome.status not in (Status.INFEASIBLE, Status.UNBOUNDED):
            return max(self.residuals(outcome.x, outcome.row_dual, outcome.col_dual))
        if outcome.ray is None:
            return np.inf
        if outcome.status is Status.INFEASIBLE:
            return self.farkas_error(outcome.ray)
        return max(self.recession_error(outcome.ray), self.feasibility_error(outcome.x))

    @np.errstate(all="ignore")
    def residuals(self, x: Vector, row_dual: Vector, col_dual: Vector) -> Residuals:
        """Each equation's error relative to 1 + the size of its terms, and the relative gap.

        The gap is the larger of the difference of the objectives and the total violation of
        complementary slackness, because infeasibility can cancel in the former.
        """
        lp = self.problem
        activity, terms = lp.A @ x, self._magnitudes @ np.abs(x)
        y = admissible(self._sign * row_dual, lp.row_lower, lp.row_upper)
        z = admissible(self._sign * col_dual, lp.col_lower, lp.col_upper)
        dual = self._dual_residual(x, y, z)
        row_bound = leaned_on(y, lp.row_lower, lp.row_upper)
        col_bound = leaned_on(z, lp.col_lower, lp.col_upper)
        value = float(lp.c @ x)
        difference = abs(self._sign * value - y @ row_bound - z @ col_bound)
        row_slack = np.maximum(np.abs(activity - row_bound) - ROUNDING * terms, 0.0)
        slackness = np.abs(y) @ row_slack + np.abs(z) @ np.abs(x - col_bound)
        gap = np.maximum(difference, slackness) / (1 + abs(value + lp.offset))
        primal = self._violation(x, activity, 1 + np.minimum(terms, self._credible_row_terms))
        return Residuals(_judged(primal), _judged(dual), _judged(gap))

    def _dual_residual(self, x: Vector, y: Vector, z: Vector) -> float:
        """Terms past the credible size excuse only their rounding, in columns that are at a bound.

        A chain of rows that forces columns to their bounds can need multipliers of any size. An
        iterate that runs away along a ray has the ray's columns far from their bounds.
        """
        lp, (transpose, magnitudes) = self.problem, self._transposes
        error, terms = np.abs(self._sign * lp.c - transpose @ y - z), magnitudes @ np.abs(y)
        at_bound = (x == lp.col_lower) | (x == lp.col_upper)
        error = np.maximum(error - ROUNDING * terms * at_bound, 0.0)
        credible = np.minimum(terms, CREDIBLE_TERMS + largest(lp.c) / 100)
        return largest(error / (1 + np.abs(lp.c) + credible))

    @np.errstate(all="ignore")
    def primal_residual(self, x: Vector) -> float:
        """The primal part of ``residuals``, for a point that comes without duals."""
        terms = np.minimum(self._magnitudes @ np.abs(x), self._credible_row_terms)
        return _judged(self._violation(x, self.problem.A @ x, 1 + terms))

    @np.errstate(all="ignore")
    def feasibility_error(self, x: Vector) -> float:
        """A stricter primal residual, for a point that no duality gap vouches for.

        Terms excuse far less, and the rounding of each row's value counts against the point.
        """
        activity, terms = self.problem.A @ x, self._magnitudes @ np.abs(x)
        scale = 1 + np.abs(activity) + 1e-4 * np.minimum(terms, self._credible_row_terms)
        return _judged(self._violation(x, activity, scale, doubt=ROUNDING / 16 * terms))

    @np.errstate(all="ignore")
    def farkas_error(self, ray: Vector) -> float:
        """What the row multipliers leave unproved, relative to the contradiction they show.

        With error e, any feasible point has 1-norm at least 1/e. That alone would condemn a
        problem whose solutions are merely large, so the leak must also be small beside the terms
        that it comes from.
        """
        lp, (transpose, magnitudes) = self.problem, self._transposes
        y = admissible(ray, lp.row_lower, lp.row_upper)
        wanted = -(transpose @ y)
        z = admissible(wanted, lp.col_lower, lp.col_upper)
        row_bound = leaned_on(y, lp.row_lower, lp.row_upper)
        col_bound = leaned_on(z, lp.col_lower, lp.col_upper)
        terms = magnitudes @ np.abs(y)
        noise = ROUNDING * (np.abs(y) @ np.abs(row_bound) + terms @ np.abs(col_bound))
        shown = float(y @ row_bound + z @ col_bound)
        return _ray_error(np.abs(wanted - z), terms, shown, float(noise))

    @np.errstate(all="ignore")
    def recession_error(self, ray: Vector) -> float:
        """How far the direction leaves the feasible set, relative to the objective it gains."""
        lp = self.problem
        if np.isfinite(np.where(ray > 0, lp.col_upper, lp.col_lower))[ray != 0].any():
            return np.inf
        move = lp.A @ ray
        leak = np.where(np.isfinite(np.where(move > 0, lp.row_upper, lp.row_lower)), move, 0.0)
        gain, noise = -self._sign * (lp.c @ ray), ROUNDING * (np.abs(lp.c) @ np.abs(ray))
        return _ray_error(np.abs(leak), self._magnitudes @ np.abs(ray), float(gain), float(noise))

    def _violation(
        self, x: Vector, activity: Vector, scale: Vector, doubt: Vector | float = 0.0
    ) -> float:
        lp = self.problem
        rows = (np.maximum(lp.row_lower - activity, activity - lp.row_upper) + doubt) / scale
        cols = np.maximum(lp.col_lower - x, x - lp.col_upper) / (1 + np.abs(x))
        return float(np.maximum(rows.max(initial=0.0), cols.max(initial=0.0)))


def _ray_error(leak: Vector, terms: Vector, shown: float, noise: float) -> float:
    if not shown > noise:
        return np.inf
    return _judged(np.maximum(largest(leak) / shown, largest(leak[leak > 0] / terms[leak > 0])))


def _judged(error: float) -> float:
    return np.inf if np.isnan(error) else float(error)

"""The only judge of points and rays. Everything here is a pure function of the problem as given.

A multiplier *leans* on the lower bound when positive and on the upper bound when negative (when
minimising). One that leans on an infinite bound proves nothing, so it is taken as zero and the
error shows in the dual equations instead.

``units`` finds the sizes that errors are compared with, ``points`` measures a point, and ``rays`` a
ray.
"""

from __future__ import annotations

import copy

import numpy as np

from sparselp.arrays import Vector
from sparselp.outcome import Outcome
from sparselp.problem import Problem
from sparselp.result import Residuals, Status
from sparselp.verify.parts import Parts
from sparselp.verify.points import PointJudge, admissible, first_crossing
from sparselp.verify.rays import RayErrors, farkas_errors, recession_errors
from sparselp.verify.units import Units

__all__ = ["ROUNDING", "Verifier", "admissible", "crossed_bounds", "leaned_on"]

# What a sum may owe to rounding alone, relative to the size of its terms.
ROUNDING = 16 * float(np.finfo(float).eps)


def leaned_on(dual: Vector, lower: Vector, upper: Vector) -> Vector:
    """The bound behind each admissible multiplier, and 0 where the multiplier is 0."""
    return np.where(dual > 0, lower, np.where(dual < 0, upper, 0.0))


def crossed_bounds(problem: Problem) -> str | None:
    """Name the first row or column whose own bounds leave it no value."""
    for kind, name, lower, upper in (
        ("column", problem.col_name, problem.col_lower, problem.col_upper),
        ("row", problem.row_name, problem.row_lower, problem.row_upper),
    ):
        if (at := first_crossing(lower, upper)) >= 0:
            return f"{kind} {name(at)} has lower bound {lower[at]} and upper bound {upper[at]}"
    return None


class Verifier:
    """Measures points and rays on one problem, in either sense. NaN counts as infinitely wrong.

    With ``parts``, the problem is one block of columns, and all blocks get the same verdict.
    """

    def __init__(self, problem: Problem, parts: Parts | None = None) -> None:
        self.problem, self._parts = problem, parts
        self.units = Units(problem, parts)
        self._points = PointJudge(problem, self.units, parts)

    def renew(self) -> None:
        """Follow changes that were made in place to anything but the problem's matrix."""
        self.units.renew()
        self._points.take_units(self.units)

    def twin(self) -> Verifier:
        """One that another thread may use at the same time."""
        twin = copy.copy(self)
        twin._points = PointJudge(self.problem, self.units, self._parts)
        return twin

    def proves(self, outcome: Outcome, tol: float) -> bool:
        """Whether the outcome's point or ray bears out its status."""
        return self.error(outcome) <= tol

    def doubt(self, outcome: Outcome, tol: float) -> str:
        """Why the outcome is no answer, or nothing if it is one."""
        status, passes = outcome.status, self.proves(outcome, tol)
        if passes and status is Status.INFEASIBLE and self.feasibility_error(outcome.x) <= tol:
            return "the constraints contradict each other by less than the tolerance"
        if passes:
            return ""
        if status is Status.INFEASIBLE or status is Status.UNBOUNDED:
            if outcome.ray is None or self.ray_errors(status, outcome.ray).as_proof > tol:
                return f"the LP seems {status}, but no ray proves it to within rounding"
            return "an improving ray was found, but no feasible point"
        residuals = self.residuals(outcome.x, outcome.row_dual, outcome.col_dual, exact=True)
        error, name = max(zip(residuals, ("primal error", "dual error", "gap"), strict=True))
        if error <= tol:
            return "the point is so large that rounding could hide an error"
        return f"the best point has a relative {name} of {error:.1e}"

    def error(self, outcome: Outcome) -> float:
        """The least tolerance at which the outcome is a proof; unproven points count as optima."""
        if outcome.status is not Status.INFEASIBLE and outcome.status is not Status.UNBOUNDED:
            return max(self.residuals_of(outcome))
        if outcome.ray is None:
            return np.inf
        errors = self.ray_errors(outcome.status, outcome.ray)
        error = errors.leak if outcome.exact else errors.as_proof
        if outcome.status is Status.INFEASIBLE:
            return error
        return max(error, self.feasibility_error(outcome.x, outcome.exact))

    def residuals(
        self, x: Vector, row_dual: Vector, col_dual: Vector, exact: bool = False
    ) -> Residuals:
        """The largest relative error in each set of equations, and the relative gap.

        The gap is the larger of the difference of the objectives and the total violation of
        complementary slackness, because infeasibility can cancel in the former.
        """
        return self._points.residuals(_dense(x), _dense(row_dual), _dense(col_dual), exact)

    def residuals_of(self, point: Outcome) -> Residuals:
        return self.residuals(point.x, point.row_dual, point.col_dual, point.exact)

    def feasibility_error(self, x: Vector, exact: bool = False) -> float:
        """The primal part of ``residuals``, for a point that comes without duals."""
        rows, cols = self.problem.shape
        return self.residuals(x, np.zeros(rows), np.zeros(cols), exact).primal

    def farkas_error(self, ray: Vector) -> float:
        """How near row multipliers are to a proof. ``error`` says whether they are one."""
        return max(self.ray_errors(Status.INFEASIBLE, ray))

    def recession_error(self, ray: Vector) -> float:
        """The same for an improving direction."""
        return max(self.ray_errors(Status.UNBOUNDED, ray))

    def ray_errors(self, status: Status, ray: Vector) -> RayErrors:
        judge = farkas_errors if status is Status.INFEASIBLE else recession_errors
        return judge(self.problem, self.units, _dense(ray), self._parts)


def _dense(values: Vector) -> Vector:
    return np.ascontiguousarray(values, float)

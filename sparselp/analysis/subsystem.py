"""A problem with only some of its bounds, and the test of whether those can hold together.

Members are a mask with a row for lower and a row for upper bounds, over the columns and then the
rows of the problem.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from sparselp.arrays import IndexVector, Mask, Vector, largest
from sparselp.monitor import Monitor, Stopped
from sparselp.options import Options
from sparselp.pipeline.solve import solve
from sparselp.problem import Problem, derived
from sparselp.result import Basis, Status
from sparselp.verify import Verifier, admissible

# Multipliers below these shares of the largest are left out, if the ray proves its case without.
NOISE_LEVELS = (1e-9, 1e-12, 1e-15, 0.0)


@dataclass(frozen=True, eq=False)
class Subsystem:
    """``part`` is ``source`` cut down to some ``variables``, and ``basis`` warm-starts it."""

    source: Problem
    bounds: Vector
    members: Mask
    variables: IndexVector
    part: Problem
    basis: Basis | None = None

    @classmethod
    def whole(cls, problem: Problem) -> Subsystem:
        lower = np.concatenate([problem.col_lower, problem.row_lower])
        upper = np.concatenate([problem.col_upper, problem.row_upper])
        members = np.array([lower > -np.inf, upper < np.inf])
        part = derived(problem, c=0 * problem.c, offset=0.0, maximize=False)
        return cls(problem, np.array([lower, upper]), members, np.arange(lower.size), part)

    def without(self, member: int) -> Subsystem:
        members = self.members.copy()
        members.flat[member] = False
        return replace(self, members=members)

    def crossed(self) -> Subsystem | None:
        """The bound, or else the two, that leave one row or column no value."""
        lower, upper = self.bounds
        members = np.zeros_like(self.members)
        if (alone := np.flatnonzero([lower == np.inf, upper == -np.inf])).size:
            members.flat[alone[0]] = True
        else:
            members[:, np.flatnonzero(lower > upper)[:1]] = True
        return replace(self, members=members)._trimmed() if members.any() else None

    def decide(self, monitor: Monitor) -> tuple[Status, Subsystem | None]:
        """``optimal`` if feasible. If infeasible, also the members that the proof leans on."""
        problem = self._problem()
        whole = self.part.shape == self.source.shape and self.basis is None
        by_simplex: dict[str, Any] = {"method": "simplex", "presolve": whole, "basis": self.basis}
        for options in (by_simplex, {"crossover": False}):
            monitor.check()
            result = solve(problem, time_limit=max(monitor.seconds_left, 0.0), **options)
            if result.status.stopped:
                raise Stopped(result.status)
            if result.status is Status.INFEASIBLE and result.ray is not None:
                proof = replace(self, basis=result.basis)._support(result.ray)
                return result.status, proof._trimmed()
            # Only the point matters here, whatever became of the duals.
            error = Verifier(problem).feasibility_error(result.x)
            if result.status is Status.OPTIMAL or error <= Options.tol:
                return Status.OPTIMAL, None
        return result.status, None

    def named_problem(self) -> Problem:
        cols = self.source.shape[1]
        return self._problem().replace(
            name=self.source.name,
            col_names=[self.source.col_name(v) for v in self.variables if v < cols],
            row_names=[self.source.row_name(v - cols) for v in self.variables if v >= cols],
        )

    def _problem(self) -> Problem:
        kept = self.members[:, self.variables], self.bounds[:, self.variables]
        lower, upper = np.ascontiguousarray(np.where(*kept, [[-np.inf], [np.inf]]))
        cols = self.part.shape[1]
        return derived(
            self.part,
            col_lower=lower[:cols],
            col_upper=upper[:cols],
            row_lower=lower[cols:],
            row_upper=upper[cols:],
        )

    def _support(self, ray: Vector) -> Subsystem:
        lp = self._problem()
        ray = admissible(ray, lp.row_lower, lp.row_upper)
        for noise in NOISE_LEVELS:
            y = np.where(np.abs(ray) > noise * largest(ray), ray, 0.0)
            z = -(lp.A.T @ y)
            z[np.abs(z) <= noise * (abs(lp.A).T @ np.abs(y))] = 0.0
            multipliers = np.zeros(self.members.shape[1])
            multipliers[self.variables] = np.concatenate([z, y])
            support = replace(self, members=self.members & [multipliers > 0, multipliers < 0])
            if Verifier(support._problem()).farkas_error(y) <= Options.tol:
                return support
        return self

    def _trimmed(self) -> Subsystem:
        """Leave out the rows without a member, and the columns that nothing then mentions."""
        bounded = self.members[:, self.variables].any(axis=0)
        cols, rows = np.split(bounded, [self.part.shape[1]])
        A = self.part.A[np.flatnonzero(rows)]
        cols = cols | (np.diff(A.indptr) > 0)
        if rows.all() and cols.all():
            return self
        part = Problem(np.zeros(cols.sum()), A[:, np.flatnonzero(cols)], -np.inf, np.inf)
        basis = self.basis and Basis(self.basis.row_status[rows], self.basis.col_status[cols])
        variables = self.variables[np.concatenate([cols, rows])]
        return replace(self, variables=variables, part=part, basis=basis)

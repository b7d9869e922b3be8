"""The slack form in integers, and the exact primal and dual solution that a basis gives it.

The matrix, the costs and the bounds each have one common denominator, and so has each vector that
is computed from them. That avoids greatest common divisors, which dominate arithmetic in fractions.
"""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from operator import attrgetter

import numpy as np

from sparselp.analysis.decimals import Integers, meaning, over_one_denominator
from sparselp.analysis.integer_matrix import IntegerMatrix
from sparselp.analysis.rational_solve import ExactSolver
from sparselp.analysis.slack_form import Statuses, slack_form
from sparselp.formats.draft import Draft
from sparselp.monitor import Monitor
from sparselp.problem import Problem
from sparselp.result import AT_LOWER, AT_UPPER, BASIC

# Sums in a file, such as a right-hand side and its range, may round differently in floats.
SAME_NUMBER = 1e-12


@dataclass(frozen=True, eq=False)
class BasicSolution:
    """Numerators, over the primal or the dual denominator.

    The distance to an infinite bound is given as 1, since only its sign means anything.
    """

    value: Integers
    above_lower: Integers
    below_upper: Integers
    primal_denominator: int
    reduced_cost: Integers
    dual_denominator: int

    @property
    def optimal(self) -> bool:
        return not (self.primal_error.any() or self.dual_error.any())

    @cached_property
    def primal_error(self) -> Integers:
        """How far each variable is outside its bounds: negative below, positive above."""
        return np.minimum(self.above_lower, 0) - np.minimum(self.below_upper, 0)

    @cached_property
    def dual_error(self) -> Integers:
        """The reduced costs of the variables that could move and gain by it, and 0 elsewhere."""
        room = np.where(self.reduced_cost > 0, self.above_lower, self.below_upper)
        return np.where(room > 0, self.reduced_cost, 0)


class ExactLP:
    """The numbers are those of ``stated``, the problem as its file has it, where that is given."""

    def __init__(self, problem: Problem, stated: Draft | None) -> None:
        self.form = form = slack_form(problem)
        if stated is not None:
            _require_same(problem, stated.problem())
        source = stated or problem
        rows, sign = problem.shape[0], -1 if problem.maximize else 1
        self._offset = sign * meaning(source.offset)
        cost, self._cost_denominator = over_one_denominator([*source.c, *[0] * rows])
        self._cost = sign * cost

        entries = problem.A.data if stated is None else stated.values
        values, self._matrix_denominator = over_one_denominator([*entries, *[-1] * rows])
        places = form.A.tocoo()
        self._matrix = IntegerMatrix(form.shape, places.row, places.col, values)

        self.finite = np.isfinite([form.col_lower, form.col_upper])
        bounds = [[*source.col_lower, *source.row_lower], [*source.col_upper, *source.row_upper]]
        finite_bounds = np.where(self.finite, np.array(bounds, dtype=object), 0)
        (self._lower, self._upper), self._bound_denominator = over_one_denominator(finite_bounds)

    def basic_solution(self, status: Statuses, monitor: Monitor) -> BasicSolution:
        """For m basic variables and the others at finite values. May raise ``Singular``."""
        basic = np.flatnonzero(status == BASIC)
        solver = ExactSolver(self._matrix.columns(basic), self._matrix_denominator, monitor)

        value = np.where(status == AT_LOWER, self._lower, 0)
        value = np.where(status == AT_UPPER, self._upper, value)
        basic_value, scale = solver.solve(-(self._matrix @ value))
        value *= scale
        value[basic] = basic_value

        y, dual_scale = solver.solve(self._cost[basic], transposed=True)
        return BasicSolution(
            value,
            np.where(self.finite[0], value - self._lower * scale, 1),
            np.where(self.finite[1], self._upper * scale - value, 1),
            scale * self._bound_denominator,
            self._cost * dual_scale - self._matrix.T @ y,
            dual_scale * self._cost_denominator,
        )

    def objective(self, solution: BasicSolution) -> Fraction:
        denominator = self._cost_denominator * solution.primal_denominator
        return Fraction(int(self._cost @ solution.value), int(denominator)) + self._offset


def _require_same(problem: Problem, stated: Problem) -> None:
    """A proof about a file says nothing of a problem that was changed after reading."""
    A, B = problem.A, stated.A
    if not all(map(np.array_equal, (A.shape, A.indptr, A.indices), (B.shape, B.indptr, B.indices))):
        raise ValueError("the problem differs from its source in the pattern of A")
    sides = np.nan_to_num([stated.row_lower, stated.row_upper], posinf=0, neginf=0)
    for name in ("c", "A.data", "offset", "col_lower", "col_upper", "row_lower", "row_upper"):
        ours, theirs = map(attrgetter(name), (problem, stated))
        terms = np.abs(sides).sum(axis=0) if name.startswith("row") else 0.0
        if not np.isclose(ours, theirs, SAME_NUMBER, SAME_NUMBER * terms).all():
            raise ValueError(f"the problem differs from its source in {name}")

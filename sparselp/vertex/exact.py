"""The bounded primal simplex method in exact arithmetic, for what doubles cannot decide.

The variables are the columns, then the rows' activities. Each basic variable has one equation

    Σ coefficient · variable = 0

in whole numbers, with a positive coefficient of its own and no other basic variable. The objective
is one more such variable. Phase one lowers the sum of the violations.

Data that were rounded on their way in can contradict each other in the last digit. So each ray is
put to a judge, and one that is no proof is shifted away: the violated bounds give way, or the
variable's reduced cost is dropped.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from typing import TypeAlias

import numpy as np

from sparselp.arrays import Vector
from sparselp.monitor import Monitor
from sparselp.outcome import Outcome
from sparselp.problem import Problem
from sparselp.result import AT_LOWER, AT_UPPER, BASIC, FREE_AT_ZERO, Basis, Status

Equation: TypeAlias = dict[int, int]
Rates: TypeAlias = dict[int, Fraction]
OBJECTIVE = -1
# The work of reading one entry or line, and of updating an entry, before its length counts.
READING, UPDATING = 3000, 400
# A bound past this may stand for "none". Leaving one can run into another: hence the passes.
REMOTE, RETREATS = 10**6, 4


class TooCostly(Exception):
    """The work allowed is used up."""


def exact_simplex(
    problem: Problem,
    basis: Basis | None,
    is_proof: Callable[[Outcome], bool],
    monitor: Monitor,
    work: float,
) -> Outcome | None:
    """The answer to a minimisation, rounded to doubles, or None if ``work`` does not reach it."""
    try:
        tableau = Tableau(problem, monitor, monitor.work + work)
        tableau.start_from(basis)
        return tableau.solve(is_proof)
    except (TooCostly, OverflowError):
        return None


class Tableau:
    def __init__(self, lp: Problem, monitor: Monitor, work_limit: float) -> None:
        self._monitor, self._work_limit = monitor, work_limit
        rows, self._cols = lp.shape
        self._spend(READING * (lp.A.nnz + rows + self._cols))
        self.lower = _exact(np.concatenate([lp.col_lower, lp.row_lower]))
        self.upper = _exact(np.concatenate([lp.col_upper, lp.row_upper]))
        A = lp.A.tocsr()
        self.equations = {OBJECTIVE: _equation(OBJECTIVE, np.flatnonzero(lp.c), lp.c[lp.c != 0])}
        for i in range(rows):
            entries, own = slice(A.indptr[i], A.indptr[i + 1]), self._cols + i
            self.equations[own] = _equation(own, A.indices[entries], A.data[entries])
        self.value: list[Fraction] = []

    def start_from(self, basis: Basis | None) -> None:
        """Bring in as much of the basis as is independent, and put the rest at bounds."""
        status = [AT_LOWER] * self._cols + [BASIC] * (len(self.lower) - self._cols)
        if basis is not None:
            status = [*basis.col_status.tolist(), *basis.row_status.tolist()]
        leaving = {k for k in self.equations if k != OBJECTIVE and status[k] != BASIC}
        for j in range(self._cols):
            if status[j] == BASIC and (rows := [k for k in leaving if j in self.equations[k]]):
                leaving.remove(row := min(rows, key=lambda k: len(self.equations[k])))
                self._pivot(row, j)
        for low, high, place in zip(self.lower, self.upper, status, strict=True):
            sides = (high, low) if place == AT_UPPER else (low, high)
            self.value.append(
                Fraction(next((side for side in sides if isinstance(side, Fraction)), 0))
            )
        for k in self.equations.keys() - {OBJECTIVE}:
            terms = (rate * self.value[j] for j, rate in self._rates(k).items())
            self.value[k] = sum(terms, Fraction(0))

    def solve(self, is_proof: Callable[[Outcome], bool]) -> Outcome:
        stalled = False
        while True:
            violated = self._violated()
            costs = self._violation_rates(violated) if violated else self._rates(OBJECTIVE)
            if gaining := [j for j, cost in costs.items() if self._can_move(j, cost < 0)]:
                # Bland's rule after a step of no length, so that no cycle can form.
                entering = min(gaining) if stalled else max(gaining, key=lambda j: abs(costs[j]))
                moves = self._moves(entering, 1 if costs[entering] < 0 else -1)
                if (block := self._ratio_test(moves)) is not None:
                    stalled = block[0] == 0
                    self._step(entering, moves, *block)
                elif is_proof(claim := self._claim(Status.UNBOUNDED, moves)):
                    return claim
                else:
                    del self.equations[OBJECTIVE][entering]
            elif not violated:
                self._leave_remote_bounds(costs)
                return self._optimum(costs)
            else:
                farkas = costs | {k: Fraction(-side) for k, side in violated.items()}
                if is_proof(claim := self._claim(Status.INFEASIBLE, farkas)):
                    return claim
                for k, side in violated.items():
                    (self.upper if side > 0 else self.lower)[k] = self.value[k]

    def _leave_remote_bounds(self, costs: Rates) -> None:
        """Where it costs nothing, move towards zero, since doubles hold a huge point poorly."""
        for _ in range(RETREATS):
            for j in sorted(set(range(len(self.value))) - self.equations.keys() - costs.keys()):
                if abs(self.value[j]) > REMOTE and self.lower[j] <= 0 <= self.upper[j]:
                    moves, home = self._moves(j, -1 if self.value[j] > 0 else 1), abs(self.value[j])
                    self._step(j, moves, *min(self._ratio_test(moves) or (home, j), (home, j)))

    def _violated(self) -> dict[int, int]:
        """+1 for each basic variable above its bounds, and -1 for each below."""
        sides = {
            k: (self.value[k] > self.upper[k]) - (self.value[k] < self.lower[k])
            for k in self.equations
            if k != OBJECTIVE
        }
        return {k: side for k, side in sides.items() if side}

    def _rates(self, basic: int) -> Rates:
        """How a basic variable changes with each nonbasic one."""
        equation = self.equations[basic]
        self._spend(4 * len(equation) * _product_work(equation[basic]))
        return {j: Fraction(-a, equation[basic]) for j, a in equation.items() if j != basic}

    def _violation_rates(self, violated: dict[int, int]) -> Rates:
        total: Rates = {}
        for k, side in violated.items():
            for j, rate in self._rates(k).items():
                total[j] = total.get(j, 0) + side * rate
        return {j: rate for j, rate in total.items() if rate}

    def _can_move(self, j: int, up: bool) -> bool:
        return self.value[j] != (self.upper if up else self.lower)[j]

    def _moves(self, entering: int, sign: int) -> Rates:
        # Each move costs several operations on fractions, in the ratio test and in the step.
        touched = (each[k] for k, each in self.equations.items() if entering in each)
        self._spend(
            sum(READING + 20 * _product_work(own) for own in touched) + len(self.equations) * 50
        )
        return {entering: Fraction(sign)} | {
            k: Fraction(-sign * equation[entering], equation[k])
            for k, equation in self.equations.items()
            if entering in equation and k != OBJECTIVE
        }

    def _ratio_test(self, moves: Rates) -> tuple[Fraction, int] | None:
        """The step at which a variable first meets a bound, and that variable."""
        blocks = []
        for k, move in moves.items():
            near, far = (self.lower[k], self.upper[k])[:: 1 if move > 0 else -1]
            short = self.value[k] < near if move > 0 else self.value[k] > near
            bound = near if short else far
            if isinstance(bound, Fraction) and (step := (bound - self.value[k]) / move) >= 0:
                blocks.append((step, k))
        return min(blocks, default=None)

    def _step(self, entering: int, moves: Rates, step: Fraction, leaving: int) -> None:
        for k, move in moves.items():
            self.value[k] += step * move
        if leaving != entering:
            self._pivot(leaving, entering)
        self._monitor.counts["exact_pivots"] += 1

    def _pivot(self, leaving: int, entering: int) -> None:
        row = self.equations.pop(leaving)
        if row[entering] < 0:
            row = {j: -a for j, a in row.items()}
        pivot = row[entering]
        for k, equation in self.equations.items():
            if factor := equation.get(entering):
                mixed = {j: a * pivot for j, a in equation.items()}
                for j, a in row.items():
                    mixed[j] = mixed.get(j, 0) - factor * a
                common = math.gcd(*mixed.values())
                self.equations[k] = {j: a // common for j, a in mixed.items() if a}
                self._spend(len(mixed) * _product_work(mixed[k]))
        self._spend(len(self.equations) * UPDATING / 10)
        self.equations[entering] = row

    def _spend(self, work: float) -> None:
        if self._monitor.work + work > self._work_limit:
            raise TooCostly
        self._monitor.spend(work)

    def _rounded(self, entries: Rates) -> tuple[Vector, Vector]:
        """The columns' part and the rows'."""
        dense = np.zeros(len(self.value))
        dense[list(entries)] = list(map(float, entries.values()))
        return dense[: self._cols], dense[self._cols :]

    def _point(self, status: Status, costs: Rates) -> Outcome:
        x, (col_dual, row_dual) = np.array(self.value[: self._cols], float), self._rounded(costs)
        return Outcome(status, x, row_dual, col_dual, exact=True)

    def _claim(self, status: Status, ray: Rates) -> Outcome:
        most = max(map(abs, ray.values()))
        cols, rows = self._rounded({k: entry / most for k, entry in ray.items()})
        return replace(self._point(status, {}), ray=rows if status is Status.INFEASIBLE else cols)

    def _optimum(self, costs: Rates) -> Outcome:
        status = np.full(len(self.value), BASIC, np.int8)
        for k in set(range(status.size)) - self.equations.keys():
            at_lower, at_upper = self.value[k] == self.lower[k], self.value[k] == self.upper[k]
            status[k] = AT_LOWER if at_lower else FREE_AT_ZERO
            if at_upper and (not at_lower or costs.get(k, 0) < 0):
                status[k] = AT_UPPER
        basis = Basis(status[self._cols :], status[: self._cols])
        return replace(self._point(Status.OPTIMAL, costs), basis=basis)


def _exact(bounds: Vector) -> list[Fraction | float]:
    return [Fraction(bound) if math.isfinite(bound) else bound for bound in bounds.tolist()]


def _equation(own: int, index: np.ndarray, values: Vector) -> Equation:
    """``own`` equals the sum of ``values`` times the variables in ``index``."""
    ratios = [value.as_integer_ratio() for value in values.tolist()]
    scale = max((below for _, below in ratios), default=1)
    terms = (-above * (scale // below) for above, below in ratios)
    return dict(zip(index.tolist(), terms, strict=True)) | {own: scale}


def _product_work(typical: int) -> float:
    """Long multiplication takes the square of the number of 30-bit digits."""
    return UPDATING + 4 * (typical.bit_length() / 30) ** 2

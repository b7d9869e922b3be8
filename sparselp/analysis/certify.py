"""Prove a basis optimal in rational arithmetic, or say what fails.

The basis gives exact values v and exact reduced costs d. If v keeps its bounds, and d is positive
only at lower bounds and negative only at upper bounds, then any feasible u costs d·(u - v) >= 0
more than v. No tolerance enters.
"""

from __future__ import annotations

import os
from typing import Any

import numpy as np

from sparselp.analysis.certificate import Certificate, Violation
from sparselp.analysis.decimals import approximately
from sparselp.analysis.exact_lp import BasicSolution, ExactLP
from sparselp.analysis.rational_solve import Singular
from sparselp.analysis.refinement import refine
from sparselp.analysis.slack_form import Statuses, identify, statuses
from sparselp.formats import read_exact
from sparselp.formats.draft import Draft
from sparselp.monitor import Monitor, Stopped
from sparselp.options import Options
from sparselp.problem import Problem, rechecked
from sparselp.result import AT_LOWER, AT_UPPER, BASIC, Basis, Status
from sparselp.verify import crossed_bounds

# A round gains about seven digits in the bounds or in the costs, so few are ever needed.
MAX_REFINEMENTS = 40


@np.errstate(all="ignore")
def certify(
    problem: Problem,
    basis: Basis | None,
    *,
    source: str | os.PathLike[str] | Draft | None = None,
    improve: bool = False,
    time_limit: float | None = None,
) -> Certificate:
    """Solve ``basis`` exactly, and prove it optimal or list its violations.

    Each number stands for the shortest decimal that rounds to it, or for what is written in
    ``source``: the file that ``problem`` was read from, or what ``read_exact`` made of it. With
    ``improve``, a basis that fails is repaired by further pivots, and the certificate is about the
    last one.
    """
    monitor = Monitor(Options(time_limit=time_limit))
    problem = rechecked(problem)
    status = given = statuses(problem, basis)
    lp = ExactLP(problem, source if isinstance(source, Draft | None) else read_exact(source))
    cols = problem.shape[1]

    def verdict(message: str, **findings: Any) -> Certificate:
        if status is not given:
            message += f" The given basis failed, and was changed (pivots: {monitor.iterations})."
        final = Basis(status[cols:], status[:cols])
        return Certificate(message, final, monitor.iterations, **findings)

    if fault := crossed_bounds(problem) or _malformed(problem, lp, status):
        return verdict(f"Not proven: {fault}.")
    try:
        solution = lp.basic_solution(status, monitor)
        ending = Status.OPTIMAL
        for _ in range(MAX_REFINEMENTS if improve else 0):
            if solution.optimal:
                break
            ending, better = refine(lp, status, solution, monitor)
            monitor.check()
            if ending is not Status.OPTIMAL or np.array_equal(better, status):
                break
            status = better
            solution = lp.basic_solution(status, monitor)
    except Stopped:
        return verdict("Not proven: the time limit was reached.")
    except Singular as dependent:
        kind, _, name = identify(problem, int(np.flatnonzero(status == BASIC)[dependent.column]))
        return verdict(f"Not proven: the basis is singular, as {kind} {name} depends on the rest.")

    sign = -1 if problem.maximize else 1
    if solution.optimal:
        return verdict(
            "Proven optimal in rational arithmetic.",
            objective=sign * lp.objective(solution),
            _primal=(solution.value, solution.primal_denominator),
            _dual=(sign * solution.reduced_cost, solution.dual_denominator),
        )
    violations = _violations(problem, solution)
    message = f"Not proven: the basis fails {len(violations)} of the conditions for an optimum."
    if ending is not Status.OPTIMAL:
        message += f" With its errors magnified, the simplex method ended as {ending}."
    return verdict(message, violations=violations)


def _malformed(problem: Problem, lp: ExactLP, status: Statuses) -> str | None:
    basic, rows = np.count_nonzero(status == BASIC), problem.shape[0]
    if basic != rows:
        return f"the basis has {basic} basic variables, but there are {rows} rows"
    for side, code, finite in zip(("lower", "upper"), (AT_LOWER, AT_UPPER), lp.finite, strict=True):
        for variable in np.flatnonzero((status == code) & ~finite):
            kind, _, name = identify(problem, int(variable))
            return f"{kind} {name} is put at its {side} bound, which is infinite"
    return None


def _violations(problem: Problem, solution: BasicSolution) -> list[Violation]:
    """The worst first, and those of the bounds before those of the reduced costs."""
    found = []
    for errors, denominator, faults in (
        (solution.primal_error, solution.primal_denominator, ("below_lower", "above_upper")),
        (solution.dual_error, solution.dual_denominator, ("should_rise", "should_fall")),
    ):
        wrong = sorted(np.flatnonzero(errors).tolist(), key=lambda at: -abs(errors[at]))
        for variable in wrong:
            amount = approximately(abs(errors[variable]), denominator)
            fault = faults[int(errors[variable] > 0)]
            found.append(Violation(*identify(problem, variable), fault, amount))
    return found

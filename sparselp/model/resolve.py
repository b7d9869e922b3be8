"""A model's solve: by simplex from the last basis where that serves, and else by the pipeline."""

from __future__ import annotations

import math
from dataclasses import replace
from operator import is_
from typing import Any

import numpy as np

from sparselp.model.entries import Entries
from sparselp.model.warm import Warm
from sparselp.monitor import Monitor
from sparselp.options import Options
from sparselp.outcome import Outcome
from sparselp.pipeline.cleaning import cleaned
from sparselp.pipeline.reporting import result_of
from sparselp.pipeline.solve import solve
from sparselp.problem import Problem
from sparselp.result import Basis, Result, Status
from sparselp.verify import Verifier
from sparselp.vertex.refinement import refined
from sparselp.vertex.start import checked_statuses

# A basis has proved a poor start once it has cost twice the work of the last fresh solve, and
# more than the least that an interior method takes: this much, and this much for each nonzero.
LEAST_PATIENCE = 3e7
PATIENCE_PER_NONZERO = 3e3
SLACK_BASIS = Basis(np.zeros(0, np.int8), np.zeros(0, np.int8))


class Resolver:
    def __init__(self, entries: Entries) -> None:
        self._entries = entries
        self._warm: Warm | None = None
        self._verifier: Verifier | None = None
        self._has_solved = False
        self._fresh_work = 0.0
        self._keywords: dict[str, Any] = {}
        self._options = Options()

    def warm_for(self, problem: Problem) -> Warm | None:
        if self._warm is not None:
            self._warm.follow(problem)
        return self._warm

    def basis(self, problem: Problem) -> Basis | None:
        warm = self.warm_for(problem)
        return None if warm is None else warm.basis(problem)

    def start_from(self, problem: Problem, basis: Basis | None) -> None:
        if basis is None:
            self._warm, self._has_solved = None, False
        else:
            self._warm = Warm(problem, self._entries, checked_statuses(basis, *problem.shape))

    def solve(self, problem: Problem, keywords: dict[str, Any]) -> Result:
        options = self._checked(keywords)
        if options.method_name not in ("auto", "simplex"):
            return self._afresh(problem, keywords)
        monitor = Monitor(options, problem.maximize)
        if options.basis is not None:
            self.start_from(problem, options.basis)
        elif self._warm is None and self._has_solved and options.crossover is not False:
            self.start_from(problem, SLACK_BASIS)
        warm = self.warm_for(problem)
        if warm is None:
            return self._afresh(problem, keywords)
        patience = math.inf
        if options.method_name == "auto":
            least = LEAST_PATIENCE + PATIENCE_PER_NONZERO * problem.A.data.size
            patience = max(least, 2 * self._fresh_work)
        monitor.note("Method: simplex, from the last basis")
        with monitor.phase("simplex"):
            outcome = warm.solve(problem, monitor, patience)
        verifier = self._verifier_of(problem)
        residuals = verifier.residuals_of(outcome)
        if outcome.status is Status.OPTIMAL and max(residuals) <= options.tol:
            return result_of(problem, outcome, "simplex", warm.row_activity(), residuals, monitor)
        answer = outcome if outcome.status.stopped else _proof(verifier, outcome, options, monitor)
        if answer is not None:
            residuals = residuals if answer is outcome else verifier.residuals_of(answer)
            return result_of(problem, answer, "simplex", problem.A @ answer.x, residuals, monitor)
        monitor.note("The last basis led to no proof: starting afresh")
        return self._after(monitor, problem, keywords)

    def _verifier_of(self, problem: Problem) -> Verifier:
        if self._verifier is None or self._verifier.problem is not problem:
            self._verifier = Verifier(problem)
        else:
            self._verifier.renew()
        return self._verifier

    def _checked(self, keywords: dict[str, Any]) -> Options:
        """A loop passes the same options each time, and checking them rivals a short solve."""
        last = self._keywords
        if list(last) != list(keywords) or not all(map(is_, last.values(), keywords.values())):
            self._options, self._keywords = Options.from_keywords(keywords), keywords
        return self._options

    def _afresh(self, problem: Problem, keywords: dict[str, Any]) -> Result:
        vertex = keywords.get("crossover") is None or keywords["crossover"]
        keywords = keywords | {"crossover": vertex, "basis": None}
        result = solve(problem, **keywords)
        self._has_solved = True
        work = result.counts.get("work", 0)
        self._fresh_work = work if result.status.proven else max(work, self._fresh_work)
        if result.basis is not None and (self._warm is None or not result.status.stopped):
            self.start_from(problem, result.basis)
        return result

    def _after(self, monitor: Monitor, problem: Problem, keywords: dict[str, Any]) -> Result:
        """A fresh solve, within what is left of the limits, that owns up to the first try."""
        left: dict[str, Any] = {}
        if self._options.time_limit is not None:
            left["time_limit"] = max(monitor.seconds_left, 0.0)
        if self._options.max_iterations is not None:
            left["max_iterations"] = monitor.iterations_left
        result = self._afresh(problem, keywords | left)
        times = dict(result.times, total=monitor.seconds)
        times["simplex"] = times.get("simplex", 0.0) + monitor.times["simplex"]
        iterations, history = (
            monitor.iterations + result.iterations,
            monitor.history + result.history,
        )
        return replace(result, iterations=iterations, times=times, history=history)


def _proof(
    verifier: Verifier, claim: Outcome, options: Options, monitor: Monitor
) -> Outcome | None:
    """The claim, with its ray cleaned and its point refined if the verifier needs that."""
    if not claim.status.proven:
        return None
    if not verifier.doubt(claim, options.tol):
        return claim
    claim = cleaned(verifier, claim, monitor)
    if claim.status is not Status.INFEASIBLE:
        claim = refined(verifier, claim, options.tol)
    return None if verifier.doubt(claim, options.tol) else claim

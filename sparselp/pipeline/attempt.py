"""One pass through the pipeline: transform, run a method, cross over or find a ray, undo."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from importlib import import_module

import numpy as np

from sparselp.linalg.newton import LinearSolverError
from sparselp.methods.context import Context, Method
from sparselp.monitor import Monitor, Stopped
from sparselp.options import Options
from sparselp.outcome import Outcome
from sparselp.pipeline.route import Route
from sparselp.pipeline.trivial import solve_by_inspection
from sparselp.problem import Problem
from sparselp.result import Status
from sparselp.verify import Verifier

# Crossover starts only from a point at least this good, so that the method has done the work.
NEAR_OPTIMAL = 1e-4


class Attempt:
    """``outcome()`` is on the problem as given, and has a proven status only with the proof."""

    def __init__(self, verifier: Verifier, options: Options, monitor: Monitor) -> None:
        self._verifier, self._options, self._monitor = verifier, options, monitor
        self._tol = options.tol
        self._route = Route(verifier, monitor, options.presolve)
        self.used_presolve = self._route.reduced or self._route.verdict is not None
        # Set if the method declined to start, so that trying again would be in vain.
        self.refused = False

    @np.errstate(all="ignore")  # The verifier rejects whatever an overflow spoils.
    def outcome(self) -> Outcome:
        route = self._route
        if route.verdict is not None:
            return self._certify_verdict(route.verdict)
        iterations = self._monitor.iterations
        found = self._run(self._options.method_name, route.problem, route.error)
        if found.status.stopped:
            return route.undo(found)
        error = route.error(found)
        claims_ray = found.status in (Status.INFEASIBLE, Status.UNBOUNDED)
        if error <= max(NEAR_OPTIMAL, self._tol) and not claims_ray:
            return self._finish_optimum(found, error)
        if error <= self._tol:
            return route.undo(found)
        self.refused = found.status is Status.INACCURATE and self._monitor.iterations == iterations
        if not self.refused:
            found = self._find_ray(found)
        return self._judged(route.undo(found))

    def _run(
        self, phase: str, problem: Problem, error: Callable[[Outcome], float], aux: bool = False
    ) -> Outcome:
        if problem.A.nnz == 0:
            return solve_by_inspection(problem)
        name = self._options.method_name
        method: Method = import_module(f"sparselp.methods.{name.replace('-', '_')}").run
        sign = -1.0 if self._verifier.problem.maximize else 1.0
        try:
            with self._monitor.phase(phase):
                return method(problem, Context(self._options, self._monitor, error, aux, sign))
        except Stopped as stop:
            return Outcome.without_point(problem, stop.status)
        except (LinearSolverError, MemoryError) as failure:
            return Outcome.without_point(
                problem, Status.INACCURATE, str(failure) or "out of memory"
            )

    def _certify_verdict(self, verdict: Outcome) -> Outcome:
        """Presolve's improving ray proves nothing until a feasible point stands beside it."""
        if verdict.status is Status.UNBOUNDED and not self._verifier.proves(verdict, self._tol):
            # With a verdict nothing is reduced, so only the scaling lies between the two problems.
            ray = None if verdict.ray is None else verdict.ray / self._route.scaling.col_scale
            suspect = Outcome.without_point(self._route.problem, Status.UNBOUNDED, ray=ray)
            verdict = self._route.undo(self._find_ray(suspect))
        return self._judged(verdict)

    def _find_ray(self, suspect: Outcome) -> Outcome:
        from sparselp.pipeline.rays import find_ray

        def solve(phase: str, problem: Problem, error: Callable[[Outcome], float]) -> Outcome:
            self._monitor.note(f"No optimum found: solving the {phase} LP")
            found = self._run(phase, problem, error, aux=True)
            if found.status.stopped:
                raise Stopped(found.status)
            if self._options.crossover is not False and error(found) > self._tol:
                near = Verifier(problem).error(found) <= NEAR_OPTIMAL
                found = min(found, self._vertex(problem, found), key=error) if near else found
            return found

        try:
            return find_ray(self._route, suspect, solve, self._tol) or suspect
        except Stopped as stop:
            return replace(suspect, status=stop.status, ray=None, message="")

    def _finish_optimum(self, found: Outcome, error: float) -> Outcome:
        """Move to a vertex if that is asked for or needed, and keep the better of the two."""
        wanted = self._options.crossover
        point = self._route.undo(found)
        if error <= self._tol and (not wanted or found.basis is not None):
            return replace(point, status=Status.OPTIMAL)
        if wanted is False and found.basis is None:
            return self._judged(point)
        vertex = self._route.undo(self._vertex(self._route.problem, found))
        if vertex.basis is not None and not self._verifier.proves(vertex, self._tol):
            vertex = self._polished(vertex)
        if vertex.status.proven and self._verifier.proves(vertex, self._tol):
            return vertex
        why = f"was stopped ({vertex.status})" if vertex.status.stopped else "failed"
        point = self._judged(replace(point, message=f"crossover {why}, so this is no vertex"))
        if vertex.status.stopped and not point.status.proven:
            return replace(point, status=vertex.status)
        return point

    def _vertex(self, problem: Problem, found: Outcome) -> Outcome:
        if found.basis is not None:
            return found
        from sparselp.vertex.crossover import crossover

        with self._monitor.phase("crossover"):
            return crossover(problem, found, self._monitor)

    def _polished(self, vertex: Outcome) -> Outcome:
        """Postsolve can magnify errors. Pivot them away on the whole problem."""
        if vertex.status.stopped:
            return vertex
        from sparselp.vertex.simplex import simplex

        whole = Route(self._verifier, self._monitor, presolve=False)
        with self._monitor.phase("crossover"):
            return whole.undo(simplex(whole.problem, self._monitor, vertex.basis, cleanup=True))

    def _judged(self, outcome: Outcome) -> Outcome:
        """The status that the evidence bears out."""
        if outcome.status.stopped:
            return outcome
        if self._verifier.proves(outcome, self._tol):
            return outcome if outcome.status.proven else replace(outcome, status=Status.OPTIMAL)
        message = outcome.message or f"a claim of {outcome.status} failed its check"
        return replace(outcome, status=Status.INACCURATE, ray=None, message=message)

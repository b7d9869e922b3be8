"""One pass through the pipeline: transform, run a method, cross over or find a ray, undo."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from sparselp.methods.context import Context
from sparselp.monitor import Monitor, Stopped
from sparselp.options import Options
from sparselp.outcome import Outcome
from sparselp.pipeline.race import race
from sparselp.pipeline.route import Route
from sparselp.pipeline.running import run_method
from sparselp.pipeline.settling import Settler
from sparselp.problem import Problem
from sparselp.result import Status
from sparselp.verify import Verifier

# Crossover starts only from a point at least this good, so that the method has done the work.
NEAR_OPTIMAL = 1e-4


class Attempt:
    """``outcome()`` is on the problem as given, and has a proven status only with the proof."""

    def __init__(self, verifier: Verifier, options: Options, monitor: Monitor) -> None:
        self._verifier, self._options, self._monitor = verifier, options, monitor
        self._tol, self._route = options.tol, Route(verifier, monitor, options.presolve)
        self.settler = Settler(verifier, options.tol, monitor)
        self.used_presolve = self._route.reduced or self._route.verdict is not None
        # For "auto", the race will say what ran.
        self.method = "primal-dual" if options.method == "auto" else options.method_name
        # Set if the method declined to start, so that trying again would be in vain.
        self.refused = False

    @np.errstate(all="ignore")  # The verifier rejects whatever an overflow spoils.
    def outcome(self) -> Outcome:
        route, iterations = self._route, self._monitor.iterations
        if route.verdict is not None:
            return self._certify_verdict(route.verdict)
        found = self._found()
        if found.status.stopped:
            return route.undo(found)
        if self._is_near_optimal(found):
            return self._finish_optimum(found)
        answer = self.settler.judged(route.undo(found))
        if answer.status.proven:
            return answer
        if self.method == "simplex" and (exact := self.settler.exactly(answer.basis)):
            return exact
        self.refused = self._monitor.iterations == iterations and found.status is Status.INACCURATE
        # A method that is merely slow holds feasible points on both sides, so there is no ray.
        primal, dual, _ = self._verifier.residuals_of(answer)
        slow = found.status is Status.INACCURATE and max(primal, dual) <= self._tol
        if self.refused or slow:
            return answer
        return self.settler.judged(route.undo(self._find_ray(found)))

    def _found(self) -> Outcome:
        route, options = self._route, self._options
        if options.method == "auto":
            self.method, found = race(route, options, self._monitor)
            return found
        with self._monitor.phase(self.method):
            return route.run(self.method, options)

    def _is_near_optimal(self, found: Outcome) -> bool:
        """Even if rounding could hide an error, which a vertex may then rule out."""
        if found.status is Status.INFEASIBLE or found.status is Status.UNBOUNDED:
            return False
        near = max(NEAR_OPTIMAL, self._tol)
        if self._route.error(found) <= near:
            return True
        return self._verifier.proves(replace(self._route.undo(found), exact=True), near)

    def _certify_verdict(self, verdict: Outcome) -> Outcome:
        """Presolve's improving ray proves nothing until a feasible point stands beside it."""
        if verdict.status is Status.UNBOUNDED and not self._verifier.proves(verdict, self._tol):
            # With a verdict nothing is reduced, so only the scaling lies between the two problems.
            ray = None if verdict.ray is None else verdict.ray / self._route.scaling.col_scale
            suspect = Outcome.without_point(self._route.problem, Status.UNBOUNDED, ray=ray)
            verdict = self._route.undo(self._find_ray(suspect))
        return self.settler.judged(verdict)

    def _find_ray(self, suspect: Outcome) -> Outcome:
        from sparselp.pipeline.rays import find_ray

        def solve(phase: str, problem: Problem, error: Callable[[Outcome], float]) -> Outcome:
            self._monitor.note(f"No optimum found: solving the {phase} LP")
            context = Context(self._options, self._monitor, error, auxiliary=True)
            with self._monitor.phase(phase):
                found = run_method(self.method, problem, context, None)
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

    def _finish_optimum(self, found: Outcome) -> Outcome:
        """Make a point complementary, and move to a vertex if that is asked for or needed."""
        route, wanted = self._route, self._options.crossover
        if found.basis is None and wanted is False:
            return self.settler.judged(route.undo(found))
        if found.basis is None and wanted is None and self.method != "primal-dual":
            found = self._on_face(found)
        error, point = route.error(found), route.undo(found)
        if point.status is not Status.OPTIMAL and error <= self._tol:
            point = replace(point, status=Status.OPTIMAL, message="")
        will_do = error <= self._tol and (not wanted or found.basis is not None)
        if will_do and error <= self.settler.goal:
            return point
        vertex = self.settler.settled(route.undo(self._vertex(route.problem, found)))
        if vertex.status.proven and not (vertex.status is Status.INFEASIBLE and error <= self._tol):
            return vertex
        if will_do:
            return point
        if found.basis is None:
            why = f"was stopped ({vertex.status})" if vertex.status.stopped else "failed"
            point = replace(point, message=f"crossover {why}, so this is no vertex")
        point = self.settler.judged(point)
        if vertex.status.stopped and not point.status.proven:
            return replace(point, status=vertex.status)
        return point

    def _on_face(self, found: Outcome) -> Outcome:
        from sparselp.pipeline.finishing import on_optimal_face

        context = Context(self._options, self._monitor, self._route.error)
        with self._monitor.phase(self.method):
            return on_optimal_face(self._route.problem, found, context, self.method != "pdhg")

    def _vertex(self, problem: Problem, found: Outcome) -> Outcome:
        if found.basis is not None:
            return found
        from sparselp.vertex.crossover import crossover

        with self._monitor.phase("crossover"):
            return crossover(problem, found, self._monitor)

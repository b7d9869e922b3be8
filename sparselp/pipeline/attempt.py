"""One pass through the pipeline: transform, run a method, cross over or find a ray, undo."""

from __future__ import annotations

import math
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
from sparselp.result import Basis, Status
from sparselp.verify import Verifier

# Crossover starts only from a point at least this good, so that the method has done the work.
NEAR_OPTIMAL = 1e-4
# In an ill-conditioned LP, a point within the tolerance can be far from the optimum. Where the
# whole matrix has at most CHEAP_PLACES, a vertex costs next to nothing, so it must be SHARP.
CHEAP_PLACES = 2500
SHARP = 1e-13
# Exact arithmetic may take about this many nanoseconds.
EXACT_WORK = 2e9


class Attempt:
    """``outcome()`` is on the problem as given, and has a proven status only with the proof."""

    def __init__(self, verifier: Verifier, options: Options, monitor: Monitor) -> None:
        self._verifier, self._options, self._monitor = verifier, options, monitor
        self._tol = self._goal = options.tol
        if math.prod(verifier.problem.shape) <= CHEAP_PLACES and options.tol <= Options.tol:
            self._goal = min(SHARP, options.tol)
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
        claims_ray = found.status in (Status.INFEASIBLE, Status.UNBOUNDED)
        if not claims_ray and self._is_near_optimal(found):
            return self._finish_optimum(found)
        is_simplex, answer = self._options.method_name == "simplex", self._judged(route.undo(found))
        if not answer.status.proven:
            if is_simplex and (exact := self._exactly(answer.basis)):
                return exact
            idle = self._monitor.iterations == iterations
            self.refused = idle and found.status is Status.INACCURATE
            if not self.refused:
                answer = self._judged(route.undo(self._find_ray(found)))
        return answer

    def _is_near_optimal(self, found: Outcome) -> bool:
        """Even if rounding could hide an error, which a vertex may then rule out."""
        near, point = max(NEAR_OPTIMAL, self._tol), self._route.undo(found)
        return self._route.error(found) <= near or self._verifier.proves(
            replace(point, exact=True), near
        )

    def confirmed(self, answer: Outcome) -> Outcome:
        """A leak within rounding can hide a remote solution. Rule that out, if it is cheap."""
        if answer.ray is None or answer.exact or not answer.status.proven:
            return answer
        if self._verifier.ray_errors(answer.status, answer.ray).leak == 0:
            return answer
        exact = self._exactly(None, EXACT_WORK / 10)
        if exact is None or exact.status is answer.status or exact.status.stopped:
            return answer
        message = f"the LP seems {answer.status}, but exact arithmetic refutes the ray"
        return replace(answer, status=Status.INACCURATE, ray=None, message=message)

    def _run(
        self, phase: str, problem: Problem, error: Callable[[Outcome], float], aux: bool = False
    ) -> Outcome:
        if problem.A.nnz == 0:
            return solve_by_inspection(problem)
        name = self._options.method_name
        method: Method = import_module(f"sparselp.methods.{name.replace('-', '_')}").run
        context = Context(self._options, self._monitor, error, aux, None if aux else self._start())
        try:
            with self._monitor.phase(phase):
                return method(problem, context)
        except Stopped as stop:
            return Outcome.without_point(problem, stop.status)
        except (LinearSolverError, MemoryError) as failure:
            return Outcome.without_point(
                problem, Status.INACCURATE, str(failure) or "out of memory"
            )

    def _start(self) -> Outcome | None:
        if (start := self._options.start) is None:
            return None
        return self._route.apply(Outcome(start.status, start.x, start.row_dual, start.col_dual))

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

    def _finish_optimum(self, found: Outcome) -> Outcome:
        """Make a point complementary, and move to a vertex if that is asked for or needed."""
        route, wanted = self._route, self._options.crossover
        if wanted is False and found.basis is None:
            return self._judged(route.undo(found))
        name = self._options.method_name
        if wanted is None and found.basis is None and name != "primal-dual":
            from sparselp.pipeline.finishing import on_optimal_face

            context = Context(self._options, self._monitor, route.error)
            with self._monitor.phase(name):
                found = on_optimal_face(route.problem, found, context, may_factor=name != "pdhg")
        error, point = route.error(found), route.undo(found)
        if error <= self._goal and (not wanted or found.basis is not None):
            return replace(point, status=Status.OPTIMAL)
        vertex = route.undo(self._vertex(route.problem, found))
        if vertex.basis is not None and not self._verifier.proves(vertex, self._tol):
            vertex = self._polished(vertex)
        has_start = vertex.basis is not None and not vertex.status.stopped
        if has_start and not self._verifier.proves(vertex, self._goal):
            vertex = self._exactly(vertex.basis) or vertex
        overruled = vertex.status is Status.INFEASIBLE and error <= self._tol
        if vertex.status.proven and not (overruled or self._verifier.doubt(vertex, self._tol)):
            return vertex
        if error <= self._tol and (not wanted or found.basis is not None):
            return replace(point, status=Status.OPTIMAL)
        if found.basis is None:
            why = f"was stopped ({vertex.status})" if vertex.status.stopped else "failed"
            point = replace(point, message=f"crossover {why}, so this is no vertex")
        point = self._judged(point)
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

    def _exactly(self, basis: Basis | None, work: float = EXACT_WORK) -> Outcome | None:
        """Go on from a basis in exact arithmetic. None if that does not end in a proof."""
        from sparselp.vertex.exact import exact_simplex

        whole = Route(self._verifier, self._monitor, presolve=False)

        def is_proof(claim: Outcome) -> bool:
            return self._judged(whole.undo(claim)).status is claim.status

        try:
            with self._monitor.phase("exact"):
                found = exact_simplex(whole.problem, basis, is_proof, self._monitor, work)
        except Stopped as stop:
            return Outcome.without_point(self._verifier.problem, stop.status)
        return whole.undo(found) if found is not None and is_proof(found) else None

    def _judged(self, outcome: Outcome) -> Outcome:
        """The status that the evidence bears out."""
        if outcome.status.stopped:
            return outcome
        if not (doubt := self._verifier.doubt(outcome, self._tol)):
            return outcome if outcome.status.proven else replace(outcome, status=Status.OPTIMAL)
        message = f"{outcome.message.rstrip('.')}; {doubt}" if outcome.message else doubt
        return replace(outcome, status=Status.INACCURATE, ray=None, message=message)

"""Settle from a basis what double precision left in doubt, by ever dearer means."""

from __future__ import annotations

import math
from dataclasses import replace
from functools import cached_property

from sparselp.monitor import Monitor, Stopped
from sparselp.options import Options
from sparselp.outcome import Outcome
from sparselp.pipeline.route import Route
from sparselp.result import Basis, Status
from sparselp.verify import Verifier

# In an ill-conditioned LP, a point within the tolerance can be far from the optimum. Where the
# whole matrix has at most CHEAP_PLACES, more digits cost next to nothing, so it must be SHARP.
CHEAP_PLACES = 2500
SHARP = 1e-13
# The work allowed in exact arithmetic: to find an answer, and to confirm one.
EXACT_WORK, CONFIRMING_WORK = 2e9, 2e8


class Settler:
    """All outcomes here are on the problem as given. ``goal`` is the error worth working for."""

    def __init__(self, verifier: Verifier, tol: float, monitor: Monitor) -> None:
        self._verifier, self._tol, self._monitor = verifier, tol, monitor
        cheap = math.prod(verifier.problem.shape) <= CHEAP_PLACES
        self.goal = min(SHARP, tol) if cheap and tol <= Options.tol else tol

    def judged(self, outcome: Outcome) -> Outcome:
        """The outcome, with the status that the evidence bears out."""
        if outcome.status.stopped:
            return outcome
        if not (doubt := self._verifier.doubt(outcome, self._tol)):
            return outcome if outcome.status.proven else replace(outcome, status=Status.OPTIMAL)
        message = f"{outcome.message.rstrip('.')}; {doubt}" if outcome.message else doubt
        return replace(outcome, status=Status.INACCURATE, ray=None, message=message)

    def settled(self, vertex: Outcome) -> Outcome:
        """A nearly optimal vertex, taken as far as it needs and the means allow."""
        for means, goal in (
            (self._polished, self._tol),
            (self._refined, self.goal),
            (lambda vertex: self.exactly(vertex.basis) or vertex, self.goal),
        ):
            if vertex.basis is None or vertex.status.stopped:
                break
            if not self._verifier.proves(vertex, goal):
                vertex = means(vertex)
        return self.judged(vertex)

    def confirmed(self, answer: Outcome) -> Outcome:
        """A leak within rounding can hide a remote solution. Rule that out, if it is cheap."""
        if answer.ray is None or answer.exact or not answer.status.proven:
            return answer
        if self._verifier.ray_errors(answer.status, answer.ray).leak == 0:
            return answer
        exact = self.exactly(None, CONFIRMING_WORK)
        if exact is None or exact.status is answer.status or exact.status.stopped:
            return answer
        message = f"the LP seems {answer.status}, but exact arithmetic refutes the ray"
        return replace(answer, status=Status.INACCURATE, ray=None, message=message)

    def exactly(self, basis: Basis | None, work: float = EXACT_WORK) -> Outcome | None:
        """Go on from a basis in exact arithmetic. None if that does not end in a proof."""
        from sparselp.vertex.exact import exact_simplex

        whole, monitor = self._whole, self._monitor

        def is_proof(claim: Outcome) -> bool:
            return not self._verifier.doubt(whole.undo(claim), self._tol)

        try:
            with monitor.phase("exact"):
                found = exact_simplex(whole.problem, basis, is_proof, monitor, work)
        except Stopped as stop:
            return Outcome.without_point(self._verifier.problem, stop.status)
        return whole.undo(found) if found is not None and is_proof(found) else None

    @cached_property
    def _whole(self) -> Route:
        return Route(self._verifier, self._monitor, presolve=False)

    def _polished(self, vertex: Outcome) -> Outcome:
        """Postsolve can magnify errors. Pivot them away on the whole problem."""
        from sparselp.vertex.simplex import simplex

        whole = self._whole
        with self._monitor.phase("crossover"):
            return whole.undo(simplex(whole.problem, self._monitor, vertex.basis, cleanup=True))

    def _refined(self, vertex: Outcome) -> Outcome:
        from sparselp.vertex.refinement import refined

        if vertex.status is Status.INFEASIBLE:
            return vertex
        return min(refined(self._verifier, vertex, self.goal), vertex, key=self._verifier.error)

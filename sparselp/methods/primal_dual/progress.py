# cython: annotation_typing=False
"""Decide when the primal-dual method is done, and keep the best point it has seen."""

import math
from dataclasses import replace

from sparselp.arrays import Vector, largest
from sparselp.linalg.newton import NewtonSystem
from sparselp.methods.context import Context
from sparselp.methods.face import Face
from sparselp.methods.primal_dual.direction import Direction
from sparselp.methods.primal_dual.iterate import Iterate, Measures
from sparselp.outcome import Outcome
from sparselp.result import Status
from sparselp.transform.standard_form import StandardForm

# Iterations in which no measure falls by a tenth, before the method gives up.
PATIENCE = 15
# Once the gap is closed each iteration should gain a digit, so waiting longer is no use.
FINAL_PATIENCE = 5
# An infeasibility this far below the tolerance is rounding, and its changes are not progress.
NEGLIGIBLE = 1e-3
# An objective this many times its size at the start is running away along a ray.
RUNAWAY = 1e3
# A try at the optimal face costs solves and may save a factor. It starts at an error that grows
# with the factor's cost, and goes on for this many iterations past the tolerance.
FACE_ERROR, MOST_FACE_ERROR = 1e-7, 1e-5
FACE_PATIENCE = 3


class Progress:
    def __init__(
        self, form: StandardForm, point: Iterate, system: NewtonSystem, context: Context
    ) -> None:
        self._form, self._point, self._system, self._context = form, point, system, context
        self._wants_face = context.options.crossover is not False and not context.auxiliary
        self._face_error = min(FACE_ERROR * max(system.solves_per_update, 1) ** 2, MOST_FACE_ERROR)
        self._overtime = 0
        self._tol = context.options.tol
        self._cost_size = 1 + largest(form.c)
        self._point_size = 1 + largest(point.arrays().x)
        self._best: tuple[Vector, Vector, Vector] | None = None
        # Points that the verifier has measured rank before those with only the method's own error.
        self._best_rank = (math.inf, math.inf)
        self._records: dict[str, float] = {}
        self._idle = 0

    def best(self, status: Status, message: str = "") -> Outcome:
        if self._best_rank[0] <= self._tol:
            status, message = Status.OPTIMAL, ""
        if self._best is None:
            return Outcome.without_point(self._form.original, status, message)
        return self._form.outcome(status, *self._best, message=message)

    def verdict(self, now: Measures, last: Direction) -> Outcome | None:
        """The outcome to end with, or None to go on."""
        if not math.isfinite(sum(now)):
            return self.best(Status.INACCURATE, "the iterates overflowed")
        point, error = self._point, math.inf
        closed, own_error = self._own_error(now)
        if closed or own_error < self._best_rank[1]:
            snapshot = point.snapshot()
            if closed:
                error = self._context.error(self._form.outcome(Status.OPTIMAL, *snapshot))
            if (error, own_error) < self._best_rank:
                self._best, self._best_rank = snapshot, (error, own_error)
        if self._best_rank[0] <= self._tol:
            self._overtime += 1
            patience = FACE_PATIENCE if self._wants_face and not self._system.approximate else 0
            return self.best(Status.OPTIMAL) if self._overtime > patience else None
        return self._ray(now, last) or self._stall(now, error, closed)

    def on_face(self, now: Measures) -> Outcome | None:
        """A verified optimum on the face that the last step points to, found with its factor."""
        closed, own_error = self._own_error(now)
        early = own_error <= self._face_error and not self._system.approximate
        if not (self._wants_face and (closed or early)):
            return None
        point = self._point
        self._context.monitor.counts["projections"] += 1
        face = Face(self._form, point.likely_bounds())
        clean = face.optimum(*point.arrays()[:2], self._system, self._tol)
        return clean if clean is not None and self._context.accepts(clean) else None

    def _own_error(self, now: Measures) -> tuple[bool, float]:
        """Whether complementarity is within the tolerance, and the largest relative error."""
        size = 1 + abs(now.objective)
        products = now.complementarity * self._point.size / size
        gap = max(products, abs(now.objective - now.dual_objective) / size)
        primal = now.primal_infeasibility / self._point_size
        return products <= self._tol, max(gap, primal, now.dual_infeasibility / self._cost_size)

    def _ray(self, now: Measures, last: Direction) -> Outcome | None:
        """Where there is no optimum, the objectives cross and the steps turn towards a ray."""
        if last.dx is None or now.dual_objective <= now.objective:
            return None
        form, far = self._form, RUNAWAY * self._cost_size
        if now.dual_objective > far:
            for y in (last.dy, self._point.arrays().y):
                claim = replace(self.best(Status.INFEASIBLE), ray=form.row_multipliers(y))
                if self._context.accepts(claim):
                    return claim
        if now.objective < -far * self._point_size:
            claim = replace(self.best(Status.UNBOUNDED), ray=form.direction(last.dx))
            if self._context.accepts(claim):
                return claim
        return None

    def _stall(self, now: Measures, error: float, closed: bool) -> Outcome | None:
        figures = {"error": error}
        if not closed:
            floor = NEGLIGIBLE * self._tol
            figures["primal"] = max(now.primal_infeasibility, floor)
            figures["dual"] = max(now.dual_infeasibility, floor)
            figures["complementarity"] = now.complementarity
        self._idle += 1
        for name, figure in figures.items():
            if figure < 0.9 * self._records.get(name, math.inf):
                self._records[name], self._idle = figure, 0
        if self._idle < (FINAL_PATIENCE if closed else PATIENCE):
            return None
        return self.best(Status.INACCURATE, "the primal-dual method stopped making progress")

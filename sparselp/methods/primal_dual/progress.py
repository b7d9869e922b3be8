"""Decide when the primal-dual method is done, and keep the best point it has seen."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from sparselp.arrays import Vector, largest
from sparselp.methods.context import Context
from sparselp.methods.primal_dual.iterate import Direction, Iterate, Measures
from sparselp.outcome import Outcome
from sparselp.result import Status
from sparselp.transform.standard_form import StandardForm

# Iterations in which no measure falls by a tenth, before the method gives up.
PATIENCE = 12
# Near the end each iteration should gain a digit, so waiting longer there is no use.
FINAL_PATIENCE = 5
# The verifier is asked once the method's own measures are within this factor of the tolerance.
NEARLY = 3.0
# An objective this many times the other is running away along a ray.
RUNAWAY = 1e3


class Progress:
    def __init__(self, form: StandardForm, point: Iterate, context: Context) -> None:
        self._form, self._point, self._context = form, point, context
        self._cost_size = 1 + largest(form.c)
        self._best: tuple[Vector, Vector, Vector] | None = None
        self._best_rank = (math.inf, math.inf)
        self._records = [math.inf] * 4
        self._idle = 0

    def best(self, status: Status, message: str = "") -> Outcome:
        if self._best is None:
            return Outcome.without_point(self._form.original, status, message)
        return self._form.outcome(status, *self._best, message=message)

    def verdict(self, now: Measures, last: Direction) -> Outcome | None:
        """The outcome to end with, or None to go on."""
        if not math.isfinite(sum(now)):
            return self.best(Status.INACCURATE, "the iterates overflowed")
        tol = self._context.options.tol
        x = np.asarray(self._point.x)
        products = now.complementarity * self._point.size
        gap = max(abs(now.objective - now.dual_objective), products) / (1 + abs(now.objective))
        primal = now.primal_infeasibility / (1 + largest(x))
        merit = max(gap, primal, now.dual_infeasibility / self._cost_size)
        near = (
            gap <= NEARLY * tol
            or merit <= NEARLY * tol
            or products < tol * (1 + abs(now.objective))
        )
        error = math.inf
        if near or merit < self._best_rank[1]:
            snapshot = x.copy(), np.array(self._point.y), self._point.bound_duals()
            if near:
                outcome = self._form.outcome(Status.OPTIMAL, *snapshot)
                error = self._context.error(outcome)
                if error <= tol:
                    return outcome
            if (error, merit) < self._best_rank:
                self._best, self._best_rank = snapshot, (error, merit)
        return self._ray(now, last) or self._stall(now, error, near)

    def _ray(self, now: Measures, last: Direction) -> Outcome | None:
        """Where there is no optimum, the steps turn towards a ray that proves it."""
        if last.dx is None or now.dual_objective <= now.objective:
            return None
        form, lp = self._form, self._form.original
        if now.dual_objective > RUNAWAY * self._cost_size:
            for y in (last.dy, np.asarray(self._point.y)):
                claim = replace(self.best(Status.INFEASIBLE), ray=form.row_multipliers(y))
                if self._context.accepts(claim):
                    return claim
        return None

    def _stall(self, now: Measures, error: float, near: bool) -> Outcome | None:
        self._idle += 1
        figures = [error] if near else [math.inf, *now[2:]]
        for which, figure in enumerate(figures):
            if figure < 0.9 * self._records[which]:
                self._records[which] = figure
                if figure > 1e-3 * self._context.options.tol or which == 3:
                    self._idle = 0
        if self._idle < (FINAL_PATIENCE if near else PATIENCE):
            return None
        return self.best(Status.INACCURATE, "the primal-dual method stopped making progress")

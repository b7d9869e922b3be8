"""Shrink a weighted ellipsoid onto an optimum, with a box and a penalty that grow as needed."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from sparselp.arrays import largest
from sparselp.methods.context import Context
from sparselp.methods.ellipsoid.settings import Ellipsoid
from sparselp.methods.ellipsoid.terminal import NEARLY_OPTIMAL, terminal_step
from sparselp.methods.ellipsoid.weighted import WeightedEllipsoid
from sparselp.monitor import Stopped
from sparselp.outcome import Outcome
from sparselp.problem import Problem
from sparselp.result import Status
from sparselp.transform.inequality_form import FORMS
from sparselp.verify import Verifier

# The first box over the walls' extent, and the first penalty over the cost's 1-norm. Larger ones
# grow less often, but the ellipsoid's longest and shortest axes follow them, which costs digits.
FIRST_BOX = 100.0
FIRST_PENALTY = 100.0
# While they are harmless, neither is worth more than the gap. One that is worth BINDING times the
# gap is raised by GROWTH.
BINDING = 2.0
GROWTH = 30.0
MOST_GROWTH = 1e12
# One that grows again and again can hide that the other binds, so that follows within this factor.
MOST_LAG = 100.0
# Gaps relative to the objective's size. The verifier is asked below the first, in vain below the
# second.
NEAR = 1e-5
HOPELESS = 1e-20
# Rounding has taken over when so many steps in a row find no smaller ellipsoid, or so many
# ellipsoids in a row do not halve the gap.
MOST_TRIALS = 20
MOST_IDLE = 50


class SparseSearch:
    """One solve. The best pair is the one that the verifier liked best, or else the last."""

    def __init__(self, problem: Problem, settings: Ellipsoid, context: Context) -> None:
        self._problem, self._context, self._monitor = problem, context, context.monitor
        rows, cols = problem.shape
        # Equations stay as pairs of walls, so the primal suits only an LP with far more rows.
        smaller = "primal" if 2 * cols < rows else "dual"
        self._form = FORMS[smaller if settings.side == "auto" else settings.side](problem)
        walls = self._form.walls
        self._box = settings.radius or FIRST_BOX * walls.extent
        self._unit = walls.extent * (largest(walls.cost) or 1.0)
        self._growth = np.ones(2)
        self._announce()
        penalty = FIRST_PENALTY * (float(np.abs(walls.cost).sum()) or 1.0)
        self.ellipsoid = WeightedEllipsoid(walls, self._box, penalty, self._monitor)
        self._best: Outcome | None = None
        self._least_error = math.inf

    def finish(self) -> Outcome:
        try:
            complaint = self._shrink()
        except Stopped as stop:
            return replace(self._best or self._pair(), status=stop.status)
        pair = self._best or self._pair()
        if not complaint or Verifier(self._problem).error(pair) <= NEARLY_OPTIMAL:
            return terminal_step(self._problem, pair, self._context)
        return replace(pair, status=Status.INACCURATE, message=complaint)

    def _shrink(self) -> str:
        """Go on until the verifier accepts, or return why that cannot be."""
        ellipsoid, mark, idle = self.ellipsoid, math.inf, 0
        while idle < MOST_IDLE and self._advance():
            size = abs(self._form.walls.value(ellipsoid.best[:-1])) + self._unit
            gap = ellipsoid.gap
            # An auxiliary LP may yield its proof long before its optimum.
            if (gap <= NEAR * size or self._context.auxiliary) and self._verified():
                return ""
            if gap <= HOPELESS * size:
                break
            mark, idle = (gap / 2, 0) if gap < mark else (mark, idle + 1)
            binding = np.array([ellipsoid.lift_worth, ellipsoid.box_worth]) > BINDING * gap
            # A lift that is cheap enough to grow would fill any box.
            binding[0] |= binding[1] and ellipsoid.best[-1] > self._form.walls.extent
            if binding.any():
                binding |= MOST_LAG * self._growth < self._growth.max()
                factors = GROWTH**binding
                self._growth *= factors
                if self._growth.max() > MOST_GROWTH:
                    return "the largest ellipsoid holds no optimum"
                self._announce()
                ellipsoid.enlarge(*factors)
                mark = math.inf
        return "rounding stopped the ellipsoid short of the optimum"

    def _advance(self) -> bool:
        """One iteration: step until the ellipsoid is smaller than it was."""
        ellipsoid, form = self.ellipsoid, self._form
        self._monitor.proceed()
        before = ellipsoid.log_volume
        for trials in range(1, MOST_TRIALS + 1):
            ellipsoid.step()
            if ellipsoid.log_volume < before:
                self._monitor.record(
                    form.objective(ellipsoid.best[:-1]),
                    primal_infeasibility=float(ellipsoid.best[-1]),
                    complementarity=ellipsoid.gap,
                    inner_iterations=trials,
                    log_volume=ellipsoid.log_volume,
                )
                return True
        return False

    def _verified(self) -> bool:
        error = self._context.error(pair := self._pair())
        if error < self._least_error:
            self._best, self._least_error = pair, error
        return error <= self._context.options.tol

    def _pair(self) -> Outcome:
        return self._form.outcome(Status.OPTIMAL, self.ellipsoid.best[:-1], self.ellipsoid.forces)

    def _announce(self) -> None:
        self._monitor.note(
            f"Sparse ellipsoid of dimension {self._form.walls.cost.size + 1} in the "
            f"{self._form.side}, around a box of ±{self._box * self._growth[1]:.3g}"
        )

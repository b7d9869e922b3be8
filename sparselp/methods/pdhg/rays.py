"""Without an optimum PDHG has no fixed point, and its steps tend to a constant, which is a ray:
in y if the LP is infeasible, and in x if its dual is.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from sparselp.arrays import Vector, largest
from sparselp.methods.context import Context
from sparselp.methods.pdhg.gauge import Gauge
from sparselp.methods.pdhg.halpern import Halpern
from sparselp.outcome import Outcome
from sparselp.result import Status

# A move is a ray in the making if its leak, at a point as large as the iterate, could undo only
# the first share of what it shows. With an error below the second, the verifier is asked.
EMERGING, PROMISING = 0.1, 1e-6
# A point this much more feasible than the tolerance asks is not to blame if a proof fails.
EXTRA_ACCURACY = 1e4


class Rays:
    def __init__(
        self,
        halpern: Halpern,
        gauge: Gauge,
        context: Context,
        find_feasible: Callable[[Context], Outcome],
    ) -> None:
        """``find_feasible`` solves the LP without its costs."""
        self._halpern, self._gauge, self._context = halpern, gauge, context
        self._find_feasible = find_feasible
        self._feasible: Outcome | None = None
        # Whether the moves that were last tried look like a ray.
        self.emerging = False

    def proof(self, best: Callable[[Status], Outcome]) -> Outcome | None:
        """Try the whole epoch's move, which is the steadier, and the last step."""
        cols, rows = self._halpern.cols.vectors, self._halpern.rows.vectors
        x_size, y_size = self._halpern.spread.total(
            [largest(cols.image), largest(rows.image)], np.maximum
        )
        error, ray = _best(self._gauge.farkas, rows.image, rows.anchor, rows.point)
        self.emerging = error * (1 + x_size) <= EMERGING
        if self.emerging and error <= PROMISING:
            claim = replace(best(Status.INFEASIBLE), ray=ray)
            if self._context.accepts(claim):
                return claim
        error, ray = _best(self._gauge.recession, cols.image, cols.anchor, cols.point)
        if error * (1 + y_size) > EMERGING:
            return None
        self.emerging = True
        return self._unbounded(ray) if error <= PROMISING else None

    def _unbounded(self, ray: Vector) -> Outcome | None:
        """An improving ray needs a feasible point beside it. The search may find there is none."""
        context = self._context

        def claim(found: Outcome) -> Outcome:
            if found.status is Status.INFEASIBLE:
                return found
            return replace(found, status=Status.UNBOUNDED, ray=ray, message="")

        def error(found: Outcome) -> float:
            if found.status is Status.INFEASIBLE:
                return context.error(found)
            own = self._gauge.point(found.x, np.zeros_like(found.row_dual)).primal_infeasibility
            return min(context.error(claim(found)), EXTRA_ACCURACY * own)

        if self._feasible is None:
            context.monitor.note("An improving ray: looking for a feasible point")
            self._feasible = self._find_feasible(replace(context, error=error, start=None))
        if self._feasible.status.stopped:
            return self._feasible
        outcome = claim(self._feasible)
        return outcome if context.accepts(outcome) else None


def _best(error: Callable[[Vector], float], end: Vector, *origins: Vector) -> tuple[float, Vector]:
    moves = (end - origin for origin in origins)
    return min(((error(move), move) for move in moves), key=lambda pair: pair[0])

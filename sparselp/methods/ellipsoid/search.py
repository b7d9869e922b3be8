"""Cut an ellipsoid down to an optimum, in a box that grows until it holds one.

The chapter's perturbation 2^-L and radius 2^L are out of floating point's reach. Here the walls are
moved back by a small fixed amount, which gives the feasible set a volume, and the search is
repeated in a larger box while it finds no point or its answer lies on the box.

The terminal step, (11.30) to (11.33), purifies the last point to a basis and solves that with the
true right-hand side. It is taken only from a pair that is already nearly optimal.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import scipy.sparse as sp

from sparselp.arrays import Vector, largest
from sparselp.methods.context import Context
from sparselp.methods.ellipsoid.cuts import Cutter
from sparselp.methods.ellipsoid.flat import Flat
from sparselp.methods.ellipsoid.formulations import Formulation, ObjectiveCuts, PrimalDualSystem
from sparselp.methods.ellipsoid.settings import Ellipsoid
from sparselp.monitor import Stopped
from sparselp.outcome import Outcome
from sparselp.problem import Problem
from sparselp.result import Status
from sparselp.transform.inequality_form import Walls
from sparselp.verify import Verifier

# Walls move back by RELAXATION, and by as much more as rounding blurs a point of the box.
RELAXATION = 1e-9
BLUR = 1e-15
# The box's half-width, relative to the walls' extent. The work grows only with its logarithm.
FIRST_RADIUS = 1e4
GROWTH = 1e3
MOST_RADIUS = 1e12
# A point this far out, as a fraction of the half-width, may have been stopped by the box.
RIM = 0.9
# The residuals from which the terminal step may start.
NEARLY_OPTIMAL = 1e-5
# A slice of cuts ends after this many for each dimension, or about this many multiplications.
SLICE_CUTS = 10
SLICE_WORK = 5e7


def solve(problem: Problem, context: Context) -> Outcome:
    method = context.options.method
    settings = method if isinstance(method, Ellipsoid) else Ellipsoid()
    search = Search(problem, settings, context)
    try:
        return search.finish()
    except Stopped as stop:
        return search.end(stop.status)


class Search:
    """One solve. The best point is the best feasible centre, or else the last centre."""

    def __init__(self, problem: Problem, settings: Ellipsoid, context: Context) -> None:
        self._problem, self._settings, self._context = problem, settings, context
        self._formulation: Formulation = (
            ObjectiveCuts(problem, settings.side)
            if settings.formulation == "objective"
            else PrimalDualSystem(problem)
        )
        self._point: Vector | None = None

    def finish(self) -> Outcome:
        monitor, formulation = self._context.monitor, self._formulation
        if (dimension := formulation.walls.freedom) > self._settings.max_dimension:
            return self._refusal(dimension)
        flat = Flat(formulation.walls, monitor.check)
        if flat.dimension > self._settings.max_dimension:
            return self._refusal(flat.dimension)
        walls, constant = flat.restrict()
        offset, extent = formulation.offset + constant, formulation.walls.extent
        radius = self._settings.radius or FIRST_RADIUS * extent
        while True:
            monitor.note(f"Ellipsoid of dimension {flat.dimension} around a box of ±{radius:.3g}")
            cutter = first_ellipsoid(
                walls, radius, formulation.ceiling - offset, formulation.gap, offset
            )
            self._exhaust(cutter, flat)
            if cutter.best_value < np.inf:
                pairs = formulation.pairs(flat.point(cutter.best), monitor.check)
                error = Verifier(self._problem).error
                if error(pair := min(pairs, key=error)) <= NEARLY_OPTIMAL:
                    return self._terminal_step(pair)
                if largest(cutter.best) < RIM * radius:
                    message = "rounding stopped the ellipsoid short of the optimum"
                    return replace(pair, status=Status.INACCURATE, message=message)
            if radius > MOST_RADIUS * extent:
                return self.end(Status.INACCURATE, "the largest ellipsoid holds no optimum")
            radius *= GROWTH

    def end(self, status: Status, message: str = "") -> Outcome:
        if self._point is None:
            return Outcome.without_point(self._problem, status, message)
        return replace(self._formulation.outcome(status, self._point), message=message)

    def _exhaust(self, cutter: Cutter, flat: Flat) -> None:
        """Cut until no point is left that would be better than the best."""
        monitor, formulation = self._context.monitor, self._formulation
        k = cutter.centre.size
        cuts = max(1, min(SLICE_CUTS * k, int(SLICE_WORK / (k * k + cutter.walls.normals.nnz))))
        while not cutter.exhausted:
            monitor.proceed()
            made = cutter.cut(min(cuts, monitor.iterations_left))
            self._point = x = flat.point(
                cutter.best if cutter.best_value < np.inf else cutter.centre
            )
            walls = formulation.walls
            violation = largest(np.minimum(walls.slack(x)[walls.rigid], 0.0))
            monitor.record(
                formulation.objective(x), iterations=made, primal_infeasibility=violation
            )

    def _terminal_step(self, pair: Outcome) -> Outcome:
        if self._context.options.crossover is False:
            return pair
        from sparselp.vertex.crossover import crossover

        with self._context.monitor.phase("crossover"):
            vertex = crossover(self._problem, pair, self._context.monitor)
        if vertex.status.stopped:
            return replace(pair, status=vertex.status)
        return vertex if vertex.status is Status.OPTIMAL else pair

    def _refusal(self, dimension: int) -> Outcome:
        return self.end(
            Status.INACCURATE,
            f"the ellipsoid would have dimension {dimension}, past its limit of "
            f"{self._settings.max_dimension}; method 'primal-dual' suits a problem of this size",
        )


def first_ellipsoid(
    walls: Walls, radius: float, ceiling: float = np.inf, gap: float = 0.0, offset: float = 0.0
) -> Cutter:
    """The ball around the box ±radius, to be cut by the relaxed walls and by the box's own."""
    k = walls.cost.size
    relaxation = RELAXATION + BLUR * (radius + np.abs(walls.levels))
    levels = walls.levels - relaxation * walls.rigid
    matters = (np.diff(walls.normals.indptr) > 0) | (levels > 0)
    boxed = Walls(
        walls.cost,
        sp.vstack([walls.normals[matters], sp.eye_array(k), -sp.eye_array(k)], format="csr"),
        np.append(levels[matters], np.full(2 * k, -radius)),
        np.append(walls.strength[matters], np.full(2 * k, np.inf)),
        np.zeros(matters.sum() + 2 * k, dtype=bool),
    )
    return Cutter(boxed, radius * np.sqrt(k), ceiling, gap, offset)

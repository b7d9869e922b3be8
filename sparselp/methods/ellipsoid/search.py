"""Choose the shape, and cut a dense ellipsoid down to an optimum in a box that grows as needed.

The chapter's perturbation 2^-L and radius 2^L are out of floating point's reach. Here the walls are
moved back by a small fixed amount, which gives the feasible set a volume, and the search is
repeated in a larger box while it finds no point or its answer lies on the box.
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
from sparselp.methods.ellipsoid.sparse_search import SparseSearch
from sparselp.methods.ellipsoid.terminal import NEARLY_OPTIMAL, terminal_step
from sparselp.monitor import Monitor, Stopped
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
# The dimension past which a dense ellipsoid is refused, unless the settings give another.
DENSE_LIMIT = 500
# A slice of cuts ends after this many for each dimension, or about this many multiplications.
SLICE_CUTS = 10
SLICE_WORK = 5e7


def run(problem: Problem, context: Context) -> Outcome:
    settings = context.options.settings(Ellipsoid)
    if settings.chosen_shape == "dense":
        return Search(problem, settings, context).finish()
    if settings.max_dimension is not None:
        walls = ObjectiveCuts(problem, settings.side).walls
        flat = _flat_within(walls, settings.max_dimension, context.monitor)
        if isinstance(flat, str):
            return Outcome.without_point(problem, Status.INACCURATE, flat)
    return SparseSearch(problem, settings, context).finish()


def _flat_within(walls: Walls, limit: int, monitor: Monitor) -> Flat | str:
    """The solutions of the equations, or the refusal of their dimension."""
    if (dimension := walls.freedom) <= limit:
        flat = Flat(walls, monitor.check)
        if (dimension := flat.dimension) <= limit:
            return flat
    return (
        f"the ellipsoid would have dimension {dimension}, past its limit of {limit}; "
        "method 'primal-dual' suits a problem of this size"
    )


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
        try:
            return self._search()
        except Stopped as stop:
            return self.end(stop.status)

    def _search(self) -> Outcome:
        monitor, formulation = self._context.monitor, self._formulation
        flat = _flat_within(formulation.walls, self._settings.max_dimension or DENSE_LIMIT, monitor)
        if isinstance(flat, str):
            return self.end(Status.INACCURATE, flat)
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
                    return terminal_step(self._problem, pair, self._context)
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
                formulation.objective(x),
                iterations=made,
                primal_infeasibility=violation,
                log_volume=cutter.log_volume,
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

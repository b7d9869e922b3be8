"""A feasible direction method after Murty and Fathi (Murty, section 11.4).

At a vertex, the simplex method follows one profitable edge. This method follows the sum of several,
each weighted by its reduced cost over its squared length, which leads through the interior of the
face that they span. It goes as far as the bounds allow, and then purifies: it moves on to a vertex
that is no worse.

Every iteration ends at a better vertex, unless the vertex is degenerate; widening the bounds at
random makes that unlikely. While basic variables violate their bounds, the same iteration
minimises the sum of the violations instead.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from sparselp.arrays import IndexVector, Vector, largest
from sparselp.methods.context import Context
from sparselp.monitor import Monitor, Stopped
from sparselp.outcome import Outcome
from sparselp.problem import Problem
from sparselp.result import AT_LOWER, AT_UPPER, BASIC, Status
from sparselp.vertex.pushing import Pushes
from sparselp.vertex.rays import Evidence, Rays
from sparselp.vertex.simplex import claim, working_lp
from sparselp.vertex.tableau import combine_columns, combine_rows
from sparselp.vertex.working import WorkingLP

# Each edge in a direction costs a solve to purify, and the less profitable ones rarely repay it.
EDGES = 16
# The share of each new sample in the estimates of the edges' lengths, which change with the basis.
FRESHNESS = 0.3
# A slower basic variable does not block a direction: its rate may be a rounding error.
LEAST_RATE = 1e-9
# How far the bounds are widened, and the tolerance, until an answer for the true bounds is good.
STAGES = ((1e-6, 1e-8), (1e-8, 1e-10), (0.0, 1e-9), (0.0, 1e-11))
# Once a variable is larger than this, both grow with it, to stay above the rounding errors.
LARGE = 1e4
# Iterations without a new best objective after which a stage gives up, besides one for each row.
PATIENCE = 100


@np.errstate(all="ignore")  # A nearly singular basis may overflow. The result is verified.
def run(problem: Problem, context: Context) -> Outcome:
    lp = working_lp(problem, context.monitor)
    lp.load(problem)
    lp.factor()
    lp.restore()
    descent = Descent(lp, context.monitor, problem.offset)
    claims = []
    try:
        for widening, tolerance in STAGES:
            claims.append(descent.stage(widening, tolerance))
            if context.accepts(claims[-1]):
                return claims[-1]
    except Stopped as stop:
        descent.restore()
        return claim(lp, stop.status)
    best = min(claims, key=context.error)
    return replace(best, status=Status.INACCURATE, ray=None, message="no direction made progress")


class Descent:
    """The iteration, on the basis of ``lp``."""

    def __init__(self, lp: WorkingLP, monitor: Monitor, offset: float) -> None:
        self.lp, self.arrays, self.monitor, self.offset = lp, lp.arrays(), monitor, offset
        self.pushes = Pushes(lp)
        self.random = np.random.default_rng(0)
        self.improving: Vector | None = None
        self.squared_lengths = np.ones(lp.size)

    def stage(self, widening: float, tolerance: float) -> Outcome:
        """Descend within the widened bounds, and claim what the basis says for the true ones."""
        lp, at = self.lp, self.arrays
        margin = widening * self._unit() * self.random.uniform(1, 2, lp.size)
        margin *= at.true_lower < at.true_upper
        best, idle = (np.inf, np.inf), 0
        while idle < PATIENCE + lp.rows:
            lower, upper = at.true_lower - margin, at.true_upper + margin
            violations = self._price(lower, upper, tolerance * self._unit())
            lp.primal_tolerance = 0.1 * tolerance * self._unit()
            edges = self._steepest_edges(tolerance)
            if edges.size == 0:
                break
            infeasibility = float(np.maximum(lower - at.x, at.x - upper)[violations != 0].sum())
            standing = (infeasibility, lp.objective())
            best, idle = (standing, 0) if standing < best else (best, idle + 1)
            self.monitor.proceed()
            step = self._move(edges)
            self._purify(edges, 0.5 * tolerance)
            objective = lp.objective() + self.offset
            self.monitor.record(objective, primal_infeasibility=infeasibility, step=step)
        rays = Rays(lp)
        evidence = rays.from_violations(lp, violations[at.basic])
        self.restore()
        if evidence != Evidence.NO_RAY:
            return claim(lp, Status.INFEASIBLE, rays.farkas_ray(lp))
        if self.improving is not None:
            return claim(lp, Status.UNBOUNDED, self.improving)
        return claim(lp, Status.OPTIMAL)

    def restore(self) -> None:
        self._note_sides(self.arrays.true_lower, self.arrays.true_upper)
        self.lp.primal_stale = self.lp.dual_stale = True
        self.lp.restore()

    def _unit(self) -> float:
        return max(1.0, largest(self.arrays.x) / LARGE)

    def _note_sides(self, lower: Vector, upper: Vector) -> None:
        """A variable that reached the bound it violated is on the other side of its true range."""
        at = self.arrays
        sides = np.where(upper - at.x < at.x - lower, AT_UPPER, AT_LOWER)
        np.copyto(at.status, sides, "unsafe", where=at.status != BASIC)

    def _price(self, lower: Vector, upper: Vector, excused: float) -> Vector:
        """Compute the vertex and its reduced costs; return +1 or -1 for each violated bound.

        If there are any, those are the costs, and such a variable may go as far as that bound.
        """
        lp, at = self.lp, self.arrays
        self._note_sides(lower, upper)
        at.lower[:], at.upper[:] = lower, upper
        lp.place()
        lp.solve_primal()
        low, high = at.x < lower - excused, at.x > upper + excused
        at.lower[low], at.upper[low] = -np.inf, lower[low]
        at.lower[high], at.upper[high] = upper[high], np.inf
        violations = high.astype(float) - low
        at.cost[:] = violations if violations.any() else at.true_cost
        lp.solve_dual()
        return violations

    def _steepest_edges(self, tolerance: float) -> IndexVector:
        """The profitable edges that gain most for their length.

        For r of standard normals, (rᵀB⁻¹a)² has the mean ‖B⁻¹a‖², so one solve samples them all.
        """
        sample = combine_rows(self.lp, self.random.standard_normal(self.lp.rows))
        self.squared_lengths += FRESHNESS * (1 + sample**2 - self.squared_lengths)
        profits = self.lp.profits()
        edges = np.flatnonzero(profits > tolerance)
        slopes = profits[edges] ** 2 / self.squared_lengths[edges]
        return edges[np.argsort(-slopes, kind="stable")[:EDGES]]

    def _move(self, edges: IndexVector) -> float:
        """Go along the edges' sum to the boundary. If it has none, purifying will find a ray.

        Return how far the fastest of the edges' own variables moved.
        """
        lp, at = self.lp, self.arrays
        direction = np.zeros(lp.size)
        weights = -at.z[edges] / self.squared_lengths[edges]
        direction[edges] = weights / largest(weights)
        direction[at.basic] = -combine_columns(lp, direction)
        moving = np.flatnonzero(np.abs(direction) > LEAST_RATE)
        rate = direction[moving]
        limit = np.where(rate > 0, at.upper[moving], at.lower[moving])
        step = max(float(((limit - at.x[moving]) / rate).min(initial=np.inf)), 0.0)
        if not step < np.inf:
            return 0.0
        at.x[:] += step * direction
        for edge in edges:
            lp.rest(edge, at.x[edge])
        return step

    def _purify(self, edges: IndexVector, least_profit: float) -> None:
        ray = self.pushes.push_primals(edges, 0.0, least_profit)
        if ray is not None:  # Only a feasible point is wanted from here on.
            self.improving = ray
            self.arrays.true_cost[:] = 0.0
            self.pushes.push_primals(edges, 0.0, np.inf)

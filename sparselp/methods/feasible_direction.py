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
from sparselp.result import Status
from sparselp.vertex.primal import PrimalPushes
from sparselp.vertex.pushing import push
from sparselp.vertex.rays import Ray, farkas_ray, improving_ray
from sparselp.vertex.working import Halt, WorkingLP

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
    lp = WorkingLP(problem, context.monitor)
    lp.factor()
    lp.place(np.abs(lp.upper) < np.abs(lp.lower))
    descent = Descent(lp, context.monitor)
    claims = []
    try:
        for widening, tolerance in STAGES:
            claims.append(descent.stage(widening, tolerance))
            if context.accepts(claims[-1]):
                return claims[-1]
    except Stopped as stop:
        lp.restore()
        return lp.outcome(stop.status)
    best = min(claims, key=context.error)
    return replace(best, status=Status.INACCURATE, ray=None, message="no direction made progress")


class Descent:
    """The iteration, on the basis of ``lp``."""

    def __init__(self, lp: WorkingLP, monitor: Monitor) -> None:
        self.lp, self.monitor = lp, monitor
        self.random = np.random.default_rng(0)
        self.improving: Ray | None = None
        self.squared_lengths = np.ones(lp.x.size)

    def stage(self, widening: float, tolerance: float) -> Outcome:
        """Descend within the widened bounds, and claim what the basis says for the true ones."""
        lp = self.lp
        lower, upper = self._widened(widening * self._unit())
        pushes = PrimalPushes(lp, 0.1 * tolerance, 0.0, 0.5 * tolerance)
        best, idle = (np.inf, np.inf), 0
        while idle < PATIENCE + lp.rows:
            violations = self._price(lower, upper, tolerance * self._unit())
            pushes.tolerance = 0.1 * tolerance * self._unit()
            edges = self._steepest_edges(tolerance)
            if edges.size == 0:
                break
            infeasibility = float(np.maximum(lower - lp.x, lp.x - upper)[violations != 0].sum())
            standing = (infeasibility, lp.objective())
            best, idle = (standing, 0) if standing < best else (best, idle + 1)
            self.monitor.proceed()
            step = self._move(edges)
            self._purify(pushes, edges)
            self.monitor.record(lp.objective(), primal_infeasibility=infeasibility, step=step)
        farkas = farkas_ray(lp, violations[lp.basic]) if violations.any() else None
        lp.restore()
        if farkas and (farkas.convincing or farkas.error < lp.primal_infeasibility()):
            return lp.outcome(Status.INFEASIBLE, farkas.vector)
        if self.improving is not None:
            return lp.outcome(Status.UNBOUNDED, self.improving.vector)
        return lp.outcome(Status.OPTIMAL)

    def _unit(self) -> float:
        return max(1.0, largest(self.lp.x) / LARGE)

    def _widened(self, widening: float) -> tuple[Vector, Vector]:
        lower, upper = self.lp.true_lower, self.lp.true_upper
        margin = widening * self.random.uniform(1, 2, lower.size) * (lower < upper)
        return lower - margin, upper + margin

    def _price(self, lower: Vector, upper: Vector, excused: float) -> Vector:
        """Compute the vertex and its reduced costs; return +1 or -1 for each violated bound.

        If there are any, those are the costs, and such a variable may go as far as that bound.
        """
        lp = self.lp
        lp.lower[:], lp.upper[:] = lower, upper
        lp.place(lp.nearer_upper())
        low, high = lp.x < lower - excused, lp.x > upper + excused
        lp.lower[low], lp.upper[low] = -np.inf, lower[low]
        lp.lower[high], lp.upper[high] = upper[high], np.inf
        violations = high.astype(float) - low
        lp.cost[:] = violations if violations.any() else lp.true_cost
        lp.solve_dual()
        return violations

    def _steepest_edges(self, tolerance: float) -> IndexVector:
        """The profitable edges that gain most for their length.

        For r of standard normals, (rᵀB⁻¹a)² has the mean ‖B⁻¹a‖², so one solve samples them all.
        """
        lp = self.lp
        sample = lp.combine_rows(self.random.standard_normal(lp.rows))
        self.squared_lengths += FRESHNESS * (1 + sample**2 - self.squared_lengths)
        profits = lp.profits()
        edges = np.flatnonzero(profits > tolerance)
        slopes = profits[edges] ** 2 / self.squared_lengths[edges]
        return edges[np.argsort(-slopes, kind="stable")[:EDGES]]

    def _move(self, edges: IndexVector) -> float:
        """Go along the edges' sum to the boundary. If it has none, purifying will find a ray.

        Return how far the fastest of the edges' own variables moved.
        """
        lp = self.lp
        direction = np.zeros(lp.x.size)
        weights = -lp.z[edges] / self.squared_lengths[edges]
        direction[edges] = weights / largest(weights)
        direction[lp.basic] = -lp.factors.solve(lp.matrix @ direction)
        moving = np.flatnonzero(np.abs(direction) > LEAST_RATE)
        rate = direction[moving]
        limit = np.where(rate > 0, lp.upper[moving], lp.lower[moving])
        step = max(float(((limit - lp.x[moving]) / rate).min(initial=np.inf)), 0.0)
        if not step < np.inf:
            return 0.0
        lp.x += step * direction
        lp.find_room()
        return step

    def _purify(self, pushes: PrimalPushes, edges: IndexVector) -> None:
        lp = self.lp
        pushes.enqueue(edges)
        while push(lp, pushes, self.monitor, crossing=False) is Halt.BLOCKED:
            ray = improving_ray(lp, pushes.blocked)
            if ray.convincing:  # Only a feasible point is wanted from here on.
                self.improving = ray
                lp.true_cost[:] = 0.0
            pushes.level_blocked()

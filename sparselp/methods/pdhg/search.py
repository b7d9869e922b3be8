"""The loop around the iteration: take some steps, look at the point, perhaps restart.

Every choice rests on numbers that all processes share, so they all take the same path.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from sparselp.arrays import Vector
from sparselp.methods.context import Context
from sparselp.methods.pdhg.gauge import Gauge, Measures
from sparselp.methods.pdhg.halpern import Halpern
from sparselp.methods.pdhg.metric import Metric
from sparselp.methods.pdhg.progress import Progress
from sparselp.methods.pdhg.rays import Rays
from sparselp.methods.pdhg.restarts import Restarts
from sparselp.methods.pdhg.spread import Spread
from sparselp.monitor import Stopped
from sparselp.outcome import Outcome
from sparselp.problem import Problem, derived
from sparselp.result import Status

# η. In the metric the matrix has a norm of at most 1, and PDHG needs η times that to be below 1.
STEP = 0.998
# The steps between two tests for a restart: a share of those so far, within bounds.
STRIDE_SHARE, LEAST_STRIDE, MOST_STRIDE = 0.05, 24, 200
# The point is measured at each restart, and when the iterations have grown by this factor.
LOOK_GROWTH = 1.03
# A step's work for each nonzero, for each row or column, and for itself.
ENTRY_WORK, LINE_WORK, FIXED_WORK = 1.3, 3.0, 50.0
# The work of packing and equilibrating the matrix, and of a restart, in steps.
PACKING_STEPS, RESTART_STEPS = 16, 8
# The most work between two reports to the monitor, and the least in a step that threads repay.
SLICE_WORK, THREADED_WORK = 1e6, 6e4


class State(NamedTuple):
    """All that is needed to go on from an iterate, after a restart."""

    x: Vector
    col_emphasis: Vector
    y: Vector
    row_emphasis: Vector
    weight: float
    iterations: int


class Search:
    def __init__(self, problem: Problem, context: Context, spread: Spread) -> None:
        self._problem, self._context, self._spread = problem, context, spread
        work = ENTRY_WORK * problem.A.nnz + LINE_WORK * sum(problem.shape) + FIXED_WORK
        (self._step_work,) = spread.total([work], np.maximum)
        threads = context.options.thread_count if self._step_work >= THREADED_WORK else 1
        self._halpern = halpern = Halpern(problem, spread, threads)
        self._metric = Metric(halpern, spread)
        self._restarts = Restarts(_first_weight(problem, halpern, spread))
        self._iterations = self._recorded = 0
        self._x, self._y = halpern.cols.vectors.image, halpern.rows.vectors.image
        if (start := context.start) is not None:
            self._x[:], self._y[:] = _finite(start.x), _finite(start.row_dual)
        np.clip(self._x, problem.col_lower, problem.col_upper, out=self._x)
        halpern.restart()
        self._gauge = Gauge(problem, halpern, spread)
        self._progress = Progress(self._gauge, context, self._x, self._y)
        self._rays = Rays(halpern, self._gauge, context, self._without_costs)

    @property
    def state(self) -> State:
        """Its arrays are live. It may be taken whenever the search calls the monitor."""
        cols, rows = self._metric.emphasis
        return State(self._x, cols, self._y, rows, self._restarts.weight, self._iterations)

    def resume(self, state: State) -> None:
        for own, stored in zip(self.state[:4], state[:4], strict=True):
            own[:] = stored
        self._restarts.weight = state.weight
        self._iterations = self._recorded = state.iterations
        self._metric.set_steps()
        self._halpern.restart()
        self._progress = Progress(self._gauge, self._context, self._x, self._y)

    def run(self) -> Outcome:
        try:
            self._context.monitor.spend(PACKING_STEPS * self._step_work)
            self._advance(1)
            outcome = self._progress.verdict(self._look(), self._iterations)
            while outcome is None:
                outcome = self._stride()
        except Stopped as stop:
            if self._iterations > self._recorded:
                self._progress.remember(self._look())
            return self._progress.best(stop.status)
        return outcome

    def _stride(self) -> Outcome | None:
        halpern, restarts = self._halpern, self._restarts
        if halpern.age == 0:
            self._advance(1)
        if halpern.age == 1:
            restarts.begin(self._residual())
        self._advance(min(max(int(STRIDE_SHARE * self._iterations), LEAST_STRIDE), MOST_STRIDE))
        restart = restarts.due(self._residual(), halpern.age, self._iterations)
        if not restart and self._iterations < LOOK_GROWTH * self._recorded:
            return None
        now = self._look()
        outcome = self._progress.verdict(now, self._iterations)
        return self._restart(now) if restart and outcome is None else outcome

    def _restart(self, now: Measures) -> Outcome | None:
        stalled = self._restarts.stalled
        if stalled and (outcome := self._rays.proof(self._progress.best)):
            return outcome
        # Each metric has its own limit of the steps, so a ray settles only while that holds still.
        if not (stalled and self._rays.emerging):
            self._metric.follow_move()
        primal, dual = self._spread.total(self._halpern.travelled())
        self._restarts.reweigh(primal, dual, now)
        self._halpern.restart()
        self._context.monitor.spend(RESTART_STEPS * self._step_work)
        return None

    def _advance(self, steps: int) -> None:
        halpern, monitor = self._halpern, self._context.monitor
        weight = self._restarts.weight
        halpern.cols.step, halpern.rows.step = STEP / weight, STEP * weight
        while steps:
            left = monitor.iterations_left - (self._iterations - self._recorded)
            if left <= 0:
                raise Stopped(Status.ITERATION_LIMIT)
            taken = min(steps, left, math.ceil(SLICE_WORK / self._step_work))
            halpern.advance(taken)
            self._iterations, steps = self._iterations + taken, steps - taken
            monitor.spend(taken * self._step_work)

    def _residual(self) -> float:
        primal, dual, coupling = self._spread.total(self._halpern.last_move())
        return self._restarts.residual(primal, dual, STEP * coupling)

    def _look(self) -> Measures:
        now = self._gauge.point(self._x, self._y)
        self._context.monitor.record(**now._asdict(), iterations=self._iterations - self._recorded)
        self._recorded = self._iterations
        return now

    def _without_costs(self, context: Context) -> Outcome:
        problem = derived(self._problem, c=np.zeros_like(self._problem.c))
        return Search(problem, context, self._spread).run()


def _first_weight(lp: Problem, halpern: Halpern, spread: Spread) -> float:
    """The size of the scaled costs over that of the scaled row bounds."""
    sides = np.maximum(abs(_finite(lp.row_lower)), abs(_finite(lp.row_upper)))
    rows = (sides**2 * halpern.rows.vectors.metric)[: spread.owned].sum()
    cost, side = spread.total([(lp.c**2 * halpern.cols.vectors.metric).sum(), rows])
    weight = math.sqrt(cost / side) if side > 0 else 0.0
    return weight if 0 < weight < math.inf else 1.0


def _finite(values: Vector) -> Vector:
    return np.where(np.isfinite(values), values, 0.0)

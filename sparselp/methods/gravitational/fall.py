"""Let the drop fall, and decide what to do each time it halts or finds no bottom.

| the drop          | and                                | then                                |
| ----------------- | ---------------------------------- | ----------------------------------- |
| halts             | its foot is feasible               | optimal (Theorem 11.8)              |
| halts             | its foot is not                    | shrink the radius                   |
| halts high up     | the walls alone bear the penalty   | no point satisfies the walls        |
| halts high up     | they do not                        | raise the penalty                   |
| falls without end | level with the floor               | the objective has no bottom         |
| falls without end | rising from it                     | raise the penalty                   |
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from sparselp.arrays import Vector, largest
from sparselp.methods.context import Context
from sparselp.methods.gravitational.drop import Drop
from sparselp.methods.gravitational.settings import Gravitational
from sparselp.monitor import Stopped
from sparselp.outcome import Outcome
from sparselp.problem import Problem
from sparselp.result import Status
from sparselp.transform.inequality_form import FORMS, RAY_NOISE, InequalityForm

# Radii are relative to the walls' extent. Each one costs a whole fall, so the first is small enough
# to be the last as a rule, yet large enough to part the walls that meet in one point.
FIRST_RADIUS = 1e-8
SHRINK = 1e-2
LEAST_RADIUS = 1e-14
# Penalties are relative to the cost's 1-norm. Raising one is cheap, and a high one costs digits.
FIRST_PENALTY = 10.0
RAISE = 10.0
MOST_PENALTY = 1e12
# A lift of √2 margins makes room for the drop around any feasible point. Three radii are high.
HIGH = 3.0
# A fall takes a few moves for each variable. After this many for each wall, it is trapped.
MOST_MOVES = 200
MOST_SLIPS = 20
# A line of the history covers this share of the moves so far, up to a limit.
SLICES = 30
MOST_IN_SLICE = 1000


def run(problem: Problem, context: Context) -> Outcome:
    settings = context.options.settings(Gravitational)
    rows, cols = problem.shape
    smaller = "primal" if cols < rows else "dual"
    form = FORMS[smaller if settings.side == "auto" else settings.side](problem)
    context.monitor.check()
    count, dimension = form.walls.normals.shape
    context.monitor.note(f"The drop falls in the {form.side}: dimension {dimension}, {count} walls")
    return Fall(form, settings, context).finish()


class Fall:
    """One solve. The best point is the foot of the best halt, or the centre before any halt."""

    def __init__(self, form: InequalityForm, settings: Gravitational, context: Context) -> None:
        self._form, self._context = form, context
        self._extent = form.walls.extent
        self._weight = float(np.abs(form.walls.cost).sum()) or 1.0
        radius = settings.radius or FIRST_RADIUS * self._extent
        penalty = FIRST_PENALTY * self._weight
        self.drop = Drop(form.walls, settings.direction, radius, penalty, context.monitor.spend)
        self._best: Outcome | None = None
        self._best_error = np.inf
        self._changes = self._slips = 0

    def finish(self) -> Outcome:
        monitor = self._context.monitor
        last = monitor.iterations + MOST_MOVES * sum(self.drop.vessel.normals.shape)
        try:
            while monitor.iterations < last:
                if outcome := self.step():
                    return outcome
        except Stopped as stop:
            return self._end(stop.status)
        return self._end(Status.INACCURATE, "the drop wanders without coming to rest")

    def step(self) -> Outcome | None:
        """Make a slice of moves, and deal with what ends it. Return the outcome if there is one."""
        drop, monitor = self.drop, self._context.monitor
        monitor.proceed()
        before = drop.moves
        try:
            state = drop.roll(min(1 + before // SLICES, MOST_IN_SLICE, monitor.iterations_left))
        except np.linalg.LinAlgError:
            return self._slipped()
        finally:
            if drop.moves > before:
                self._record(drop.centre, drop.moves - before)
        if state == "falling":
            return None
        return self._halted() if state == "at rest" else self._unhindered()

    def _slipped(self) -> Outcome | None:
        """The touching walls have become dependent, so the drop starts afresh from where it is."""
        self._slips += 1
        if self._slips > MOST_SLIPS:
            return self._end(Status.INACCURATE, "the touching walls are too nearly dependent")
        self.drop.release(self.drop.radius)
        return None

    def _halted(self) -> Outcome | None:
        drop = self.drop
        self._context.monitor.counts["halts"] += 1
        self._record(foot := drop.foot(), 1)
        outcome = self._form.outcome(Status.OPTIMAL, foot[:-1], drop.wall_forces())
        error = self._context.error(outcome)
        if error <= self._context.options.tol:
            return outcome
        if error < self._best_error:
            self._best, self._best_error = outcome, error
        if drop.lift > HIGH * drop.radius:
            return self._proof_of_emptiness() or self._raise_penalty()
        if drop.radius < LEAST_RADIUS * self._extent:
            return self._end(Status.INACCURATE, "the drop cannot shrink any further")
        drop.release(SHRINK * drop.radius)
        return None

    def _unhindered(self) -> Outcome | None:
        drop = self.drop
        direction = drop.forces.residual / -np.linalg.norm(drop.forces.residual)
        if direction[-1] > RAY_NOISE:
            return self._raise_penalty()
        return self._form.bottomless(drop.centre[:-1], direction[:-1])

    def _proof_of_emptiness(self) -> Outcome | None:
        """Forces that bear the penalty alone cancel in x, so they are Farkas multipliers."""
        drop = self.drop
        upwards = np.append(np.zeros(drop.centre.size - 1), 1.0)
        forces, unbalanced, _ = drop.forces.span.fit(upwards)
        improper = np.where(drop.vessel.rigid, np.minimum(forces, 0.0), forces)
        if max(largest(unbalanced), largest(improper)) > RAY_NOISE * largest(forces):
            return None
        return self._form.empty(drop.wall_forces(), drop.wall_forces(forces))

    def _raise_penalty(self) -> Outcome | None:
        if self.drop.penalty > MOST_PENALTY * self._weight:
            return self._end(Status.INACCURATE, "no penalty brings the artificial variable down")
        self.drop.set_penalty(RAISE * self.drop.penalty)
        return None

    def _record(self, point: Vector, iterations: int) -> None:
        drop, form = self.drop, self._form
        unbalanced = largest(drop.forces.residual)
        lift = abs(float(point[-1]))
        primal, dual = (lift, unbalanced) if form.side == "primal" else (unbalanced, lift)
        changes, self._changes = drop.forces.changes - self._changes, drop.forces.changes
        distance, drop.distance = drop.distance, 0.0
        self._context.monitor.record(
            form.objective(point[:-1]),
            iterations=iterations,
            primal_infeasibility=primal,
            dual_infeasibility=dual,
            step=distance,
            inner_iterations=changes,
        )

    def _end(self, status: Status, message: str = "") -> Outcome:
        drop = self.drop
        best = self._best or self._form.outcome(status, drop.centre[:-1], drop.wall_forces())
        return replace(best, status=status, message=message)

"""Two ways to pose an LP as a search for a point among walls."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import Protocol

import numpy as np
import scipy.sparse as sp

from sparselp.arrays import Vector
from sparselp.linalg.nearest_point import NearestPoint
from sparselp.outcome import Outcome
from sparselp.problem import Problem
from sparselp.result import Status
from sparselp.transform.inequality_form import FORMS, DualForm, PrimalForm, Walls

# The relative gap to which the objective is cut, and the absolute one allowed in (11.27).
GAP = 1e-9
# Walls are tried as supports of the last point from this slack up, ten times further each round.
NEAR_SLACKS = 10.0 ** np.arange(-9, 4)


class Formulation(Protocol):
    """``ceiling``, ``gap`` and ``offset`` are as in ``Cutter``, with the offset in the ceiling."""

    walls: Walls
    ceiling: float
    gap: float
    offset: float

    def objective(self, x: Vector) -> float:
        """The LP's objective at a point among the walls."""

    def outcome(self, status: Status, x: Vector) -> Outcome:
        """As much of a primal-dual pair as the point itself holds."""

    def pairs(self, x: Vector, check: Callable[[], None]) -> list[Outcome]:
        """Whole primal-dual pairs, for a point that should be nearly optimal."""


class ObjectiveCuts:
    """One side of the LP. Each feasible centre cuts away the points that are no better."""

    ceiling, gap = np.inf, GAP

    def __init__(self, problem: Problem, side: str) -> None:
        forms = [form(problem) for name, form in FORMS.items() if side in (name, "auto")]
        self._form = min(forms, key=lambda form: form.walls.freedom)
        self.walls, self.offset = self._form.walls, self._form.offset

    def objective(self, x: Vector) -> float:
        return self._form.objective(x)

    def outcome(self, status: Status, x: Vector) -> Outcome:
        return self._form.outcome(status, x, np.zeros(self.walls.levels.size))

    def pairs(self, x: Vector, check: Callable[[], None]) -> list[Outcome]:
        """Balance the cost with the nearest walls; pair those forces with x and with its foot."""
        walls, slack = self.walls, self.walls.slack(x)
        distance = np.where(walls.rigid, slack, np.abs(slack))
        forces = NearestPoint(walls.normals, walls.strength)
        forces.restart(full=(slack < 0) & ~walls.rigid)
        forces.aim(walls.cost)
        for near in NEAR_SLACKS:
            forces.solve(distance <= near, check)
            if forces.reached:
                break
        points = x, forces.span.foot(x, walls.levels)
        return [self._form.outcome(Status.OPTIMAL, point, forces.weights) for point in points]


class PrimalDualSystem:
    """(11.27): both sides at once, with the duality gap held below a small ceiling.

    The dual form minimises minus the dual objective, so the gap is the sum of the two objectives.
    Any point of this system is optimal, so the first one found ends the search.
    """

    ceiling, gap = GAP, np.inf

    def __init__(self, problem: Problem) -> None:
        self._primal, self._dual = PrimalForm(problem), DualForm(problem)
        primal, dual = self._primal.walls, self._dual.walls
        self.offset = self._primal.offset + self._dual.offset
        self.walls = Walls(
            np.concatenate([primal.cost, dual.cost]),
            sp.csr_array(sp.block_diag([primal.normals, dual.normals])),
            np.concatenate([primal.levels, dual.levels]),
            np.concatenate([primal.strength, dual.strength]),
            np.concatenate([primal.equation, dual.equation]),
        )

    def objective(self, x: Vector) -> float:
        return self._primal.objective(x[: self._primal.walls.cost.size])

    def outcome(self, status: Status, x: Vector) -> Outcome:
        lp = self._primal.problem
        point, duals = np.split(x, [lp.c.size])
        dual = self._dual.outcome(status, duals, np.zeros(self._dual.walls.levels.size))
        return replace(dual, x=point.clip(lp.col_lower, lp.col_upper))

    def pairs(self, x: Vector, check: Callable[[], None]) -> list[Outcome]:
        return [self.outcome(Status.OPTIMAL, x)]

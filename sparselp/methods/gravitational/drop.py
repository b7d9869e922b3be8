"""A ball that falls among walls.

The drop lives one dimension up, in the vessel (11.38). Its last coordinate, the *lift* t, moves
every rigid wall back, so that there is room to start anywhere:

    minimise cost·x + penalty·t  subject to  normal·x + t ≥ level,  t ≥ 0

With unit normals, a centre that keeps ``radius`` from each wall is a point among walls whose levels
are raised by the radius. The touching walls push back on gravity, and what they leave unbalanced
is the direction of the next move. A wall of finite strength may give way: the drop passes through,
and the wall pushes with its full strength from then on.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
import scipy.sparse as sp

from sparselp.arrays import IndexVector, Mask, Vector
from sparselp.linalg.nearest_point.cone import LEAST_PULL, NearestPoint
from sparselp.linalg.nearest_point.span import row_lengths
from sparselp.methods.gravitational.projection import Projection
from sparselp.transform.inequality_form import Walls

# A wall touches the drop when the gap is below this fraction of the radius.
CONTACT = 1e-6
# A descent that has lost all but this share of its slope is level, and ends.
LEVEL = 1e-6
# Each direction rule, and how often it may pass a wall without stopping at it. Steepest descent
# lets go of walls so readily that it would zigzag through the same ones.
RULES = {"projection": (Projection, np.inf), "steepest": (NearestPoint, 1)}


class Drop:
    """``forces`` follows the direction rule: it balances gravity with the walls that touch."""

    def __init__(self, walls: Walls, direction: str, radius: float, penalty: float) -> None:
        rule, self._most_passes = RULES[direction]
        self._walls = walls
        lifted = sp.hstack([walls.normals, sp.csr_array(1.0 * walls.rigid[:, None])], format="csr")
        self._lengths = row_lengths(lifted)
        floor = sp.eye_array(1, walls.cost.size + 1, k=walls.cost.size)
        self.vessel = Walls(
            np.append(walls.cost, 0.0),
            sp.vstack([sp.diags_array(1 / self._lengths) @ lifted, floor], format="csr"),
            np.append(walls.levels / self._lengths, 0.0),
            np.append(walls.strength, np.inf),
            np.zeros(walls.levels.size + 1, dtype=bool),
        )
        self.forces = rule(self.vessel.normals, self.vessel.strength)
        self.centre = np.zeros(walls.cost.size + 1)
        self.direction = np.zeros_like(self.centre)
        self.set_penalty(penalty)
        self.release(radius)

    @property
    def lift(self) -> float:
        return float(self.centre[-1])

    def set_penalty(self, penalty: float) -> None:
        self.penalty = self.vessel.cost[-1] = penalty
        self.forces.aim(self.vessel.cost)

    def release(self, radius: float) -> None:
        """Let a drop of this radius go from the present centre, lifted clear if need be."""
        self.radius = radius
        overlap = radius * self._lengths - self._walls.slack(self.centre[:-1])
        self.centre[-1] = max(self.lift, overlap[self._walls.rigid].max(initial=radius))
        gap = self.vessel.slack(self.centre) - radius
        self.forces.restart(full=(gap < 0) & ~self.vessel.rigid)
        # The way to each wall, from whichever side of it the drop is on.
        self._room = np.abs(gap)
        self._passes = np.zeros(gap.size, dtype=int)

    def find_direction(self, check: Callable[[], None]) -> bool:
        """Balance gravity with the touching walls. False means a halt (Theorem 11.6)."""
        self.forces.solve(self._touching(), check)
        if self.forces.reached:
            return False
        self._slope = float(np.linalg.norm(self.forces.residual))
        self.direction = self.forces.residual / -self._slope
        return True

    def move(self) -> float:
        """Fall until a wall holds, (11.42). Return the distance; if it is infinite, stay put."""
        met = self._walls_met()
        if met.size == 0:
            return np.inf
        passed, holding, closing = met[:-1], met[-1], self.forces.pull
        distance = float(self._room[holding] / closing[holding])
        self.centre += distance * self.direction
        self._room -= distance * closing
        if passed.size:
            self._room[passed] *= -1
            self._passes[passed] += 1
            self.forces.set_bounds(passed, ~self.forces.full[passed])
        self._room[holding] = 0.0
        np.maximum(self._room, 0.0, out=self._room)
        self.forces.admit(holding)
        return distance

    def foot(self) -> Vector:
        """The point nearest to the centre on the flat of the supporting walls (Theorem 11.8)."""
        return self.forces.span.foot(self.centre, self.vessel.levels)

    def wall_forces(self, weights: Vector | None = None) -> Vector:
        """Forces in the vessel (by default the present ones), as forces of the given walls."""
        weights = self.forces.weights if weights is None else weights
        return weights[:-1].clip(0.0, self.vessel.strength[:-1]) / self._lengths

    def _touching(self) -> Mask:
        return self._room <= CONTACT * self.radius

    def _walls_met(self) -> IndexVector:
        """The walls on the way, up to the one whose resistance ends the descent; else none."""
        closing, slope = self.forces.pull, (1 - LEVEL) * self._slope
        ahead = np.flatnonzero((closing > LEAST_PULL) & ~self._touching())
        distances = self._room[ahead] / closing[ahead]
        resistance = self.vessel.strength[ahead] * closing[ahead]
        resistance[self._passes[ahead] >= self._most_passes] = np.inf
        near = np.flatnonzero(distances <= distances[resistance >= slope].min(initial=np.inf))
        near = near[np.argsort(distances[near], kind="stable")]
        holding = np.searchsorted(np.cumsum(resistance[near]), slope)
        return ahead[near[: holding + 1 if holding < near.size else 0]]

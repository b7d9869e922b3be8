# cython: boundscheck=False, wraparound=True, infer_types=True
"""A ball that falls among walls.

The drop lives one dimension up, in the vessel (11.38). Its last coordinate, the *lift* t, moves
every rigid wall back, so that there is room to start anywhere:

    minimise cost·x + penalty·t  subject to  normal·x + t ≥ level,  t ≥ 0

With unit normals, a centre that keeps ``radius`` from each wall is a point among walls whose levels
are raised by the radius. The touching walls push back on gravity, and what they leave unbalanced
is the direction of the next move. A wall of finite strength may give way: the drop passes through,
and the wall pushes with its full strength from then on.

The walls are *rough*: each keeps the drop a little further off than its radius, by an amount of its
own. So walls that meet in one point are met one by one, and the drop does not creep among them.
"""

from collections.abc import Callable
from typing import Any

import cython
import numpy as np
import scipy.sparse as sp
from cython.cimports.libc.math import sqrt
from cython.cimports.sparselp.cdefs import ConstDoubles, Doubles

from sparselp.arrays import Vector
from sparselp.linalg.nearest_point.cone import NearestPoint
from sparselp.linalg.nearest_point.span import row_lengths
from sparselp.methods.gravitational.path import Path
from sparselp.methods.gravitational.projection import Projection
from sparselp.transform.inequality_form import Walls

# In radii: the most that a wall adds to the radius, and how far the drop may press into that.
ROUGHNESS = 0.5
GIVE = 0.01
# Each direction rule, and how often it may pass a wall without stopping at it. Steepest descent
# lets go of walls so readily that it would zigzag through the same ones.
RULES: dict[str, tuple[Any, float]] = {
    "projection": (Projection, np.inf),
    "steepest": (NearestPoint, 1),
}


class Drop:
    """``forces`` follows the direction rule: it balances gravity with the walls that touch."""

    def __init__(
        self,
        walls: Walls,
        direction: str,
        radius: float,
        penalty: float,
        spend: Callable[[float], object],
    ) -> None:
        rule, self._most_passes = RULES[direction]
        self._walls = walls
        lifted = sp.hstack([walls.normals, sp.csr_array(1.0 * walls.rigid[:, None])], format="csr")
        self._lengths = row_lengths(lifted)
        spend(20.0 * lifted.nnz)
        floor = sp.eye_array(1, walls.cost.size + 1, k=walls.cost.size)
        self.vessel = Walls(
            np.append(walls.cost, 0.0),
            sp.vstack([sp.diags_array(1 / self._lengths) @ lifted, floor], format="csr"),
            np.append(walls.levels / self._lengths, 0.0),
            np.append(walls.strength, np.inf),
            np.zeros(walls.levels.size + 1, dtype=bool),
        )
        self.forces = rule(self.vessel.normals, self.vessel.strength, spend)
        self.roughness = 1 + np.random.default_rng(0).uniform(
            GIVE, ROUGHNESS, self.vessel.levels.size
        )
        self.centre = np.zeros(walls.cost.size + 1)
        self.moves, self.distance = 0, 0.0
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
        self.radius, self.margins = radius, radius * self.roughness
        overlap = self.margins[:-1] * self._lengths - self._walls.slack(self.centre[:-1])
        lowest = overlap[self._walls.rigid].max(initial=self.margins[-1])
        self.centre[-1] = max(self.lift, lowest)
        gaps = self.vessel.slack(self.centre) - self.margins
        self.forces.restart(full=(gaps < 0) & ~self.vessel.rigid)
        strength, behind = self.vessel.strength, self.forces.full
        self._path = Path(gaps, strength, behind, GIVE * radius, self._most_passes)

    def roll(self, most: cython.longlong) -> str:
        """Make up to ``most`` moves, and say whether the drop is "falling", "at rest" or "free".

        It rests when the touching walls balance gravity (Theorem 11.6). It is free when no wall
        lies against ``forces.residual``, and then stays put.
        """
        forces, path = self.forces, self._path
        centre: Doubles = self.centre
        looks_around: cython.bint = isinstance(forces, NearestPoint)
        for _ in range(most):
            forces.solve(abs(path.gaps) <= GIVE * self.radius if looks_around else None)
            if forces.reached:
                return "at rest"
            residual: ConstDoubles = forces.residual
            squares = 0.0
            for j in range(residual.shape[0]):
                squares += residual[j] * residual[j]
            holding = path.follow(forces.pull, sqrt(squares))
            if holding < 0:
                if looks_around or forces.fresh:
                    return "free"
                forces.aim(self.vessel.cost)
                continue
            step: cython.double = path.distance / sqrt(squares)
            for j in range(residual.shape[0]):
                centre[j] -= step * residual[j]
            self.moves, self.distance = self.moves + 1, self.distance + path.distance
            if path.crossings:
                forces.set_bounds(passed := path.passed, ~forces.full[passed])
            forces.admit(holding)
        return "falling"

    def foot(self) -> Vector:
        """The point nearest to the centre on the flat of the supporting walls (Theorem 11.8)."""
        return self.forces.span.foot(self.centre, self.vessel.levels)

    def wall_forces(self, weights: Vector | None = None) -> Vector:
        """Forces in the vessel (by default the present ones), as forces of the given walls."""
        weights = self.forces.weights if weights is None else weights
        return weights[:-1].clip(0.0, self.vessel.strength[:-1]) / self._lengths

"""An ellipsoid that is held as weights on the walls, all of which move at once.

Let positive *forces* π on the walls balance the cost. Then a point's objective exceeds the forces'
bound by Σ π s, where s are its slacks. So each point that is no worse than the best one has
Σ π s ≤ gap. If its slacks are also within ϑ times some *reaches* u, it lies in the ellipsoid

    Σ d s² ≤ ϑ gap,  with the weights d = π / u.

The reach gap / π always holds, and the last ellipsoid's widths suggest shorter ones. The new
ellipsoid's own widths then show for which ϑ they hold. One step does three things:

* *Cut.* A better point, looked for along a line through the centre, lowers the gap.
* *Reweigh.* The walls that the centre violates gain force, and the slack ones lose it.
* *Fit.* Factor the new matrix, and find the centre, the widths and the volume.

A wall of finite strength has two *sides*. Behind it, the slack is -s and the force is what is left
of the strength. Vectors over the sides list every wall's front, then those backs.
"""

from __future__ import annotations

import math

import numpy as np
import scipy.sparse as sp

from sparselp.arrays import Vector, largest
from sparselp.methods.ellipsoid.shape import Shape
from sparselp.methods.potential import Search
from sparselp.monitor import Monitor
from sparselp.transform.inequality_form import Walls

# No reach is less than this share of gap / π, or its wall could never regain force.
LEAST_REACH = 0.3
# The volume goes as gap^k over a weighted product of the forces. Weighing the gap more
# makes the next cut deeper.
GAP_WEIGHT = 4.0
# The share of a force that one step may take, and that a repair of the balance may.
LONGEST_STEP = 0.9
LONGEST_REPAIR = 0.5
SEARCH_ROUNDS = 3
# A cut stops this share of the way to the least objective on its line, to stay clear of the walls.
CUT_SHARE = 0.95
BISECTIONS = 12


class WeightedEllipsoid:
    """It lives among the given walls, a box and a floor, with one more coordinate.

    That is the *lift* t ≥ 0, which moves every rigid wall back at a ``penalty`` for each unit. So
    the walls enclose a volume even if they hold equations, and any point can be lifted clear.
    The ellipsoid is (z - ``centre``)ᵀ H (z - ``centre``) ≤ ``radius2``, for H = Σ d a aᵀ over
    the ``normals`` and ``weights``. Its ``log_volume`` is relative to the unit ball's.
    """

    def __init__(self, walls: Walls, box: float, penalty: float, monitor: Monitor) -> None:
        self._count, k = walls.normals.shape
        strength = np.append(walls.strength, np.full(2 * k + 1, np.inf))
        self._rigid, self._yielding = np.isinf(strength), np.flatnonzero(np.isfinite(strength))
        sides = [walls.normals, sp.eye_array(k), -sp.eye_array(k), sp.csr_array((1, k))]
        lift = sp.csr_array(1.0 * self._rigid[:, None])
        self.normals = sp.hstack([sp.vstack(sides), lift], format="csr")
        self._transposed = self.normals.T
        self._levels = np.concatenate([walls.levels, np.full(2 * k, -box), [0.0]])
        self._box = slice(self._count, self._count + 2 * k)
        self._shape = Shape(self.normals, monitor)
        # Any forces will do for a start, since the box can take up what they leave unbalanced.
        forces = np.minimum(penalty / strength.size, strength / 2)
        left = walls.cost - (self._transposed @ forces)[:-1]
        forces[self._box] += np.maximum(np.append(left, -left), 0.0)
        self._cost = np.append(walls.cost, forces[self._rigid].sum())
        self._forces = np.append(forces, (strength - forces)[self._yielding])
        self._shares = np.ones(self._forces.size)  # the reaches over gap / π
        self._move_best(np.zeros(k + 1))
        self._fit()

    @property
    def forces(self) -> Vector:
        """Those of the given walls."""
        return self._forces[: self._count]

    @property
    def gap(self) -> float:
        return float(self._forces @ np.maximum(self._sided(self._slack), 0.0))

    @property
    def lift_worth(self) -> float:
        """What the best point pays for its lift."""
        return float(self._cost[-1] * self.best[-1])

    @property
    def box_worth(self) -> float:
        """What the bound owes to the box."""
        inwards, outwards = np.split(self._forces[self._box], 2)
        return float(np.abs(inwards - outwards).sum() * -self._levels[self._box.start])

    def enlarge(self, penalty_factor: float, box_factor: float) -> None:
        """Multiply the penalty and the box. This is a new search, with a larger ellipsoid."""
        self._forces[self._box.stop] += (penalty_factor - 1) * self._cost[-1]
        self._cost[-1] *= penalty_factor
        self._levels[self._box] *= box_factor
        self._move_best(self.best)
        self._fit()

    def step(self) -> None:
        gap, shares = self.gap, self._shares
        # The move that evens out the forces, as far as their balance allows.
        reach = self._folded(shares * gap / self._forces, -1.0)
        inwards, uneven = self._fitted(reach)
        self._cut(inwards / shares.sum(), (reach - uneven) / shares.sum())
        self._reweigh([-self.weights * self._centre_slack, self.weights * uneven])
        self._shares = np.sqrt(shares * self._shown_shares)
        self._fit()

    def _cut(self, inwards: Vector, rates: Vector) -> None:
        """The centre is near the lowest corner. Points that satisfy all walls lie ``inwards``."""
        to_centre, to_slack = self.centre - self.best, self._centre_slack - self._slack
        lengths = self._lowest(self._centre_slack, rates, 4.0), 1 / GAP_WEIGHT
        moves = []
        for length in lengths:
            change = to_slack + length * rates
            share = CUT_SHARE * self._lowest(self._slack, change, 2.0)
            move = share * (to_centre + length * inwards)
            moves.append((self._height(self._slack + share * change), move))
        height, move = min(moves, key=lambda pair: pair[0])
        if height < self.gap:
            self._move_best(self.best + move)

    def _height(self, slack: Vector) -> float:
        """The objective above the bound, at the least lift that makes these slacks feasible."""
        lifted = slack - slack[self._rigid].min() * self._rigid
        return float(self._forces @ np.maximum(self._sided(lifted), 0.0))

    def _lowest(self, slack: Vector, rates: Vector, longest: float) -> float:
        """Where on a line the height is least. It is convex, so its slope tells."""
        rigid, yielding, walls = self._rigid, self._yielding, slack.size
        front, back = self._forces[:walls], self._forces[walls:]
        slope, penalty = float(front @ rates), float(front @ rigid)
        hard, hard_rates, soft, soft_rates = (
            v[at] for at in (rigid, yielding) for v in (slack, rates)
        )
        resistance = (front[yielding] + back) * soft_rates
        low, high = 0.0, longest
        for _ in range(BISECTIONS):
            t = math.sqrt(low * high) if low else high / 8
            nearest = (hard + t * hard_rates).argmin()
            rise = slope - penalty * hard_rates[nearest] - resistance @ (soft + t * soft_rates < 0)
            low, high = (t, high) if rise < 0 else (low, t)
        return low

    def _reweigh(self, moves: list[Vector]) -> None:
        """Each move keeps the balance. Their best mix lowers the volume most."""
        forces, shares, gap = self._forces, self._shares, self.gap
        slack = np.maximum(self._sided(self._slack), 0.0)
        search = Search(shares, GAP_WEIGHT * shares.sum(), LONGEST_STEP, len(moves))
        for move in map(self._sided, moves):
            search.add(move, forces, move @ slack / gap)
        search.descend(SEARCH_ROUNDS)
        forces = forces * search.factors
        # Without a repair, rounding would pile up in the balance.
        left = self._cost - self._transposed @ forces[: self._slack.size]
        repair = self._sided(self.weights * (self.normals @ self._shape.solve(left)))
        forces += repair / max(1.0, (-repair / forces).max() / LONGEST_REPAIR)
        if np.isfinite(forces).all():
            self._forces = forces

    def _fit(self) -> None:
        gap, forces, shares = self.gap, self._forces, self._shares
        reach = shares * gap / forces
        self.weights = weights = 1 / self._folded(reach / forces, 1.0)
        self._shape.weigh(weights)
        move, self._centre_slack = self._fitted(self._slack)
        self.centre = self.best - move
        squares = self._shape.squared_widths()
        # A slack is at most the centre's plus the width √(ϑ gap aᵀH⁻¹a). Solve that for ϑ.
        offset = self._sided(self._centre_slack) / reach
        width = np.sqrt(gap * np.append(squares, squares[self._yielding])) / reach
        roots = (width + np.sqrt(np.maximum(width**2 + 4 * offset, 0.0))) / 2
        theta = np.fmin(roots**2, 1 / shares).max()
        self.radius2 = theta * gap - weights @ self._centre_slack**2
        self._shown_shares = np.clip((offset + width) * shares, LEAST_REACH, 1.0)
        log_determinant = self._shape.log_determinant()
        self.log_volume = float(self.best.size * np.log(self.radius2) - log_determinant) / 2

    def _fitted(self, slack: Vector) -> tuple[Vector, Vector]:
        """The move whose slacks are nearest to these under the weights, and what it leaves."""
        move = self._shape.solve(self._transposed @ (self.weights * slack))
        left = slack - self.normals @ move
        # Solving for the small remainder restores the digits that the first solve cancelled.
        rest = self._shape.solve(self._transposed @ (self.weights * left))
        return move + rest, left - self.normals @ rest

    def _move_best(self, point: Vector) -> None:
        self.best = np.append(point[:-1], 0.0)
        slack = self.normals @ self.best - self._levels
        self.best[-1] = largest(np.minimum(slack[self._rigid], 0.0))
        self._slack = slack + self.best[-1] * self._rigid

    def _sided(self, values: Vector) -> Vector:
        return np.append(values, -values[self._yielding])

    def _folded(self, values: Vector, sign: float) -> Vector:
        """Each wall's front, plus ``sign`` times its back."""
        folded = values[: self._rigid.size].copy()
        folded[self._yielding] += sign * values[self._rigid.size :]
        return folded

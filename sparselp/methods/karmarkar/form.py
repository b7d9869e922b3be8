"""An LP in Karmarkar's form: minimise c·x subject to A x = 0, e·x = M and x ≥ 0.

Start from G y = d in nonnegative coordinates y, and any y⁰ > 0. The artificial column d - G y⁰, at
value 1 and a high cost, makes y⁰ feasible. The slack of e·y ≤ M makes the feasible set part of a
simplex. So x = (y, artificial, slack), and on that simplex G x = d says the same as

    A x = 0,  with  A = G - (1/M) d eᵀ.

A is dense, so it exists only as an operator. The two coordinates of a boxed column have a constant
sum, so e and M leave them out: the feasible set is the same, and a wide box does not swell M.
"""

from __future__ import annotations

import numpy as np
from scipy.sparse.linalg import LinearOperator

from sparselp.arrays import Vector
from sparselp.methods.karmarkar.coordinates import Coordinates
from sparselp.methods.karmarkar.products import Products
from sparselp.outcome import Outcome
from sparselp.result import Status
from sparselp.transform.standard_form import StandardForm

ARTIFICIAL, SLACK = -2, -1
# The first artificial cost and M, over the objective and the sum at the start. Larger values are
# raised less often, but multipliers and unbounded variables grow with them, which costs digits.
PENALTY_FACTOR = 30.0
ROOM_FACTOR = 10.0


class ImplicitMatrix(LinearOperator):
    """A = G - (1/M) d eᵀ, kept as its sparse part and two vectors."""

    def __init__(self, standard: StandardForm, coordinates: Coordinates, start: Vector) -> None:
        super().__init__(np.float64, (standard.b.size, coordinates.size + 2))
        self.coordinates = coordinates
        self.d: Vector = standard.b - standard.A @ coordinates.anchor
        self.artificial: Vector = self.d - standard.A @ coordinates.displacement(start)
        self.e = np.ones(self.shape[1])
        self.e[coordinates.boxed] = self.e[coordinates.boxed_partners] = 0.0
        self.M = ROOM_FACTOR * (1 + float(self.e[:ARTIFICIAL] @ start))
        self._products = Products(standard.A, coordinates, self.artificial, self.d, self.e)

    def times(self, x: Vector) -> Vector:
        return self._products.times(x, self.e.dot(x) / self.M)

    def price(self, multipliers: Vector) -> tuple[Vector, Vector]:
        """Aᵀ multipliers, and how wrong each entry may be through rounding alone."""
        return self._products.price(multipliers, self.M)

    def _matvec(self, x: Vector) -> Vector:
        return self.times(np.ascontiguousarray(x.ravel(), dtype=float))

    def _rmatvec(self, multipliers: Vector) -> Vector:
        return self.price(np.ascontiguousarray(multipliers.ravel(), dtype=float))[0]


class KarmarkarForm:
    """``c·x + offset`` is the LP's objective, plus the cost of the artificial."""

    def __init__(self, standard: StandardForm, coordinates: Coordinates, start: Vector) -> None:
        self.standard, self.coordinates = standard, coordinates
        self.A = ImplicitMatrix(standard, coordinates, start)
        costs = coordinates.costs(standard.c)
        self.c = np.append(costs, [PENALTY_FACTOR * (1 + np.abs(costs) @ start), 0.0])
        self.offset = standard.offset + float(standard.c @ coordinates.anchor)
        self.ones = np.ones(self.c.size)
        self.start = np.append(start, [1.0, 0.0])
        self.start[SLACK] = self.A.M - self.A.e @ self.start

    def objective(self, x: Vector) -> float:
        return float(self.c.dot(x)) + self.offset

    def reduced_costs(self, multipliers: Vector) -> Vector:
        return self.c - self.A.price(multipliers)[0]

    def outcome(self, status: Status, x: Vector, multipliers: Vector) -> Outcome:
        values = self.coordinates.anchor + self.coordinates.displacement(x)
        return self.standard.outcome(status, values, multipliers)

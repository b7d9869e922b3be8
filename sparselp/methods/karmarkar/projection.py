"""Projections onto the moves that keep A x = 0 and e·x = M, in the metric of a scaling D.

For a linear function f, the move dx = -D P D f solves

    minimise f·dx + ½‖D⁻¹dx‖² subject to G dx = 0 and e·dx = 0,

where P projects onto the null space of [G D; eᵀD]. With e·dx = 0, G dx and A dx are equal, so the
dense term of A drops out. What is left is the sparse Newton system with a border of two: the
artificial column and the row e. Each is added by one more solve and a rank-one correction.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from sparselp.arrays import Vector, largest
from sparselp.linalg.newton import NewtonSystem
from sparselp.methods.karmarkar.coordinates import Elimination
from sparselp.methods.karmarkar.form import ARTIFICIAL, SLACK, ImplicitMatrix


class Move(NamedTuple):
    """A change of x, and the multipliers of the rows that go with it."""

    dx: Vector
    multipliers: Vector

    def plus(self, amount: float, other: Move) -> Move:
        return Move(self.dx + amount * other.dx, self.multipliers + amount * other.multipliers)


class Projector:
    """Callers scale f so that they will take about one unit of its move.

    One ``tolerance`` and one ``leeway`` then suit every solve. A solve that is given a name
    starts from the multipliers of the last solve of that name.
    """

    def __init__(self, A: ImplicitMatrix, system: NewtonSystem, check: Callable[[], None]) -> None:
        self._A, self._system, self._check = A, system, check
        self._guesses: dict[str, Vector] = {}
        self._no_cost, self._no_rows = np.zeros(A.shape[1]), np.zeros(A.shape[0])

    def rescale(self, scaling: Vector, tolerance: float, leeway: float) -> None:
        """Take a new D, and solve for the border."""
        A = self._A
        self.scaling, self._tolerance, self._leeway = scaling, tolerance, leeway
        self._elimination = Elimination(A.coordinates, scaling**2)
        self._system.update(self._elimination.weights)
        self._column = scaling[ARTIFICIAL] * A.artificial
        exchange = self._sparse_move(self._no_cost, self._column, "artificial")
        exchange.dx[ARTIFICIAL] = -scaling[ARTIFICIAL]
        self._exchange = exchange
        self._exchange_norm = 1 + max(float(self._column @ exchange.multipliers), 0.0)
        self._shrink = self._move_with_artificial(A.e / scaling[SLACK], self._no_rows, "sum")

    def descent(self, f: Vector, name: str | None = None) -> Move:
        """The move -D P D f."""
        return self._keeping_sum(self._move_with_artificial(f, self._no_rows, name))

    def repair(self, residual: Vector) -> Vector:
        """The shortest move with A dx = -residual."""
        return self._keeping_sum(self._move_with_artificial(self._no_cost, -residual, None)).dx

    def _keeping_sum(self, move: Move) -> Move:
        e = self._A.e
        return move.plus(float(-(e @ move.dx) / (e @ self._shrink.dx)), self._shrink)

    def _move_with_artificial(self, f: Vector, g: Vector, name: str | None) -> Move:
        move = self._sparse_move(f, g, name)
        reduced_cost = self.scaling[ARTIFICIAL] * f[ARTIFICIAL] - self._column @ move.multipliers
        return move.plus(reduced_cost / self._exchange_norm, self._exchange)

    def _sparse_move(self, f: Vector, g: Vector, name: str | None) -> Move:
        costs = self._elimination.column_costs(f)
        if costs.any() or largest(g) > self._tolerance:
            self._check()
            guess = self._guesses.get(name) if name else None
            dv, multipliers = self._system.solve(
                costs, g, self._tolerance, guess, leeway=self._leeway
            )
            if name:
                self._guesses[name] = multipliers
        else:
            # So it is for a spent artificial, and for e when every column is boxed.
            dv, multipliers = np.zeros(costs.size), self._no_rows
        slack_move = -(self.scaling[SLACK] ** 2) * f[SLACK]
        return Move(np.append(self._elimination.move(f, dv), [0.0, slack_move]), multipliers)

# cython: boundscheck=False, infer_types=True
"""Projections onto the moves that keep A x = 0 and e·x = M, in the metric of a scaling D.

For a linear function f, the move dx = -D P D f solves

    minimise f·dx + ½‖D⁻¹dx‖² subject to G dx = 0 and e·dx = 0,

where P projects onto the null space of [G D; eᵀD]. With e·dx = 0, G dx and A dx are equal, so the
dense term of A drops out. What is left is the sparse Newton system with a border of two: the
artificial column and the row e. Each is added by one more solve and a rank-one correction.

While the slack of the sum is far larger than the other variables, it can take up any change of
theirs. Letting it do so changes the metric by a trifle, and saves the solve for the row e.
"""

from collections.abc import Callable
from typing import NamedTuple

import cython
import numpy as np
from cython.cimports.libc.math import fabs
from cython.cimports.sparselp.cdefs import ConstDoubles, Doubles

from sparselp.arrays import Vector
from sparselp.linalg.newton import NewtonSystem
from sparselp.methods.karmarkar.coordinates import Elimination
from sparselp.methods.karmarkar.form import ARTIFICIAL, SLACK, ImplicitMatrix

# The slack counts as far larger when the others' sum of squares is below this share of its square.
ROOMY = 0.05


class Move(NamedTuple):
    """A change of x, and the multipliers of the rows that go with it."""

    dx: Vector
    multipliers: Vector

    def plus(self, amount: float, other: "Move") -> "Move":
        return Move(self.dx + amount * other.dx, self.multipliers + amount * other.multipliers)


class Projector:
    """Callers scale f so that they will take about one unit of its move.

    One ``tolerance`` and one ``leeway`` then suit every solve. A solve that is given a name
    starts from the multipliers of the last solve of that name.
    """

    def __init__(self, A: ImplicitMatrix, system: NewtonSystem, check: Callable[[], None]) -> None:
        self._A, self._system, self._check = A, system, check
        self._elimination = Elimination(A.coordinates)
        self._has_drifted = False
        self._guesses: dict[str, Vector] = {}
        self._no_cost, self._no_rows = np.zeros(A.shape[1]), np.zeros(A.shape[0])

    @property
    def solves_per_update(self) -> float:
        """What a new scaling costs, in projections. An iterative system has no factor to reuse."""
        return 0.0 if self._system.approximate else self._system.solves_per_update

    def rescale(self, scaling: Vector, tolerance: float, leeway: float, exact: bool = True) -> None:
        """Take a new D, and solve for the border. Unless ``exact``, a large slack has no weight."""
        A = self._A
        self.scaling, self._tolerance, self._leeway = scaling, tolerance, leeway
        self._system.update(self._elimination.weights(scaling))
        # Until the rows first need a repair, a factor's solves are not worth checking.
        careful = exact or self._has_drifted or self._system.approximate
        self._solve_tolerance = tolerance if careful else np.inf
        self._column = scaling[ARTIFICIAL] * A.artificial
        self._exchange = exchange = self._sparse_move(self._no_cost, self._column, "artificial")
        exchange.dx[ARTIFICIAL] = -scaling[ARTIFICIAL]
        self._exchange_norm = 1 + max(self._column.dot(exchange.multipliers), 0.0)
        summed, slack = A.e * scaling, scaling[SLACK]
        self._shrink: Move | None = None
        if exact or summed.dot(summed) > (1 + ROOMY) * slack * slack:
            self._shrink = self._move_with_artificial(A.e / slack, self._no_rows, "sum")

    def descent(self, f: Vector, name: str | None = None) -> Move:
        """The move -D P D f. This spoils f."""
        if self._shrink is None:
            _add(f, -f[SLACK], self._A.e)
        return self._keeping_sum(self._move_with_artificial(f, self._no_rows, name))

    def repair(self, residual: Vector) -> Vector:
        """The shortest move with A dx = -residual."""
        self._has_drifted, self._solve_tolerance = True, self._tolerance
        return self._keeping_sum(self._move_with_artificial(self._no_cost, -residual, None)).dx

    def _keeping_sum(self, move: Move) -> Move:
        excess = self._A.e.dot(move.dx)
        if self._shrink is None:
            move.dx[SLACK] = -excess
            return move
        return _extended(move, -excess / self._A.e.dot(self._shrink.dx), self._shrink)

    def _move_with_artificial(self, f: Vector, g: Vector, name: str | None) -> Move:
        move = self._sparse_move(f, g, name)
        reduced_cost = self.scaling[ARTIFICIAL] * f[ARTIFICIAL] - self._column.dot(move.multipliers)
        return _extended(move, reduced_cost / self._exchange_norm, self._exchange)

    def _sparse_move(self, f: Vector, g: Vector, name: str | None) -> Move:
        costs = self._elimination.column_costs(f)
        if _exceeds(costs, 0.0) or _exceeds(g, self._tolerance):
            self._check()
            guess = self._guesses.get(name) if name else None
            dv, multipliers = self._system.solve(
                costs, g, self._solve_tolerance, guess, leeway=self._leeway
            )
            if name and self._system.approximate:
                self._guesses[name] = multipliers.copy()
        else:
            # So it is for a spent artificial, and for e when every column is boxed.
            dv, multipliers = costs, np.zeros(g.size)
        dx = self._elimination.move(f, dv)
        dx[SLACK] = -(self.scaling[SLACK] ** 2) * f[SLACK]
        return Move(dx, multipliers)


def _extended(move: Move, amount: float, other: Move) -> Move:
    """``plus``, in place."""
    _add(move.dx, amount, other.dx)
    _add(move.multipliers, amount, other.multipliers)
    return move


@cython.cfunc
def _add(target: Doubles, amount: cython.double, values: ConstDoubles) -> cython.void:
    for j in range(target.shape[0]):
        target[j] += amount * values[j]


@cython.cfunc
def _exceeds(values: ConstDoubles, limit: cython.double) -> cython.bint:
    for j in range(values.shape[0]):  # noqa: SIM110 (a generator would not compile to a loop)
        if not fabs(values[j]) <= limit:
            return True
    return False

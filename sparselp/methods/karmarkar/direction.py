# cython: boundscheck=False, infer_types=True
"""Steepest descent of the potential after the projective map.

The map x ↦ D⁻¹x / Σ(D⁻¹x) takes the iterate to the centre e, and Karmarkar projects the cost onto
the null space of [A D; eᵀ]. The null space of A D is that of [G D; eᵀD] plus the line through e,
and the map cancels any move along that line. So the same step comes from the projector P, as

    -(P D c - μ P e),  with  μ = (gap - Pe·PDc) / (N - Pe·Pe).

Both projections are free of the gap, so any bound can be tried without another solve. The potential
ρ log(gap) - Σ log x with a weight ρ above N changes along that line, and its μ is just gap / ρ.

The same factor can do more. Any mix of the two projections is a feasible move, so their whole plane
can be searched. At x (1 + u), the barrier's scaled gradient is -(1 - u + u² - ...). Projecting u²
gives a third move, along which the path bends, and the search goes on with that.
"""

import math
from functools import cached_property
from typing import NamedTuple

import cython
import numpy as np
from cython.cimports.libc.math import fabs
from cython.cimports.sparselp.cdefs import ConstDoubles, Doubles

from sparselp.arrays import Vector
from sparselp.methods.karmarkar.duals import Dual, best_on_line
from sparselp.methods.karmarkar.form import KarmarkarForm
from sparselp.methods.karmarkar.projection import Move, Projector
from sparselp.methods.potential import Search

# Dependent rows let multipliers grow at no effect on the costs. This far out they only cost digits.
IDLE_MULTIPLIERS = 100.0
# A search ends near a bound. It gives back this share of its way when it gains a move.
RETREAT = 0.3
# Newton rounds in a search, and in one that only shows where to bend.
ROUNDS = 2
FIRST_ROUNDS = 1


class Direction(NamedTuple):
    """The line x (1 + t ``relative``), along which the gap grows by 1 + t ``gap_change``."""

    relative: Vector
    gap_change: float
    rho: float

    def potential_change(self, t: float) -> float:
        gap_factor = 1 + t * self.gap_change
        if gap_factor <= 0:
            return -math.inf
        return self.rho * math.log(gap_factor) - float(np.log1p(t * self.relative).sum())

    def potential_slope(self, t: float) -> float:
        barrier = float((self.relative / (1 + t * self.relative)).sum())
        return self.rho * self.gap_change / (1 + t * self.gap_change) - barrier

    @property
    def steepness(self) -> float:
        """The length of the projected gradient. It is at least 1 if the bound is a true one."""
        return math.sqrt(max(-self.potential_slope(0.0), 0.0))


class Directions:
    """The directions at x, one for each gap.

    ``multipliers`` and ``mu`` are those of the last step. They only condition the solves.
    """

    def __init__(
        self, form: KarmarkarForm, projector: Projector, x: Vector, multipliers: Vector, mu: float
    ) -> None:
        self._form, self._x, self._unit = form, x, mu
        self._projector = projector
        multipliers, self._reduced = _without_known_part(form, x, multipliers)
        self._cost = projector.descent(self._reduced / mu)
        self._barrier = projector.descent(1 / x, "barrier")
        self._multipliers = multipliers + mu * self._cost.multipliers

    def best_dual(self) -> Dual:
        """The best bound among the multipliers of all these directions."""
        along = -self._unit * self._barrier.multipliers
        return best_on_line(self._form, self._x, self._multipliers, along)

    def steepest(self, gap: float, rho: float) -> tuple[Direction, Vector]:
        """The direction, and its multipliers, for a bound that lies ``gap`` below the objective."""
        mu = gap / rho
        move = Move(self._unit / mu * self._cost.dx, self._multipliers / mu).plus(-1, self._barrier)
        if rho == self._x.size:
            radius, radial = self._line
            # This is N - Pe·Pe, which is at least 1 but for rounding.
            outside = max(float(radius @ (self._x + radial.dx)), 1.0)
            move = move.plus(-float(radius @ move.dx) / outside, radial)
        direction = Direction(move.dx / self._x, float(self._reduced @ move.dx) / gap, rho)
        return direction, mu * move.multipliers

    def searched(self, gap: float, rho: float, alpha: float, bends: int) -> tuple[Vector, Vector]:
        """The factors of x at the least potential that is found, and the multipliers."""
        x = self._x
        search = Search(self._form.ones, rho, alpha, 2 + bends)
        for dx in (self._cost.dx, self._barrier.dx):
            search.add(dx, x, self._reduced.dot(dx) / gap)
        search.descend(FIRST_ROUNDS if bends else ROUNDS)
        for _ in range(bends):
            dx = self._projector.descent(np.square(search.factors - 1) / x).dx
            search.add(dx, x, self._reduced.dot(dx) / gap)
            search.retreat(1 - RETREAT)
            search.descend(ROUNDS)
        return search.factors, self._multipliers - gap / rho * self._barrier.multipliers

    @cached_property
    def _line(self) -> tuple[Vector, Move]:
        """The line that the map cancels, as a linear function, and that function's descent."""
        scaling = self._projector.scaling
        radius = self._x / scaling**2
        is_barrier = scaling is self._x
        return radius, self._barrier if is_barrier else self._projector.descent(
            radius.copy(), "line"
        )


def _without_known_part(
    form: KarmarkarForm, x: ConstDoubles, multipliers: Vector
) -> tuple[Vector, Vector]:
    """Multipliers, and costs reduced by them and by a multiple of e.

    Near the optimum c lies almost in the row space. What is known to lie there must come off
    first, or the projection would lose the remainder to cancellation.
    """
    e: ConstDoubles = form.A.e
    reduced: Doubles = (result := form.reduced_costs(multipliers))
    columns = x.shape[0] - 2
    effect = _largest(reduced, columns) + _largest(form.c, columns)
    if _largest(multipliers, multipliers.size) > IDLE_MULTIPLIERS * effect:
        multipliers, result[:] = np.zeros_like(multipliers), form.c
    total, weight = 0.0, 0.0
    for j in range(x.shape[0]):
        total += e[j] * x[j] * x[j] * reduced[j]
        weight += e[j] * x[j] * x[j]
    total /= weight
    for j in range(x.shape[0]):
        reduced[j] -= total * e[j]
    return multipliers, result


@cython.cfunc
def _largest(values: ConstDoubles, count: cython.Py_ssize_t) -> cython.double:
    top = 0.0
    for j in range(count):
        top = max(top, fabs(values[j]))
    return top

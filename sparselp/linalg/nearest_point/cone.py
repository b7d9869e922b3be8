"""The point of a cone nearest to a target, by Lawson and Hanson's active-set method.

    minimise ‖target - Gᵀ w‖  subject to  0 ≤ w ≤ capacity

The rows of G generate the cone. Each weight is zero, *full* (at its capacity), or that of a
*member* of an independent set, whose weights are a plain least-squares fit. The row that pulls
hardest on the residual joins the members; a member whose weight would leave its range departs.
The members, and their factor, carry over from one call to the next.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
import scipy.sparse as sp

from sparselp.arrays import IndexVector, Mask, Vector, largest
from sparselp.linalg.nearest_point.span import Span

# A row pulls on the residual if the cosine between them exceeds this.
LEAST_PULL = 1e-10
# A residual this small beside the weights and the target is rounding, and the target is reached.
NEGLIGIBLE = 1e-14
# Exact arithmetic cannot cycle, but rounding can. So a row joins only this often in one call.
MOST_ENTRIES = 12


class NearestPoint:
    """Call ``aim``, then ``solve``; then read ``weights`` and ``residual``."""

    def __init__(
        self,
        generators: sp.sparray,
        capacity: Vector | None = None,
        spend: Callable[[float], object] | None = None,
    ) -> None:
        self.span = Span(generators, spend)
        count, dimension = generators.shape
        self.capacity = np.full(count, np.inf) if capacity is None else capacity
        self.weights = np.zeros(count)
        self.full = np.zeros(count, dtype=bool)
        self.residual = np.zeros(dimension)
        # How fast ‖residual‖ falls as each weight moves off its bound, for a row of unit length.
        self.pull = np.zeros(count)
        self.reached = True
        self._target = np.zeros(dimension)
        self._remainder: Vector | None = None
        self._settled = True

    @property
    def changes(self) -> int:
        """How many rows have joined or left the members so far."""
        return self.span.changes

    def aim(self, target: Vector) -> None:
        self._target = np.array(target, dtype=np.float64)
        self._remainder, self._settled = None, False

    def restart(self, full: Mask) -> None:
        """Dismiss every member, and put these weights at capacity and the rest at zero."""
        self.span.clear()
        self.set_bounds(np.arange(full.size), full)

    def set_bounds(self, rows: IndexVector, full: Mask) -> None:
        """Put the weights of rows that are not members at capacity or at zero."""
        self.weights[rows] = np.where(full, self.capacity[rows], 0.0)
        if (self.full[rows] != full).any():
            self.full[rows] = full
            self._remainder = None
        self._settled = False

    def solve(self, allowed: Mask | None = None, check: Callable[[], None] = lambda: None) -> None:
        """Minimise over the members and the ``allowed`` rows; other weights stay as they are."""
        entries = np.zeros(self.weights.size, dtype=np.int8)
        if allowed is not None:
            entries[~allowed] = MOST_ENTRIES
        self._settle(check)
        while not self.reached and entries.size:
            pull = np.where(entries < MOST_ENTRIES, self.pull, 0.0)
            row = int(pull.argmax())
            if pull[row] <= LEAST_PULL:
                return
            before = self.weights[row]
            self.admit(row)
            self._settle(check)
            entries[row] = MOST_ENTRIES if self.weights[row] == before else entries[row] + 1

    def admit(self, row: int) -> None:
        if self.span.add(row):
            self._settled = False
            if self.full[row]:
                self.full[row], self._remainder = False, None

    def _dismiss(self, row: int, full: bool) -> None:
        self.span.remove(row)
        self.set_bounds(np.array([row]), np.array([full]))

    def _settle(self, check: Callable[[], None]) -> None:
        """Move the members' weights towards their fit, dismissing each that meets a bound."""
        while not self._settled:
            check()
            members, fit = self._fit()
            capacity = self.capacity[members]
            weights = self.weights[members].clip(0.0, capacity)
            outside = np.flatnonzero((fit < 0) | (fit > capacity))
            if outside.size == 0:
                self.weights[members], self._settled = fit, True
                return
            bound = np.where(fit < 0, 0.0, capacity)[outside]
            fractions = (bound - weights[outside]) / (fit - weights)[outside]
            self.weights[members] = weights + fractions.min() * (fit - weights)
            first = outside[fractions.argmin()]
            self._dismiss(members[first], full=fit[first] > 0)

    def _fit(self) -> tuple[IndexVector, Vector]:
        """The members and their least-squares weights. This sets the residual and the pulls."""
        if self._remainder is None:
            self._remainder = self._target - self.span.combine(self.weights * self.full)
        fit, self.residual, leaning = self.span.fit(self._remainder)
        members = np.flatnonzero(self.span.member)
        size = max(largest(fit * self.span.lengths), largest(self._target))
        length = float(np.linalg.norm(self.residual))
        self.reached = length <= NEGLIGIBLE * size or members.size == self.residual.size
        self.pull = leaning * (0.0 if self.reached else 1 / length)
        np.negative(self.pull, out=self.pull, where=self.full)
        return members, fit[members]

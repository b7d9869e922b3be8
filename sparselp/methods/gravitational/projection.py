# cython: boundscheck=False, infer_types=True
"""The chapter's rule for the gravitational direction, (11.44).

Project gravity on the walls that have blocked it so far. Only when the projection vanishes are the
forces looked at: a wall whose force is out of range is let go, and if there is none the drop halts.
Steepest descent differs in letting go of a wall as soon as it would have to pull.

The fit is not made afresh. A wall that joins or leaves is one exchange in the system of ``Span``,
and the entering column's solve updates the fit. For the members E, the same solve updates the
diagonal γ of (E Eᵀ)⁻¹. Letting go of wall i opens a descent of slope excessᵢ / √γᵢ, and the
steepest is taken: the largest excess alone can creep along nearly level edges.
"""

from collections.abc import Callable

import cython
import numpy as np
import scipy.sparse as sp
from cython.cimports.libc.math import sqrt
from cython.cimports.sparselp.cdefs import ConstDoubles, ConstIndices, Doubles, Flags, Index
from cython.cimports.sparselp.linalg.nearest_point.span import Span

from sparselp.arrays import IndexVector, Mask, Vector, largest
from sparselp.linalg.nearest_point.cone import NEGLIGIBLE
from sparselp.linalg.nearest_point.span import ALPHA

# A force may be this far out of range.
LEEWAY = cython.declare(cython.double, 1e-10)
# An update that leaves less than the first share of the residual has cancelled it. One that leaves
# less than the second has cost it too many digits.
CANCELLED = cython.declare(cython.double, 1e-10)
SPOILT = cython.declare(cython.double, 1e-3)
# The fit is made afresh after this many updates, when the drop next rests.
MOST_UPDATES = cython.declare(Index, 100)


@cython.final
@cython.cclass
class Projection(Span):
    """Has the interface of ``NearestPoint``, for rows of unit length."""

    full = cython.declare(object, visibility="readonly")
    pull = cython.declare(object, visibility="readonly")
    reached = cython.declare(cython.bint, visibility="readonly")
    capacity: ConstDoubles
    is_full: Flags
    pulls: Doubles
    gamma: Doubles
    target: Vector
    fitted: Doubles  # s, q and w
    length: cython.double  # of s
    longest: cython.double  # the most that it has been since it was exact
    stale: cython.bint
    updates: Index
    alpha: cython.double

    def __init__(self, rows: sp.sparray, capacity: Vector, spend: Callable[[float], object]):
        Span.__init__(self, rows, spend)
        self.capacity, self.alpha, self.stale = capacity, ALPHA, True
        self.full = np.zeros(self.count, dtype=bool)
        self.is_full = self.full.view(np.int8)
        self.pulls = self.pull = np.zeros(self.count)
        self.gamma, self.target = np.ones(self.count), np.zeros(self.dimension)
        self.fitted = np.zeros(self.dimension + 2 * self.count)

    @property
    def span(self) -> Span:
        return self

    @property
    def residual(self) -> Vector:
        return self.alpha * np.asarray(self.fitted[: self.dimension])

    @property
    def weights(self) -> Vector:
        return np.where(self.full, self.capacity, self.fitted[self.dimension + self.count :])

    @property
    def fresh(self) -> bool:
        """Whether no update has touched the fit."""
        return self.updates == 0

    def aim(self, target: Vector) -> None:
        self.target, self.stale = np.array(target), True

    def restart(self, full: Mask) -> None:
        self.clear()
        self.full[:], self.stale = full, True

    def set_bounds(self, rows: IndexVector, full: Mask) -> None:
        """These rows, none of them members, change sides."""
        changed: ConstIndices = rows
        self.vector.clear()
        for n in range(changed.shape[0]):
            row = changed[n]
            force = self.capacity[row] if self.is_full[row] else -self.capacity[row]
            w = self.dimension + self.count + row
            for k in range(self.start[w], self.start[w + 1]):
                self.vector.add(self.index[k], force * self.entry[k])
        self.full[rows] = full
        self.factors.forward(self.vector)
        self._finish_solve()
        self._update(1.0)

    def admit(self, row: Index) -> cython.bint:
        if not self.add(row):
            # The row cannot block, so its pull was noise. A fit that has been updated is to blame.
            self.fitted[self.dimension + row], self.stale = 0.0, self.updates > 0
            return False
        q, first_w = self.dimension + row, self.dimension + self.count
        # The residual loses its part along the row's own. That is more accurate than the pivot.
        force = 0.0
        for n in range(self.found):
            if self.unknown[n] < self.dimension:
                force += self.fitted[self.unknown[n]] * self.value[n]
        force *= self.alpha * self.alpha / self.distance2
        self._update(-force)
        self._update_gamma(1 / self.distance2)
        self.gamma[row] = 1 / self.distance2
        if self.is_full[row]:
            force, self.is_full[row] = force + self.capacity[row], False
        self.fitted[q], self.fitted[first_w + row] = 0.0, force
        return True

    def solve(self, allowed: Mask | None = None) -> None:
        """Find a direction, or that there is none. The walls that block it join by ``admit``."""
        while True:
            self._measure()
            if self.stale or (self.reached and self.updates > MOST_UPDATES):
                self._refit()
            if not self.reached:
                break
            row = self._steepest_release()
            if row >= 0:
                self._release(row)
            elif self.updates:
                self.stale = True
            else:
                return
        q, scale = cython.address(self.fitted[self.dimension]), 1 / self.length
        pull, full = cython.address(self.pulls[0]), cython.address(self.is_full[0])
        for i in range(self.count):
            pull[i] = q[i] * scale * (1 - 2 * full[i])
        self.meter.work += 4 * self.count + 2 * self.dimension
        self.meter.tick()

    @cython.cfunc
    def _measure(self) -> cython.int:
        total = 0.0
        if self.members < self.dimension:
            for j in range(self.dimension):
                total += self.fitted[j] * self.fitted[j]
        self.length = sqrt(total)
        self.reached = self.length <= CANCELLED * self.longest
        if self.reached:
            self._rest()
        self.stale |= self.length < SPOILT * self.longest
        self.longest = max(self.longest, self.length)
        return 0

    @cython.cfunc
    def _rest(self) -> cython.int:
        self.fitted[: self.dimension + self.count] = 0.0
        self.reached, self.length, self.longest = True, 0.0, 0.0
        return 0

    @cython.cfunc
    def _refit(self) -> cython.int:
        remainder = self.target - self.combine(np.where(self.full, self.capacity, 0.0))
        self.fitted = fitted = self._solve(np.concatenate([remainder, np.zeros(self.count)]))
        self.stale, self.updates, self.longest = False, 0, 0.0
        self._measure()
        size = max(largest(fitted[self.dimension + self.count :]), largest(self.target))
        if self.alpha * self.length <= NEGLIGIBLE * size:
            self._rest()
        return 0

    @cython.cfunc
    @cython.exceptval(check=False)
    def _steepest_release(self) -> Index:
        force = cython.address(self.fitted[self.dimension + self.count])
        best: Index = -1
        steepest = 0.0
        for i in range(self.count):
            excess = max(-force[i], force[i] - self.capacity[i])
            if excess > LEEWAY and excess * excess > steepest * self.gamma[i]:
                best, steepest = i, excess * excess / self.gamma[i]
        return best

    @cython.cfunc
    def _release(self, row: Index) -> cython.int:
        q, w = self.dimension + row, self.dimension + self.count + row
        self.remove(row)
        self.is_full[row] = self.fitted[w] > 0
        excess = self.fitted[w] - (self.capacity[row] if self.is_full[row] else 0.0)
        if not self.pivot > 0:
            self.stale = True
            return 0
        self._update(-excess / self.pivot)
        self._update_gamma(-1 / (self.alpha * self.pivot))
        self.fitted[q], self.fitted[w] = excess / self.pivot, 0.0
        return 0

    @cython.cfunc
    @cython.exceptval(check=False)
    def _update(self, amount: cython.double) -> cython.void:
        for n in range(self.found):
            self.fitted[self.unknown[n]] += amount * self.value[n]
        self.updates += 1

    @cython.cfunc
    @cython.exceptval(check=False)
    def _update_gamma(self, weight: cython.double) -> cython.void:
        for n in range(self.found):
            i = self.unknown[n] - self.dimension - self.count
            if i >= 0:  # For unit rows, no entry is below 1.
                self.gamma[i] = max(self.gamma[i] + weight * self.value[n] * self.value[n], 1.0)

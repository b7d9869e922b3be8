# cython: boundscheck=False, infer_types=True
"""The ratio test (11.42): how far the drop can fall in a direction, and which wall then holds it.

Each wall of finite strength that the drop passes takes some of the descent's slope, so the drop
goes on while any is left. Of the walls that it then meets at nearly the same time, it takes the one
that it meets most squarely (Harris's rule), since a glancing wall would be nearly dependent on the
others. So it may press into a wall by ``give``.
"""

import cython
import numpy as np
from cython.cimports.libc.math import INFINITY
from cython.cimports.sparselp.cdefs import ConstDoubles, ConstFlags, Doubles, Index, Indices

from sparselp.arrays import IndexVector, Mask, Vector

# A wall is in the way if the cosine between its normal and the direction exceeds this.
LEAST_CLOSING = cython.declare(cython.double, 1e-10)
# A descent that has lost all but this share of its slope is level, and ends.
LEVEL = cython.declare(cython.double, 1e-6)


@cython.final
@cython.cclass
class Path:
    """``gaps`` is the way from the drop to each wall, and is negative behind the wall.

    A wall is passed at most ``most_passes`` times. After that it holds like a rigid one.
    """

    gaps = cython.declare(object, visibility="readonly")
    distance = cython.declare(cython.double, visibility="readonly")
    gap: Doubles
    strength: ConstDoubles
    behind: ConstFlags
    passes_left: Doubles
    give: cython.double
    # The walls ahead, as a heap by their distances, and those that the last move passed.
    ahead: Indices
    away: Doubles
    size: Index
    crossed: Indices
    crossings = cython.declare(Index, visibility="readonly")

    def __init__(
        self, gaps: Vector, strength: Vector, behind: Mask, give: float, most_passes: float
    ) -> None:
        self.gap = self.gaps = gaps
        self.strength, self.behind, self.give = strength, behind.view(np.int8), give
        self.passes_left = np.where(np.isinf(strength), 0.0, most_passes)
        self.ahead, self.crossed = np.empty((2, gaps.size), np.int32)
        self.away = np.empty(gaps.size)

    @property
    def passed(self) -> IndexVector:
        return np.array(self.crossed[: self.crossings])

    def follow(self, closing: ConstDoubles, slope: cython.double) -> Index:
        """Move, and return the wall that holds. If none does, stay put and return -1."""
        self._gather(closing)
        self.crossings, self.distance, slope = 0, 0.0, (1 - LEVEL) * slope
        for n in range(self.size // 2 - 1, -1, -1):
            self._sift(n)
        while self.size and self.passes_left[self.ahead[0]] > 0:
            wall = self.ahead[0]
            slope -= self.strength[wall] * closing[wall]
            if slope <= 0:
                break
            self.crossed[self.crossings] = wall
            self.crossings += 1
            self.size -= 1
            self.ahead[0], self.away[0] = self.ahead[self.size], self.away[self.size]
            self._sift(0)
        if not self.size:
            return -1
        holding = self._most_square(closing)
        distance = self.distance
        for i in range(self.gap.shape[0]):
            self.gap[i] -= distance * closing[i] * (1 - 2 * self.behind[i])
        for n in range(self.crossings):
            self.passes_left[self.crossed[n]] -= 1
        return holding

    @cython.cfunc
    @cython.exceptval(check=False)
    def _gather(self, closing: ConstDoubles) -> cython.void:
        """List the walls ahead, but for most of those beyond one that cannot be passed."""
        count: Index = 0
        for i in range(self.gap.shape[0]):
            self.ahead[count] = i
            count += closing[i] > LEAST_CLOSING
        limit, self.size = INFINITY, 0
        for n in range(count):
            wall = self.ahead[n]
            room = -self.gap[wall] if self.behind[wall] else self.gap[wall]
            if room <= limit * closing[wall]:
                self.ahead[self.size], self.away[self.size] = wall, room / closing[wall]
                self.size += 1
                if not self.passes_left[wall] > 0:
                    limit = min(limit, max(room + self.give, 0.0) / closing[wall])

    @cython.cfunc
    @cython.exceptval(check=False)
    def _most_square(self, closing: ConstDoubles) -> Index:
        limit = INFINITY
        for n in range(self.size):
            limit = min(limit, max(self.away[n] + self.give / closing[self.ahead[n]], 0.0))
        best: Index = 0
        for n in range(self.size):
            if self.away[n] <= limit and closing[self.ahead[n]] > closing[self.ahead[best]]:
                best = n
        self.distance = max(self.away[best], 0.0)
        return self.ahead[best]

    @cython.cfunc
    @cython.exceptval(check=False)
    def _sift(self, n: Index) -> cython.void:
        child: Index = 2 * n + 1
        while child < self.size:
            child += child + 1 < self.size and self.away[child + 1] < self.away[child]
            if not self.away[child] < self.away[n]:
                return
            self.ahead[n], self.ahead[child] = self.ahead[child], self.ahead[n]
            self.away[n], self.away[child] = self.away[child], self.away[n]
            n, child = child, 2 * child + 1

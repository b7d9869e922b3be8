# cython: boundscheck=False, infer_types=True
"""Search a few moves at once for the least of a potential ρ log(gap) - Σ wⱼ log xⱼ.

Taking t of the moves multiplies x by 1 + t U, entry by entry, and the gap by 1 + t·g. The logarithm
of the gap is concave, so its tangent bounds it from above. Each round takes Newton's direction for
that bound, and follows it while the potential itself falls.
"""

import cython
import numpy as np
from cython.cimports.libc.math import fabs
from cython.cimports.scipy.linalg.cython_blas import ddot
from cython.cimports.sparselp.cdefs import ConstDoubles, DoublePointer, Doubles

from sparselp.arrays import Vector

# One round goes at most this share of the way to the boundary, so that the next can still turn.
ROUND_SHARE = cython.declare(cython.double, 0.9)
# A move counts as independent of the others by at least this share, which keeps t moderate.
RIDGE = cython.declare(cython.double, 1e-9)
# The potential is flat near its minimum, so a rough search along a line loses nothing.
LINE_ACCURACY = cython.declare(cython.double, 0.05)
LINE_STEPS = cython.declare(cython.int, 30)


@cython.final
@cython.cclass
class Search:
    """Neither the gap nor any entry of x loses more than the share ``alpha``.

    ``factors`` and ``gap_factor`` are those of the present ``amounts`` t.
    """

    amounts = cython.declare(object, visibility="readonly")
    factors = cython.declare(object, visibility="readonly")
    gap_factor = cython.declare(cython.double, visibility="readonly")
    rho: cython.double
    floor: cython.double
    size: cython.int
    count: cython.int
    weights: ConstDoubles
    t: Doubles
    v: Doubles
    gap_changes: Doubles
    moves: Doubles  # the rows of U
    scaled: Doubles  # the same over v, and then one of them times the weights
    line: Doubles  # a round's direction, over v
    system: Doubles  # Newton's equations, with the right-hand side as one more column

    def __init__(self, weights: Vector, rho: float, alpha: float, most_moves: int) -> None:
        self.weights, self.rho, self.floor, self.size = weights, rho, 1 - alpha, weights.size
        self.t = self.amounts = np.zeros(most_moves)
        self.v = self.factors = np.ones(self.size)
        self.gap_factor, self.count = 1.0, 0
        self.gap_changes, self.line = np.zeros(most_moves), np.empty(self.size)
        self.moves = np.empty(most_moves * self.size)
        self.scaled = np.empty((most_moves + 1) * self.size)
        self.system = np.empty(most_moves * (most_moves + 1))

    def add(self, move: ConstDoubles, x: ConstDoubles, gap_change: cython.double) -> None:
        """Offer one more move of x, with the share by which it changes the gap."""
        if self.count == self.t.shape[0] or not move.shape[0] == x.shape[0] == self.size:
            raise ValueError("the search has no room for this move")
        row = self._row(self.moves, self.count)
        for j in range(self.size):
            row[j] = move[j] / x[j]
        self.gap_changes[self.count] = gap_change
        self.count += 1

    def retreat(self, share: cython.double) -> None:
        """Keep this share of the way gone so far."""
        for i in range(self.count):
            self.t[i] *= share
        for j in range(self.size):
            self.v[j] = 1 + share * (self.v[j] - 1)
        self.gap_factor = 1 + share * (self.gap_factor - 1)

    def descend(self, rounds: cython.int) -> None:
        for done in range(rounds):
            self._newton_system()
            self._eliminate()
            if not self._follow(1.0 if done == rounds - 1 else ROUND_SHARE):
                return

    @cython.cfunc
    @cython.exceptval(check=False)
    def _row(self, rows: Doubles, i: cython.Py_ssize_t) -> DoublePointer:
        return cython.address(rows[i * self.size])

    @cython.cfunc
    @cython.exceptval(check=False)
    def _newton_system(self) -> cython.void:
        width, weighted = self.count + 1, self._row(self.scaled, self.count)
        weights = cython.cast(DoublePointer, cython.address(self.weights[0]))
        inverse, v = self._row(self.line, 0), self._row(self.v, 0)
        for j in range(self.size):
            inverse[j] = 1 / v[j]
        for i in range(self.count):
            move, row = self._row(self.moves, i), self._row(self.scaled, i)
            for j in range(self.size):
                row[j] = move[j] * inverse[j]
                weighted[j] = row[j] * weights[j]
            for k in range(i + 1):
                product = _dot(self.size, weighted, self._row(self.scaled, k))
                self.system[i * width + k] = self.system[k * width + i] = product
            self.system[i * width + i] *= 1 + RIDGE
            pull = self.rho * self.gap_changes[i] / self.gap_factor
            self.system[i * width + self.count] = _dot(self.size, row, weights) - pull

    @cython.cfunc
    @cython.exceptval(check=False)
    def _eliminate(self) -> cython.void:
        """Gauss and Jordan. A move that adds nothing to the earlier ones gets no share."""
        width = self.count + 1
        for i in range(self.count):
            pivot = self.system[i * width + i]
            for j in range(width):
                self.system[i * width + j] = self.system[i * width + j] / pivot if pivot > 0 else 0
            for k in range(self.count):
                factor = self.system[k * width + i] if k != i else 0.0
                for j in range(width):
                    self.system[k * width + j] -= factor * self.system[i * width + j]

    @cython.cfunc
    @cython.exceptval(check=False)
    def _follow(self, share: cython.double) -> cython.bint:
        """Go along Newton's direction, and say whether there is room for another round."""
        width, line, v = self.count + 1, self._row(self.line, 0), self._row(self.v, 0)
        gap_rate = 0.0
        self.line[:] = 0.0
        for i in range(self.count):
            amount, row = self.system[i * width + self.count], self._row(self.scaled, i)
            gap_rate += amount * self.gap_changes[i] / self.gap_factor
            for j in range(self.size):
                line[j] += amount * row[j]
        # The reciprocals of the lengths at which the boundary and the floor are met.
        steepest, floored = -gap_rate, -gap_rate * self.gap_factor / (self.gap_factor - self.floor)
        for j in range(self.size):
            steepest = max(steepest, -line[j])
            if -line[j] * v[j] > floored * (v[j] - self.floor):
                floored = -line[j] * v[j] / max(v[j] - self.floor, 1e-300)
        if not steepest > 0:
            return False
        length = self._least_on_line(gap_rate, 1 / max(steepest / share, floored))
        if not length > 0:
            return False
        for i in range(self.count):
            self.t[i] += length * self.system[i * width + self.count]
        for j in range(self.size):
            v[j] *= 1 + length * line[j]
        self.gap_factor *= 1 + length * gap_rate
        return length * floored < 0.999

    @cython.cfunc
    @cython.exceptval(check=False)
    def _least_on_line(self, gap_rate: cython.double, longest: cython.double) -> cython.double:
        """Newton's method on the slope, inside a bracket."""
        low, high, length = 0.0, longest, min(1.0, longest)
        for _step in range(LINE_STEPS):
            slope, curvature = self.rho * gap_rate / (1 + length * gap_rate), 0.0
            for j in range(self.size):
                rate = self.line[j] / (1 + length * self.line[j])
                slope -= self.weights[j] * rate
                curvature += self.weights[j] * rate * rate
            if slope < 0:
                low = length
            else:
                high = length
            if high - low <= LINE_ACCURACY * low or slope * slope <= LINE_ACCURACY * curvature:
                return length
            length = min(length - slope / curvature, longest)
            if not low < length <= high or (slope > 0 and fabs(high - length) < 0.1 * (high - low)):
                length = (low + high) / 2
        return low


@cython.cfunc
@cython.exceptval(check=False)
def _dot(size: cython.int, left: DoublePointer, right: DoublePointer) -> cython.double:
    one: cython.int = 1
    return ddot(cython.address(size), left, cython.address(one), right, cython.address(one))

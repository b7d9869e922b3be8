# cython: boundscheck=False
"""Deep cuts on the ellipsoid {centre + J u : ‖u‖ ≤ 1} in k dimensions.

A half-space a·x ≥ b that the centre misses by v has *width* w = ‖Jᵀa‖ and *depth* h = v / w. If
h ≥ 1 it misses the whole ellipsoid. Otherwise, with p = Jᵀa / w, the least ellipsoid around the
part that is left has

    centre + τ J p,   τ = (1 + k h) / (k + 1)
    δ J (I - (1 - √(1 - σ)) p pᵀ),   σ = 2 τ / (1 + h),   δ² = k² (1 - h²) / (k² - 1)

Keeping the factor J, not J Jᵀ, keeps the shape positive definite and halves the digits it needs.
One sparse product with J p updates every wall's slack and width, so the deepest cut is known at
little cost. The objective cuts like a wall: it must stay below ``ceiling``.
"""

import cython
import numpy as np
from cython.cimports.libc.math import INFINITY, fabs, log, sqrt
from cython.cimports.scipy.linalg.cython_blas import daxpy, ddot, dgemv, dger
from cython.cimports.sparselp.cdefs import ConstDoubles, ConstIndices, Doubles, Index

from sparselp.transform.inequality_form import Walls

OBJECTIVE = cython.declare(Index, -1)
# A width that is updated by subtraction keeps this share of its square, lest rounding erase it.
LEAST_SHARE = cython.declare(cython.double, 1e-8)


@cython.final
@cython.cclass
class Cutter:
    """Starts as a ball about the origin. ``best`` is the last centre that satisfied everything.

    Each such centre lowers the ceiling to ``gap · (1 + |value + offset|)`` below its own value.
    """

    centre = cython.declare(object, visibility="readonly")
    factor = cython.declare(object, visibility="readonly")
    best = cython.declare(object, visibility="readonly")
    best_value = cython.declare(cython.double, visibility="readonly")
    exhausted = cython.declare(cython.bint, visibility="readonly")
    log_volume = cython.declare(cython.double, visibility="readonly")  # log |det J|
    walls = cython.declare(object, visibility="readonly")
    ceiling: cython.double
    gap: cython.double
    offset: cython.double
    k: cython.int
    start: ConstIndices
    index: ConstIndices
    entry: ConstDoubles
    cost: ConstDoubles
    strength: ConstDoubles
    rigid: ConstIndices
    yielding: ConstIndices
    x: Doubles
    best_x: Doubles
    J: Doubles  # by rows, and short of the factor ``scale``, which saves a pass over it each cut
    scale: cython.double
    slack: Doubles
    width2: Doubles  # squared widths, short of scale²
    objective_width2: cython.double
    gradient: Doubles
    p: Doubles
    Jp: Doubles

    def __init__(self, walls: Walls, radius: float, ceiling: float, gap: float, offset: float):
        self.walls, self.ceiling, self.gap, self.offset = walls, ceiling, gap, offset
        self.k = k = walls.cost.size
        self.start = walls.normals.indptr.astype(np.int32)
        self.index = walls.normals.indices.astype(np.int32)
        self.entry, self.cost, self.strength = walls.normals.data, walls.cost, walls.strength
        self.rigid = np.flatnonzero(walls.rigid).astype(np.int32)
        self.yielding = np.flatnonzero(~walls.rigid).astype(np.int32)
        self.x = self.centre = np.zeros(k)
        self.best_x = self.best = np.zeros(k)
        self.best_value = INFINITY
        self.factor = radius * np.eye(k)
        self.log_volume = k * log(radius)
        self.J = self.factor.reshape(-1)
        self.gradient, self.p, self.Jp = np.zeros((3, k))

    def cut(self, most: int) -> int:
        """Make up to ``most`` cuts and return their number. Each call sheds the updates' drift."""
        self.slack = self.walls.slack(self.centre)
        self._measure_widths()
        self.scale = 1.0
        limit: cython.longlong = most
        done: cython.longlong = 0
        with cython.nogil:
            while done < limit and not self.exhausted:
                self._cut_deepest()
                done += 1
        self.factor *= self.scale
        return done

    @cython.cfunc
    def _measure_widths(self) -> cython.void:
        self.width2 = np.zeros(self.slack.shape[0])
        i: Index
        for i in self.rigid:
            self.width2[i] = self._reach_of_wall(i)
        self._evaluate()
        self.objective_width2 = self._reach_of_objective()

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _cut_deepest(self) -> cython.void:
        wall: Index = OBJECTIVE
        deepest: cython.double = 0.0
        n: Index
        for n in range(self.rigid.shape[0]):
            i: Index = self.rigid[n]
            miss: cython.double = min(self.slack[i], 0.0)
            if miss * miss > deepest * self.width2[i]:
                wall, deepest = i, miss * miss / self.width2[i]
        value: cython.double = self._evaluate()
        if wall == OBJECTIVE and value <= self.ceiling:
            for n in range(self.k):
                self.best_x[n] = self.x[n]
            self.best_value = value
            self.ceiling = value - self.gap * (1 + fabs(value + self.offset))
        excess: cython.double = max(value - self.ceiling, 0.0)
        if wall == OBJECTIVE or excess * excess > deepest * self.objective_width2:
            self.objective_width2 = self._reach_of_objective()
            if wall == OBJECTIVE or excess * excess > deepest * self.objective_width2:
                self._shrink(excess, sqrt(self.objective_width2))
                return
        self.width2[wall] = self._reach_of_wall(wall)
        self._shrink(-self.slack[wall], sqrt(self.width2[wall]))

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _evaluate(self) -> cython.double:
        """Return the objective at the centre, and set its gradient."""
        value: cython.double = 0.0
        n: Index
        at: Index
        for n in range(self.k):
            self.gradient[n] = self.cost[n]
            value += self.cost[n] * self.x[n]
        for n in range(self.yielding.shape[0]):
            i: Index = self.yielding[n]
            if self.slack[i] < 0:
                value -= self.strength[i] * self.slack[i]
                for at in range(self.start[i], self.start[i + 1]):
                    self.gradient[self.index[at]] -= self.strength[i] * self.entry[at]
        return value

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _reach_of_wall(self, i: Index) -> cython.double:
        """Set p = Jᵀa from the few rows of J that the normal a touches, and return ‖p‖²."""
        one: cython.int = 1
        at: Index
        for at in range(self.k):
            self.p[at] = 0.0
        for at in range(self.start[i], self.start[i + 1]):
            entry: cython.double = self.entry[at]
            row = cython.address(self.J[self.index[at] * self.k])
            daxpy(
                cython.address(self.k),
                cython.address(entry),
                row,
                cython.address(one),
                cython.address(self.p[0]),
                cython.address(one),
            )
        return self._dot(self.p, self.p)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _reach_of_objective(self) -> cython.double:
        """The same for a = -gradient."""
        self._multiply(b"N", -1.0, self.gradient, self.p)
        return self._dot(self.p, self.p)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _shrink(self, miss: cython.double, length: cython.double) -> cython.void:
        """Cut with the half-space whose Jᵀa is in p, and has this length."""
        h: cython.double = miss / (self.scale * length)
        if not h < 1:
            self.exhausted = True
            return
        k: cython.double = self.k
        tau: cython.double = (1 + k * h) / (k + 1)
        # An interval has no other axis to stretch, so δ alone halves what is left of it.
        sigma: cython.double = 2 * tau / (1 + h) if k > 1 else 0.0
        delta: cython.double = k * sqrt((1 - h * h) / (k * k - 1)) if k > 1 else (1 - h) / 2
        self._multiply(b"T", 1 / length, self.p, self.Jp)
        self._follow(tau * self.scale, sigma)
        weight: cython.double = (sqrt(1 - sigma) - 1) / length
        one: cython.int = 1
        size, stride = cython.address(self.k), cython.address(one)
        p, Jp = cython.address(self.p[0]), cython.address(self.Jp[0])
        dger(
            size,
            size,
            cython.address(weight),
            p,
            stride,
            Jp,
            stride,
            cython.address(self.J[0]),
            size,
        )
        self.scale *= delta
        self.log_volume += k * log(delta) + log(1 - sigma) / 2

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _follow(self, step: cython.double, sigma: cython.double) -> cython.void:
        """Move the centre along J p, and bring the slacks and widths up to date."""
        i: Index
        at: Index
        for i in range(self.k):
            self.x[i] += step * self.Jp[i]
        for i in range(self.slack.shape[0]):
            rate: cython.double = 0.0
            for at in range(self.start[i], self.start[i + 1]):
                rate += self.entry[at] * self.Jp[self.index[at]]
            self.slack[i] += step * rate
            self.width2[i] = _narrowed(self.width2[i], sigma * rate * rate)
        rate = self._dot(self.gradient, self.Jp)
        self.objective_width2 = _narrowed(self.objective_width2, sigma * rate * rate)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _multiply(
        self, mode: cython.char, weight: cython.double, vector: Doubles, result: Doubles
    ) -> cython.void:
        """BLAS reads by columns, so mode N multiplies by weight · Jᵀ, and T by weight · J."""
        zero: cython.double = 0.0
        one: cython.int = 1
        size, stride = cython.address(self.k), cython.address(one)
        dgemv(
            cython.address(mode),
            size,
            size,
            cython.address(weight),
            cython.address(self.J[0]),
            size,
            cython.address(vector[0]),
            stride,
            cython.address(zero),
            cython.address(result[0]),
            stride,
        )

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _dot(self, left: Doubles, right: Doubles) -> cython.double:
        one: cython.int = 1
        size, stride = cython.address(self.k), cython.address(one)
        return ddot(size, cython.address(left[0]), stride, cython.address(right[0]), stride)


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _narrowed(width2: cython.double, loss: cython.double) -> cython.double:
    return max(width2 - loss, LEAST_SHARE * width2)

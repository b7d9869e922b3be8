# cython: boundscheck=False, infer_types=True
"""The direction of a step: the predictor, plus a multiple of each corrector.

A corrector leaves the residuals alone, so any multiple of it will do, and the primal and the dual
side may each take their own. They take the one that allows the longest step (Colombo and Gondzio).
"""

import cython
import numpy as np
from cython.cimports.libc.math import INFINITY, fabs
from cython.cimports.sparselp.cdefs import DoublePointer, Index
from cython.cimports.sparselp.methods.primal_dual.direction import TRIALS, Limits, Tally, Term
from cython.cimports.sparselp.methods.primal_dual.iterate import Iterate, doubles

from sparselp.arrays import Vector

# Between weights that allow about the same step, this prefers the one nearest to 1.
RESTRAINT = cython.declare(cython.double, 0.01)


class Direction:
    def __init__(self, point: Iterate) -> None:
        self.point, self.arrays = point, (np.empty(point.size), np.empty(point.size))
        self.ds, self.dz = doubles(self.arrays[0]), doubles(self.arrays[1])
        each_part = cython.sizeof(Tally) + cython.sizeof(Limits)
        self.memory = np.empty(TRIALS + point.parts * each_part // 8)
        self.trials = doubles(self.memory)
        self.tallies = cython.cast(cython.pointer[Tally], self.trials + TRIALS)
        self.limits = cython.cast(cython.pointer[Limits], self.tallies + point.parts)

    def vectors(self) -> tuple[Vector, Vector, Vector, Vector]:
        return self.dx, self.dy, self.arrays[0], self.arrays[1]

    def full_steps(self) -> tuple[float, float]:
        """The primal and the dual step to the boundary, or 1 if that is less."""
        return min(1 / self.tally.primal_limit, 1.0), min(1 / self.tally.dual_limit, 1.0)

    def complementarity_after(self, primal: float, dual: float) -> float:
        """The mean product after these steps."""
        sums = self.tally
        change = primal * sums.z_ds + dual * sums.s_dz + primal * dual * sums.ds_dz
        return max(self.point.products + change, 0.0) / max(self.point.size, 1)

    def step_lengths(self, least_share: float) -> tuple[float, float]:
        """Mehrotra's rule: stop where the blocking product is a small part of the mean product."""
        primal, dual = self.full_steps()
        floor = (1 - least_share) * self.complementarity_after(primal, dual)
        now, tally = self.point.now, self.tally
        primal_share = dual_share = 1.0
        if (k := tally.primal_blocker) >= 0:
            primal_share = _share(floor, now.s[k] * (now.z[k] + dual * self.dz[k]), least_share)
        if (k := tally.dual_blocker) >= 0:
            dual_share = _share(floor, now.z[k] * (now.s[k] + primal * self.ds[k]), least_share)
        return min(primal_share / tally.primal_limit, 1.0), min(dual_share / tally.dual_limit, 1.0)

    def begin(self, term: Term, dx: Vector, dy: Vector) -> cython.int:
        """Become the predictor."""
        self.term, self.dx, self.dy, self.move = term, dx, dy, term.dx
        self.primal_weight = self.dual_weight = 1.0
        return self._add()

    def correct(
        self, term: Term, dy: Vector, least: cython.double, most: cython.double
    ) -> cython.int:
        """Add the best multiples of a corrector. With a least of 0, a side may decline it."""
        self.term = term
        for t in range(TRIALS):
            self.trials[t] = least + (most - least) * (t + 1) / cython.cast(cython.double, TRIALS)
        with cython.nogil:
            self.point.team.run(_try_part, cython.cast(cython.p_void, self), self.point.parts)
        total = self.limits
        for part in range(1, self.point.parts):
            for t in range(TRIALS):
                total.primal[t] = max(total.primal[t], self.limits[part].primal[t])
                total.dual[t] = max(total.dual[t], self.limits[part].dual[t])
        primal, dual = max(self.tally.primal_limit, 1.0), max(self.tally.dual_limit, 1.0)
        self.primal_weight = self._best(total.primal, INFINITY if least else primal)
        self.dual_weight = self._best(total.dual, INFINITY if least else dual)
        if self.primal_weight == 0.0 and self.dual_weight == 0.0:
            return 0
        prices, change = doubles(self.dy), doubles(dy)
        for i in range(self.point.rows):
            prices[i] += self.dual_weight * change[i]
        return self._add()

    def _best(self, limits: DoublePointer, to_beat: cython.double) -> cython.double:
        weight, lowest = 0.0, to_beat * (1 + RESTRAINT)
        for t in range(TRIALS):
            score = limits[t] * (1 + RESTRAINT * fabs(self.trials[t] - 1))
            if score < lowest:
                weight, lowest = self.trials[t], score
        return weight

    def _add(self) -> cython.int:
        with cython.nogil:
            self.point.team.run(_add_part, cython.cast(cython.p_void, self), self.point.parts)
        total = self.tallies[0]
        for part in range(1, self.point.parts):
            other = self.tallies[part]
            if other.primal_limit > total.primal_limit:
                total.primal_limit, total.primal_blocker = other.primal_limit, other.primal_blocker
            if other.dual_limit > total.dual_limit:
                total.dual_limit, total.dual_blocker = other.dual_limit, other.dual_blocker
            total.z_ds += other.z_ds
            total.s_dz += other.s_dz
            total.ds_dz += other.ds_dz
        self.tally = total
        return 0

    def _try_part(self, part: Index) -> None:
        """A bound that blocks a step at some weight also blocks it at the least or the most."""
        now, term, limits = self.point.now, self.term, self.limits + part
        least, most, primal, dual = self.trials[0], self.trials[TRIALS - 1], 1.0, 1.0
        for t in range(TRIALS):
            limits.primal[t] = limits.dual[t] = 1.0
        for k in range(self.point.first_bound[part], self.point.first_bound[part + 1]):
            j, sign, s, z = self.point.column[k], self.point.sign[k], now.s[k], now.z[k]
            ds = sign * term.dx[j] + term.give
            dz = term.aim[k] - z * (sign * term.implied_dx[j] + term.give)
            dz *= self.point.reciprocal[k]
            if primal * s + self.ds[k] + min(least * ds, most * ds) < 0.0:
                primal = _raise(limits.primal, self.trials, -self.ds[k] / s, -ds / s)
            if dual * z + self.dz[k] + min(least * dz, most * dz) < 0.0:
                dual = _raise(limits.dual, self.trials, -self.dz[k] / z, -dz / z)

    def _add_part(self, part: Index) -> None:
        now, term, tally = self.point.now, self.term, Tally(0.5, 0.5, -1, -1, 0, 0, 0)
        primal, dual = self.primal_weight, self.dual_weight
        if not term.first:
            for j in range(self.point.first_column[part], self.point.first_column[part + 1]):
                self.move[j] += primal * term.dx[j]
        for k in range(self.point.first_bound[part], self.point.first_bound[part + 1]):
            j, sign, s, z = self.point.column[k], self.point.sign[k], now.s[k], now.z[k]
            shortfall = self.point.bound_residual[k] if term.first else term.give
            ds = sign * term.dx[j] + shortfall
            dz = term.aim[k] - z * (sign * term.implied_dx[j] + shortfall)
            dz *= self.point.reciprocal[k]
            if not term.first:
                ds, dz = self.ds[k] + primal * ds, self.dz[k] + dual * dz
            self.ds[k], self.dz[k] = ds, dz
            tally.z_ds += z * ds
            tally.s_dz += s * dz
            tally.ds_dz += ds * dz
            if tally.primal_limit * s + ds < 0.0:
                tally.primal_limit, tally.primal_blocker = -ds / s, k
            if tally.dual_limit * z + dz < 0.0:
                tally.dual_limit, tally.dual_blocker = -dz / z, k
        self.tallies[part] = tally


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _try_part(direction: cython.p_void, part: Index, member: Index) -> cython.void:
    cython.cast(Direction, direction)._try_part(part)


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _add_part(direction: cython.p_void, part: Index, member: Index) -> cython.void:
    cython.cast(Direction, direction)._add_part(part)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _raise(
    limits: DoublePointer, weights: DoublePointer, base: cython.double, slope: cython.double
) -> cython.double:
    """Take one bound into each weight's limit, and return the lowest limit."""
    lowest: cython.double = INFINITY
    for t in range(TRIALS):
        limits[t] = max(limits[t], base + weights[t] * slope)
        lowest = min(lowest, limits[t])
    return lowest


@cython.cfunc
def _share(floor: cython.double, product: cython.double, least: cython.double) -> cython.double:
    """The share of the way to the boundary that brings the product down to the floor."""
    return min(max(1 - floor / product, least), 1 - 1e-6) if product > 0 else least

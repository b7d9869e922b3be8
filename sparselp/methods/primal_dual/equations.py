# cython: boundscheck=False, infer_types=True
"""The vector work around a Newton system, each job fused into one pass over the bounds.

Newton's equations, asking for a change ``aim`` in each product s z, give

    ds = sign dx[j] + bound residual,    dz = (aim - z ds) / s

and what is left for dx and dy is the Newton system with Θ⁻¹ = Σ z/s. Its g is the primal residual,
and each ``aim_at`` method returns its f.
"""

from typing import Any

import cython
import numpy as np
from cython.cimports.libc.math import fabs
from cython.cimports.sparselp.cdefs import DoublePointer, Index
from cython.cimports.sparselp.methods.primal_dual.equations import Tally
from cython.cimports.sparselp.methods.primal_dual.iterate import Iterate, doubles

from sparselp.arrays import Vector

WEIGHTS = cython.declare(cython.int, 0)
OPTIMUM = cython.declare(cython.int, 1)
PATH = cython.declare(cython.int, 2)
OUTLIERS = cython.declare(cython.int, 3)
COMPLETE = cython.declare(cython.int, 4)


@cython.final
@cython.cclass
class Direction:
    """A Newton direction, with the longest steps that keep s and z nonnegative.

    It heads for a nearby LP, where each distance s costs ``tilt`` and each bound is looser by
    ``give``. An LP with an unbounded optimal face has no central path: along a ray of zero cost z
    must vanish, so s = μ/z grows until rounding swamps the residuals. Here z settles at ``tilt``
    instead. ``give`` does the same for s, on a bound that every feasible point touches.
    """

    dx = cython.declare(object, visibility="public")
    dy = cython.declare(object, visibility="public")
    tilt = cython.declare(cython.double, visibility="public")
    give = cython.declare(cython.double, visibility="public")
    arrays: Any
    aim: DoublePointer
    ds: DoublePointer
    dz: DoublePointer
    tally: Tally

    def __init__(self, bounds: int) -> None:
        self.arrays = aim, ds, dz = np.empty(bounds), np.empty(bounds), np.empty(bounds)
        self.aim, self.ds, self.dz = doubles(aim), doubles(ds), doubles(dz)

    def full_steps(self) -> tuple[float, float]:
        """The primal and the dual step to the boundary, or 1 if that is less."""
        return min(1 / self.tally.primal_limit, 1.0), min(1 / self.tally.dual_limit, 1.0)

    def vectors(self) -> tuple[Vector, Vector, Vector, Vector]:
        return self.dx, self.dy, self.arrays[1], self.arrays[2]


@cython.final
@cython.cclass
class Equations:
    """Newton's equations at a point. The attributes below ``job`` are the running job's inputs."""

    point: Iterate
    f: Any
    theta: Any
    memory: Any
    tallies: cython.pointer[Tally]
    job: cython.int
    direction: Direction
    base: Direction
    result: DoublePointer
    dx: DoublePointer
    implied_dx: DoublePointer
    mu: cython.double
    reach: cython.double
    room: cython.double
    proximal: cython.double
    trust: cython.double
    band: cython.double
    primal_step: cython.double
    dual_step: cython.double

    def __init__(self, point: Iterate) -> None:
        self.point, self.f = point, np.empty(point.cols)
        self.memory = np.empty(point.parts * cython.sizeof(Tally) // 8 + 1)
        self.tallies = cython.cast(cython.pointer[Tally], doubles(self.memory))

    def weights(self, mu: float, reach: float, room: float, proximal: float) -> Vector:
        """Θ = 1 / (Σ z/s + proximal).

        A column with no bound within ``reach · (room + |x|)`` weighs what it would on the central
        path if it had one there.
        """
        self.mu, self.reach, self.room, self.proximal = mu, reach, room, proximal
        self.theta = np.empty(self.point.cols)
        return self._run(WEIGHTS, self.theta)

    def aim_at_optimum(self, direction: Direction) -> Vector:
        """The predictor's aim: every product at zero."""
        self.direction = self.base = direction
        return self._run(OPTIMUM, self.f)

    def aim_at_path(self, direction: Direction, base: Direction, mu: float, trust: float) -> Vector:
        """Mehrotra's aim: every product at mu, allowing for the base's second-order error."""
        self.direction, self.base, self.mu, self.trust = direction, base, mu, trust
        return self._run(PATH, self.f)

    def aim_at_outliers(
        self, direction: Direction, base: Direction, steps: Any, mu: float, band: float
    ) -> Vector:
        """Gondzio's aim: the base's, and to pull near to mu the products that ``steps`` give."""
        self.direction, self.base, self.mu, self.band = direction, base, mu, band
        self.primal_step, self.dual_step = steps
        return self._run(OUTLIERS, self.f)

    def complete(self, direction: Direction, approximate: bool) -> None:
        """Find ds, dz and the step limits.

        After an approximate solve, dz follows the dx that dy implies, Θ (Aᵀdy - f). The error then
        lands in complementarity, which the next step mends, and not in feasibility.
        """
        implied = direction.dx
        if approximate:
            implied = self.theta * (self.point.form.A.T @ direction.dy - self.f)
        self.direction, self.dx, self.implied_dx = (
            direction,
            doubles(direction.dx),
            doubles(implied),
        )
        self._run(COMPLETE, self.f)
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
        direction.tally = total

    def complementarity_after(self, direction: Direction, primal: float, dual: float) -> float:
        """The mean product after these steps."""
        sums = direction.tally
        change = primal * sums.z_ds + dual * sums.s_dz + primal * dual * sums.ds_dz
        return max(self.point.products + change, 0.0) / max(self.point.size, 1)

    def step_lengths(self, direction: Direction, least_share: float) -> tuple[float, float]:
        """Mehrotra's rule: stop where the blocking product is a small part of the mean product."""
        primal, dual = direction.full_steps()
        floor = (1 - least_share) * self.complementarity_after(direction, primal, dual)
        now, tally = self.point.now, direction.tally
        primal_share = dual_share = 1.0
        if (k := tally.primal_blocker) >= 0:
            primal_share = _share(
                floor, now.s[k] * (now.z[k] + dual * direction.dz[k]), least_share
            )
        if (k := tally.dual_blocker) >= 0:
            dual_share = _share(
                floor, now.z[k] * (now.s[k] + primal * direction.ds[k]), least_share
            )
        return min(primal_share / tally.primal_limit, 1.0), min(dual_share / tally.dual_limit, 1.0)

    @cython.cfunc
    def _run(self, job: cython.int, result: Vector) -> Vector:
        self.job, self.result = job, doubles(result)
        with cython.nogil:
            self.point.team.run(_do_part, cython.cast(cython.p_void, self), self.point.parts)
        return result

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _weigh(self, part: Index) -> cython.void:
        theta, now, column = self.result, self.point.now, self.point.column
        mu, reach, room, proximal = self.mu, self.reach, self.room, self.proximal
        first, last = self.point.first_column[part], self.point.first_column[part + 1]
        for j in range(first, last):
            theta[j] = 0.0
        for k in range(self.point.first_bound[part], self.point.first_bound[part + 1]):
            theta[column[k]] += now.z[k] * self.point.reciprocal[k]
        for j in range(first, last):
            distance = reach * (room + fabs(now.x[j]))
            theta[j] = 1.0 / (max(theta[j], mu / (distance * distance)) + proximal)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _aim(self, part: Index) -> cython.void:
        f, now, job, aims = self.result, self.point.now, self.job, self.direction.aim
        ds, dz, give, tilt = self.base.ds, self.base.dz, self.direction.give, self.direction.tilt
        mu, trust, primal, dual = self.mu, self.trust, self.primal_step, self.dual_step
        low, high = mu / self.band, mu * self.band
        for j in range(self.point.first_column[part], self.point.first_column[part + 1]):
            f[j] = self.point.dual_residual[j]
        for k in range(self.point.first_bound[part], self.point.first_bound[part + 1]):
            if job == OPTIMUM:
                aim = -now.s[k] * now.z[k]
            elif job == PATH:
                aim = mu - now.s[k] * now.z[k] - trust * ds[k] * dz[k]
            else:
                product = (now.s[k] + primal * ds[k]) * (now.z[k] + dual * dz[k])
                aim = self.base.aim[k] + max(min(max(product, low), high) - product, -high)
            aims[k] = aim
            change = aim - now.z[k] * (self.point.bound_residual[k] + give)
            f[self.point.column[k]] -= self.point.sign[k] * (
                change * self.point.reciprocal[k] - tilt
            )

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _complete(self, part: Index) -> cython.void:
        now, give, tally = self.point.now, self.direction.give, Tally(0.5, 0.5, -1, -1, 0, 0, 0)
        for k in range(self.point.first_bound[part], self.point.first_bound[part + 1]):
            j, sign, s, z = self.point.column[k], self.point.sign[k], now.s[k], now.z[k]
            shortfall = self.point.bound_residual[k] + give
            ds = sign * self.dx[j] + shortfall
            dz = self.direction.aim[k] - z * (sign * self.implied_dx[j] + shortfall)
            dz *= self.point.reciprocal[k]
            self.direction.ds[k], self.direction.dz[k] = ds, dz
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
def _do_part(equations: cython.p_void, part: Index, member: Index) -> cython.void:
    if cython.cast(Equations, equations).job == WEIGHTS:
        cython.cast(Equations, equations)._weigh(part)
    elif cython.cast(Equations, equations).job == COMPLETE:
        cython.cast(Equations, equations)._complete(part)
    else:
        cython.cast(Equations, equations)._aim(part)


@cython.cfunc
def _share(floor: cython.double, product: cython.double, least: cython.double) -> cython.double:
    """The share of the way to the boundary that brings the product down to the floor."""
    return min(max(1 - floor / product, least), 1 - 1e-6) if product > 0 else least

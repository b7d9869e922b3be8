# cython: boundscheck=False, infer_types=True
"""Newton's equations at a point, with each job fused into one pass over the bounds.

Asking for a change ``aim`` in each product s z gives

    ds = sign dx[j] + bound residual,    dz = (aim - z ds) / s

and what is left for dx and dy is the Newton system with Θ⁻¹ = Σ z/s. Only the predictor answers for
the residuals: a corrector takes them as zero.
"""

from collections.abc import Callable
from typing import Any

import cython
import numpy as np
from cython.cimports.libc.math import fabs
from cython.cimports.sparselp.cdefs import DoublePointer, Index
from cython.cimports.sparselp.methods.primal_dual.direction import Direction, Term
from cython.cimports.sparselp.methods.primal_dual.iterate import Iterate, doubles

from sparselp.arrays import Vector
from sparselp.linalg.newton import NewtonSystem

WEIGHTS = cython.declare(cython.int, 0)
OPTIMUM = cython.declare(cython.int, 1)
PATH = cython.declare(cython.int, 2)
OUTLIERS = cython.declare(cython.int, 3)


@cython.final
@cython.cclass
class Equations:
    """Each ``aim_at`` method adds a term to the direction, with ``solve(f, g)`` for its system.

    The attributes below ``job`` are the running job's inputs.
    """

    point: Iterate
    direction: Direction
    system: Any
    f: Any
    theta: Any
    aims: Any
    no_residual: Any
    job: cython.int
    result: DoublePointer
    aim: DoublePointer
    mu: cython.double
    reach: cython.double
    room: cython.double
    proximal: cython.double
    tilt: cython.double
    give: cython.double
    band: cython.double
    primal_step: cython.double
    dual_step: cython.double

    def __init__(self, direction: Direction, system: NewtonSystem) -> None:
        self.direction, self.point, self.system = direction, direction.point, system
        self.f, self.aims = np.empty(self.point.cols), np.empty(self.point.size)
        self.aim, self.no_residual = doubles(self.aims), np.zeros(self.point.rows)

    def weights(self, mu: float, reach: float, room: float, proximal: float) -> Vector:
        """Θ = 1 / (Σ z/s + proximal).

        A column with no bound within ``reach · (room + |x|)`` weighs what it would on the central
        path if it had one there.
        """
        self.mu, self.reach, self.room, self.proximal = mu, reach, room, proximal
        self.theta = np.empty(self.point.cols)
        return self._run(WEIGHTS, self.theta)

    def aim_at_optimum(self, solve: Callable[[Vector, Vector], Any]) -> None:
        """The predictor: every product and every residual at zero."""
        self.tilt = self.give = 0.0
        dx, dy = solve(self._run(OPTIMUM, self.f), self.point.arrays().primal_residual)
        implied = self._implied(dx, dy)
        self.direction.begin(Term(doubles(dx), doubles(implied), self.aim, 0.0, True), dx, dy)

    def aim_at_path(self, solve: Any, mu: float, tilt: float, give: float, weights: Any) -> None:
        """Mehrotra's corrector: every product at mu, allowing for the second-order error.

        It heads for a nearby LP, where each distance s costs ``tilt`` and each bound is looser by
        ``give``. An LP with an unbounded optimal face has no central path: along a ray of zero cost
        z must vanish, so s = μ/z grows until rounding swamps the residuals. Here z settles at
        ``tilt`` instead. ``give`` does the same for s, on a bound that all feasible points touch.
        """
        self.mu, self.tilt, self.give = mu, tilt, give
        self._correct(PATH, solve, weights)

    def aim_at_outliers(self, solve: Any, mu: float, band: float, steps: Any, weights: Any) -> None:
        """Gondzio's corrector: the products after ``steps`` within a factor ``band`` of mu."""
        self.mu, self.band, self.tilt, self.give = mu, band, 0.0, 0.0
        self.primal_step, self.dual_step = steps
        self._correct(OUTLIERS, solve, weights)

    @cython.cfunc
    def _correct(self, job: cython.int, solve: Any, weights: Any) -> None:
        dx, dy = solve(self._run(job, self.f), self.no_residual)
        implied = self._implied(dx, dy)
        term = Term(doubles(dx), doubles(implied), self.aim, self.give, False)
        self.direction.correct(term, dy, weights[0], weights[1])

    @cython.cfunc
    def _implied(self, dx: Vector, dy: Vector) -> Vector:
        """The dx that dz follows. After an approximate solve that is the one that dy implies.

        The error then lands in complementarity, which the next step mends, and not in feasibility.
        """
        if not self.system.approximate:
            return dx
        return self.theta * (self.point.form.A.T @ dy - self.f)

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
        f, now, job, aims = self.result, self.point.now, self.job, self.aim
        ds, dz, shortfall, tilt = self.direction.ds, self.direction.dz, self.give, self.tilt
        mu, primal, dual = self.mu, self.primal_step, self.dual_step
        low, high = mu / self.band, mu * self.band
        for j in range(self.point.first_column[part], self.point.first_column[part + 1]):
            f[j] = self.point.dual_residual[j] if job == OPTIMUM else 0.0
        for k in range(self.point.first_bound[part], self.point.first_bound[part + 1]):
            if job == OPTIMUM:
                aim, shortfall = -now.s[k] * now.z[k], self.point.bound_residual[k]
            elif job == PATH:
                aim = mu - ds[k] * dz[k]
            else:
                product = (now.s[k] + primal * ds[k]) * (now.z[k] + dual * dz[k])
                aim = max(min(max(product, low), high) - product, -high)
            aims[k] = aim
            change = (aim - now.z[k] * shortfall) * self.point.reciprocal[k]
            f[self.point.column[k]] -= self.point.sign[k] * (change - tilt)


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _do_part(equations: cython.p_void, part: Index, member: Index) -> cython.void:
    if cython.cast(Equations, equations).job == WEIGHTS:
        cython.cast(Equations, equations)._weigh(part)
    else:
        cython.cast(Equations, equations)._aim(part)

# cython: boundscheck=False
"""The primal-dual point and the vector work of an iteration, each job fused into one pass.

Every finite bound k, on column j, has a distance s ≥ 0 and a multiplier z ≥ 0. With sign +1 for a
lower bound and -1 for an upper one, the method drives to zero

    primal residual   b - A x
    bound residual    sign (x[j] - bound) - s
    dual residual     c - Aᵀy - Σ sign z
    complementarity   s z

Newton's equations, asking for a change ``aim`` in each product s z, give

    ds = sign dx[j] + bound residual,    dz = (aim - z ds) / s

and what is left for dx and dy is the Newton system with Θ⁻¹ = Σ z/s.
"""

from typing import NamedTuple

import cython
import numpy as np
from cython.cimports.libc.math import fabs
from cython.cimports.sparselp.cdefs import ConstDoubles, ConstIndices, Doubles, Index

from sparselp.arrays import Vector
from sparselp.transform.standard_form import StandardForm

# What a row's residual may owe to rounding alone, relative to the size of its terms.
ROUNDING = cython.declare(cython.double, 1e-14)


class Measures(NamedTuple):
    objective: float
    dual_objective: float
    primal_infeasibility: float
    dual_infeasibility: float
    complementarity: float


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
    primal_limit = cython.declare(cython.double, visibility="readonly")
    dual_limit = cython.declare(cython.double, visibility="readonly")
    tilt = cython.declare(cython.double, visibility="public")
    give = cython.declare(cython.double, visibility="public")
    aim: Doubles
    ds: Doubles
    dz: Doubles
    primal_blocker: Index
    dual_blocker: Index

    def __init__(self, bounds: int) -> None:
        self.aim, self.ds, self.dz = np.zeros((3, bounds))


@cython.final
@cython.cclass
class Iterate:
    start: ConstIndices
    index: ConstIndices
    value: ConstDoubles
    b: ConstDoubles
    c: ConstDoubles
    offset: cython.double
    size = cython.declare(Index, visibility="readonly")
    column = cython.declare(ConstIndices, visibility="readonly")
    sign = cython.declare(ConstDoubles, visibility="readonly")
    bound = cython.declare(ConstDoubles, visibility="readonly")
    x = cython.declare(Doubles, visibility="readonly")
    y = cython.declare(Doubles, visibility="readonly")
    s = cython.declare(Doubles, visibility="readonly")
    z = cython.declare(Doubles, visibility="readonly")
    primal_residual = cython.declare(object, visibility="readonly")
    row_terms: Doubles
    bound_residual: Doubles
    dual_residual: Doubles
    reciprocal: Doubles
    earlier_ratio: Doubles

    def __init__(self, form: StandardForm) -> None:
        self.start, self.index, self.value = form.A.indptr, form.A.indices, form.A.data
        self.b, self.c, self.offset = form.b, form.c, form.offset
        below, above = (np.flatnonzero(np.isfinite(side)) for side in (form.lower, form.upper))
        self.size = below.size + above.size
        self.column = np.concatenate([below, above], dtype=np.int32)
        self.sign = np.repeat([1.0, -1.0], [below.size, above.size])
        self.bound = np.concatenate([form.lower[below], form.upper[above]])
        self.x, self.dual_residual = np.zeros((2, form.c.size))
        self.y, self.primal_residual, self.row_terms = np.zeros((3, form.b.size))
        self.s, self.z, self.bound_residual = np.ones((3, self.size))
        self.reciprocal, self.earlier_ratio = np.ones((2, self.size))

    def measure(self) -> Measures:
        """Compute the residuals, which the directions that follow will use."""
        rows: Doubles = self.primal_residual
        objective: cython.double = self.offset
        dual_objective: cython.double = self.offset
        primal: cython.double = 0.0
        dual: cython.double = 0.0
        products: cython.double = 0.0
        j: Index
        k: Index
        rows[:] = self.b
        self.row_terms[:] = 0.0
        for j in range(self.x.shape[0]):
            x: cython.double = self.x[j]
            reduced: cython.double = self.c[j]
            objective += reduced * x
            for k in range(self.start[j], self.start[j + 1]):
                rows[self.index[k]] -= self.value[k] * x
                self.row_terms[self.index[k]] += fabs(self.value[k] * x)
                reduced -= self.value[k] * self.y[self.index[k]]
            self.dual_residual[j] = reduced
        for k in range(self.size):
            j = self.column[k]
            self.dual_residual[j] -= self.sign[k] * self.z[k]
            self.bound_residual[k] = self.sign[k] * (self.x[j] - self.bound[k]) - self.s[k]
            self.reciprocal[k] = 1.0 / self.s[k]
            # The difference from a remote bound is known only to the rounding of that bound.
            primal = max(primal, fabs(self.bound_residual[k]) - 4e-16 * self.s[k])
            dual_objective += self.sign[k] * self.bound[k] * self.z[k]
            products += self.s[k] * self.z[k]
        for k in range(rows.shape[0]):
            primal = max(primal, fabs(rows[k]) - ROUNDING * self.row_terms[k])
            dual_objective += self.b[k] * self.y[k]
        for j in range(self.x.shape[0]):
            dual = max(dual, fabs(self.dual_residual[j]))
        return Measures(objective, dual_objective, primal, dual, products / max(self.size, 1))

    def weights(
        self, mu: cython.double, reach: cython.double, room: cython.double, proximal: cython.double
    ) -> Vector:
        """Θ = 1 / (Σ z/s + proximal).

        A column with no bound within ``reach · (room + |x|)`` weighs what it would on the central
        path if it had one there.
        """
        result = np.zeros(self.x.shape[0])
        theta: Doubles = result
        k: Index
        for k in range(self.size):
            self.earlier_ratio[k] = self.z[k] * self.reciprocal[k]
            theta[self.column[k]] += self.earlier_ratio[k]
        for k in range(theta.shape[0]):
            distance: cython.double = reach * (room + fabs(self.x[k]))
            theta[k] = 1.0 / (max(theta[k], mu / (distance * distance)) + proximal)
        return result

    def aim_at_optimum(self, direction: Direction) -> None:
        """The predictor's aim: every product at zero."""
        k: Index
        for k in range(self.size):
            direction.aim[k] = -self.s[k] * self.z[k]

    def aim_at_path(
        self, direction: Direction, predictor: Direction, mu: cython.double, weight: cython.double
    ) -> None:
        """Mehrotra's aim: every product at mu, allowing for the predictor's second-order error."""
        k: Index
        for k in range(self.size):
            direction.aim[k] = (
                mu - self.s[k] * self.z[k] - weight * predictor.ds[k] * predictor.dz[k]
            )

    def aim_at_outliers(
        self,
        direction: Direction,
        base: Direction,
        steps: tuple[float, float],
        band: tuple[float, float],
    ) -> None:
        """Gondzio's aim: the base's, and to pull into the band the products that ``steps`` give."""
        primal: cython.double = steps[0]
        dual: cython.double = steps[1]
        low: cython.double = band[0]
        high: cython.double = band[1]
        k: Index
        for k in range(self.size):
            product: cython.double = (self.s[k] + primal * base.ds[k]) * (
                self.z[k] + dual * base.dz[k]
            )
            pull: cython.double = min(max(product, low), high) - product
            direction.aim[k] = base.aim[k] + max(pull, -high)

    def right_side(self, direction: Direction) -> Vector:
        """The f of the Newton system for the direction's aim. Its g is the primal residual."""
        result = np.array(self.dual_residual)
        f: Doubles = result
        k: Index
        for k in range(self.size):
            shortfall: cython.double = self.bound_residual[k] + direction.give
            change: cython.double = direction.aim[k] - self.z[k] * shortfall
            f[self.column[k]] -= self.sign[k] * (change * self.reciprocal[k] - direction.tilt)
        return result

    def complete(self, direction: Direction, implied_dx: ConstDoubles) -> None:
        """Find ds, dz and the step limits.

        dz follows the dx that dy implies. Where an approximate solve leaves the two apart, the
        error then lands in complementarity, which the next step mends, and not in feasibility.
        """
        dx: ConstDoubles = direction.dx
        # The limits are kept as reciprocals, and never exceed 2.
        primal: cython.double = 0.5
        dual: cython.double = 0.5
        direction.primal_blocker = direction.dual_blocker = -1
        k: Index
        for k in range(self.size):
            shortfall: cython.double = self.bound_residual[k] + direction.give
            ds: cython.double = self.sign[k] * dx[self.column[k]] + shortfall
            dz: cython.double = self.sign[k] * implied_dx[self.column[k]] + shortfall
            dz = (direction.aim[k] - self.z[k] * dz) * self.reciprocal[k]
            direction.ds[k], direction.dz[k] = ds, dz
            if primal * self.s[k] + ds < 0.0:
                primal, direction.primal_blocker = -ds / self.s[k], k
            if dual * self.z[k] + dz < 0.0:
                dual, direction.dual_blocker = -dz / self.z[k], k
        direction.primal_limit, direction.dual_limit = 1.0 / primal, 1.0 / dual

    def implied_dx(self, dy: ConstDoubles, f: ConstDoubles, weights: ConstDoubles) -> Vector:
        """Θ (Aᵀdy - f)."""
        dx: Doubles = np.empty(f.shape[0])
        j: Index
        k: Index
        for j in range(f.shape[0]):
            total: cython.double = -f[j]
            for k in range(self.start[j], self.start[j + 1]):
                total += self.value[k] * dy[self.index[k]]
            dx[j] = weights[j] * total
        return np.asarray(dx)

    def primal_error(self, direction: Direction) -> float:
        """The largest primal residual, beyond rounding, that a full step would leave."""
        dx: ConstDoubles = direction.dx
        rows: Doubles = self.primal_residual.copy()
        error: cython.double = 0.0
        j: Index
        k: Index
        for j in range(dx.shape[0]):
            for k in range(self.start[j], self.start[j + 1]):
                rows[self.index[k]] -= self.value[k] * dx[j]
        for k in range(rows.shape[0]):
            error = max(error, fabs(rows[k]) - ROUNDING * self.row_terms[k])
        return error

    def complementarity_after(
        self, direction: Direction, primal: cython.double, dual: cython.double
    ) -> float:
        """The mean product after these steps."""
        total: cython.double = 0.0
        k: Index
        for k in range(self.size):
            total += (self.s[k] + primal * direction.ds[k]) * (self.z[k] + dual * direction.dz[k])
        return total / max(self.size, 1)

    def step_lengths(self, direction: Direction, least_share: cython.double) -> tuple[float, float]:
        """Mehrotra's rule: stop where the blocking product is a small part of the mean product."""
        primal, dual = min(direction.primal_limit, 1.0), min(direction.dual_limit, 1.0)
        floor: cython.double = (1 - least_share) * self.complementarity_after(
            direction, primal, dual
        )
        primal_share = dual_share = 1.0
        k: Index = direction.primal_blocker
        if k >= 0:
            primal_share = _share(
                floor, self.s[k] * (self.z[k] + dual * direction.dz[k]), least_share
            )
        k = direction.dual_blocker
        if k >= 0:
            dual_share = _share(
                floor, self.z[k] * (self.s[k] + primal * direction.ds[k]), least_share
            )
        return (
            min(primal_share * direction.primal_limit, 1.0),
            min(dual_share * direction.dual_limit, 1.0),
        )

    def move(self, direction: Direction, primal: cython.double, dual: cython.double) -> None:
        dx: ConstDoubles = direction.dx
        dy: ConstDoubles = direction.dy
        k: Index
        for k in range(dx.shape[0]):
            self.x[k] += primal * dx[k]
        for k in range(dy.shape[0]):
            self.y[k] += dual * dy[k]
        for k in range(self.size):
            self.s[k] += primal * direction.ds[k]
            self.z[k] += dual * direction.dz[k]

    def likely_bounds(self) -> Vector:
        """The bound that each column is heading for, or NaN.

        z/s grows without limit at such a bound and vanishes at the others, so its change in the
        last step (Tapia's indicator) tells them apart long before its size does.
        """
        result = np.full(self.x.shape[0], np.nan)
        pinned: Doubles = result
        strongest: Doubles = np.ones(self.x.shape[0])
        k: Index
        for k in range(self.size):
            ratio: cython.double = self.z[k] / self.s[k]
            trend: cython.double = ratio / self.earlier_ratio[k]
            ratio *= trend * trend * trend
            if ratio > strongest[self.column[k]]:
                strongest[self.column[k]], pinned[self.column[k]] = ratio, self.bound[k]
        return result

    def bound_duals(self) -> Vector:
        """Σ sign z for each column."""
        result = np.zeros(self.x.shape[0])
        total: Doubles = result
        k: Index
        for k in range(self.size):
            total[self.column[k]] += self.sign[k] * self.z[k]
        return result


def _share(floor: float, product: float, least: float) -> float:
    """The share of the way to the boundary that brings the product down to the floor."""
    return min(max(1 - floor / product, least), 1 - 1e-6) if product > 0 else least

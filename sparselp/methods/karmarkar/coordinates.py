# cython: boundscheck=False, infer_types=True
"""Nonnegative coordinates y for the columns v of a standard form.

Each column has a coordinate p, its distance from a bound: v = anchor ± p. Two kinds have a partner
q as well. A free column is v = p - q, and a boxed one keeps p + q = width. The vector y holds
every p, then the free partners, then the boxed ones.

Partners never reach the Newton system. The problem

    minimise f·dy + ½‖D⁻¹dy‖² subject to A dv = g

separates by column, and minimising over a pair first leaves one weight and one cost for its dv.
"""

import cython
import numpy as np
from cython.cimports.sparselp.cdefs import ConstDoubles, ConstIndices, Doubles

from sparselp.arrays import Vector


class Coordinates:
    def __init__(self, lower: Vector, upper: Vector) -> None:
        self.columns = columns = lower.size
        is_free = np.isinf(lower) & np.isinf(upper)
        self.free = np.flatnonzero(is_free).astype(np.int32)
        self.boxed = np.flatnonzero(np.isfinite(lower) & np.isfinite(upper)).astype(np.int32)
        self.free_partners = slice(columns, columns + self.free.size)
        self.size = columns + self.free.size + self.boxed.size
        self.boxed_partners = slice(self.free_partners.stop, self.size)
        self.width = (upper - lower)[self.boxed]
        # Measuring from the smaller bound keeps a huge one from costing digits.
        from_upper = np.abs(upper) < np.abs(lower)
        self.sign = np.where(from_upper, -1.0, 1.0)
        self.anchor = np.where(from_upper, upper, np.where(is_free, 0.0, lower))

    def displacement(self, y: Vector) -> Vector:
        """The columns' values less their anchors, which is linear in y."""
        v = self.sign * y[: self.columns]
        v[self.free] -= y[self.free_partners]
        return v

    def costs(self, column_costs: Vector) -> Vector:
        """The transpose of ``displacement``."""
        boxed = np.zeros(self.boxed.size)
        return np.concatenate([self.sign * column_costs, -column_costs[self.free], boxed])

    def interior_point(self, displacement: Vector) -> Vector:
        """A point near the displacement, lifted off the bounds by about its mean size."""
        p = self.sign * displacement
        p[self.boxed] = np.clip(p[self.boxed], 0.0, self.width)
        lift = max(float(np.abs(p).sum()) / max(p.size, 1), 1.0)
        y = np.maximum(np.concatenate([p, -p[self.free], self.width]), 0.0) + lift
        margin = np.minimum(lift, self.width / 2)
        y[self.boxed] = np.clip(p[self.boxed], margin, self.width - margin)
        y[self.boxed_partners] = np.maximum(self.width - y[self.boxed], margin)
        return y

    def close_boxes(self, y: Doubles) -> None:
        """Restore p + q = width in place, keeping every digit of the smaller one."""
        boxed: ConstIndices = self.boxed
        width: ConstDoubles = self.width
        partners: cython.Py_ssize_t = self.boxed_partners.start
        for n in range(boxed.shape[0]):
            share = width[n] / (y[boxed[n]] + y[partners + n])
            y[boxed[n]] *= share
            y[partners + n] *= share


@cython.final
@cython.cclass
class Elimination:
    """The partners eliminated under the scaling D that ``weights`` was last given."""

    sign: ConstDoubles
    free: ConstIndices
    boxed: ConstIndices
    columns: cython.Py_ssize_t
    boxed_partners: cython.Py_ssize_t
    # Of each free column: the shares of p and q in its weight, and the weight of their common move.
    p_share: Doubles
    q_share: Doubles
    common_weight: Doubles

    def __init__(self, coordinates: Coordinates) -> None:
        self.sign, self.free, self.boxed = coordinates.sign, coordinates.free, coordinates.boxed
        self.columns, self.boxed_partners = coordinates.columns, coordinates.boxed_partners.start
        self.p_share, self.q_share, self.common_weight = np.empty((3, coordinates.free.size))

    def weights(self, scaling: ConstDoubles) -> Vector:
        weights: Doubles = (result := np.empty(self.columns))
        for j in range(self.columns):
            weights[j] = scaling[j] * scaling[j]
        for n in range(self.free.shape[0]):
            p, q = weights[self.free[n]], scaling[self.columns + n] * scaling[self.columns + n]
            weights[self.free[n]] = p + q
            self.p_share[n], self.q_share[n] = p / (p + q), q / (p + q)
            self.common_weight[n] = p * self.q_share[n]
        for n in range(self.boxed.shape[0]):
            q = scaling[self.boxed_partners + n]
            weights[self.boxed[n]] = 1 / (1 / weights[self.boxed[n]] + 1 / (q * q))
        return result

    def column_costs(self, f: ConstDoubles) -> Vector:
        costs: Doubles = (result := np.empty(self.columns))
        for j in range(self.columns):
            costs[j] = self.sign[j] * f[j]
        for n in range(self.free.shape[0]):
            j = self.free[n]
            costs[j] = self.p_share[n] * f[j] - self.q_share[n] * f[self.columns + n]
        for n in range(self.boxed.shape[0]):
            costs[self.boxed[n]] -= self.sign[self.boxed[n]] * f[self.boxed_partners + n]
        return result

    def move(self, f: ConstDoubles, dv: ConstDoubles) -> Vector:
        """The move of the coordinates that belongs to a move of the columns, padded like f."""
        dy: Doubles = (result := np.zeros(f.shape[0]))
        for j in range(self.columns):
            dy[j] = self.sign[j] * dv[j]
        for n in range(self.free.shape[0]):
            j = self.free[n]
            common = -self.common_weight[n] * (f[j] + f[self.columns + n])
            dy[j] = common + self.p_share[n] * dv[j]
            dy[self.columns + n] = common - self.q_share[n] * dv[j]
        for n in range(self.boxed.shape[0]):
            dy[self.boxed_partners + n] = -dy[self.boxed[n]]
        return result

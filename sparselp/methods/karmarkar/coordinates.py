"""Nonnegative coordinates y for the columns v of a standard form.

Each column has a coordinate p, its distance from a bound: v = anchor ± p. Two kinds have a partner
q as well. A free column is v = p - q, and a boxed one keeps p + q = width. The vector y holds
every p, then the free partners, then the boxed ones.

Partners never reach the Newton system. The problem

    minimise f·dy + ½‖D⁻¹dy‖² subject to A dv = g

separates by column, and minimising over a pair first leaves one weight and one cost for its dv.
"""

from __future__ import annotations

import numpy as np

from sparselp.arrays import Vector


class Coordinates:
    def __init__(self, lower: Vector, upper: Vector) -> None:
        self.columns = columns = lower.size
        is_free = np.isinf(lower) & np.isinf(upper)
        self.free = np.flatnonzero(is_free)
        self.boxed = np.flatnonzero(np.isfinite(lower) & np.isfinite(upper))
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

    def close_boxes(self, y: Vector) -> None:
        """Restore p + q = width in place, keeping every digit of the smaller one."""
        share = self.width / (y[self.boxed] + y[self.boxed_partners])
        y[self.boxed] *= share
        y[self.boxed_partners] *= share


class Elimination:
    """The partners eliminated under one scaling D, whose squares are given."""

    def __init__(self, coordinates: Coordinates, squares: Vector) -> None:
        self._at = at = coordinates
        free_p, free_q = squares[at.free], squares[at.free_partners]
        boxed_p, boxed_q = squares[at.boxed], squares[at.boxed_partners]
        self.weights = squares[: at.columns].copy()
        self.weights[at.free] = free_p + free_q
        self.weights[at.boxed] = 1 / (1 / boxed_p + 1 / boxed_q)
        self._p_share, self._q_share = free_p / (free_p + free_q), free_q / (free_p + free_q)
        self._common_weight = free_p * self._q_share

    def column_costs(self, f: Vector) -> Vector:
        at = self._at
        costs = f[: at.columns].copy()
        costs[at.free] = self._p_share * f[at.free] - self._q_share * f[at.free_partners]
        costs[at.boxed] -= f[at.boxed_partners]
        return at.sign * costs

    def move(self, f: Vector, dv: Vector) -> Vector:
        """The move of the coordinates that belongs to a move of the columns."""
        at = self._at
        dp = at.sign * dv
        common = -self._common_weight * (f[at.free] + f[at.free_partners])
        dp[at.free] = common + self._p_share * dv[at.free]
        return np.concatenate([dp, common - self._q_share * dv[at.free], -dp[at.boxed]])

# cython: boundscheck=False
"""The method's quick measures of a point or a ray. They only decide when to ask the verifier."""

from typing import NamedTuple

import cython
import numpy as np
from cython.cimports.libc.math import INFINITY, fabs
from cython.cimports.sparselp.cdefs import ConstDoubles, Doubles, Index

from sparselp.arrays import Vector
from sparselp.methods.pdhg.halpern import Halpern
from sparselp.methods.pdhg.spread import Spread
from sparselp.problem import Problem


class Measures(NamedTuple):
    objective: float
    dual_objective: float
    primal_infeasibility: float
    dual_infeasibility: float
    # What slackness and both infeasibilities may be worth, in the objective's units.
    complementarity: float

    @property
    def gap(self) -> float:
        return self.complementarity / (1 + abs(self.objective))

    @property
    def error(self) -> float:
        return max(self.gap, self.primal_infeasibility, self.dual_infeasibility)


@cython.final
@cython.cclass
class Gauge:
    """Each measure takes two passes over the matrix at most, and works in the spare vectors."""

    cost: ConstDoubles
    col_lower: ConstDoubles
    col_upper: ConstDoubles
    row_lower: ConstDoubles
    row_upper: ConstDoubles
    by_col: Doubles
    by_row: Doubles
    owned: Index
    halpern: Halpern
    spread: Spread

    def __init__(self, lp: Problem, halpern: Halpern, spread: Spread) -> None:
        self.cost, self.col_lower, self.col_upper = lp.c, lp.col_lower, lp.col_upper
        self.row_lower, self.row_upper = lp.row_lower, lp.row_upper
        self.by_col, self.by_row = halpern.cols.vectors.spare, halpern.rows.vectors.spare
        self.halpern, self.spread, self.owned = halpern, spread, spread.owned

    def reduced_costs(self, x: ConstDoubles, y: Vector) -> Vector:
        self._price(y)
        reduced = np.empty(x.shape[0])
        z: Doubles = reduced
        j: Index
        for j in range(x.shape[0]):
            z[j] = self.cost[j] - self.by_col[j]
            if not _near(x[j], self.col_lower[j] if z[j] > 0 else self.col_upper[j]):
                z[j] = 0.0
        return reduced

    def point(self, x: Doubles, y: Doubles) -> Measures:
        self._price(y)
        self._activate(x)
        value: cython.double = 0.0
        dual_value: cython.double = 0.0
        doubt: cython.double = 0.0
        primal: cython.double = 0.0
        dual: cython.double = 0.0
        i: Index
        with cython.nogil:
            for i in range(x.shape[0]):
                value += self.cost[i] * x[i]
                z: cython.double = self.cost[i] - self.by_col[i]
                bound: cython.double = self.col_lower[i] if z > 0 else self.col_upper[i]
                if not _near(x[i], bound):
                    bound = 0.0
                    dual = max(dual, fabs(z) / (1 + fabs(self.cost[i])))
                dual_value += z * bound
                doubt += fabs(z * (x[i] - bound))
            for i in range(self.owned):
                activity: cython.double = self.by_row[i]
                excess = max(self.row_lower[i] - activity, activity - self.row_upper[i])
                primal = max(primal, excess / (1 + fabs(activity)))
                if y[i] != 0:
                    bound = self.row_lower[i] if y[i] > 0 else self.row_upper[i]
                    dual_value += y[i] * bound
                    doubt += fabs(y[i] * (activity - bound))
        value, dual_value, doubt = self.spread.total((value, dual_value, doubt))
        primal, dual = self.spread.total((primal, dual), np.maximum)
        return Measures(value, dual_value, primal, dual, doubt)

    def farkas(self, ray: Doubles) -> float:
        """Drop the multipliers that lean on no bound. Return the leak over the contradiction."""
        shown: cython.double = 0.0
        leak: cython.double = 0.0
        i: Index
        for i in range(ray.shape[0]):
            bound: cython.double = self.row_lower[i] if ray[i] > 0 else self.row_upper[i]
            if fabs(bound) == INFINITY:
                ray[i] = 0.0
            elif i < self.owned:
                shown += ray[i] * bound
        self._price(ray)
        for i in range(self.by_col.shape[0]):
            bound = self.col_lower[i] if self.by_col[i] < 0 else self.col_upper[i]
            if fabs(bound) == INFINITY:
                leak = max(leak, fabs(self.by_col[i]))
            else:
                shown -= self.by_col[i] * bound
        return self._ratio(leak, shown)

    def recession(self, ray: Doubles) -> float:
        """Drop the moves that meet a column's bound. Return the leak over the objective's gain."""
        gain: cython.double = 0.0
        leak: cython.double = 0.0
        i: Index
        for i in range(ray.shape[0]):
            if fabs(self.col_upper[i] if ray[i] > 0 else self.col_lower[i]) < INFINITY:
                ray[i] = 0.0
            gain -= self.cost[i] * ray[i]
        self._activate(ray)
        for i in range(self.owned):
            if fabs(self.row_upper[i] if self.by_row[i] > 0 else self.row_lower[i]) < INFINITY:
                leak = max(leak, fabs(self.by_row[i]))
        return self._ratio(leak, gain)

    def _price(self, y: Doubles) -> None:
        self.halpern.cols.lines.times(y, self.by_col)

    def _activate(self, x: Doubles) -> None:
        self.halpern.rows.lines.times(x, self.by_row)
        self.spread.combine(self.halpern.rows.vectors.spare)

    def _ratio(self, leak: float, shown: float) -> float:
        (leak,), (shown,) = self.spread.total([leak], np.maximum), self.spread.total([shown])
        return leak / shown if shown > 0 else INFINITY


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _near(x: cython.double, bound: cython.double) -> cython.bint:
    """Whether a reduced cost should lean on this bound. On a far one it would spoil the gap."""
    return fabs(x - bound) <= 1 + fabs(x)

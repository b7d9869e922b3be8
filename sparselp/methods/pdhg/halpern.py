# cython: boundscheck=False
"""The iteration itself. With steps τ and σ for each column and row, PDHG maps (x, y) to

    x⁺ = x - τ (c - Aᵀy), moved into the column bounds
    y⁺ = the value nearest to 0 between y + σ (lower - A x̄) and y + σ (upper - A x̄)

where x̄ = 2x⁺ - x and ȳ = 2y⁺ - y are the *reflections*. Optima are the fixed points. Step k of
Halpern's scheme goes to the reflection, less a pull of 1 / (k + 2) towards the *anchor*.

Each half is one pass: a tile's products are used while they are in the cache.
"""

from typing import NamedTuple

import cython
import numpy as np
from cython.cimports.sparselp.cdefs import ConstDoubles, DoublePointer, Doubles, Index, Offset
from cython.cimports.sparselp.methods.pdhg.lines import Lines

from sparselp.arrays import Vector
from sparselp.linalg.team import team_of
from sparselp.methods.pdhg.spread import Spread
from sparselp.problem import Problem


class Vectors(NamedTuple):
    """A side's arrays as NumPy sees them. They are live, so copy what must last."""

    point: Vector
    image: Vector
    anchor: Vector
    spare: Vector
    metric: Vector


@cython.final
@cython.cclass
class Side:
    """The vectors that belong to the columns, or those that belong to the rows."""

    lines = cython.declare(Lines, visibility="readonly")
    vectors = cython.declare(object, visibility="readonly")
    lower: ConstDoubles
    upper: ConstDoubles
    # Each line's own step length, which ``step`` multiplies to give τ or σ.
    metric: Doubles
    step = cython.declare(cython.double, visibility="public")
    point: Doubles
    image: Doubles
    reflection: Doubles
    anchor: Doubles
    spare: Doubles

    def __init__(self, lines: Lines, lower: Vector, upper: Vector) -> None:
        self.lines, self.lower, self.upper = lines, lower, upper
        self.vectors = Vectors(*np.zeros((5, lines.count)))
        self.point, self.image, self.anchor, self.spare, self.metric = self.vectors
        self.reflection = np.zeros(lines.count)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def reflect(self, first: Offset, end: Offset, pull: cython.double) -> cython.void:
        point: DoublePointer = cython.address(self.point[0])
        image: DoublePointer = cython.address(self.image[0])
        reflection: DoublePointer = cython.address(self.reflection[0])
        anchor: DoublePointer = cython.address(self.anchor[0])
        i: Offset
        for i in range(first, end):
            reflected: cython.double = 2 * image[i] - point[i]
            reflection[i] = reflected
            point[i] = reflected + pull * (anchor[i] - reflected)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def squared_distance(self, a: Doubles, b: Doubles, count: Index) -> cython.double:
        total: cython.double = 0.0
        i: Index
        for i in range(count):
            total += (a[i] - b[i]) * (a[i] - b[i]) / self.metric[i]
        return total


@cython.final
@cython.cclass
class Halpern:
    """``cols.image`` and ``rows.image`` are the latest x⁺ and y⁺: the candidate for an answer."""

    cols = cython.declare(Side, visibility="readonly")
    rows = cython.declare(Side, visibility="readonly")
    # Steps since the anchor was set.
    age = cython.declare(cython.longlong, visibility="public")
    pull: cython.double
    cost: ConstDoubles
    spread = cython.declare(object, visibility="readonly")

    def __init__(self, lp: Problem, spread: Spread, threads: int) -> None:
        self.rows = Side(Lines(lp.A.tocsr()), lp.row_lower, lp.row_upper)
        self.cols = Side(Lines(lp.A), lp.col_lower, lp.col_upper)
        self.cost, self.spread = lp.c, spread
        self.cols.lines.team = self.rows.lines.team = team_of(threads)

    def advance(self, steps: cython.longlong) -> None:
        apart: cython.bint = self.spread.shares_rows
        activity = self.rows.vectors.image
        this = cython.cast(cython.p_void, self)
        _step: cython.longlong
        with cython.nogil:
            for _step in range(steps):
                self.pull = 1.0 / (self.age + 2)
                self.cols.lines.sweep(_columns, this)
                if apart:
                    with cython.gil:
                        self.rows.lines.times(self.cols.reflection, self.rows.image)
                        self.spread.combine(activity)
                    self.rows.lines.sweep(_summed_rows, this)
                else:
                    self.rows.lines.sweep(_whole_rows, this)
                self.age += 1

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _move_columns(self, tile: Index) -> cython.void:
        x: DoublePointer = cython.address(self.cols.point[0])
        image: DoublePointer = cython.address(self.cols.image[0])
        metric: DoublePointer = cython.address(self.cols.metric[0])
        cost = cython.address(self.cost[0])
        lower = cython.address(self.cols.lower[0])
        upper = cython.address(self.cols.upper[0])
        step: cython.double = self.cols.step
        first: Offset = self.cols.lines.first[tile]
        end: Offset = self.cols.lines.first[tile + 1]
        self.cols.lines.multiply(tile, cython.address(self.rows.point[0]), image, False)
        j: Offset
        for j in range(first, end):
            image[j] = _clip(x[j] - step * metric[j] * (cost[j] - image[j]), lower[j], upper[j])
        self.cols.reflect(first, end, self.pull)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _multiply_rows(self, tile: Index) -> cython.void:
        self.rows.lines.multiply(
            tile, cython.address(self.cols.reflection[0]), cython.address(self.rows.image[0]), False
        )

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _move_rows(self, tile: Index) -> cython.void:
        y: DoublePointer = cython.address(self.rows.point[0])
        image: DoublePointer = cython.address(self.rows.image[0])
        metric: DoublePointer = cython.address(self.rows.metric[0])
        lower = cython.address(self.rows.lower[0])
        upper = cython.address(self.rows.upper[0])
        step: cython.double = self.rows.step
        first: Offset = self.rows.lines.first[tile]
        end: Offset = self.rows.lines.first[tile + 1]
        i: Offset
        for i in range(first, end):
            sigma: cython.double = step * metric[i]
            least: cython.double = y[i] + sigma * (lower[i] - image[i])
            image[i] = _clip(0.0, least, y[i] + sigma * (upper[i] - image[i]))
        self.rows.reflect(first, end, self.pull)

    def last_move(self) -> tuple[float, float, float]:
        """This process's share of ‖Δx‖², ‖Δy‖² and Δy·AΔx, scaled, for the last PDHG step."""
        cols, rows = self.cols, self.rows
        owned: Index = self.spread.owned
        coupling: cython.double = 0.0
        i: Index
        np.subtract(rows.reflection, rows.image, out=rows.vectors.spare)
        cols.lines.times(rows.spare, cols.spare)
        with cython.nogil:
            for i in range(cols.lines.count):
                coupling += cols.spare[i] * (cols.reflection[i] - cols.image[i])
            primal = cols.squared_distance(cols.reflection, cols.image, cols.lines.count)
            dual = rows.squared_distance(rows.reflection, rows.image, owned)
        return primal, dual, coupling

    def travelled(self) -> tuple[float, float]:
        """This process's share of the squared, scaled distances from the anchor: of x and of y."""
        cols, rows = self.cols, self.rows
        return (
            cols.squared_distance(cols.image, cols.anchor, cols.lines.count),
            rows.squared_distance(rows.image, rows.anchor, self.spread.owned),
        )

    def restart(self) -> None:
        """Make the candidate the anchor, and go on from there."""
        side: Side
        for side in (self.cols, self.rows):
            side.anchor[:] = side.image
            side.point[:] = side.image
        self.age = 0


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _columns(halpern: cython.p_void, tile: Index) -> cython.void:
    cython.cast(Halpern, halpern)._move_columns(tile)


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _whole_rows(halpern: cython.p_void, tile: Index) -> cython.void:
    cython.cast(Halpern, halpern)._multiply_rows(tile)
    cython.cast(Halpern, halpern)._move_rows(tile)


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _summed_rows(halpern: cython.p_void, tile: Index) -> cython.void:
    cython.cast(Halpern, halpern)._move_rows(tile)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _clip(value: cython.double, lower: cython.double, upper: cython.double) -> cython.double:
    value = value if value > lower else lower
    return value if value < upper else upper

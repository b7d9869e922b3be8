# cython: boundscheck=False
"""Place a point of the reduced problem among the original lines, and replay the tape on it."""

from typing import Any

import cython
import numpy as np
from cython.cimports.libc.string import memset
from cython.cimports.sparselp.cdefs import (
    ConstDoubles,
    ConstFlags,
    ConstIndices,
    Doubles,
    Flags,
    Index,
)
from cython.cimports.sparselp.transform.presolve.tape import BASIC, Point, PointPointer, Tape, at

from sparselp.arrays import IndexVector, Vector
from sparselp.problem import Problem
from sparselp.result import Basis


@cython.final
@cython.cclass
class Postsolve:
    """``kept`` holds the original line of each row, and then each column, that is left."""

    tape: Tape
    kept: ConstIndices
    rows: Index
    lower: ConstDoubles
    upper: ConstDoubles
    row_lower_left: ConstDoubles
    row_upper_left: ConstDoubles
    col_lower_left: ConstDoubles
    col_upper_left: ConstDoubles

    def __init__(self, original: Problem, reduced: Problem, kept: IndexVector, tape: Tape) -> None:
        self.tape, self.kept, self.rows = tape, kept, len(original.row_lower)
        self.lower, self.upper = original.col_lower, original.col_upper
        self.row_lower_left, self.row_upper_left = reduced.row_lower, reduced.row_upper
        self.col_lower_left, self.col_upper_left = reduced.col_lower, reduced.col_upper

    def restore(
        self, x: Vector, y: Vector, z: Vector, basis: Basis | None, is_ray: cython.bint
    ) -> tuple[Vector, Vector, Vector, Basis | None]:
        """The values, the duals of the rows and of the columns, and the basis if there is one."""
        rows: Index = self.rows
        lines: cython.Py_ssize_t = rows + len(self.lower)
        values, duals, statuses = np.zeros(lines), np.zeros(lines), np.empty(lines, np.int8)
        value: Doubles = values
        dual: Doubles = duals
        status: Flags = statuses
        point: Point = Point(
            cython.address(value[0]), cython.address(dual[0]), cython.address(status[0]),
            is_ray, basis is not None, True, 0,
        )  # fmt: skip
        memset(point.status, BASIC, lines)
        row_status, col_status = (
            (None, None) if basis is None else (basis.row_status, basis.col_status)
        )
        first: Index = len(self.row_lower_left)
        self._place_duals(
            cython.address(point), 0, y, row_status, self.row_lower_left, self.row_upper_left
        )
        self._place_duals(
            cython.address(point), first, z, col_status, self.col_lower_left, self.col_upper_left
        )
        given: ConstDoubles = _fitted(x, len(self.col_lower_left))
        k: Index
        for k in range(len(given)):
            col: Index = self.kept[first + k]
            value[col] = given[k]
            leaned_on = self.col_lower_left[k] if dual[col] > 0 else self.col_upper_left[k]
            point.is_complementary &= dual[col] == 0 or given[k] == leaned_on
        self.tape.replay(cython.address(point))
        if not is_ray:
            for k in range(len(self.lower)):
                value[rows + k] = min(max(value[rows + k], self.lower[k]), self.upper[k])
        if basis is not None:
            basis = Basis(statuses[:rows], statuses[rows:])
        return values[rows:], duals[:rows], duals[rows:], basis

    @cython.cfunc
    def _place_duals(
        self,
        point: PointPointer,
        first: Index,
        duals: Vector,
        statuses: object,
        lower: ConstDoubles,
        upper: ConstDoubles,
    ) -> cython.int:
        """The signs of the duals decide whatever the basis leaves open."""
        dual: ConstDoubles = _fitted(duals, len(lower))
        status: ConstFlags = _fitted(statuses, len(lower), np.int8) if point.has_basis else None
        k: Index
        for k in range(len(dual)):
            v: Index = self.kept[first + k]
            point.dual[v], point.status[v] = dual[k], at(dual[k] < 0)
            if point.has_basis and (status[k] == BASIC or lower[k] != upper[k]):
                point.status[v] = status[k]
        return 0


@cython.cfunc
def _fitted(values: Any, size: cython.Py_ssize_t, kind: Any = float) -> Any:
    if len(values) != size:
        raise ValueError(f"postsolve needs {size} entries, but got {len(values)}")
    return np.ascontiguousarray(values, kind)

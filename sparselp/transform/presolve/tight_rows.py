# cython: boundscheck=False
"""Inequalities that some optimum meets with equality.

If a column's cost does not resist its move toward a side, its bound there is infinite or implied,
and a single row locks the move, then the column may as well move until that row is tight. In the
dual, the column's constraint already gives the row's multiplier its sign.
"""

import cython
from cython.cimports.libc.math import INFINITY, isinf
from cython.cimports.sparselp.cdefs import Index
from cython.cimports.sparselp.transform.presolve.lines import (
    Entry,
    LinePointer,
    across,
    is_fixed,
    outward,
)
from cython.cimports.sparselp.transform.presolve.model import Model
from cython.cimports.sparselp.transform.presolve.tape import (
    BASIC,
    PointPointer,
    RecordPointer,
    at,
    leaning,
)


def tight_rows(model: Model) -> None:
    """Make an equation of each row that alone holds back a column."""
    col: Index
    side: cython.int
    for col in range(model.rows, model.end):
        line: LinePointer = model.lines + col
        for side in range(2):
            if line.locks[side] == 1 and outward(side) * line.cost <= 0:
                _tighten_lock(model, col, side)


@cython.cfunc
def _tighten_lock(model: Model, col: Index, side: cython.int) -> cython.int:
    column: LinePointer = model.lines + col
    k: Index
    for k in range(column.size):
        entry: Entry = column.entries[k]
        row: LinePointer = model.lines + entry.line
        row_side: cython.int = across(side, entry.value)
        if isinf(row.bound[row_side]) or is_fixed(row):
            continue
        if column.cost == 0 and model.is_remote(entry.line, row_side):
            return 0
        # An implied bound must be given up, which pays only if a doubleton equation results.
        if isinf(column.bound[side]) or (row.size == 2 and model.is_implied(col, side)):
            if not isinf(column.bound[side]) and isinf(column.bound[1 - side]):
                return 0
            model.set_bound(col, side, outward(side) * INFINITY)
            model.tape.push(_undo_tighten, entry.line).side = row_side
            model.set_bound(entry.line, 1 - row_side, row.bound[row_side])
    return 0


@cython.cfunc
@cython.exceptval(check=False)
def _undo_tighten(record: RecordPointer, point: PointPointer) -> cython.void:
    if point.status[record.line] != BASIC:
        point.status[record.line] = at(record.side)
        point.dual[record.line] = leaning(point.dual[record.line], record.side)

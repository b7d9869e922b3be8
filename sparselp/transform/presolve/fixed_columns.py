# cython: boundscheck=False
"""Columns whose value is known: by equal bounds, or because nothing resists their best move.

A row *locks* a column's move toward a side if the move can violate the row. A column that no row
locks in the direction its cost prefers goes all the way. If there is no bound there, a nonzero
cost makes the move an improving ray, and with a zero cost the column can satisfy all its rows
whatever the others do, so the rows are *released*.
"""

import cython
from cython.cimports.libc.math import fabs, isinf
from cython.cimports.sparselp.cdefs import Index
from cython.cimports.sparselp.transform.presolve.lines import (
    LOWER,
    UPPER,
    Entry,
    LinePointer,
    across,
    is_fixed,
    outward,
)
from cython.cimports.sparselp.transform.presolve.model import Model
from cython.cimports.sparselp.transform.presolve.rounding import is_clear, is_negligible
from cython.cimports.sparselp.transform.presolve.tape import (
    BASIC,
    FREE_AT_ZERO,
    PointPointer,
    RecordPointer,
    at,
    datum,
    dot,
    leaning,
)

from sparselp.result import Status
from sparselp.transform.presolve.verdict import Verdict


def fixed_columns(model: Model) -> None:
    """Remove the columns with equal bounds."""
    col: Index
    while (col := model.next_column()) >= 0:
        if is_fixed(model.lines + col):
            fix(model, col, LOWER)


def unlocked_columns(model: Model) -> None:
    """Remove the columns, empty ones included, that no row holds back."""
    col: Index
    side: cython.int
    while (col := model.next_column()) >= 0:
        line: LinePointer = model.lines + col
        if line.locks[LOWER] and line.locks[UPPER]:
            continue
        doubt: cython.double = model.cost_doubts[col]
        for side in range(2):
            gain: cython.double = -outward(side) * line.cost
            if line.locks[side] or gain < 0 or not line.alive:
                continue
            if not isinf(line.bound[side]):
                if gain > 0 or not model.is_remote(col, side):
                    fix(model, col, side)
            elif is_clear(gain, 0.0, doubt):
                raise Verdict(Status.UNBOUNDED, {col: outward(side)})
            elif is_negligible(gain, 0.0, doubt) and not model.is_remote(col, 1 - side):
                line.cost = 0.0
                _release(model, col, side)


def fix(model: Model, col: Index, side: cython.int) -> cython.int:
    """Remove a column at one of its bounds, or at zero if it is free."""
    line: LinePointer = model.lines + col
    record: RecordPointer = model.tape.push(_undo_fix, col)
    record.side, record.cost, record.bound = side, line.cost, line.bound
    model.tape.attach(line)
    value: cython.double = line.bound[side]
    k: Index
    if (value != 0 or line.doubt != 0) and not isinf(value):
        doubt: cython.double = line.doubt + line.blur * fabs(value)
        model.offset += line.cost * value
        for k in range(line.size):
            entry: Entry = line.entries[k]
            model.shift(entry.line, entry.value * value, fabs(entry.value) * doubt)
    return model.remove(col)


@cython.cfunc
@cython.exceptval(check=False)
def _undo_fix(record: RecordPointer, point: PointPointer) -> cython.void:
    col: Index = record.line
    value: cython.double = record.bound[record.side]
    point.value[col] = 0.0 if isinf(value) else datum(point, value)
    point.dual[col] = datum(point, record.cost) - dot(record, point.dual, point.is_ray).total
    if record.bound[LOWER] == record.bound[UPPER]:
        point.status[col] = at(point.dual[col] < 0)
    else:
        point.dual[col] = leaning(point.dual[col], record.side)
        point.status[col] = FREE_AT_ZERO if isinf(value) else at(record.side)


@cython.cfunc
def _release(model: Model, col: Index, side: cython.int) -> cython.int:
    line: LinePointer = model.lines + col
    while line.size:
        entry: Entry = line.entries[line.size - 1]
        record: RecordPointer = model.tape.push(_undo_release, entry.line)
        record.partner, record.factor = col, entry.value
        record.side, record.bound = across(1 - side, entry.value), model.lines[entry.line].bound
        model.tape.attach(model.lines + entry.line)
        model.remove(entry.line)
    return fix(model, col, 1 - side)


@cython.cfunc
@cython.exceptval(check=False)
def _undo_release(record: RecordPointer, point: PointPointer) -> cython.void:
    """Move the column on until this row holds. The row that needs the longest move is tight."""
    col: Index = record.partner
    bound: cython.double = datum(point, record.bound[record.side])
    value: cython.double = point.value[col]
    point.value[col] = 0.0
    needed: cython.double = (bound - dot(record, point.value, point.is_ray).total) / record.factor
    point.value[col] = value
    if outward(across(record.side, record.factor)) * (value - needed) > 0:
        point.value[col] = needed
        if point.status[col] == BASIC:
            point.status[point.blocking_row] = BASIC
        point.status[col], point.status[record.line] = BASIC, at(record.side)
        point.blocking_row = record.line

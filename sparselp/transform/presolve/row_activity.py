# cython: boundscheck=False
"""Rows that the column bounds alone decide.

The column bounds confine a row's activity to an interval. A row bound that the whole interval
meets is *redundant*. One that only the interval's far end meets is *forcing*: every column must
sit at the bound that gives that end. One that no point of it meets makes the problem infeasible.
An empty row is the case of the interval [0, 0].
"""

import cython
from cython.cimports.libc.math import INFINITY, fabs, isinf
from cython.cimports.sparselp.cdefs import Index
from cython.cimports.sparselp.transform.presolve.fixed_columns import fix
from cython.cimports.sparselp.transform.presolve.lines import (
    LOWER,
    UPPER,
    Entry,
    LinePointer,
    across,
    is_fixed,
    outward,
)
from cython.cimports.sparselp.transform.presolve.model import Model, activity
from cython.cimports.sparselp.transform.presolve.rounding import (
    SumPointer,
    beyond,
    is_clear,
    is_negligible,
    rounding,
)
from cython.cimports.sparselp.transform.presolve.tape import (
    BASIC,
    PointPointer,
    RecordPointer,
    at,
    leaning,
)

from sparselp.result import Status
from sparselp.transform.presolve.verdict import Verdict


def redundant_rows(model: Model) -> None:
    """Drop the row bounds that cannot be violated, and the rows that are left with none."""
    row: Index
    while (row := model.next_row()) >= 0:
        lower: cython.bint = _is_redundant(model, row, LOWER)
        upper: cython.bint = _is_redundant(model, row, UPPER)
        line: LinePointer = model.lines + row
        side: cython.int = UPPER if upper else LOWER
        if lower and upper:
            model.remove(row)
        elif (lower or upper) and not isinf(line.bound[side]) and not is_fixed(line):
            model.set_bound(row, side, outward(side) * INFINITY)


def forcing_rows(model: Model) -> None:
    """Fix the columns of each row that can only just be met, and report one that cannot be."""
    row: Index
    side: cython.int
    while (row := model.next_row()) >= 0:
        line: LinePointer = model.lines + row
        for side in range(2):
            best: SumPointer = activity(model, row, 1 - side)
            if best.infinite or isinf(line.bound[side]):
                continue
            violation: cython.double = outward(side) * beyond(best, line.bound[side])
            terms: cython.double = best.gross + fabs(line.bound[side])
            # Any real slack may be worth much to a column with a small entry.
            if violation < -rounding(terms + line.doubt):
                continue
            doubt: cython.double = _doubt(model, line) + line.blur * terms
            if is_clear(violation, terms, doubt):
                raise Verdict(Status.INFEASIBLE, {row: -outward(side)})
            if is_negligible(violation, terms, doubt):
                _force(model, row, side)
                break


@cython.cfunc
@cython.exceptval(check=False)
def _doubt(model: Model, row: LinePointer) -> cython.double:
    doubt: cython.double = row.doubt
    k: Index
    for k in range(row.size):
        doubt += fabs(row.entries[k].value) * model.lines[row.entries[k].line].doubt
    return doubt


@cython.cfunc
@cython.exceptval(check=False)
def _is_redundant(model: Model, row: Index, side: cython.int) -> cython.bint:
    line: LinePointer = model.lines + row
    if isinf(line.bound[side]):
        return True
    worst: SumPointer = activity(model, row, side)
    violation: cython.double = outward(side) * beyond(worst, line.bound[side])
    return not worst.infinite and violation <= rounding(
        worst.gross + fabs(line.bound[side]) + line.doubt
    )


@cython.cfunc
def _force(model: Model, row: Index, side: cython.int) -> cython.int:
    line: LinePointer = model.lines + row
    model.tape.push(_undo_force, row).side = side
    model.tape.attach(line)
    size: Index = line.size
    model.remove(row)  # which leaves its entries readable
    k: Index
    for k in range(size):
        fix(model, line.entries[k].line, across(1 - side, line.entries[k].value))
        # Until the row is back, the column's dual may have either sign, as if it were fixed.
        record: RecordPointer = model.tape.records + model.tape.length - 1
        record.bound[1 - record.side] = record.bound[record.side]
    return 0


@cython.cfunc
@cython.exceptval(check=False)
def _undo_force(record: RecordPointer, point: PointPointer) -> cython.void:
    """Give the row the least dual that makes every column lean on the bound it was forced to."""
    entry: Entry
    dual: cython.double = 0.0
    entering: Index = -1
    k: Index
    for k in range(record.size):
        entry = record.entries[k]
        point.status[entry.line] = at(across(1 - record.side, entry.value))
        needed: cython.double = point.dual[entry.line] / entry.value
        if outward(record.side) * (needed - dual) < 0:
            dual, entering = needed, entry.line
    if entering >= 0:
        for k in range(record.size):
            entry = record.entries[k]
            left: cython.double = point.dual[entry.line] - entry.value * dual
            point.dual[entry.line] = leaning(left, across(1 - record.side, entry.value))
        point.dual[record.line], point.status[record.line] = dual, at(record.side)
        point.dual[entering], point.status[entering] = 0.0, BASIC

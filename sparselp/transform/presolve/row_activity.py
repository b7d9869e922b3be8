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
from cython.cimports.sparselp.transform.presolve.model import Model, SumPointer
from cython.cimports.sparselp.transform.presolve.tape import BASIC, PointPointer, RecordPointer, at

from sparselp.result import Status
from sparselp.transform.presolve.verdict import Verdict

# Violations are relative to 1 + the size of the terms, as in the verifier. Presolve accepts a
# negligible one, calls a clear one infeasible, and leaves those in between to the method.
NEGLIGIBLE = cython.declare(cython.double, 1e-10)
CLEAR = cython.declare(cython.double, 1e-7)
# Any real slack may be worth much to a column with a small entry, so only rounding is given up.
FORCING_SLACK = cython.declare(cython.double, 1e-14)


def is_negligible(violation: cython.double, terms: cython.double) -> cython.bint:
    return violation <= NEGLIGIBLE * (1 + terms)


def is_clear(violation: cython.double, terms: cython.double) -> cython.bint:
    return violation > CLEAR * (1 + terms)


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
            best: SumPointer = model.activity(row, 1 - side)
            if best.infinite or isinf(line.bound[side]):
                continue
            violation: cython.double = outward(side) * (best.total - line.bound[side])
            terms: cython.double = best.gross + line.shifted
            if is_clear(violation, terms):
                raise Verdict(Status.INFEASIBLE, {row: -outward(side)})
            if violation >= -FORCING_SLACK * terms and is_negligible(violation, terms):
                _force(model, row, side)
                break


@cython.cfunc
@cython.exceptval(check=False)
def _is_redundant(model: Model, row: Index, side: cython.int) -> cython.bint:
    line: LinePointer = model.lines + row
    if isinf(line.bound[side]):
        return True
    worst: SumPointer = model.activity(row, side)
    violation: cython.double = outward(side) * (worst.total - line.bound[side])
    return not worst.infinite and is_negligible(violation, fabs(worst.total) + line.shifted)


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
            point.dual[entry.line] -= entry.value * dual
        point.dual[record.line], point.status[record.line] = dual, at(record.side)
        point.dual[entering], point.status[entering] = 0.0, BASIC

# cython: boundscheck=False
"""Rows that only bound something else: a single column, or the activity of another row.

If a row's activity is ``ratio`` times the value of another line, the row's bounds pass to that line
and the row goes. Afterwards, a dual that leans on a borrowed bound returns to the row that lent it.
"""

import cython
from cython.cimports.libc.math import fabs, isinf
from cython.cimports.sparselp.cdefs import Index
from cython.cimports.sparselp.transform.presolve.lines import (
    Entry,
    LinePointer,
    across,
    outward,
)
from cython.cimports.sparselp.transform.presolve.model import Model
from cython.cimports.sparselp.transform.presolve.parallel import Multiples, parallel_lines
from cython.cimports.sparselp.transform.presolve.rounding import is_clear, is_negligible, net
from cython.cimports.sparselp.transform.presolve.tape import (
    BASIC,
    PointPointer,
    RecordPointer,
    at,
    carried,
)

from sparselp.problem import INFINITE_BOUND
from sparselp.result import Status
from sparselp.transform.presolve.verdict import Verdict

LARGEST_BOUND = cython.declare(cython.double, INFINITE_BOUND)


def singleton_rows(model: Model) -> None:
    """Turn each row with one entry into bounds on its column."""
    row: Index
    side: cython.int
    while (row := model.next_row()) >= 0:
        line: LinePointer = model.lines + row
        # A new bound costs a pass over the column, so its tightest singleton goes first.
        for side in range(2):
            if line.size == 1:
                _lend_to_column(model, _tightest(model, row, side))
        if line.size == 1:
            _lend_to_column(model, row)


def parallel_rows(model: Model) -> None:
    """Keep one of each set of rows that are multiples of one another."""
    found: Multiples = parallel_lines(model, 0, model.rows)
    k: Index
    for k in range(found.count):
        _lend_bounds(model, found.lines[k].line, found.lines[k].leader, found.lines[k].ratio)


@cython.cfunc
@cython.exceptval(check=False)
def _tightest(model: Model, row: Index, side: cython.int) -> Index:
    """This singleton, or the best one on its column if this one would tighten the bound."""
    column: LinePointer = model.lines + model.lines[row].entries[0].line
    k: Index
    if _reach(model.lines + row, side) < outward(side) * column.bound[side]:
        for k in range(column.size):
            other: LinePointer = model.lines + column.entries[k].line
            if other.size == 1 and _reach(other, side) < _reach(model.lines + row, side):
                row = column.entries[k].line
    return row


@cython.cfunc
@cython.exceptval(check=False)
def _reach(singleton: LinePointer, side: cython.int) -> cython.double:
    a: cython.double = singleton.entries[0].value
    return outward(side) * singleton.bound[across(side, a)] / a


@cython.cfunc
def _lend_to_column(model: Model, row: Index) -> cython.int:
    entry: Entry = model.lines[row].entries[0]
    return _lend_bounds(model, row, entry.line, entry.value)


@cython.cfunc
def _lend_bounds(model: Model, row: Index, heir: Index, ratio: cython.double) -> cython.int:
    lender: LinePointer = model.lines + row
    line: LinePointer = model.lines + heir
    side: cython.int
    for side in range(2):
        row_side: cython.int = across(side, ratio)
        limit: cython.double = lender.bound[row_side]
        if isinf(limit):
            continue
        violation: cython.double = outward(row_side) * (ratio * line.bound[1 - side] - limit)
        doubt: cython.double = lender.doubt + fabs(ratio) * line.doubt
        doubt += (lender.blur + line.blur) * fabs(limit)
        if is_clear(violation, 2 * fabs(limit), doubt):
            ray = {row: -outward(row_side)}
            if heir < model.rows:
                ray[heir] = outward(row_side) * ratio
            raise Verdict(Status.INFEASIBLE, ray)
        if not (
            is_negligible(violation, 4 * fabs(limit), doubt) and fabs(limit / ratio) < LARGEST_BOUND
        ):
            return 0
    for side in range(2):
        bound: cython.double = lender.bound[across(side, ratio)] / ratio
        if outward(side) * net(bound, -line.bound[1 - side]) <= 0:
            bound = line.bound[1 - side]
        if outward(side) * (bound - line.bound[side]) < 0:
            record: RecordPointer = model.tape.push(_undo_loan, row)
            record.partner, record.side, record.factor = heir, side, ratio
            model.set_bound(heir, side, bound)
            line.doubt = max(line.doubt, lender.doubt / fabs(ratio))
            line.blur = max(line.blur, lender.blur)
    return model.remove(row)


@cython.cfunc
@cython.exceptval(check=False)
def _undo_loan(record: RecordPointer, point: PointPointer) -> cython.void:
    heir: Index = record.partner
    if point.status[heir] == at(record.side):
        point.dual[record.line] = point.dual[heir] / record.factor
        point.status[record.line] = carried(point.status[heir], record.factor)
        point.dual[heir], point.status[heir] = 0.0, BASIC

# cython: boundscheck=False
"""The pivot that all substitutions are made of: a row and a column trade places.

Write the row as s = p·x + r, with s its activity, x the column and r the rest. Putting
x = (s - r)/p into the other rows and the objective makes s a column, which has the row's bounds.
The row lives on as r - s = -p·x, and carries the bounds of x.

That removes nothing by itself. But if the row was an equation, the new column is fixed; and if the
bounds of x were implied, the new row is redundant. Each variable keeps its dual and its status, so
undoing the pivot only swaps them back.
"""

import cython
from cython.cimports.sparselp.cdefs import Index
from cython.cimports.sparselp.transform.presolve.fixed_columns import fix
from cython.cimports.sparselp.transform.presolve.lines import (
    LOWER,
    Entry,
    EntryPointer,
    Line,
    LinePointer,
    across,
    is_fixed,
    net,
)
from cython.cimports.sparselp.transform.presolve.model import Model
from cython.cimports.sparselp.transform.presolve.tape import (
    PointPointer,
    RecordPointer,
    carried,
    dot,
)


def exchange(model: Model, row: Index, col: Index, implied_free: cython.bint) -> cython.int:
    """Pivot, and remove whichever of the new row and column has become trivial."""
    pivot_row: LinePointer = model.lines + row
    column: LinePointer = model.lines + col
    pivot: cython.double = model.find(row, col).value
    k: Index
    for k in range(column.size):
        entry: EntryPointer = column.entries + k
        if entry.line == row:
            model.set_entry(entry, -1.0)
        else:
            _subtract_rest(model, entry.line, entry.value / pivot, pivot_row, col)
    for k in range(column.size - 1, -1, -1):
        if column.entries[k].line != row:
            model.set_entry(column.entries + k, column.entries[k].value / pivot)
    if column.cost != 0:
        column.cost /= pivot
        for k in range(pivot_row.size):
            other: Entry = pivot_row.entries[k]
            if other.line != col:
                line: LinePointer = model.lines + other.line
                line.cost = net(line.cost, -column.cost * other.value)
                model.touch(other.line)
    record: RecordPointer = model.tape.push(_undo_exchange, row)
    record.partner, record.factor = col, -pivot
    model.tape.attach(pivot_row)

    old_column: Line = column[0]
    if implied_free:
        model.remove(row)
    side: cython.int
    for side in range(2):
        model.set_bound(col, side, pivot_row.bound[side])
        model.set_bound(row, side, -pivot * old_column.bound[across(side, -pivot)])
    if is_fixed(column):
        fix(model, col, LOWER)
    return 0


@cython.cfunc
def _subtract_rest(
    model: Model, row: Index, multiple: cython.double, pivot_row: LinePointer, pivot_col: Index
) -> cython.int:
    k: Index
    for k in range(pivot_row.size):
        term: Entry = pivot_row.entries[k]
        if term.line != pivot_col:
            entry: EntryPointer = model.find(row, term.line)
            if entry == cython.NULL:
                entry = model.insert(row, term.line)
            model.set_entry(entry, net(entry.value, -multiple * term.value))
    return 0


@cython.cfunc
@cython.exceptval(check=False)
def _undo_exchange(record: RecordPointer, point: PointPointer) -> cython.void:
    row: Index = record.line
    col: Index = record.partner
    point.value[col] = dot(record, point.value, point.is_ray) / record.factor
    point.dual[row], point.dual[col] = point.dual[col], record.factor * point.dual[row]
    status: cython.int = carried(point.status[row], record.factor)
    point.status[row], point.status[col] = point.status[col], status

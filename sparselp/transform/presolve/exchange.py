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
from cython.cimports.libc.math import fabs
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
)
from cython.cimports.sparselp.transform.presolve.model import Model
from cython.cimports.sparselp.transform.presolve.rounding import Sum, magnification, net, rounding
from cython.cimports.sparselp.transform.presolve.tape import (
    PointPointer,
    RecordPointer,
    at,
    carried,
    dot,
)

# A row that a complementary point means to be tight is so to within this share of its terms.
TIGHT = cython.declare(cython.double, 1e-10)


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
        model.cost_doubts[col] /= fabs(pivot)
        doubt: cython.double = model.cost_doubts[col] + pivot_row.blur * fabs(column.cost)
        for k in range(pivot_row.size):
            other: Entry = pivot_row.entries[k]
            if other.line != col:
                model.charge(other.line, -column.cost * other.value, doubt * fabs(other.value))
    record: RecordPointer = model.tape.push(_undo_exchange, row)
    record.partner, record.factor, record.bound = col, -pivot, column.bound
    record.doubt = pivot_row.doubt
    model.tape.attach(pivot_row)

    old_column: Line = column[0]
    column.doubt, pivot_row.doubt = pivot_row.doubt, fabs(pivot) * column.doubt
    column.blur = pivot_row.blur = max(column.blur, pivot_row.blur)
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
    blur: cython.double = max(model.lines[row].blur, pivot_row.blur)
    k: Index
    for k in range(pivot_row.size):
        term: Entry = pivot_row.entries[k]
        if term.line != pivot_col:
            entry: EntryPointer = model.find(row, term.line)
            if entry == cython.NULL:
                entry = model.insert(row, term.line)
            change: cython.double = -multiple * term.value
            blur = max(blur, magnification(entry.value, change))
            model.set_entry(entry, net(entry.value, change))
    model.lines[row].blur = blur
    return 0


@cython.cfunc
@cython.exceptval(check=False)
def _undo_exchange(record: RecordPointer, point: PointPointer) -> cython.void:
    row: Index = record.line
    col: Index = record.partner
    terms: Sum = dot(record, point.value, point.is_ray)
    point.value[col] = terms.total / record.factor
    point.dual[row], point.dual[col] = point.dual[col], record.factor * point.dual[row]
    status: cython.int = carried(point.status[row], record.factor)
    point.status[row], point.status[col] = point.status[col], status
    if point.is_ray:
        return
    side: cython.int
    for side in range(2):
        noise: cython.double = rounding(terms.gross)
        if status == at(side) and (point.has_basis or point.is_complementary and point.dual[col]):
            noise = TIGHT * terms.gross + rounding(record.doubt)
        if fabs(terms.total - record.factor * record.bound[side]) <= noise:
            point.value[col] = record.bound[side]
            if status == at(side):
                return

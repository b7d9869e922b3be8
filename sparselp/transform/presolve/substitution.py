# cython: boundscheck=False
"""Which pivots to make: see ``exchange`` for the pivot itself.

- A *doubleton equation* gives one column in terms of the other. The row that is left holds the
  bounds of the first, and is a singleton.
- A *slack column* has its only entry in an equation, which becomes an inequality without it.
- An *implied free column* cannot reach its bounds, so any of its rows can define it and then go.
  That row need not be an equation, since its activity takes the column's place.

A pivot must be large enough to be safe, and must add few entries.
"""

import cython
from cython.cimports.libc.math import fabs
from cython.cimports.libc.string import memset
from cython.cimports.sparselp.cdefs import Index, IndexPointer, Offset
from cython.cimports.sparselp.transform.presolve.exchange import exchange
from cython.cimports.sparselp.transform.presolve.lines import (
    LOWER,
    UPPER,
    Entry,
    EntryPointer,
    LinePointer,
    is_fixed,
    is_free,
)
from cython.cimports.sparselp.transform.presolve.model import Model
from cython.cimports.sparselp.transform.presolve.rounding import magnification

# A pivot is at least this share of the largest entry in its column or else in its row.
PIVOT_THRESHOLD = cython.declare(cython.double, 1e-2)
# Safe pivots can compound along a chain, so new entries must stay this close to the old range.
RANGE_GROWTH = cython.declare(cython.double, 1e2)
# An entry that nearly cancels may lose no more than four digits.
MAX_BLUR = cython.declare(cython.double, 1e4)
# The net number of entries that one pivot may add. More makes larger factors, not smaller ones.
MAX_FILL = cython.declare(Offset, 8)
# The entries that one pivot may change, which keeps two dense rows from merging.
MAX_UPDATES = cython.declare(Offset, 400)
# Doubletons may not lengthen a column past this, since it is a clique in the normal equations.
LONG_COLUMN = cython.declare(Index, 60)


def doubleton_equations(model: Model) -> None:
    """Substitute one column of each equation that has two, the shorter if that is safe."""
    row: Index
    k: Index
    while (row := model.next_row()) >= 0:
        line: LinePointer = model.lines + row
        if line.size != 2 or not is_fixed(line):
            continue
        first: Index = model.lines[line.entries[0].line].size
        second: Index = model.lines[line.entries[1].line].size
        for k in range(2):
            gone: Entry = line.entries[k ^ (second < first)]
            if (
                (model.lines[gone.line].size <= 2 or first - 2 <= LONG_COLUMN - second)
                and _is_stable(line, model.lines + gone.line, gone.value)
                and _updates_well(model, row, gone.line, gone.value, model.end)
            ):
                exchange(model, row, gone.line, False)
                break


def slack_columns(model: Model) -> None:
    """Remove a column from each equation that has one to itself: one without a cost, if any."""
    row: Index
    k: Index
    for row in range(model.rows):
        line: LinePointer = model.lines + row
        if not is_fixed(line):
            continue
        least_pivot: cython.double = PIVOT_THRESHOLD * _largest(line)
        slack: Index = -1
        for k in range(line.size):
            entry: Entry = line.entries[k]
            column: LinePointer = model.lines + entry.line
            if column.size == 1 and (
                column.cost == 0 or slack < 0 and fabs(entry.value) >= least_pivot
            ):
                slack = entry.line
        if slack >= 0:
            exchange(model, row, slack, False)


def implied_free_columns(model: Model) -> None:
    """Substitute the implied free columns, the cheapest first."""
    # The columns that need each number of updates form a list.
    first = cython.cast(
        IndexPointer, model.scratch(cython.sizeof(Index) * (MAX_UPDATES + 1 + model.end))
    )
    following: IndexPointer = first + MAX_UPDATES + 1
    memset(first, -1, cython.sizeof(Index) * (MAX_UPDATES + 1))
    col: Index
    row: Index
    updates: Offset
    for col in range(model.end - 1, model.rows - 1, -1):
        if (row := _pivot_row(model, col)) >= 0:
            updates = min(_updates(model, row, col), MAX_UPDATES)
            following[col], first[updates] = first[updates], col
    for updates in range(MAX_UPDATES + 1):
        col = first[updates]
        while col >= 0:
            row = _pivot_row(model, col)  # earlier pivots may have changed everything
            if row >= 0 and _pays(model, row, col):
                exchange(model, row, col, True)
            col = following[col]


@cython.cfunc
@cython.exceptval(check=False)
def _pivot_row(model: Model, col: Index) -> Index:
    """The shortest row that can safely define a column, or -1 if it is not implied free."""
    line: LinePointer = model.lines + col
    if not (
        0 < line.size <= MAX_UPDATES
        and model.is_implied(col, LOWER)
        and model.is_implied(col, UPPER)
    ):
        return -1
    best: Index = -1
    least: Offset = model.end
    k: Index
    for k in range(line.size):
        row: LinePointer = model.lines + line.entries[k].line
        length: Offset = row.size - is_fixed(row)
        if length < least and not is_free(row) and _is_stable(row, line, line.entries[k].value):
            best, least = line.entries[k].line, length
    return best


@cython.cfunc
@cython.exceptval(check=False)
def _updates(model: Model, row: Index, col: Index) -> Offset:
    return cython.cast(Offset, model.lines[row].size - 1) * (model.lines[col].size - 1)


@cython.cfunc
@cython.exceptval(check=False)
def _pays(model: Model, row: Index, col: Index) -> cython.bint:
    pivot_row: LinePointer = model.lines + row
    # An inequality's slack would have been an entry too, and takes over the column's.
    saved: Offset = pivot_row.size + (model.lines[col].size - 1 if is_fixed(pivot_row) else 1)
    return _updates(model, row, col) <= MAX_UPDATES and _updates_well(
        model, row, col, model.find(row, col).value, MAX_FILL + saved
    )


@cython.cfunc
@cython.exceptval(check=False)
def _is_stable(row: LinePointer, column: LinePointer, pivot: cython.double) -> cython.bint:
    limit: cython.double = fabs(pivot) / PIVOT_THRESHOLD
    return _largest(column) <= limit or (row.size <= MAX_UPDATES and _largest(row) <= limit)


@cython.cfunc
@cython.exceptval(check=False)
def _updates_well(
    model: Model, row: Index, col: Index, pivot: cython.double, fill: Offset
) -> cython.bint:
    """Whether a pivot adds at most ``fill`` entries, and all stay in range and accurate."""
    pivot_row: LinePointer = model.lines + row
    column: LinePointer = model.lines + col
    i: Index
    j: Index
    for i in range(column.size):
        target: Entry = column.entries[i]
        if target.line == row:
            continue
        multiple: cython.double = target.value / pivot
        for j in range(pivot_row.size):
            if pivot_row.entries[j].line == col:
                continue
            change: cython.double = -multiple * pivot_row.entries[j].value
            if not model.smallest / RANGE_GROWTH <= fabs(change) <= model.largest * RANGE_GROWTH:
                return False
            entry: EntryPointer = model.find(target.line, pivot_row.entries[j].line)
            if entry == cython.NULL:
                fill -= 1
                if fill < 0:
                    return False
            elif magnification(entry.value, change) > MAX_BLUR:
                return False
    return True


@cython.cfunc
@cython.exceptval(check=False)
def _largest(line: LinePointer) -> cython.double:
    largest: cython.double = 0.0
    k: Index
    for k in range(line.size):
        largest = max(largest, fabs(line.entries[k].value))
    return largest

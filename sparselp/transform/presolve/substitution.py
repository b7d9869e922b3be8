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
import numpy as np
from cython.cimports.libc.math import fabs
from cython.cimports.sparselp.cdefs import Index, Indices, Offset, Offsets
from cython.cimports.sparselp.transform.presolve.exchange import exchange
from cython.cimports.sparselp.transform.presolve.lines import (
    LOWER,
    UPPER,
    Entry,
    LinePointer,
    is_fixed,
    is_free,
)
from cython.cimports.sparselp.transform.presolve.model import Model

PIVOT_THRESHOLD = cython.declare(cython.double, 1e-2)
PIVOT_FLOOR = cython.declare(cython.double, 1e-4)
MAX_FILL = cython.declare(Offset, 8)
MAX_UPDATES = cython.declare(Offset, 400)
MAX_COUPLING = cython.declare(Offset, 1000)
INEQ = cython.declare(Offset, 1)
SLACK = cython.declare(Offset, 0)


def doubleton_equations(model: Model) -> None:
    """Substitute one column of each equation that has two, the shorter if that is safe."""
    row: Index
    while (row := model.next_row()) >= 0:
        line: LinePointer = model.lines + row
        if line.size != 2 or not is_fixed(line):
            continue
        gone: Entry = line.entries[0]
        kept: Entry = line.entries[1]
        if model.lines[kept.line].size < model.lines[gone.line].size:
            gone, kept = kept, gone
        if fabs(gone.value) < PIVOT_FLOOR * fabs(kept.value):
            gone, kept = kept, gone
        coupling: Offset = model.lines[gone.line].size - 1
        if coupling <= 1 or coupling * (model.lines[kept.line].size - 1) <= MAX_COUPLING:
            exchange(model, row, gone.line, False)


def slack_columns(model: Model) -> None:
    """Remove each column that has no cost and appears in one equation only."""
    col: Index
    for col in range(model.rows, model.end):
        line: LinePointer = model.lines + col
        if line.size == 1 and (line.cost == 0 or SLACK):
            row: Index = line.entries[0].line
            if is_fixed(model.lines + row):
                exchange(model, row, col, False)


def implied_free_columns(model: Model) -> None:
    """Substitute the implied free columns, the cheapest first."""
    candidates, updates = np.empty(model.cols_left, np.int32), np.empty(model.cols_left, np.int64)
    cols: Indices = candidates
    work: Offsets = updates
    count: Index = 0
    col: Index
    row: Index
    for col in range(model.rows, model.end):
        if (row := _pivot_row(model, col)) >= 0:
            cols[count], work[count] = col, _updates(model, row, col)
            count += 1
    cols = candidates[np.argsort(updates[:count], kind="stable")]
    k: Index
    for k in range(count):
        col = cols[k]
        row = _pivot_row(model, col)  # earlier pivots may have changed everything
        if row >= 0 and _adds_little(model, row, col):
            exchange(model, row, col, True)


@cython.cfunc
@cython.exceptval(check=False)
def _pivot_row(model: Model, col: Index) -> Index:
    """The shortest row that can safely define a column, or -1 if it is not implied free."""
    line: LinePointer = model.lines + col
    if not (line.size and model.is_implied(col, LOWER) and model.is_implied(col, UPPER)):
        return -1
    largest: cython.double = _largest(line)
    best: Index = -1
    least: Offset = 0
    k: Index
    for k in range(line.size):
        entry: Entry = line.entries[k]
        row: LinePointer = model.lines + entry.line
        length: Offset = row.size - is_fixed(row)
        if best >= 0 and length >= least or is_free(row):
            continue
        if not INEQ and line.size > 1 and not is_fixed(row):
            continue
        if fabs(entry.value) >= PIVOT_THRESHOLD * largest or (
            row.size <= MAX_UPDATES and fabs(entry.value) >= PIVOT_THRESHOLD * _largest(row)
        ):
            best, least = entry.line, length
    return best


@cython.cfunc
@cython.exceptval(check=False)
def _updates(model: Model, row: Index, col: Index) -> Offset:
    return cython.cast(Offset, model.lines[row].size - 1) * (model.lines[col].size - 1)


@cython.cfunc
@cython.exceptval(check=False)
def _adds_little(model: Model, row: Index, col: Index) -> cython.bint:
    pivot_row: LinePointer = model.lines + row
    column: LinePointer = model.lines + col
    updates: Offset = _updates(model, row, col)
    # An inequality's slack would have been an entry too, and takes over the column's.
    allowed: Offset = MAX_FILL + pivot_row.size + (column.size - 1 if is_fixed(pivot_row) else 1)
    if updates > MAX_UPDATES:
        return False
    if updates <= allowed:
        return True
    i: Index
    j: Index
    for i in range(column.size):
        for j in range(pivot_row.size):
            allowed -= model.find(column.entries[i].line, pivot_row.entries[j].line) == cython.NULL
        if allowed < 0:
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

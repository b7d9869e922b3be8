# cython: boundscheck=False
"""Inequalities that follow from one other row and the column bounds.

Write a row as a·x = (a - λ·p)·x + λ·p·x, for another row p. The column bounds limit the first part
and the bounds of p the second. If that keeps the row within its own bounds, it is *dominated*: so
x + y ≤ 1 is by x + y + z ≤ 1, if z ≥ 0. Only the rows that cross its shortest column are tried,
with the λ that cancels that column.
"""

import cython
from cython.cimports.libc.math import fabs, isinf
from cython.cimports.libc.string import memset
from cython.cimports.sparselp.cdefs import DoublePointer, Index, Offset
from cython.cimports.sparselp.transform.presolve.lines import (
    LOWER,
    UPPER,
    Entry,
    LinePointer,
    across,
    outward,
)
from cython.cimports.sparselp.transform.presolve.model import Model, activity
from cython.cimports.sparselp.transform.presolve.rounding import (
    Sum,
    add_term,
    beyond,
    net,
    rounding,
)

# Each row earns the search a few entries to read, and each find many. Rows are skipped while it is
# in debt, so where nothing is dominated only a sample is tried.
EARNED_BY_ROW = cython.declare(Offset, 2)
EARNED_BY_FIND = cython.declare(Offset, 2000)
MAX_TRIES = cython.declare(Index, 64)
# A row that is this many times longer is not tried.
MAX_LENGTH_RATIO = cython.declare(Offset, 16)
# The other row's errors grow by the multiple.
MAX_MULTIPLE = cython.declare(cython.double, 1e3)


def dominated_rows(model: Model) -> None:
    """Drop the rows with one bound that a single other row makes redundant."""
    size: cython.size_t = cython.sizeof(cython.double) * model.end
    scattered = cython.cast(DoublePointer, memset(model.scratch(size), 0, size))
    credit: Offset = 0
    row: Index
    k: Index
    for row in range(model.rows):
        line: LinePointer = model.lines + row
        if not line.size or not (isinf(line.bound[LOWER]) or isinf(line.bound[UPPER])):
            continue
        credit += EARNED_BY_ROW
        if credit < 0:
            continue
        shortest: Entry = line.entries[0]
        for k in range(line.size):
            entry: Entry = line.entries[k]
            scattered[entry.line] = entry.value
            if model.lines[entry.line].size < model.lines[shortest.line].size:
                shortest = entry
        column: LinePointer = model.lines + shortest.line
        dominated: cython.bint = False
        credit -= line.size
        for k in range(min(column.size, MAX_TRIES)):
            other: LinePointer = model.lines + column.entries[k].line
            multiple: cython.double = shortest.value / column.entries[k].value
            if other != line and other.size <= MAX_LENGTH_RATIO * line.size:
                credit -= other.size
                if dominated := _follows(model, row, other, multiple, scattered):
                    break
        for k in range(line.size):
            scattered[line.entries[k].line] = 0.0
        if dominated:
            credit += EARNED_BY_FIND
            model.remove(row)


@cython.cfunc
@cython.exceptval(check=False)
def _follows(
    model: Model, row: Index, other: LinePointer, multiple: cython.double, scattered: DoublePointer
) -> cython.bint:
    side: cython.int = UPPER if isinf(model.lines[row].bound[LOWER]) else LOWER
    limit: cython.double = model.lines[row].bound[side]
    borrowed: cython.double = multiple * other.bound[across(side, multiple)]
    if isinf(borrowed) or fabs(multiple) > MAX_MULTIPLE:
        return False
    worst: Sum = activity(model, row, side)[0]
    add_term(cython.address(worst), borrowed, 1)
    k: Index
    for k in range(other.size):
        bound: DoublePointer = model.lines[other.entries[k].line].bound
        own: cython.double = scattered[other.entries[k].line]
        left: cython.double = net(own, -multiple * other.entries[k].value)
        if own != 0:
            add_term(cython.address(worst), own * bound[across(side, own)], -1)
        if left != 0:
            if isinf(bound[across(side, left)]):
                return False
            add_term(cython.address(worst), left * bound[across(side, left)], 1)
    excess: cython.double = outward(side) * beyond(cython.address(worst), limit)
    return not worst.infinite and excess <= rounding(worst.gross + fabs(limit))

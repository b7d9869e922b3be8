# cython: boundscheck=False
"""The problem while it is being reduced.

Every edit goes through this class, which keeps three things current at a constant cost for each
entry touched: the least and greatest activity of each row, the locks of each column, and a log of
the lines that changed. A cheap rule reads that log from where it last stopped, so a chain of
reductions costs its own length and not a sweep of the problem for each link.
"""

import cython
import numpy as np
from cython.cimports.libc.math import INFINITY, fabs, isinf
from cython.cimports.libc.stdlib import free
from cython.cimports.sparselp.cdefs import ConstDoubles, Doubles, Index, IndexPointer, Indices
from cython.cimports.sparselp.transform.presolve.lines import (
    LOWER,
    UPPER,
    Entry,
    EntryPointer,
    LinePointer,
    across,
    net,
    outward,
)
from cython.cimports.sparselp.transform.presolve.matrix import Matrix, resized
from cython.cimports.sparselp.transform.presolve.model import (
    LogPointer,
    Sum,
    SumPointer,
    add_term,
    room,
)
from cython.cimports.sparselp.transform.presolve.tape import Tape

from sparselp.arrays import IndexVector
from sparselp.problem import Problem, derived

# A running sum that has shrunk this far below its peak is mostly old rounding, and is redone.
STALE = cython.declare(cython.double, 1e-2)
# A long row that keeps going stale is given up, or it could make presolve quadratic.
MAX_REDONE = cython.declare(Index, 50)
# A bound counts as implied if the rows let its column pass it by no more than this, relatively.
IMPLIED = cython.declare(cython.double, 1e-10)
EVERY_RULE = cython.declare(cython.int, 0xFFFF)


class Model(Matrix):
    def __init__(self, problem: Problem) -> None:
        Matrix.__init__(self, problem.A)
        self.tape, self.offset = Tape(), problem.offset
        self.rows_left, self.cols_left = problem.shape
        self.activities = cython.cast(SumPointer, self.allocate(2 * cython.sizeof(Sum) * self.rows))
        self.unknown.infinite = 2
        self.smallest, self.largest = INFINITY, 0.0
        lower: ConstDoubles = np.concatenate((problem.row_lower, problem.col_lower))
        upper: ConstDoubles = np.concatenate((problem.row_upper, problem.col_upper))
        cost: ConstDoubles = problem.c
        v: Index
        k: Index
        for v in range(self.end):
            line: LinePointer = self.lines + v
            line.bound[LOWER], line.bound[UPPER] = lower[v], upper[v]
            self.touch(v)
            if v >= self.rows:
                line.cost = cost[v - self.rows]
                for k in range(line.size):
                    entry: Entry = line.entries[k]
                    self._count(entry.line, v, entry.value, 1)
                    self.smallest = min(self.smallest, fabs(entry.value))
                    self.largest = max(self.largest, fabs(entry.value))

    def __dealloc__(self) -> None:
        free(self.row_log.lines)
        free(self.col_log.lines)

    def reduced(self, original: Problem) -> tuple[Problem, IndexVector]:
        """The problem as it stands, and the numbers of its lines."""
        A, kept_lines = self.compressed()
        kept: Indices = kept_lines
        lower, upper, c = np.empty(len(kept)), np.empty(len(kept)), np.empty(len(kept))
        lowers: Doubles = lower
        uppers: Doubles = upper
        costs: Doubles = c
        k: Index
        for k in range(len(kept)):
            line: LinePointer = self.lines + kept[k]
            lowers[k], uppers[k], costs[k] = line.bound[LOWER], line.bound[UPPER], line.cost
        rows = self.rows_left
        problem = derived(
            original,
            c=c[rows:],
            A=A,
            row_lower=lower[:rows],
            row_upper=upper[:rows],
            col_lower=lower[rows:],
            col_upper=upper[rows:],
            offset=self.offset,
        )
        return problem, kept_lines

    def next_row(self) -> Index:
        """A row that changed since the running rule last saw it, or -1."""
        return self._next(cython.address(self.row_log))

    def next_column(self) -> Index:
        """A column that changed since the running rule last saw it, or -1."""
        return self._next(cython.address(self.col_log))

    def activity(self, row: Index, side: cython.int) -> SumPointer:
        """The extreme toward one side that the column bounds allow a row."""
        terms: SumPointer = self.activities + row + cython.cast(cython.size_t, side) * self.rows
        line: LinePointer = self.lines + row
        k: Index
        if terms.gross < STALE * terms.peak:
            if min(terms.redone, line.size) > MAX_REDONE:
                return cython.address(self.unknown)
            terms[0] = Sum(0.0, 0.0, 0.0, 0, terms.redone + 1)
            for k in range(line.size):
                a: cython.double = line.entries[k].value
                add_term(terms, a * self.lines[line.entries[k].line].bound[across(side, a)], 1)
        return terms

    def is_implied(self, col: Index, side: cython.int) -> cython.bint:
        """Whether a column's bound is infinite, or follows from one row and the other bounds."""
        line: LinePointer = self.lines + col
        bound: cython.double = line.bound[side]
        if isinf(bound):
            return True
        k: Index
        for k in range(line.size):
            row: Index = line.entries[k].line
            a: cython.double = line.entries[k].value
            row_side: cython.int = across(side, a)
            limit: cython.double = self.lines[row].bound[row_side]
            if not isinf(limit):
                terms: SumPointer = self.activity(row, 1 - row_side)
                reach: cython.double = room(terms, a * line.bound[1 - side], limit, row_side) / a
                if outward(side) * (reach - bound) <= IMPLIED * (1 + fabs(bound)):
                    return True
        return False

    def set_bound(self, v: Index, side: cython.int, bound: cython.double) -> cython.int:
        line: LinePointer = self.lines + v
        old: cython.double = line.bound[side]
        line.bound[side] = bound
        new_locks: cython.int = (not isinf(bound)) - (not isinf(old))
        k: Index
        if bound != old and (v >= self.rows or new_locks):
            for k in range(line.size):
                entry: Entry = line.entries[k]
                toward: cython.size_t = across(side, entry.value)
                if v < self.rows:
                    self.lines[entry.line].locks[toward] += new_locks
                else:
                    terms: SumPointer = self.activities + entry.line + toward * self.rows
                    add_term(terms, entry.value * old, -1)
                    add_term(terms, entry.value * bound, 1)
                self.touch(entry.line)
        return self.touch(v)

    def set_entry(self, entry: EntryPointer, value: cython.double) -> cython.int:
        """Change an entry, given either copy. Zero deletes it."""
        twin: EntryPointer = self.twin(entry)
        row: Index = min(entry.line, twin.line)
        col: Index = max(entry.line, twin.line)
        if entry.value != 0:
            self._count(row, col, entry.value, -1)
        if value != 0:
            self._count(row, col, value, 1)
            entry.value = twin.value = value
        else:
            other: Entry = twin[0]
            self.unlink(entry.line, entry.twin)
            self.unlink(other.line, other.twin)
            self.nonzeros -= 1
        self.touch(row)
        return self.touch(col)

    def shift(self, row: Index, amount: cython.double) -> cython.int:
        """Move a constant from a row's activity into its bounds."""
        line: LinePointer = self.lines + row
        line.bound[LOWER] = net(line.bound[LOWER], -amount)
        line.bound[UPPER] = net(line.bound[UPPER], -amount)
        line.shifted += fabs(amount)
        return self.touch(row)

    def remove(self, v: Index) -> cython.int:
        """Delete a line with its entries. For a row, that needs no record on the tape."""
        line: LinePointer = self.lines + v
        k: Index
        for k in range(line.size):
            entry: Entry = line.entries[k]
            self._count(min(v, entry.line), max(v, entry.line), entry.value, -1)
            self.unlink(entry.line, entry.twin)
            self.touch(entry.line)
        self.nonzeros -= line.size
        line.size, line.alive = 0, False
        self.rows_left -= v < self.rows
        self.cols_left -= v >= self.rows
        return 0

    def touch(self, v: Index) -> cython.int:
        """Log a change to a line, unless no rule has seen the last one yet."""
        if self.lines[v].unseen == EVERY_RULE:
            return 0
        self.lines[v].unseen = EVERY_RULE
        log: LogPointer = cython.address(self.row_log)
        if v >= self.rows:
            log = cython.address(self.col_log)
        if log.length == log.capacity:
            capacity: cython.Py_ssize_t = 2 * log.length + self.end
            log.lines = cython.cast(
                IndexPointer, resized(log.lines, capacity * cython.sizeof(Index))
            )
            log.capacity = capacity
        log.lines[log.length] = v
        log.length += 1
        return 0

    def _next(self, log: LogPointer) -> Index:
        bit: cython.int = 1 << self.reader
        while log.read[self.reader] < log.length:
            v: Index = log.lines[log.read[self.reader]]
            log.read[self.reader] += 1
            if self.lines[v].alive and self.lines[v].unseen & bit:
                self.lines[v].unseen ^= bit
                return v
        return -1

    def _count(
        self, row: Index, col: Index, value: cython.double, times: cython.int
    ) -> cython.void:
        """Add an entry to the activities and the locks, or take it back."""
        column: LinePointer = self.lines + col
        side: cython.size_t
        for side in range(2):
            col_side: cython.int = across(side, value)
            add_term(
                self.activities + row + side * self.rows, value * column.bound[col_side], times
            )
            if not isinf(self.lines[row].bound[side]):
                column.locks[col_side] += times

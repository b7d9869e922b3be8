# cython: boundscheck=False
"""The problem while it is being reduced.

Every edit goes through this class, which keeps three things current at a constant cost for each
entry touched: the least and greatest activity of each row, the locks of each column, and a log of
the lines that changed. A cheap rule reads that log from where it last stopped, so a chain of
reductions costs its own length and not a sweep of the problem for each link.
"""

import cython
import numpy as np
from cython.cimports.libc.math import INFINITY, fabs, isfinite, isinf
from cython.cimports.libc.stdlib import free
from cython.cimports.libc.string import memset
from cython.cimports.sparselp.cdefs import (
    ConstDoubles,
    DoublePointer,
    Doubles,
    Index,
    IndexPointer,
    Indices,
)
from cython.cimports.sparselp.transform.presolve.lines import (
    LOWER,
    UPPER,
    Entry,
    EntryPointer,
    LinePointer,
    across,
    outward,
    twin,
    unlink,
)
from cython.cimports.sparselp.transform.presolve.matrix import Matrix, resized
from cython.cimports.sparselp.transform.presolve.model import LogPointer, activity
from cython.cimports.sparselp.transform.presolve.rounding import (
    Sum,
    SumPointer,
    add_term,
    beyond,
    denoised,
    is_rounded,
    rounding,
    without,
)
from cython.cimports.sparselp.transform.presolve.tape import Tape

from sparselp.arrays import IndexVector
from sparselp.problem import Problem, derived

# A bound this many times the least one may stand for "none". Going there would cost as many digits.
REMOTE = cython.declare(cython.double, 1e8)
EVERY_RULE = cython.declare(cython.int, 0xFFFF)


class Model(Matrix):
    def __init__(self, problem: Problem) -> None:
        Matrix.__init__(self, problem.A)
        self.tape, self.offset = Tape(), problem.offset
        sums: cython.size_t = 2 * cython.sizeof(Sum) * self.rows
        doubts: cython.size_t = cython.sizeof(cython.double) * self.end
        self.activities = cython.cast(SumPointer, memset(self.allocate(sums), 0, sums))
        self.cost_doubts = cython.cast(DoublePointer, memset(self.allocate(doubts), 0, doubts))
        self.smallest, self.largest, self.least_bound = INFINITY, 0.0, INFINITY
        self._read(0, problem.row_lower, problem.row_upper)
        self._read(self.rows, problem.col_lower, problem.col_upper)
        cost: ConstDoubles = problem.c
        col: Index
        k: Index
        for col in range(self.rows, self.end):
            line: LinePointer = self.lines + col
            line.cost = cost[col - self.rows]
            for k in range(line.size):
                entry: Entry = line.entries[k]
                self._count(entry.line, col, entry.value, 1)
                self.smallest = min(self.smallest, fabs(entry.value))
                self.largest = max(self.largest, fabs(entry.value))

    def __dealloc__(self) -> None:
        free(self.row_log.lines)
        free(self.col_log.lines)

    def reduced(self, original: Problem) -> tuple[Problem, IndexVector, bool]:
        """The problem as it stands, the numbers of its lines, and whether a number overflowed."""
        A, kept_lines = self.compressed()
        kept: Indices = kept_lines
        lower, upper, c = np.empty(len(kept)), np.empty(len(kept)), np.empty(len(kept))
        lowers: Doubles = lower
        uppers: Doubles = upper
        costs: Doubles = c
        sound: cython.bint = isfinite(self.offset)
        k: Index
        for k in range(len(kept)):
            line: LinePointer = self.lines + kept[k]
            lowers[k], uppers[k], costs[k] = line.bound[LOWER], line.bound[UPPER], line.cost
            if not (isfinite(costs[k]) and -INFINITY < uppers[k] >= lowers[k] < INFINITY):
                sound = False
        values: Doubles = A.data
        for k in range(len(values)):
            if not isfinite(values[k]):
                sound = False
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
        return problem, kept_lines, not sound

    def next_row(self) -> Index:
        """A row that changed since the running rule last saw it, or -1."""
        return self._next(cython.address(self.row_log))

    def next_column(self) -> Index:
        """A column that changed since the running rule last saw it, or -1."""
        return self._next(cython.address(self.col_log))

    def is_implied(self, col: Index, side: cython.int) -> cython.bint:
        """Whether a column's bound is infinite, or follows from one row and the other bounds."""
        line: LinePointer = self.lines + col
        bound: cython.double = line.bound[side]
        if isinf(bound):
            return True
        if not line.locks[side]:
            return False
        k: Index
        for k in range(line.size):
            row: Index = line.entries[k].line
            a: cython.double = line.entries[k].value
            row_side: cython.int = across(side, a)
            limit: cython.double = self.lines[row].bound[row_side]
            terms: SumPointer = activity(self, row, 1 - row_side)
            term: cython.double = a * line.bound[1 - side]
            if terms.infinite > (fabs(term) == INFINITY) or isinf(limit):
                continue
            rest: Sum = without(terms, term)
            slack: cython.double = -outward(row_side) * (
                beyond(cython.address(rest), limit) + a * bound
            )
            if slack <= rounding(rest.gross + fabs(limit) + self.lines[row].doubt):
                return True
        return False

    def is_remote(self, v: Index, side: cython.int) -> cython.bint:
        """Whether a finite bound is so far out that a line should not go there for nothing."""
        bound: DoublePointer = self.lines[v].bound
        nearest: cython.double = min(max(0.0, bound[LOWER]), bound[UPPER])
        return REMOTE * self.least_bound < fabs(bound[side] - nearest) < INFINITY

    def set_bound(self, v: Index, side: cython.int, bound: cython.double) -> cython.int:
        line: LinePointer = self.lines + v
        old: cython.double = line.bound[side]
        line.bound[side] = bound
        new_locks: cython.int = (not isinf(bound)) - (not isinf(old))
        k: Index
        if bound != old and (v >= self.rows or new_locks):
            for k in range(line.size):
                entry: Entry = line.entries[k]
                toward: cython.int = across(side, entry.value)
                if v < self.rows:
                    self.lines[entry.line].locks[toward] += new_locks
                else:
                    terms: SumPointer = activity(self, entry.line, toward)
                    add_term(terms, entry.value * old, -1)
                    add_term(terms, entry.value * bound, 1)
                self.touch(entry.line)
        return self.touch(v)

    def set_entry(self, entry: EntryPointer, value: cython.double) -> cython.int:
        """Change an entry, given either copy. Zero deletes it."""
        copy: EntryPointer = twin(self.lines, entry)
        row: Index = min(entry.line, copy.line)
        col: Index = max(entry.line, copy.line)
        if entry.value != 0:
            self._count(row, col, entry.value, -1)
        if value != 0:
            self._count(row, col, value, 1)
            entry.value = copy.value = value
        else:
            other: Entry = copy[0]
            unlink(self.lines, entry.line, entry.twin)
            unlink(self.lines, other.line, other.twin)
            self.nonzeros -= 1
        self.touch(row)
        return self.touch(col)

    def shift(self, row: Index, amount: cython.double, doubt: cython.double) -> cython.int:
        """Move a constant, which has its own doubt, from a row's activity into its bounds."""
        line: LinePointer = self.lines + row
        if is_rounded(amount) or is_rounded(line.bound[LOWER]) or is_rounded(line.bound[UPPER]):
            line.doubt += fabs(amount)
        line.doubt = max(line.doubt, doubt, line.blur * fabs(amount))
        line.bound[LOWER] = denoised(line.bound[LOWER] - amount, line.doubt)
        line.bound[UPPER] = denoised(line.bound[UPPER] - amount, line.doubt)
        return self.touch(row)

    def charge(self, col: Index, amount: cython.double, doubt: cython.double) -> cython.int:
        """Add to a column's cost in the same way."""
        line: LinePointer = self.lines + col
        if is_rounded(amount) or is_rounded(line.cost):
            self.cost_doubts[col] += fabs(amount)
        self.cost_doubts[col] = max(self.cost_doubts[col], doubt)
        line.cost = denoised(line.cost + amount, self.cost_doubts[col])
        return self.touch(col)

    def remove(self, v: Index) -> cython.int:
        """Delete a line with its entries. For a row, that needs no record on the tape."""
        line: LinePointer = self.lines + v
        k: Index
        for k in range(line.size):
            entry: Entry = line.entries[k]
            self._count(min(v, entry.line), max(v, entry.line), entry.value, -1)
            unlink(self.lines, entry.line, entry.twin)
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
            self._grow(log)
        log.lines[log.length] = v
        log.length += 1
        return 0

    def _read(self, first: Index, lower: ConstDoubles, upper: ConstDoubles) -> cython.int:
        k: Index
        side: cython.int
        for k in range(len(lower)):
            line: LinePointer = self.lines + first + k
            line.bound[LOWER], line.bound[UPPER] = lower[k], upper[k]
            self.touch(first + k)
            for side in range(2):
                if 0 < fabs(line.bound[side]) < self.least_bound:
                    self.least_bound = fabs(line.bound[side])
        return 0

    def _grow(self, log: LogPointer) -> cython.int:
        capacity: cython.Py_ssize_t = 2 * log.length + self.end
        log.lines = cython.cast(IndexPointer, resized(log.lines, capacity * cython.sizeof(Index)))
        log.capacity = capacity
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
        side: cython.int
        for side in range(2):
            col_side: cython.int = across(side, value)
            add_term(activity(self, row, side), value * column.bound[col_side], times)
            if not isinf(self.lines[row].bound[side]):
                column.locks[col_side] += times

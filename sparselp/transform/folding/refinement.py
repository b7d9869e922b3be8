# cython: boundscheck=False
"""Colour refinement (Grohe, Kersting, Mladenov and Selman), from a worklist.

A partition of the rows and the columns is *equitable* if the lines of a class have the same bounds
and cost, and the same sum of entries in each class of the lines that cross them.

Each line has a *signature*: a hash of its data, plus a hash of (entry, colour) for each colour that
a crossing line has taken. A class splits when its signatures differ. One part keeps the colour and
the others announce their new ones, so a round costs only the entries of the lines that changed.
Integer sums do not depend on their order, so rounding plays no part. Hashes may collide, so the
result is checked against the definition.
"""

from __future__ import annotations

from typing import Any

import cython
import numpy as np
import scipy.sparse as sp
from cython.cimports.libc.float import DBL_EPSILON
from cython.cimports.libc.math import fabs
from cython.cimports.libc.stdint import uint64_t
from cython.cimports.libc.string import memcpy, memset
from cython.cimports.sparselp.cdefs import (
    ConstDoubles,
    ConstIndices,
    Doubles,
    Index,
    IndexPointer,
    Indices,
    Offset,
    Offsets,
)

from sparselp.arrays import IndexVector, Vector
from sparselp.monitor import Monitor
from sparselp.problem import Problem

GOLDEN = cython.declare(uint64_t, 0x9E3779B97F4A7C15)
# A fold must leave at most this share of the rows and columns, counted together.
MAX_SHARE = cython.declare(cython.double, 0.8)
# Once nearly all rows differ, only duplicate columns are left to fold, and presolve merges those.
# The same holds the other way round.
MAX_SHARE_OF_EITHER = cython.declare(cython.double, 0.98)
# Refinement gives up after reading the problem this many times, which keeps its time linear.
MAX_PASSES = cython.declare(Offset, 40)
WORK_PER_ENTRY = 4.0
ENTRIES_PER_CHECK = cython.declare(Offset, 1 << 19)


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def _hashed(seed: uint64_t, number: cython.double) -> uint64_t:
    bits: uint64_t = 0
    if number != 0:  # which leaves one kind of zero
        memcpy(cython.address(bits), cython.address(number), 8)
    bits = (bits ^ (bits >> 32) ^ ((seed + 1) * GOLDEN)) * GOLDEN
    bits = (bits ^ (bits >> 32)) * GOLDEN
    return bits ^ (bits >> 32)


@cython.final
@cython.cclass
class Colouring:
    """The classes of the rows, or of the columns. At first all have one colour, and are waiting."""

    data: tuple
    lines: Index
    colours: Index
    start: ConstIndices
    crossing: ConstIndices
    value: ConstDoubles
    signature: Offsets
    colour: Indices
    waiting: Indices  # the lines whose signature changed; after a split, those whose colour did
    count: Index  # of those
    storage: Indices
    size: IndexPointer  # of a colour
    heir: IndexPointer  # of a colour: the first line of its largest part
    first: IndexPointer  # of a waiting line: the first of its part. Of any other, -1
    part: IndexPointer  # of a first line: the size of its part
    table: IndexPointer

    def __init__(self, *data: Vector) -> None:
        lines: cython.Py_ssize_t = data[0].size
        self.data, self.lines, self.count, self.colours = data, lines, lines, min(lines, 1)
        self.signature, self.colour = np.zeros(lines, np.int64), np.zeros(lines, np.int32)
        self.waiting = np.arange(lines, dtype=np.int32)
        self.storage = np.zeros(8 * lines + 1, np.int32)
        self.size = cython.address(self.storage[0])
        self.heir, self.first = self.size + lines, self.size + 2 * lines
        self.part, self.table = self.size + 3 * lines, self.size + 4 * lines
        self.size[0] = lines
        numbers: ConstDoubles
        v: Index
        for numbers in data:
            for v in range(lines):
                self.signature[v] = _hashed(self.signature[v], numbers[v])

    def classes(self) -> tuple[IndexVector, IndexVector]:
        """The class of each line, and the first line of each class."""
        return np.asarray(self.colour), np.asarray(self.waiting)[: self.colours]

    @cython.cfunc
    def attach(self, matrix: Any) -> None:
        self.start, self.crossing, self.value = matrix.indptr, matrix.indices, matrix.data

    @cython.cfunc
    @cython.exceptval(check=False)
    def group(self) -> cython.void:
        """Take the waiting lines out of their classes, in parts of one colour and signature."""
        slots: cython.size_t = 1
        while slots < 2 * cython.cast(cython.size_t, self.count):
            slots *= 2
        memset(self.table, -1, slots * cython.sizeof(Index))
        k: Index
        for k in range(self.count):
            v: Index = self.waiting[k]
            slot: cython.size_t = self.signature[v] & (slots - 1)
            first: Index
            while (first := self.table[slot]) >= 0 and (
                self.signature[first] != self.signature[v] or self.colour[first] != self.colour[v]
            ):
                slot = (slot + 1) & (slots - 1)
            if first < 0:
                self.table[slot] = first = v
                self.part[v] = 0
            self.first[v] = self.heir[self.colour[v]] = first
            self.part[first] += 1
            self.size[self.colour[v]] -= 1

    @cython.cfunc
    @cython.exceptval(check=False)
    def split(self) -> cython.void:
        """The lines that were not waiting keep their colour, or else the largest part does."""
        self.group()
        k: Index
        v: Index
        for k in range(self.count):
            v = self.waiting[k]
            if self.first[v] == v and self.part[v] > self.part[self.heir[self.colour[v]]]:
                self.heir[self.colour[v]] = v
        changed: Index = 0
        for k in range(self.count):
            v = self.waiting[k]
            old: Index = self.colour[v]
            if self.first[v] != v:
                self.colour[v] = self.colour[self.first[v]]
            else:
                if self.size[old] or self.heir[old] != v:
                    self.colour[v] = self.colours
                    self.colours += 1
                self.size[self.colour[v]] = self.part[v]
            self.first[v] = -1
            if self.colour[v] != old:
                self.waiting[changed] = v
                changed += 1
        self.count = changed

    @cython.cfunc
    @cython.exceptval(check=False)
    def announce(self, other: Colouring) -> Offset:
        """Add the new colours to the crossing lines' signatures. Returns the entries read."""
        entries: Offset = self.count
        k: Index
        at: Index
        for k in range(self.count):
            v: Index = self.waiting[k]
            entries += self.start[v + 1] - self.start[v]
            for at in range(self.start[v], self.start[v + 1]):
                line: Index = self.crossing[at]
                other.signature[line] += _hashed(self.colour[v], self.value[at])
                if other.first[line] < 0:
                    other.first[line] = other.waiting[other.count] = line
                    other.count += 1
        self.count = 0
        return entries

    @cython.cfunc
    @cython.exceptval(check=False)
    def renumber(self) -> cython.void:
        """Number the classes in the order of their first lines, and list those in ``waiting``."""
        found: Index = 0
        v: Index
        for v in range(self.lines):
            if self.first[self.colour[v]] < 0:
                self.first[self.colour[v]], self.waiting[found] = found, v
                found += 1
            self.colour[v] = self.first[self.colour[v]]

    @cython.cfunc
    def is_equitable(self, other: Colouring) -> cython.bint:
        """Whether each line has the data of the first of its class, and its sums to rounding."""
        classes, firsts = self.classes()
        if not all(np.array_equal(numbers, numbers[firsts][classes]) for numbers in self.data):
            return False
        sums: Sums = Sums(other)
        v: Index
        for v in range(self.lines):
            first: Index = self.waiting[self.colour[v]]
            if first != v:
                sums.add(self, v, 1.0)
                sums.add(self, first, -1.0)
                while sums.count:
                    if sums.pop() != 0:
                        return False
        return True


@cython.final
@cython.cclass
class Sums:
    """Entries added up by the class of the line that crosses there."""

    colour: Indices
    total: Doubles
    rounding: Doubles  # a bound on the error in the total, and positive once it has a term
    used: Indices
    count: Index

    def __init__(self, crossing: Colouring) -> None:
        self.colour, self.count = crossing.colour, 0
        self.total, self.rounding = np.zeros(crossing.colours), np.zeros(crossing.colours)
        self.used = np.empty(crossing.colours, np.int32)

    @cython.cfunc
    @cython.exceptval(check=False)
    def add(self, lines: Colouring, v: Index, sign: cython.double) -> cython.void:
        at: Index
        for at in range(lines.start[v], lines.start[v + 1]):
            colour: Index = self.colour[lines.crossing[at]]
            if self.rounding[colour] == 0:
                self.used[self.count] = colour
                self.count += 1
            self.total[colour] += sign * lines.value[at]
            self.rounding[colour] += fabs(self.total[colour])

    @cython.cfunc
    @cython.exceptval(check=False)
    def pop(self) -> cython.double:
        """Take out the sum of the class ``used[count - 1]``. Mere rounding counts as zero."""
        self.count -= 1
        colour: Index = self.used[self.count]
        total: cython.double = self.total[colour]
        is_noise: cython.bint = fabs(total) / self.rounding[colour] <= DBL_EPSILON
        self.total[colour] = self.rounding[colour] = 0.0
        return 0.0 if is_noise else total


@cython.final
@cython.cclass
class Partition:
    """The coarsest partition of a problem in which the lines of a class have the same entries."""

    rows = cython.declare(Colouring, visibility="readonly")
    cols = cython.declare(Colouring, visibility="readonly")
    A: Any

    def __init__(self, problem: Problem) -> None:
        self.A = problem.A
        self.rows = Colouring(problem.row_lower, problem.row_upper)
        self.cols = Colouring(problem.c, problem.col_lower, problem.col_upper)
        self.cols.attach(self.A)

    def refine(self, monitor: Monitor) -> bool:
        """False as soon as there are too many classes, which most problems show at once."""
        rows: Colouring = self.rows
        cols: Colouring = self.cols
        entries: Offset = self._announce_first_colour()
        budget: Offset = MAX_PASSES * (entries + rows.lines + cols.lines)
        transposed: cython.bint = False
        while rows.count or cols.count:
            cols.split()
            if self._may_pay():
                entries += cols.announce(rows)
                rows.split()
            if not self._may_pay() or entries > budget:
                monitor.spend(WORK_PER_ENTRY * entries)
                return False
            if not transposed:
                rows.attach(self.A.tocsr())
                transposed = True
            entries += rows.announce(cols)
            if entries > ENTRIES_PER_CHECK:
                monitor.spend(WORK_PER_ENTRY * entries)
                budget, entries = budget - entries, 0
        monitor.spend(WORK_PER_ENTRY * entries)
        rows.renumber()
        cols.renumber()
        return transposed

    def is_equitable(self) -> bool:
        return self.rows.is_equitable(self.cols) and self.cols.is_equitable(self.rows)

    def quotient(self) -> sp.csc_array:
        """The first row of each class, added up over each class of columns."""
        rows: Colouring = self.rows
        indptr = np.zeros(rows.colours + 1, np.int32)
        indices, data = np.empty(self.A.nnz, np.int32), np.empty(self.A.nnz)
        start: Indices = indptr
        index: Indices = indices
        value: Doubles = data
        sums: Sums = Sums(self.cols)
        end: Index = 0
        row: Index
        for row in range(rows.colours):
            sums.add(rows, rows.waiting[row], 1.0)
            while sums.count:
                index[end] = sums.used[sums.count - 1]
                value[end] = sums.pop()
                end += value[end] != 0
            start[row + 1] = end
        shape = rows.colours, self.cols.colours
        return sp.csr_array((data[:end], indices[:end], indptr), shape).tocsc()

    @cython.cfunc
    @cython.exceptval(check=False)
    def _may_pay(self) -> cython.bint:
        rows: Colouring = self.rows
        cols: Colouring = self.cols
        return (
            rows.colours + cols.colours <= MAX_SHARE * (rows.lines + cols.lines)
            and rows.colours < MAX_SHARE_OF_EITHER * rows.lines
            and cols.colours < MAX_SHARE_OF_EITHER * cols.lines
        )

    @cython.cfunc
    @cython.exceptval(check=False)
    def _announce_first_colour(self) -> Offset:
        rows: Colouring = self.rows
        cols: Colouring = self.cols
        col: Index
        at: Index
        for col in range(cols.lines):
            for at in range(cols.start[col], cols.start[col + 1]):
                term: uint64_t = _hashed(0, cols.value[at])
                cols.signature[col] += term
                rows.signature[cols.crossing[at]] += term
        return cols.start[cols.lines]

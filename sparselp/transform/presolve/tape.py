# cython: boundscheck=False
"""The record of the reductions, and its replay in reverse.

A record names the function that undoes it, which lives beside the rule that wrote it. Each such
function turns a solution of the problem after its reduction into one of the problem before it,
and all of them keep three promises:

- A feasible point stays feasible, and a column that was meant to be on a bound is exactly there.
- Duals move by status, never by how close a value is to a bound. A point without a basis is given
  the statuses that the signs of its duals suggest, so one replay serves vertices and interior
  points, and the sum of the complementarity products does not change.
- A nonbasic line with equal bounds is at the side that its dual leans on. An earlier reduction may
  have taken the two bounds from different lines.

A ray is a solution of the problem with costs and finite bounds set to zero: an improving ray
travels as the values and a Farkas ray as the duals.
"""

import cython
from cython.cimports.libc.math import fabs
from cython.cimports.libc.stdlib import free
from cython.cimports.libc.string import memcpy, memset
from cython.cimports.sparselp.cdefs import DoublePointer, Index
from cython.cimports.sparselp.transform.presolve.lines import Entry, EntryPointer, LinePointer
from cython.cimports.sparselp.transform.presolve.matrix import resized
from cython.cimports.sparselp.transform.presolve.rounding import Sum
from cython.cimports.sparselp.transform.presolve.tape import (
    PointPointer,
    Record,
    RecordPointer,
    Undo,
)

# A ray's errors are judged beside its own terms, so what cancels must become exactly zero.
RAY_NOISE = cython.declare(cython.double, 1e-14)


class Tape:
    def __init__(self) -> None:
        self.records = cython.NULL
        self.entries = cython.NULL
        self.length = self.capacity = self.entry_count = self.entry_capacity = 0

    def __dealloc__(self) -> None:
        free(self.records)
        free(self.entries)

    def push(self, undo: Undo, line: Index) -> RecordPointer:
        """A new record for the caller to fill in, valid until the next one is pushed."""
        if self.length == self.capacity:
            capacity: cython.Py_ssize_t = 2 * self.length + 64
            self.records = cython.cast(
                RecordPointer, resized(self.records, capacity * cython.sizeof(Record))
            )
            self.capacity = capacity
        record: RecordPointer = self.records + self.length
        self.length += 1
        memset(record, 0, cython.sizeof(Record))
        record.undo, record.line = undo, line
        return record

    def attach(self, line: LinePointer) -> cython.int:
        """Copy a line's entries to the latest record."""
        needed: cython.Py_ssize_t = self.entry_count + line.size
        if needed >= self.entry_capacity:
            self.entries = cython.cast(
                EntryPointer, resized(self.entries, (2 * needed + 256) * cython.sizeof(Entry))
            )
            self.entry_capacity = 2 * needed + 256
        memcpy(self.entries + self.entry_count, line.entries, line.size * cython.sizeof(Entry))
        self.records[self.length - 1].size = line.size
        self.entry_count = needed
        return 0

    def replay(self, point: PointPointer) -> cython.void:
        """Undo every record, in place. A removed row starts out basic, with a zero dual."""
        entries: EntryPointer = self.entries + self.entry_count
        k: cython.Py_ssize_t
        for k in range(self.length - 1, -1, -1):
            record: Record = self.records[k]
            entries -= record.size
            record.entries = entries
            record.undo(cython.address(record), point)


def dot(record: RecordPointer, vector: DoublePointer, is_ray: cython.bint) -> Sum:
    """The product of the record's entries with the values or the duals."""
    terms: Sum = Sum(0.0, 0.0, 0.0, 0)
    k: Index
    for k in range(record.size):
        term: cython.double = record.entries[k].value * vector[record.entries[k].line]
        terms.total += term
        terms.gross += fabs(term)
    if is_ray and fabs(terms.total) < RAY_NOISE * terms.gross:
        terms.total = 0.0
    return terms

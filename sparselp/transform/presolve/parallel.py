# cython: boundscheck=False
"""Find the lines that are multiples of one another, by hashing.

A line is divided by its *scale*: its largest magnitude, with the sign of its first entry. The hash
adds up a mix of each position and rounded quotient, so the order of the entries does not matter.
A line is compared in full with the first line of its hash, and with no other.
"""

import cython
from cython.cimports.libc.math import M_PI, fabs
from cython.cimports.libc.stdint import INT64_MAX, uint64_t
from cython.cimports.libc.string import memset
from cython.cimports.sparselp.cdefs import DoublePointer, Index, IndexPointer, Offset, OffsetPointer
from cython.cimports.sparselp.transform.presolve.lines import Entry, LinePointer
from cython.cimports.sparselp.transform.presolve.model import Model
from cython.cimports.sparselp.transform.presolve.parallel import (
    Multiple,
    MultiplePointer,
    Multiples,
)
from cython.cimports.sparselp.transform.presolve.rounding import net

# Quotients are rounded to about six digits, on a grid that simple fractions do not fall on.
GRID = cython.declare(cython.double, 1e6 * M_PI)
GOLDEN = cython.declare(uint64_t, 0x9E3779B97F4A7C15)


def parallel_lines(model: Model, first: Index, end: Index) -> Multiples:
    """The lines in a range that are multiples of earlier ones, in the model's scratch memory.

    The list has room for each of their leaders as well.
    """
    count: cython.size_t = model.rows_left if first < model.rows else model.cols_left
    slots: cython.size_t = 2
    while slots < 2 * count:
        slots *= 2
    hashes = cython.cast(
        OffsetPointer,
        model.scratch(
            8 * (count + model.end) + cython.sizeof(Multiple) * count + 4 * (count + slots)
        ),
    )
    scattered = cython.cast(DoublePointer, hashes + count)
    found: Multiples = Multiples(cython.cast(MultiplePointer, scattered + model.end), 0)
    hashed = cython.cast(IndexPointer, found.lines + count)
    table: IndexPointer = hashed + count
    memset(scattered, 0, 8 * cython.cast(cython.size_t, model.end))
    memset(table, -1, 4 * slots)
    v: Index
    k: Index
    count = 0
    for v in range(first, end):
        if model.lines[v].size:
            hashed[count], hashes[count] = v, _hash(model.lines + v)
            count += 1
    for k in range(count):
        slot: cython.size_t = hashes[k] & (slots - 1)
        while table[slot] >= 0 and hashes[table[slot]] != hashes[k]:
            slot = (slot + 1) & (slots - 1)
        if table[slot] < 0:
            table[slot] = k
            continue
        line: LinePointer = model.lines + hashed[k]
        leader: Index = hashed[table[slot]]
        ratio: cython.double = _scale(line) / _scale(model.lines + leader)
        if _is_multiple(line, model.lines + leader, ratio, scattered):
            found.lines[found.count] = Multiple(hashed[k], leader, ratio, line.cost / ratio)
            found.count += 1
    return found


@cython.cfunc
@cython.exceptval(check=False)
def _scale(line: LinePointer) -> cython.double:
    first: Offset = INT64_MAX  # twice the least position, plus one if its entry is negative
    largest: cython.double = 0.0
    k: Index
    for k in range(line.size):
        entry: Entry = line.entries[k]
        largest = max(largest, fabs(entry.value))
        first = min(first, 2 * cython.cast(Offset, entry.line) + (entry.value < 0))
    return -largest if first & 1 else largest


@cython.cfunc
@cython.exceptval(check=False)
def _hash(line: LinePointer) -> Offset:
    stretch: cython.double = GRID / _scale(line)
    total: uint64_t = 0
    k: Index
    for k in range(line.size):
        mixed: uint64_t = cython.cast(Offset, line.entries[k].value * stretch)
        mixed = ((mixed << 32) + line.entries[k].line + 1) * GOLDEN
        mixed = (mixed ^ (mixed >> 32)) * GOLDEN
        total += mixed ^ (mixed >> 32)
    return total >> 1


@cython.cfunc
@cython.exceptval(check=False)
def _is_multiple(
    line: LinePointer, other: LinePointer, ratio: cython.double, scattered: DoublePointer
) -> cython.bint:
    equal: cython.bint = line.size == other.size
    k: Index
    for k in range(other.size):
        scattered[other.entries[k].line] = other.entries[k].value
    for k in range(line.size):
        equal &= net(line.entries[k].value, -ratio * scattered[line.entries[k].line]) == 0
    for k in range(other.size):
        scattered[other.entries[k].line] = 0.0
    return equal

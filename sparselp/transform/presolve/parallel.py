# cython: boundscheck=False
"""Find the lines that are multiples of one another, by hashing.

A line is divided by its *scale*: its largest magnitude, with the sign of its first entry. The hash
adds up a mix of each position and rounded quotient, so the order of the entries does not matter.
A line is compared in full with the first line of its hash, and with no other.
"""

import cython
import numpy as np
from cython.cimports.libc.math import copysign, fabs
from cython.cimports.libc.stdint import uint64_t
from cython.cimports.sparselp.cdefs import Doubles, Index, Indices, Offset, Offsets
from cython.cimports.sparselp.transform.presolve.lines import Entry, LinePointer, net
from cython.cimports.sparselp.transform.presolve.model import Model

from sparselp.arrays import IndexVector, Vector

# Quotients are rounded to about six digits, on a grid that simple fractions do not fall on.
GRID = cython.declare(cython.double, 1e6 * np.pi)
GOLDEN = cython.declare(uint64_t, 0x9E3779B97F4A7C15)


def parallel_lines(model: Model, first: Index, end: Index) -> tuple[IndexVector, Vector]:
    """For each line in a range, the first line that it is a multiple of, and the multiple.

    Both are indexed from ``first``. A line that is like no earlier one is its own leader.
    """
    leaders, ratios = np.arange(first, end, dtype=np.int32), np.ones(end - first)
    leader: Indices = leaders
    ratio: Doubles = ratios
    scale: Doubles = np.empty(end - first)
    hashes: Offsets = np.empty(end - first, np.int64)
    scattered: Doubles = np.zeros(model.end)
    mask: Offset = (1 << int(2 * (end - first)).bit_length()) - 1
    table: Indices = np.full(mask + 1, -1, np.int32)
    k: Index
    for k in range(end - first):
        line: LinePointer = model.lines + first + k
        if line.size:
            scale[k] = _scale(line)
            hashes[k] = _hash(line, scale[k])
    for k in range(end - first):
        line = model.lines + first + k
        if line.size == 0:
            continue
        slot: Offset = hashes[k] & mask
        while table[slot] >= 0 and hashes[table[slot]] != hashes[k]:
            slot = (slot + 1) & mask
        earlier: Index = table[slot]
        if earlier < 0:
            table[slot] = k
        elif _is_multiple(
            line, model.lines + first + earlier, scale[k] / scale[earlier], scattered
        ):
            leader[k], ratio[k] = first + earlier, scale[k] / scale[earlier]
    return leaders, ratios


@cython.cfunc
@cython.exceptval(check=False)
def _scale(line: LinePointer) -> cython.double:
    first: Entry = line.entries[0]
    largest: cython.double = 0.0
    k: Index
    for k in range(line.size):
        largest = max(largest, fabs(line.entries[k].value))
        if line.entries[k].line < first.line:
            first = line.entries[k]
    return copysign(largest, first.value)


@cython.cfunc
@cython.exceptval(check=False)
def _hash(line: LinePointer, scale: cython.double) -> Offset:
    total: uint64_t = 0
    k: Index
    for k in range(line.size):
        mixed: uint64_t = cython.cast(Offset, line.entries[k].value / scale * GRID)
        mixed = ((mixed << 32) + line.entries[k].line + 1) * GOLDEN
        mixed = (mixed ^ (mixed >> 32)) * GOLDEN
        total += mixed ^ (mixed >> 32)
    return total >> 1


@cython.cfunc
@cython.exceptval(check=False)
def _is_multiple(
    line: LinePointer, other: LinePointer, ratio: cython.double, scattered: Doubles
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

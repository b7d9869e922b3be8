# cython: boundscheck=False
"""The rows or the columns of a matrix, packed for products with a vector.

An LP's lines are short, so a plain loop spends its time guessing where each one ends. Here they are
cut into *tiles* of neighbours. Within a tile, short lines of like length are interleaved in fours,
and one loop forms four sums. A long line is dealt out over the four sums alone.
"""

import cython
import numpy as np
import scipy.sparse as sp
from cython.cimports.libc.math import fabs
from cython.cimports.sparselp.cdefs import (
    ConstDoubles,
    ConstIndices,
    DoublePointer,
    Doubles,
    Index,
    IndexPointer,
    Indices,
    Offset,
)
from cython.cimports.sparselp.methods.pdhg.lines import Product, Sweep, TileTask

from sparselp.arrays import IndexVector
from sparselp.linalg.team import team_of

# A tile's share of every vector stays in the first-level cache, and is never divided among threads.
TILE_LINES = cython.declare(Index, 512)
TILE_ENTRIES = cython.declare(Index, 8192)
LONG = cython.declare(Index, 48)
PARTS_A_THREAD = cython.declare(Offset, 8)


class Lines:
    """The columns of a CSC matrix or the rows of a CSR one: ``count`` lines of ``width`` places."""

    def __init__(self, matrix: sp.csc_array | sp.csr_array) -> None:
        self.count, self.width = matrix.shape[:: -1 if matrix.format == "csc" else 1]
        self.team = team_of(1)
        starts = matrix.indptr.astype(np.int32, copy=False)
        self.first = _cut_into_tiles(starts)
        self.tiles = self.first.shape[0] - 1
        self.order = np.empty(self.count, np.int32)
        self.steps = np.empty(self.count, np.int32)
        self.grouped = np.empty(self.tiles, np.int32)
        self.start = np.zeros(self.tiles + 1, np.int64)
        _arrange(self, starts)
        self.index = np.zeros(self.start[self.tiles] + 1, np.int32)
        self.value = np.zeros(self.start[self.tiles] + 1)
        _fill(self, starts, matrix.indices.astype(np.int32, copy=False), matrix.data)

    def times(self, vector: Doubles, out: Doubles, magnitudes: cython.bint = False) -> None:
        """Put each line's inner product with ``vector`` in ``out``, or that of its magnitudes."""
        if vector.shape[0] != self.width or out.shape[0] != self.count:
            raise ValueError(f"expected vectors of {self.width} and {self.count} entries")
        product = cython.declare(Product)
        product.lines, product.magnitudes = cython.cast(cython.p_void, self), magnitudes
        product.vector, product.out = cython.address(vector[0]), cython.address(out[0])
        with cython.nogil:
            self.sweep(_multiply_tile, cython.address(product))

    def sweep(self, task: TileTask, context: cython.p_void) -> cython.void:
        """Call ``task(context, tile)`` for each tile, on the team's threads."""
        job = cython.declare(Sweep)
        job.task, job.context, job.tiles = task, context, self.tiles
        job.parts = min(job.tiles, PARTS_A_THREAD * self.team.size)
        self.team.run(_sweep_part, cython.address(job), job.parts)

    def multiply(
        self, tile: Index, vector: DoublePointer, out: DoublePointer, magnitudes: cython.bint
    ) -> cython.void:
        index: IndexPointer = cython.address(self.index[self.start[tile]])
        value: DoublePointer = cython.address(self.value[self.start[tile]])
        order: IndexPointer = cython.address(self.order[0])
        steps: IndexPointer = cython.address(self.steps[0])
        at: Offset = self.first[tile]
        end: Offset = self.first[tile + 1]
        grouped: Offset = at + self.grouped[tile]
        _step: Index
        while at < end:
            a: cython.double = 0.0
            b: cython.double = 0.0
            c: cython.double = 0.0
            d: cython.double = 0.0
            for _step in range(steps[at]):
                a += (fabs(value[0]) if magnitudes else value[0]) * vector[index[0]]
                b += (fabs(value[1]) if magnitudes else value[1]) * vector[index[1]]
                c += (fabs(value[2]) if magnitudes else value[2]) * vector[index[2]]
                d += (fabs(value[3]) if magnitudes else value[3]) * vector[index[3]]
                index += 4
                value += 4
            if at < grouped:
                out[order[at]], out[order[at + 1]] = a, b
                out[order[at + 2]], out[order[at + 3]] = c, d
                at += 4
            else:
                out[order[at]] = (a + b) + (c + d)
                at += 1


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _sweep_part(context: cython.p_void, part: Index, member: Index) -> cython.void:
    job = cython.cast(cython.pointer[Sweep], context)
    tile: Index
    for tile in range(part * job.tiles // job.parts, (part + 1) * job.tiles // job.parts):
        job.task(job.context, tile)


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _multiply_tile(context: cython.p_void, tile: Index) -> cython.void:
    product = cython.cast(cython.pointer[Product], context)
    cython.cast(Lines, product.lines).multiply(
        tile, product.vector, product.out, product.magnitudes
    )


def _cut_into_tiles(starts: ConstIndices) -> IndexVector:
    """The first line of each tile, and then the number of lines."""
    count: Index = starts.shape[0] - 1
    firsts = [0]
    first: Index = 0
    line: Index
    for line in range(1, count + 1):
        full: cython.bint = starts[line] - starts[first] >= TILE_ENTRIES
        if full or line - first == TILE_LINES or line == count:
            firsts.append(line)
            first = line
    return np.array(firsts, np.int32)


@cython.cfunc
def _arrange(lines: Lines, starts: ConstIndices) -> cython.void:
    """Sort each tile by length, and count the steps of four entries that each group takes."""
    place: Indices = np.empty(LONG + 2, np.int32)
    tile: Index
    line: Index
    at: Index
    length: Index
    with cython.nogil:
        for tile in range(lines.tiles):
            first: Index = lines.first[tile]
            end: Index = lines.first[tile + 1]
            place[:] = 0
            for line in range(first, end):
                place[min(starts[line + 1] - starts[line], LONG) + 1] += 1
            for length in range(LONG):
                place[length + 1] += place[length]
            lines.grouped[tile] = place[LONG] // 4 * 4
            for line in range(first, end):
                length = min(starts[line + 1] - starts[line], LONG)
                lines.order[first + place[length]] = line
                place[length] += 1
            steps: Offset = 0
            at = first
            while at < end:
                grouped: cython.bint = at < first + lines.grouped[tile]
                longest: Index = lines.order[at + 3 if grouped else at]
                length = starts[longest + 1] - starts[longest]
                lines.steps[at] = length if grouped else length // 4 + (length % 4 > 0)
                steps += lines.steps[at]
                at += 4 if grouped else 1
            lines.start[tile + 1] = lines.start[tile] + 4 * steps


@cython.cfunc
def _fill(
    lines: Lines, starts: ConstIndices, index: ConstIndices, value: ConstDoubles
) -> cython.void:
    tile: Index
    lane: Index
    k: Index
    with cython.nogil:
        for tile in range(lines.tiles):
            base: Offset = lines.start[tile]
            at: Index = lines.first[tile]
            while at < lines.first[tile + 1]:
                together: Index = 4 if at < lines.first[tile] + lines.grouped[tile] else 1
                for lane in range(together):
                    line: Index = lines.order[at + lane]
                    to: Offset = base + lane
                    for k in range(starts[line], starts[line + 1]):
                        lines.index[to], lines.value[to] = index[k], value[k]
                        to += together
                base += 4 * cython.cast(Offset, lines.steps[at])
                at += together

# cython: boundscheck=False
"""Left-looking supernodal LDLᵀ, without pivoting, of a matrix whose pivots' signs are known.

A supernode takes three steps: ``load`` its columns of the matrix, ``subtract`` L D Lᵀ for each
earlier supernode that reaches them, and ``finish`` by factoring the panel. Updates come in a fixed
order, so the result does not depend on which thread does what.

Beside each pivot runs the sum of the magnitudes that went into it. The pivot grows by a little more
than the rounding of that sum, so that it is never pure noise. One that is lost even so, or has the
wrong sign, marks a dependent row, and is replaced by the sum, which is enough to silence that row.
"""

import cython
from cython.cimports.libc.math import fabs
from cython.cimports.libc.string import memset
from cython.cimports.scipy.linalg.cython_blas import dgemm, sgemm
from cython.cimports.sparselp.cdefs import Index, IndexPointer, Offset
from cython.cimports.sparselp.linalg.arena import prefetch
from cython.cimports.sparselp.linalg.ldl.numeric import CHUNK, BenchPointer, PanelsPointer
from cython.cimports.sparselp.linalg.ldl.supernodes import Node, Source
from cython.cimports.sparselp.linalg.ldl.tiles import Real, Update

SHIFT = cython.declare(cython.double, 1e-15)
LOST_PIVOT = cython.declare(cython.double, 2e-16)
LOST_SINGLE_PIVOT = cython.declare(cython.double, 3e-8)
# In single precision the diagonal grows by this share, so that few pivots are lost.
SINGLE_SHIFT = cython.declare(cython.double, 2e-7)
# Columns of a panel that are factored by plain loops, between products.
BLOCK = cython.declare(Index, 8)
# Rows under a wide panel's diagonal that are finished together, while they are in the first cache.
BAND = cython.declare(Index, 24)
# Multiplications below which packing an update costs more than it saves.
SMALL_PRODUCT = cython.declare(Offset, 40)
# The least depth and reach of a product for BLAS, on processors where that beats the tiles.
LARGE_PRODUCT = cython.declare(Index, 48)


def load(factor: PanelsPointer, bench: BenchPointer, node: Index) -> None:
    if factor.single:
        _load(factor, bench, factor.nodes[node], cython.cast(cython.p_float, factor.entries))
    else:
        _load(factor, bench, factor.nodes[node], cython.cast(cython.p_double, factor.entries))


def subtract(
    factor: PanelsPointer, bench: BenchPointer, node: Index, begin: Offset, end: Offset
) -> None:
    """Apply the updates from ``sources[begin:end]``."""
    target: Node = factor.nodes[node]
    k: Offset
    for k in range(begin, end):
        if k + 2 < end:
            _fetch(factor, factor.sources[k + 2])
        source: Source = factor.sources[k]
        if factor.single:
            _subtract(factor, bench, target, source, cython.cast(cython.p_float, factor.entries))
        else:
            _subtract(factor, bench, target, source, cython.cast(cython.p_double, factor.entries))


def finish(factor: PanelsPointer, bench: BenchPointer, node: Index) -> None:
    if factor.single:
        _finish(factor, bench, factor.nodes[node], cython.cast(cython.p_float, factor.entries))
    else:
        _finish(factor, bench, factor.nodes[node], cython.cast(cython.p_double, factor.entries))


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _load(
    factor: PanelsPointer, bench: BenchPointer, node: Node, entries: cython.pointer[Real]
) -> cython.void:
    panel: cython.pointer[Real] = entries + node.panel
    position: IndexPointer = bench.position
    width: Offset = node.width
    memset(panel, 0, node.height * width * cython.sizeof(entries[0]))
    i: Index
    k: Offset
    for i in range(node.height):
        position[factor.rows[node.rows + i]] = i
    for i in range(node.width):
        for k in range(
            factor.matrix_start[node.first + i], factor.matrix_start[node.first + i + 1]
        ):
            panel[position[factor.matrix_rows[k]] * width + i] = factor.values[k]
        if Real is cython.float:
            panel[i * width + i] *= 1 + SINGLE_SHIFT
        bench.magnitude[i] = fabs(panel[i * width + i])


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _fetch(factor: PanelsPointer, source: Source) -> cython.void:
    node: Node = factor.nodes[source.node]
    entry: Offset = node.panel + cython.cast(Offset, source.top) * node.width
    line: cython.p_char = cython.cast(cython.p_char, factor.entries)
    line += entry * (4 if factor.single else 8)
    prefetch(line)
    prefetch(line + 64)
    prefetch(factor.rows + node.rows + source.top)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _subtract(
    factor: PanelsPointer,
    bench: BenchPointer,
    target: Node,
    source: Source,
    entries: cython.pointer[Real],
) -> cython.void:
    """panel -= L D Lᵀ, where L is the source's panel from its top row down."""
    node: Node = factor.nodes[source.node]
    u = cython.declare(Update)
    u.target, u.width = entries + target.panel - target.first, target.width
    u.stride = u.depth = node.width
    L: cython.pointer[Real] = entries + node.panel + source.top * u.stride
    D: cython.pointer[Real] = cython.cast("Real*", factor.pivots) + node.first
    u.source, u.height, u.triangle = L, node.height - source.top, source.reach
    u.rows, u.position = factor.rows + node.rows + source.top, bench.position
    magnitude: cython.p_double = bench.magnitude - target.first
    if (source.reach == 1 and u.depth < 8) or u.stride * source.reach * u.height <= SMALL_PRODUCT:
        _subtract_by_columns(cython.address(u), L, D, magnitude)
    elif not factor.tiles.rivals_blas and min(u.depth, source.reach) >= LARGE_PRODUCT:
        _subtract_by_blas(cython.address(u), bench, L, D, magnitude)
    else:
        lanes: Index = factor.tiles.lanes
        _assign_slots(cython.address(u), bench, lanes, target.first + target.width)
        packed: cython.pointer[Real] = cython.cast("Real*", bench.packed)
        if u.slots != source.reach or u.slots & (lanes - 1):
            strips: Index = (u.slots + 2 * lanes - 1) & -(2 * lanes)
            memset(packed, 0, strips * u.stride * cython.sizeof(entries[0]))
        j: Index
        for j in range(source.reach):
            magnitude[u.rows[j]] += _pack(L + j * u.stride, D, u.depth, packed, u.slot[j], lanes)
        u.packed = packed
        factor.tiles.subtract(cython.address(u))


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _assign_slots(
    u: cython.pointer[Update], bench: BenchPointer, lanes: Index, end: Index
) -> cython.void:
    """Give each column that an update reaches a lane of a vector.

    A vector of neighbouring columns is subtracted at once, but its gaps are wasted products. Where
    that costs more, the columns are packed tight and scattered one by one.
    """
    slot: IndexPointer = bench.slot
    vectors: Index = 0
    begin: Index = -lanes
    j: Index
    for j in range(u.triangle):
        if u.rows[j] >= begin + lanes:
            bench.column[vectors] = begin = min(u.rows[j], end - lanes)
            vectors += 1
        slot[j] = (vectors - 1) * lanes + u.rows[j] - begin
    tight: Index = (u.triangle + lanes - 1) & -lanes
    u.slots, u.column, u.slot = vectors * lanes, bench.column, slot
    u.scattered = u.width < lanes or u.slots * (u.depth + 2) > (
        tight * u.depth + 2 * u.triangle * lanes
    )
    if u.scattered:
        u.slots, u.column = u.triangle, u.rows
        for j in range(u.triangle):
            slot[j] = j


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _pack(
    line: cython.pointer[Real],
    D: cython.pointer[Real],
    depth: Offset,
    packed: cython.pointer[Real],
    slot: Index,
    lanes: Index,
) -> cython.double:
    """Put line D in its slot. Returns the magnitude that this row of L takes from its diagonal."""
    strip: Offset = 2 * lanes
    packed += (slot & -strip) * depth + (slot & (strip - 1))
    magnitude: cython.double = 0.0
    k: Offset
    for k in range(depth):
        scaled: Real = line[k] * D[k]
        packed[k * strip] = scaled
        magnitude += fabs(scaled * line[k])
    return magnitude


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _subtract_by_columns(
    u: cython.pointer[Update],
    L: cython.pointer[Real],
    D: cython.pointer[Real],
    magnitude: cython.p_double,
) -> cython.void:
    i: Offset
    j: Offset
    k: Offset
    for j in range(u.triangle):
        column: cython.pointer[Real] = cython.cast("Real*", u.target) + u.rows[j]
        for k in range(u.depth):
            scaled: Real = L[j * u.stride + k] * D[k]
            magnitude[u.rows[j]] += fabs(scaled * L[j * u.stride + k])
            for i in range(j, u.height):
                column[u.position[u.rows[i]] * u.width] -= scaled * L[i * u.stride + k]


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _subtract_by_blas(
    u: cython.pointer[Update],
    bench: BenchPointer,
    L: cython.pointer[Real],
    D: cython.pointer[Real],
    magnitude: cython.p_double,
) -> cython.void:
    """BLAS sees each row-major block as its transpose."""
    LD: cython.pointer[Real] = cython.cast("Real*", bench.packed)
    product: cython.pointer[Real] = cython.cast("Real*", bench.product)
    depth: cython.int = u.depth
    reach: cython.int = u.triangle
    one: Real = 1.0
    zero: Real = 0.0
    i: Offset
    j: Offset
    for i in range(reach):
        for j in range(depth):
            LD[i * depth + j] = L[i * depth + j] * D[j]
            magnitude[u.rows[i]] += fabs(LD[i * depth + j] * L[i * depth + j])
    consecutive: cython.bint = u.rows[reach - 1] - u.rows[0] == reach - 1
    for i in range(u.height):
        if i % CHUNK == 0:
            rows: cython.int = min(CHUNK, u.height - i)
            m, n, k = cython.address(reach), cython.address(rows), cython.address(depth)
            alpha, beta = cython.address(one), cython.address(zero)
            if Real is cython.float:
                sgemm("T", "N", m, n, k, alpha, LD, k, L + i * depth, k, beta, product, m)
            else:
                dgemm("T", "N", m, n, k, alpha, LD, k, L + i * depth, k, beta, product, m)
        line: cython.pointer[Real] = cython.cast("Real*", u.target)
        line += u.position[u.rows[i]] * u.width
        change: cython.pointer[Real] = product + i % CHUNK * reach
        if consecutive:  # This loop vectorises.
            line += u.rows[0]
            for j in range(reach):
                line[j] -= change[j]
        else:
            for j in range(reach):
                line[u.rows[j]] -= change[j]


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _finish(
    factor: PanelsPointer, bench: BenchPointer, node: Node, entries: cython.pointer[Real]
) -> cython.void:
    """Dense LDLᵀ of the panel, by blocks of columns. Only the first block may be short.

    The first band of rows holds the diagonal, and packs each block for the bands after it.
    """
    width: Offset = node.width
    panel: cython.pointer[Real] = entries + node.panel
    D: cython.pointer[Real] = cython.cast("Real*", factor.pivots) + node.first
    lanes: Index = factor.tiles.lanes
    u = cython.declare(Update)
    u.width = u.stride = width
    u.position, u.column, u.slots, u.scattered, u.triangle = (
        bench.position,
        bench.column,
        BLOCK,
        0,
        0,
    )
    j: Index
    for j in range(BLOCK if width > BLOCK else 0):
        bench.column[j] = j * lanes
    top: Index = 0
    bottom: Index = node.height if node.height * width <= 4096 or width <= BLOCK else width
    while top < node.height:
        packed: cython.pointer[Real] = cython.cast("Real*", bench.packed)
        done: Index = 0
        size: Index = (width - 1) % BLOCK + 1
        while done < width:
            row: Index = max(top, done)
            if done:
                for j in range(0 if top else BLOCK):
                    line: cython.pointer[Real] = panel + (done + j) * width
                    bench.magnitude[done + j] += _pack(line, D, done, packed, j, lanes)
                u.target, u.source, u.packed = panel + done, panel + row * width, packed
                u.rows, u.height, u.depth = factor.rows + node.rows + row, bottom - row, done
                factor.tiles.subtract(cython.address(u))
                packed += done * max(BLOCK, 2 * lanes)
            block: cython.pointer[Real] = panel + done * (width + 1)
            if not top:
                _factor_block(factor, bench, node, block, D + done, done, size)
                row += size
            _divide(block, D + done, width, size, panel + row * width + done, bottom - row)
            done, size = done + size, BLOCK
        top, bottom = bottom, min(bottom + BAND, node.height)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _factor_block(
    factor: PanelsPointer,
    bench: BenchPointer,
    node: Node,
    block: cython.pointer[Real],
    D: cython.pointer[Real],
    done: Index,
    size: Index,
) -> cython.void:
    """Factor a diagonal block. Its upper triangle is left holding D Lᵀ, and its diagonal D⁻¹."""
    width: Offset = node.width
    lost: cython.double = LOST_SINGLE_PIVOT if Real is cython.float else LOST_PIVOT
    magnitude: cython.p_double = bench.magnitude + done
    i: Offset
    j: Offset
    k: Offset
    for k in range(size):
        sign: cython.double = factor.signs[node.first + done + k]
        D[k] = block[k * width + k] + sign * SHIFT * magnitude[k]
        if not sign * D[k] > lost * magnitude[k]:
            bench.repairs += 1
            D[k] = sign * (magnitude[k] if magnitude[k] > 0 else 1.0)
        inverse: Real = 1 / D[k]
        block[k * width + k] = inverse
        for i in range(k + 1, size):
            scaled: Real = block[i * width + k]
            entry: Real = scaled * inverse
            block[k * width + i], block[i * width + k] = scaled, entry
            magnitude[i] += fabs(scaled * entry)
            for j in range(k + 1, i + 1):
                block[i * width + j] -= entry * block[k * width + j]


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _divide(
    block: cython.pointer[Real],
    D: cython.pointer[Real],
    width: Offset,
    size: Index,
    below: cython.pointer[Real],
    height: Index,
) -> cython.void:
    """Multiply rows under a factored block by L⁻ᵀ D⁻¹. With a constant size the loops unroll."""
    if size == 8:
        _divide_rows(block, width, 8, below, height)
    elif size == 1:
        _divide_rows(block, width, 1, below, height)
    elif size == 2:
        _divide_rows(block, width, 2, below, height)
    else:
        _divide_rows(block, width, min(size, 7), below, height)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _divide_rows(
    block: cython.pointer[Real],
    width: Offset,
    size: Index,
    below: cython.pointer[Real],
    height: Index,
) -> cython.void:
    """Two rows at a time, which share a vector. An odd last row is paired with itself."""
    one: Real[8]
    other: Real[8]
    i: Offset
    j: Index
    k: Index
    for i in range(0, height, 2):
        first: cython.pointer[Real] = below + i * width
        second: cython.pointer[Real] = first + (width if i + 1 < height else 0)
        for j in range(size):
            a: Real = first[j]
            b: Real = second[j]
            for k in range(j):
                a -= one[k] * block[k * width + j]  # noqa: F821
                b -= other[k] * block[k * width + j]  # noqa: F821
            first[j] = one[j] = a * block[j * width + j]  # noqa: F821
            second[j] = other[j] = b * block[j * width + j]  # noqa: F821

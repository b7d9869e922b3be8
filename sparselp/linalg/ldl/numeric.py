# cython: boundscheck=False
"""Left-looking supernodal LDLᵀ, without pivoting, of a matrix whose pivots' signs are known.

To finish a supernode: load its columns of the matrix, subtract L D Lᵀ for each earlier supernode
that reaches them, and factor the panel. Updates come in a fixed order, so the result does not
depend on which thread does what. Panels are row-major, which BLAS sees as their transposes.

Beside each pivot runs the sum of the magnitudes that went into it. A pivot that is lost in the
rounding of that sum, or has the wrong sign, marks a dependent row, and is replaced by the sum
itself, which is large enough to silence that row.
"""

from collections.abc import Callable

import cython
import numpy as np
from cython.cimports.libc.math import fabs
from cython.cimports.libc.string import memset
from cython.cimports.scipy.linalg.cython_blas import dgemm, dtrsm
from cython.cimports.sparselp.cdefs import (
    ConstDoubles,
    ConstIndices,
    ConstOffsets,
    DoublePointer,
    Doubles,
    Flags,
    Index,
    IndexPointer,
    Indices,
    Offset,
    Offsets,
)

from sparselp.arrays import IndexVector, Vector
from sparselp.linalg.ldl.supernodes import Supernodes

LOST_PIVOT = cython.declare(cython.double, 2e-16)
# Columns of a panel that are factored by plain loops before BLAS takes over.
BLOCK = cython.declare(Index, 24)
# Rows of an update that are formed at once, so that they are still in cache when scattered.
CHUNK = cython.declare(Index, 192)
# Multiplications below which calling BLAS costs more than it saves.
SMALL_PRODUCT = cython.declare(Offset, 200)


@cython.final
@cython.cclass
class PanelWorker:
    """One thread's view of the factor, with its own scratch space."""

    first: Indices
    row_start: Offsets
    rows: Indices
    panel_start: Offsets
    update_start: Offsets
    update_source: Indices
    update_row: Indices
    matrix_start: ConstOffsets
    matrix_rows: ConstIndices
    signs: ConstDoubles
    panels: Doubles
    pivots: Doubles
    task_of: ConstIndices
    seen_finished: Flags
    position: Indices
    magnitude: Doubles
    scaled: Doubles
    product: Doubles
    repairs = cython.declare(Index, visibility="readonly")

    def __init__(
        self,
        layout: Supernodes,
        lower: tuple[IndexVector, IndexVector],
        signs: Vector,
        factor: tuple[Vector, Vector],
        task_of: IndexVector,
    ) -> None:
        self.first, self.row_start, self.rows = layout.first_column, layout.row_start, layout.rows
        self.panel_start, self.update_start = layout.panel_start, layout.update_start
        self.update_source, self.update_row = layout.update_source, layout.update_row
        self.matrix_start, self.matrix_rows = lower
        self.signs, self.task_of = signs, task_of
        self.panels, self.pivots = factor
        self.seen_finished = np.zeros(task_of.size, np.int8)
        self.position = np.empty(signs.size, np.int32)
        widest = int(np.diff(layout.first_column).max(initial=1))
        self.magnitude = np.empty(widest)
        self.scaled = np.empty(widest * widest)
        self.product = np.empty(widest * CHUNK)

    def begin(self) -> None:
        """Forget the last factorisation."""
        self.seen_finished[:] = False
        self.repairs = 0

    def finish(
        self, nodes: ConstIndices, values: ConstDoubles, wait_for: Callable[[int], None]
    ) -> None:
        """Finish one task's supernodes, waiting for each other task as its panels are needed."""
        self.seen_finished[self.task_of[nodes[0]]] = True
        k: Index
        update: Offset
        with cython.nogil:
            for k in range(nodes.shape[0]):
                node: Index = nodes[k]
                self._load(node, cython.address(values[0]))
                for update in range(self.update_start[node], self.update_start[node + 1]):
                    source: Index = self.update_source[update]
                    if not self.seen_finished[self.task_of[source]]:
                        with cython.gil:
                            wait_for(self.task_of[source])
                        self.seen_finished[self.task_of[source]] = True
                    self._subtract(node, source, self.update_row[update])
                self._factor_panel(node)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _load(self, node: Index, values: cython.p_const_double) -> cython.void:
        width: Offset = self.first[node + 1] - self.first[node]
        height: Index = self.row_start[node + 1] - self.row_start[node]
        panel: DoublePointer = cython.address(self.panels[self.panel_start[node]])
        memset(panel, 0, height * width * cython.sizeof(cython.double))
        i: Index
        j: Index
        k: Offset
        for i in range(height):
            self.position[self.rows[self.row_start[node] + i]] = i
        for j in range(width):
            column: Index = self.first[node] + j
            for k in range(self.matrix_start[column], self.matrix_start[column + 1]):
                panel[self.position[self.matrix_rows[k]] * width + j] = values[k]
            self.magnitude[j] = fabs(panel[j * width + j])

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _subtract(self, node: Index, source: Index, top: Index) -> cython.void:
        """panel -= L D Lᵀ, where L is the source's panel from row ``top`` down."""
        first: Index = self.first[node]
        width: Offset = self.first[node + 1] - first
        panel: DoublePointer = cython.address(self.panels[self.panel_start[node]])
        depth: Offset = self.first[source + 1] - self.first[source]
        L: DoublePointer = cython.address(self.panels[self.panel_start[source] + top * depth])
        rows: IndexPointer = cython.address(self.rows[self.row_start[source] + top])
        height: Index = self.row_start[source + 1] - self.row_start[source] - top
        D: DoublePointer = cython.address(self.pivots[self.first[source]])
        LD: DoublePointer = cython.address(self.scaled[0])
        reach: Index = 0
        while reach < height and rows[reach] < first + width:
            self.magnitude[rows[reach] - first] += _scale(
                L + reach * depth, D, LD + reach * depth, depth
            )
            reach += 1
        consecutive: cython.bint = rows[reach - 1] - rows[0] == reach - 1
        i: Index
        j: Index
        k: Index
        line: DoublePointer
        if depth == 1:
            for i in range(height):
                line = panel + self.position[rows[i]] * width - first
                _scatter(line, rows, consecutive, L[i], LD, min(i + 1, reach))
        elif depth * reach * height <= SMALL_PRODUCT:
            for i in range(height):
                line = panel + self.position[rows[i]] * width - first
                for j in range(min(i + 1, reach)):
                    total: cython.double = 0.0
                    for k in range(depth):
                        total += L[i * depth + k] * LD[j * depth + k]
                    line[rows[j]] -= total
        elif consecutive and self.position[rows[height - 1]] - self.position[rows[0]] == height - 1:
            line = panel + self.position[rows[0]] * width + rows[0] - first
            _multiply(height, reach, depth, -1.0, L, depth, LD, 1.0, line, width)
        else:
            product: DoublePointer = cython.address(self.product[0])
            for i in range(height):
                if i % CHUNK == 0:
                    k = min(CHUNK, height - i)
                    _multiply(k, reach, depth, 1.0, L + i * depth, depth, LD, 0.0, product, reach)
                line = panel + self.position[rows[i]] * width - first
                _scatter(line, rows, consecutive, 1.0, product + i % CHUNK * reach, reach)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _factor_panel(self, node: Index) -> cython.void:
        """Dense LDLᵀ of the panel, a block of columns at a time."""
        width: Offset = self.first[node + 1] - self.first[node]
        height: Index = self.row_start[node + 1] - self.row_start[node]
        panel: DoublePointer = cython.address(self.panels[self.panel_start[node]])
        D: DoublePointer = cython.address(self.pivots[self.first[node]])
        LD: DoublePointer = cython.address(self.scaled[0])
        i: Index
        j: Index
        done: Index = 0
        while done < width:
            size: Index = min(BLOCK, width - done)
            left: DoublePointer = panel + done * width
            block: DoublePointer = left + done
            if done:
                for i in range(size):
                    self.magnitude[done + i] += _scale(left + i * width, D, LD + i * done, done)
                _multiply(height - done, size, done, -1.0, left, width, LD, 1.0, block, width)
            for i in range(size):
                line: DoublePointer = block + i * width
                _substitute(block, width, line, i)
                for j in range(i):
                    entry: cython.double = line[j] / D[done + j]
                    line[i] -= entry * line[j]
                    self.magnitude[done + i] += fabs(entry * line[j])
                    line[j] = entry
                sign: cython.double = self.signs[self.first[node] + done + i]
                D[done + i] = self._sound_pivot(line[i], sign, self.magnitude[done + i])
            _divide_below(block, width, size, height - done - size, D + done, LD)
            done += size

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _sound_pivot(
        self, pivot: cython.double, sign: cython.double, magnitude: cython.double
    ) -> cython.double:
        if sign * pivot > LOST_PIVOT * magnitude:
            return pivot
        self.repairs += 1
        return sign * (magnitude if magnitude > 0 else 1.0)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _scale(line: DoublePointer, D: DoublePointer, out: DoublePointer, size: Index) -> cython.double:
    """out = line D. Returns the magnitude that this row of L takes from its diagonal."""
    magnitude: cython.double = 0.0
    k: Index
    for k in range(size):
        out[k] = line[k] * D[k]
        magnitude += fabs(out[k] * line[k])
    return magnitude


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _scatter(
    line: DoublePointer,
    columns: IndexPointer,
    consecutive: cython.bint,
    factor: cython.double,
    values: DoublePointer,
    size: Index,
) -> cython.void:
    j: Offset
    if consecutive:  # This loop vectorises.
        line += columns[0]
        for j in range(size):
            line[j] -= factor * values[j]
    else:
        for j in range(size):
            line[columns[j]] -= factor * values[j]


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _substitute(L: DoublePointer, stride: Offset, line: DoublePointer, size: Index) -> cython.void:
    """line = line L⁻ᵀ, for a unit lower triangular L."""
    j: Index
    k: Index
    for j in range(1, size):
        total: cython.double = line[j]
        for k in range(j):
            total -= line[k] * L[j * stride + k]
        line[j] = total


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _divide_below(
    block: DoublePointer,
    stride: cython.int,
    size: cython.int,
    height: cython.int,
    D: DoublePointer,
    scratch: DoublePointer,
) -> cython.void:
    """Multiply the rows under a factored diagonal block by L⁻ᵀ D⁻¹."""
    below: DoublePointer = block + size * stride
    one: cython.double = 1.0
    i: Offset
    j: Offset
    if size > 3 and height > SMALL_PRODUCT // (size * size):
        dtrsm(
            "L", "U", "T", "U", cython.address(size), cython.address(height), cython.address(one),
            block, cython.address(stride), below, cython.address(stride),
        )  # fmt: skip
    elif size > 1:
        for i in range(height):
            _substitute(block, stride, below + i * stride, size)
    for j in range(size):
        scratch[j] = 1.0 / D[j]
    for i in range(height):
        for j in range(size):
            below[i * stride + j] *= scratch[j]


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _multiply(
    height: cython.int,
    width: cython.int,
    depth: cython.int,
    alpha: cython.double,
    A: DoublePointer,
    a_stride: cython.int,
    B: DoublePointer,
    beta: cython.double,
    C: DoublePointer,
    c_stride: cython.int,
) -> cython.void:
    """C = alpha A Bᵀ + beta C, all row-major, with B packed."""
    dgemm(
        "T", "N", cython.address(width), cython.address(height), cython.address(depth),
        cython.address(alpha), B, cython.address(depth), A, cython.address(a_stride),
        cython.address(beta), C, cython.address(c_stride),
    )  # fmt: skip

# cython: boundscheck=False
"""Solve L D Lᵀ x = b with a supernodal factor.

Threads take a share of the subtrees each. Going forward, they all add to the columns above them,
so each works in its own copy of x. Above the subtrees, they divide the rows of each large panel.
"""

import cython
from cython.cimports.sparselp.cdefs import DoublePointer, Index, IndexPointer, Offset
from cython.cimports.sparselp.linalg.arena import Arena
from cython.cimports.sparselp.linalg.ldl.numeric import PanelsPointer
from cython.cimports.sparselp.linalg.ldl.substitution import (
    ROWS_BACKWARD,
    ROWS_FORWARD,
    SUBTREES_BACKWARD,
    SUBTREES_FORWARD,
    Sweeps,
    SweepsPointer,
)
from cython.cimports.sparselp.linalg.ldl.supernodes import Node, Supernodes
from cython.cimports.sparselp.linalg.ldl.tiles import Real, flush_subnormals, restore_subnormals
from cython.cimports.sparselp.linalg.team import Team

from sparselp.linalg.ldl.schedule import solve_schedule

# Columns of a triangle that are solved by plain loops, between products.
BLOCK = cython.declare(Index, 8)
# Entries under a panel's diagonal from which threads divide them.
LARGE_PANEL = cython.declare(Offset, 12_000)


class Substitution:
    def __init__(self, layout: Supernodes, team: Team) -> None:
        self.arena, self.team = Arena(), team
        self.schedule = solve_schedule(layout, team.size)
        self.sweeps = cython.cast(SweepsPointer, self.arena.take(cython.sizeof(Sweeps)))
        s: SweepsPointer = self.sweeps
        s.start, s.nodes = self.schedule.start, self.schedule.nodes
        s.shares, s.columns = self.schedule.independent, layout.columns
        s.sum_stride = layout.widest + 16  # The gap keeps threads off each other's cache lines.
        if s.shares:
            s.copies = self.arena.doubles(cython.cast(Offset, s.shares - 1) * s.columns)
            s.sums = self.arena.doubles(s.shares * s.sum_stride)
        self.rounded = cython.cast(cython.p_float, self.arena.indices(s.columns))

    def solve(self, x: DoublePointer) -> None:
        """Overwrite the right-hand side with the solution."""
        s: SweepsPointer = self.sweeps
        j: Index
        if not s.factor.single:
            _solve(s, self.team, x)
            return
        mode: cython.uint = flush_subnormals()
        for j in range(s.columns):
            self.rounded[j] = cython.cast(cython.float, x[j])
        _solve(s, self.team, self.rounded)
        for j in range(s.columns):
            x[j] = self.rounded[j]
        restore_subnormals(mode)


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _solve(s: SweepsPointer, team: Team, x: cython.pointer[Real]) -> cython.void:
    copies: cython.pointer[Real] = cython.cast("Real*", s.copies)
    sums: cython.pointer[Real] = cython.cast("Real*", s.sums)
    k: Index
    share: Offset
    node: Node
    s.x, s.stage = x, SUBTREES_FORWARD
    team.run(_do_share, s, s.shares)
    for k in range(s.start[s.shares], s.start[s.shares + 1]):
        node = s.factor.nodes[s.nodes[k]]
        for share in range(s.shares - 1):
            _move(copies + share * s.columns + node.first, x + node.first, node.width)
        if _is_shared(s, node):
            _forward(s.factor, node, node.width, x)
            s.node, s.stage = node, ROWS_FORWARD
            team.run(_do_share, s, s.shares)
        else:
            _forward(s.factor, node, node.height, x)
    for k in range(s.start[s.shares + 1] - 1, s.start[s.shares] - 1, -1):
        node = s.factor.nodes[s.nodes[k]]
        _divide(s.factor, node, x)
        if _is_shared(s, node):
            s.node, s.stage = node, ROWS_BACKWARD
            team.run(_do_share, s, s.shares)
            for share in range(s.shares):
                _move(sums + share * s.sum_stride, x + node.first, node.width)
            _backward(s.factor, node, node.width, x)
        else:
            _backward(s.factor, node, node.height, x)
    s.stage = SUBTREES_BACKWARD
    team.run(_do_share, s, s.shares)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _is_shared(s: SweepsPointer, node: Node) -> cython.bint:
    return s.shares > 0 and cython.cast(Offset, node.height - node.width) * node.width > LARGE_PANEL


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _do_share(context: cython.p_void, share: Index, member: Index) -> cython.void:
    s: SweepsPointer = cython.cast(SweepsPointer, context)
    if s.factor.single:
        mode: cython.uint = flush_subnormals()
        _sweep(s, share, cython.cast(cython.p_float, s.x))
        restore_subnormals(mode)
    else:
        _sweep(s, share, cython.cast(cython.p_double, s.x))


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _sweep(s: SweepsPointer, share: Offset, x: cython.pointer[Real]) -> cython.void:
    factor: PanelsPointer = s.factor
    node: Node = s.node
    k: Index
    if s.stage == SUBTREES_FORWARD:
        copy: cython.pointer[Real] = cython.cast("Real*", s.copies)
        copy = copy + (share - 1) * s.columns if share else x
        for k in range(s.start[share], s.start[share + 1]):
            node = factor.nodes[s.nodes[k]]
            if share:
                _move(x + node.first, copy + node.first, node.width)
            _forward(factor, node, node.height, copy)
            if share:
                _move(copy + node.first, x + node.first, node.width)
    elif s.stage == SUBTREES_BACKWARD:
        for k in range(s.start[share + 1] - 1, s.start[share] - 1, -1):
            node = factor.nodes[s.nodes[k]]
            _divide(factor, node, x)
            _backward(factor, node, node.height, x)
    else:
        top: Offset = node.width + (node.height - node.width) * share // s.shares
        height: Index = node.width + (node.height - node.width) * (share + 1) // s.shares - top
        block: cython.pointer[Real] = cython.cast("Real*", factor.entries)
        block += node.panel + top * node.width
        rows: IndexPointer = factor.rows + node.rows + top
        if s.stage == ROWS_FORWARD:
            factor.tiles.forward(block, node.width, height, node.width, rows, x + node.first, x)
        else:
            own: cython.pointer[Real] = cython.cast("Real*", s.sums)
            own += share * s.sum_stride
            factor.tiles.backward(block, node.width, height, node.width, rows, own, x)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _move(source: cython.pointer[Real], target: cython.pointer[Real], size: Index) -> cython.void:
    """Add the source to the target, and leave it zero."""
    j: Index
    if size == 1:
        target[0], source[0] = target[0] + source[0], 0
    else:
        for j in range(size):
            target[j], source[j] = target[j] + source[j], 0


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _divide(factor: PanelsPointer, node: Node, x: cython.pointer[Real]) -> cython.void:
    D: cython.pointer[Real] = cython.cast("Real*", factor.pivots)
    j: Index
    if node.width == 1:
        x[node.first] /= D[node.first]
    else:
        for j in range(node.first, node.first + node.width):
            x[j] /= D[j]


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _forward(
    factor: PanelsPointer, node: Node, height: Index, x: cython.pointer[Real]
) -> cython.void:
    """x = L⁻¹x, for the first ``height`` rows of one panel."""
    width: Offset = node.width
    panel: cython.pointer[Real] = cython.cast("Real*", factor.entries) + node.panel
    rows: IndexPointer = factor.rows + node.rows
    own: cython.pointer[Real] = x + node.first
    first: Real = own[0]
    i: Offset
    j: Offset
    if width == 1:
        for i in range(1, height):
            x[rows[i]] -= panel[i] * first
    elif width == 2:
        second: Real = own[1] - panel[2] * first
        own[1] = second
        for i in range(2, height):
            x[rows[i]] -= panel[2 * i] * first + panel[2 * i + 1] * second
    else:
        done: Offset = 0
        while done < width:
            end: Offset = min(done + BLOCK, width)
            if done:
                factor.tiles.forward(
                    panel + done * width, width, end - done, done, rows + done, own, x
                )
            for i in range(done + 1, end):
                total: Real = own[i]
                for j in range(done, i):
                    total -= panel[i * width + j] * own[j]
                own[i] = total
            done = end
        factor.tiles.forward(
            panel + width * width, width, height - width, width, rows + width, own, x
        )


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _backward(
    factor: PanelsPointer, node: Node, height: Index, x: cython.pointer[Real]
) -> cython.void:
    """x = L⁻ᵀx, for the first ``height`` rows of one panel."""
    width: Offset = node.width
    panel: cython.pointer[Real] = cython.cast("Real*", factor.entries) + node.panel
    rows: IndexPointer = factor.rows + node.rows
    own: cython.pointer[Real] = x + node.first
    first: Real = own[0]
    i: Offset
    j: Offset
    if width == 1:
        for i in range(height - 1, 0, -1):
            first -= panel[i] * x[rows[i]]
        own[0] = first
    elif width == 2:
        second: Real = own[1]
        for i in range(height - 1, 1, -1):
            first -= panel[2 * i] * x[rows[i]]
            second -= panel[2 * i + 1] * x[rows[i]]
        own[0], own[1] = first - panel[2] * second, second
    else:
        factor.tiles.backward(
            panel + width * width, width, height - width, width, rows + width, own, x
        )
        end: Offset = width
        while end > 0:
            done: Offset = (end - 1) & -BLOCK
            for j in range(end - 2, done - 1, -1):
                total: Real = own[j]
                for i in range(end - 1, j, -1):
                    total -= panel[i * width + j] * own[i]
                own[j] = total
            if done:
                factor.tiles.backward(
                    panel + done * width, width, end - done, done, rows + done, own, x
                )
            end = done

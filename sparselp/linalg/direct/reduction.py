# cython: boundscheck=False
"""Carry vectors between W and the K of one of its forms (see ``graph``).

Here W's nodes have new positions: the eliminated ones, then the kept ones in K's order, then the
slacks. So the middle of a vector of W is a vector of K. Every loop gathers, and no sum is split
among threads, so their number changes no result.
"""

import cython
from cython.cimports.libc.math import fabs
from cython.cimports.sparselp.cdefs import DoublePointer, Index, IndexPointer, Offset, OffsetPointer
from cython.cimports.sparselp.linalg.arena import Arena
from cython.cimports.sparselp.linalg.direct.graph import ELIMINATED, SLACK, Form, Graph
from cython.cimports.sparselp.linalg.direct.reduction import (
    CONDENSE_ELIMINATED,
    CONDENSE_KEPT,
    EXPAND,
    PUBLISH,
    RESIDUAL,
    WEIGH,
    Errors,
    Stage,
)

from sparselp.arrays import IndexVector
from sparselp.linalg.team import team_of

ROUNDING = cython.declare(cython.double, 1e-14)
# A thread is worth having for this many entries.
SMALLEST_SHARE = cython.declare(cython.double, 12_000)
# What starting a loop costs, in entries.
VISIT = cython.declare(Index, 4)


class Reduction:
    """``kept`` lists the kept nodes in their order of elimination.

    W_ke is held by columns (``link_*``), with sorted rows. W's kept rows are held too (``row_*``):
    up to the split their entries are those of W_ke. ``diagonal`` is W's for a kept node, and its
    inverse for any other, once the slacks are folded into their rows.

    ``damping`` is added to the pivot of each row. An eliminated row then misses its equation by
    that many times its dy, while for a kept row refinement can make up the difference.

    A right-hand side is the f and g of the Newton system. Null pointers stand for zero.
    """

    def __init__(self, form: Form, kept: IndexVector, threads: int) -> None:
        self.arena, self.team = Arena(), team_of(threads)
        self.cols, self.size, self.kept = form.graph.cols, form.graph.size, form.size
        self.diagonal = self.arena.doubles(self.size)
        self.eliminated, self.slacks, self.damping = 0, 0, 0.0
        self._number(form, self.arena.hold_indices(kept))
        self._copy(form)
        self._divide(form)

    def _number(self, form: Form, kept: cython.pointer[cython.const[Index]]) -> cython.int:
        graph: Graph = form.graph
        self.node, self.position = self.arena.indices(self.size), self.arena.indices(self.size)
        j: Index
        k: Offset
        for j in range(self.size):
            if form.role[j] == ELIMINATED:
                self.node[self.eliminated] = j
                self.eliminated += 1
        for j in range(self.kept):
            self.node[self.eliminated + j] = kept[j]
        first_slack: Index = self.eliminated + self.kept
        self.link_start = self.arena.indices(self.eliminated + 2)
        self.slack_start = self.arena.indices(self.eliminated + 1)
        self.slack_value = self.arena.doubles(self.size - first_slack)
        for j in range(self.eliminated):
            node: Index = self.node[j]
            for k in range(graph.start[node], graph.start[node + 1] * (node >= self.cols)):
                if form.role[graph.neighbour[k]] == SLACK:
                    self.node[first_slack + self.slacks] = graph.neighbour[k]
                    self.slack_value[self.slacks] = graph.value[k]
                    self.slacks += 1
            self.slack_start[j + 1] = self.slacks
            links: Index = graph.degree(node) - (self.slacks - self.slack_start[j])
            self.link_start[j + 2] = self.link_start[j + 1] + links
        for j in range(self.size):
            self.position[self.node[j]] = j
        return 0

    def _copy(self, form: Form) -> cython.int:
        graph: Graph = form.graph
        ends: IndexPointer = self.link_start + 1
        links: Offset = ends[self.eliminated]
        entries: Offset = 2 * (graph.entries - self.slacks) - links
        self.link_row, self.link_value = self.arena.indices(links), self.arena.doubles(links)
        self.row_index, self.row_value = self.arena.indices(entries), self.arena.doubles(entries)
        self.row_start, self.row_split = (
            self.arena.offsets(self.kept + 1),
            self.arena.offsets(self.kept),
        )
        i: Index
        k: Offset
        with cython.nogil:
            for i in range(self.kept):
                node: Index = self.node[self.eliminated + i]
                split: Offset = self.row_start[i]
                last: Offset = split + graph.degree(node)
                self.row_start[i + 1] = last
                for k in range(graph.start[node], graph.start[node + 1]):
                    e: Index = self.position[graph.neighbour[k]]
                    if e < self.eliminated:
                        self.link_row[ends[e]], self.link_value[ends[e]] = i, graph.value[k]
                        ends[e] += 1
                        self.row_index[split], self.row_value[split] = e, graph.value[k]
                        split += 1
                    else:
                        last -= 1
                        self.row_index[last], self.row_value[last] = e, graph.value[k]
                self.row_split[i] = split
        return 0

    def _divide(self, form: Form) -> cython.int:
        """Cut each loop into parts of equal effort."""
        threads: cython.double = self.team.size
        entries: cython.double = form.graph.entries + self.size
        self.parts = cython.cast(Index, max(1.0, min(threads, entries / SMALLEST_SHARE)))
        size: Offset = self.parts * cython.sizeof(Errors)
        self.errors = cython.cast(cython.pointer[Errors], self.arena.take(size))
        scratch: Arena = Arena()
        effort: OffsetPointer = scratch.offsets(max(self.kept, self.eliminated))
        i: Index
        for i in range(self.eliminated):
            effort[i] = VISIT + self.link_start[i + 1] - self.link_start[i]
        self.eliminated_cut = even_cuts(self.arena, effort, self.eliminated, self.parts)
        for i in range(self.kept):
            effort[i] = VISIT + self.row_start[i + 1] - self.row_start[i]
        self.kept_cut = even_cuts(self.arena, effort, self.kept, self.parts)
        return 0

    def weigh(self, weights: cython.p_const_double) -> None:
        self._run(WEIGH, weights, cython.NULL, cython.NULL, cython.NULL)

    def condense(
        self, f: cython.p_const_double, g: cython.p_const_double, v: DoublePointer
    ) -> None:
        """Put K's right-hand side in the middle of v, and before it what ``expand`` needs."""
        self._run(CONDENSE_ELIMINATED, f, g, v, cython.NULL)
        self._run(CONDENSE_KEPT, f, g, v, cython.NULL)

    def expand(self, f: cython.p_const_double, g: cython.p_const_double, v: DoublePointer) -> None:
        """Complete W's solution from K's. The equations of the nodes not kept then hold."""
        self._run(EXPAND, f, g, v, cython.NULL)

    def residual(
        self,
        f: cython.p_const_double,
        g: cython.p_const_double,
        v: DoublePointer,
        out: DoublePointer,
    ) -> Errors:
        """The right-hand side minus the true W v, in the kept nodes.

        An entry that is mere rounding becomes 0, so refinement leaves it be.
        """
        self._run(RESIDUAL, f, g, v, out)
        errors: Errors = self.errors[0]
        part: Index
        for part in range(1, self.parts):
            errors.dual = _worse(errors.dual, self.errors[part].dual)
            errors.primal = _worse(errors.primal, self.errors[part].primal)
        return errors

    def publish(self, v: DoublePointer, out: DoublePointer) -> None:
        """Copy v in W's own numbering."""
        self._run(PUBLISH, cython.NULL, cython.NULL, v, out)

    def _run(
        self,
        stage: Stage,
        f: cython.p_const_double,
        g: cython.p_const_double,
        v: DoublePointer,
        out: DoublePointer,
    ) -> None:
        self.stage, self.f, self.g, self.v, self.out = stage, f, g, v, out
        self.team.run(_do_part, cython.cast(cython.p_void, self), self.parts)

    def _do(self, part: Index) -> None:
        i: Index
        if self.stage == WEIGH:
            self._weigh(part)
        elif self.stage == CONDENSE_ELIMINATED:
            self._condense_eliminated(self.eliminated_cut[part], self.eliminated_cut[part + 1])
        elif self.stage == CONDENSE_KEPT:
            for i in range(self.kept_cut[part], self.kept_cut[part + 1]):
                self.v[self.eliminated + i] = self._given(self.eliminated + i) - _dot(
                    self.row_index, self.row_value, self.row_start[i], self.row_split[i], self.v
                )
        elif self.stage == EXPAND:
            self._expand(self.eliminated_cut[part], self.eliminated_cut[part + 1])
        elif self.stage == RESIDUAL:
            self.errors[part] = self._residual(self.kept_cut[part], self.kept_cut[part + 1])
        else:
            size: Offset = self.size
            for i in range(size * part // self.parts, size * (part + 1) // self.parts):
                self.out[i] = self.v[self.position[i]]

    def _given(self, position: Index) -> cython.double:
        node: Index = self.node[position]
        return (self.f if node < self.cols else self.g - self.cols)[node]

    def _weigh(self, part: Index) -> None:
        weights: cython.p_const_double = self.f
        first_slack: Index = self.eliminated + self.kept
        j: Index
        k: Index
        for j in range(self.eliminated_cut[part], self.eliminated_cut[part + 1]):
            if self.node[j] < self.cols:
                self.diagonal[j] = -weights[self.node[j]]
                continue
            pivot: cython.double = 0.0
            for k in range(self.slack_start[j], self.slack_start[j + 1]):
                weight: cython.double = weights[self.node[first_slack + k]]
                self.diagonal[first_slack + k] = -weight
                pivot += self.slack_value[k] * self.slack_value[k] * weight
            self.diagonal[j] = 1 / (pivot + self.damping)
        for j in range(
            self.eliminated + self.kept_cut[part], self.eliminated + self.kept_cut[part + 1]
        ):
            if self.node[j] < self.cols:
                self.diagonal[j] = -1 / weights[self.node[j]]

    def _condense_eliminated(self, begin: Index, end: Index) -> None:
        first_slack: Index = self.eliminated + self.kept
        e: Index
        k: Index
        for e in range(begin, end):
            total: cython.double = self._given(e)
            if self.slacks:
                for k in range(self.slack_start[e], self.slack_start[e + 1]):
                    slack: Index = first_slack + k
                    self.v[slack] = self.diagonal[slack] * self._given(slack)
                    total -= self.slack_value[k] * self.v[slack]
            self.v[e] = total * self.diagonal[e]

    def _expand(self, begin: Index, end: Index) -> None:
        reduced: DoublePointer = self.v + self.eliminated
        e: Index
        for e in range(begin, end):
            known: cython.double = _dot(
                self.link_row, self.link_value, self.link_start[e], self.link_start[e + 1], reduced
            )
            self.v[e] = (self.v[e] if self.f else 0.0) - known * self.diagonal[e]
            if self.slacks and self.node[e] >= self.cols:
                self._expand_row(e, known)

    def _expand_row(self, e: Index, known: cython.double) -> None:
        """Find a row's slacks. A heavy one suffers cancellation, which a second pass removes."""
        move: DoublePointer = self.v + self.eliminated + self.kept
        inverse: DoublePointer = self.diagonal + self.eliminated + self.kept
        left: cython.double = (self._given(e) if self.f else 0.0) - known
        left -= self.damping * self.v[e]
        k: Index
        for k in range(self.slack_start[e], self.slack_start[e + 1]):
            move[k] = (move[k] if self.f else 0.0) - inverse[k] * self.slack_value[k] * self.v[e]
            left -= self.slack_value[k] * move[k]
        left *= self.diagonal[e]
        self.v[e] += left
        for k in range(self.slack_start[e], self.slack_start[e + 1]):
            move[k] -= inverse[k] * self.slack_value[k] * left

    def _residual(self, begin: Index, end: Index) -> Errors:
        errors: Errors = Errors(0.0, 0.0)
        i: Index
        k: Offset
        for i in range(begin, end):
            own: Index = self.eliminated + i
            total: cython.double = self._given(own) if self.f else 0.0
            terms: cython.double = fabs(total)
            for k in range(self.row_start[i], self.row_start[i + 1]):
                term: cython.double = self.row_value[k] * self.v[self.row_index[k]]
                total -= term
                terms += fabs(term)
            total -= self.diagonal[own] * self.v[own]
            self.out[i] = total = 0.0 if fabs(total) <= ROUNDING * terms else total
            if self.node[own] < self.cols:
                errors.dual = _worse(errors.dual, fabs(total))
            else:
                errors.primal = _worse(errors.primal, fabs(total))
        return errors


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _do_part(context: cython.p_void, part: Index, member: Index) -> cython.void:
    cython.cast(Reduction, context)._do(part)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _dot(
    index: IndexPointer, value: DoublePointer, begin: Offset, end: Offset, v: DoublePointer
) -> cython.double:
    """Two sums run side by side, since each addition waits for the last."""
    even: cython.double = 0.0
    odd: cython.double = 0.0
    while begin + 1 < end:
        even += value[begin] * v[index[begin]]
        odd += value[begin + 1] * v[index[begin + 1]]
        begin += 2
    if begin < end:
        even += value[begin] * v[index[begin]]
    return even + odd


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _worse(error: cython.double, other: cython.double) -> cython.double:
    """The larger one. Once an error is NaN it stays so."""
    return other if other > error or other != other else error


def even_cuts(arena: Arena, effort: OffsetPointer, count: Index, parts: Index) -> IndexPointer:
    """The bounds of so many runs of about equal effort."""
    cut: IndexPointer = arena.indices(parts + 1, count)
    total: Offset = 0
    done: Offset = 0
    part: Index = 0
    i: Index
    for i in range(count):
        total += effort[i]
    for i in range(count):
        while part < parts and done * parts >= total * part:
            cut[part] = i
            part += 1
        done += effort[i]
    return cut

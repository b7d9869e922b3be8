# cython: boundscheck=False
"""The Newton matrix W = [-Θ⁻¹ Aᵀ; A 0] as a graph, and the forms that it can be reduced to.

W has a node for each column of A and then one for each row. A form gives each node a role:

* *eliminated* nodes are not adjacent to each other, so they are pivoted out by a formula.
* a *slack* is a column whose one entry is in an eliminated row. It gives that row its pivot.
* *kept* nodes make up K = W_kk - W_ke diag(W_ee)⁻¹ W_ek, the matrix that gets factored.

Eliminating every column gives the normal equations A Θ Aᵀ, and keeping some keeps dense columns out
of them. Eliminating the rows that have a slack gives the normal equations of the dual LP.
Eliminating only columns of one entry leaves the augmented system. K is always quasi-definite.
"""

from collections.abc import Callable

import cython
import numpy as np
import scipy.sparse as sp
from cython.cimports.libc.string import memcpy
from cython.cimports.sparselp.cdefs import DoublePointer, Index, IndexPointer, Offset, OffsetPointer
from cython.cimports.sparselp.linalg.arena import Arena, data_of
from cython.cimports.sparselp.linalg.direct.graph import ELIMINATED, KEPT, SLACK, RolePointer

from sparselp.arrays import IndexVector
from sparselp.linalg.ordering import Pattern

# A column or row is dense when it has this many entries, and this many times the mean.
DENSE_ENTRIES = cython.declare(Offset, 40)
DENSE_RATIO = cython.declare(Offset, 10)
# CHOLMOD handles dense columns as a dense border, which is affordable up to this many.
MAX_BORDER = 200
VISITS_BETWEEN_REPORTS = cython.declare(Offset, 2_000_000)


class Graph:
    """The off-diagonal part of W. A node is dense above ``dense_column`` or ``dense_row``."""

    def __init__(self, A: sp.csc_array) -> None:
        self.arena = Arena()
        given: Arena = Arena()
        rows: Index = A.shape[0]
        cols: Index = A.shape[1]
        column_start: IndexPointer = given.hold_indices(np.ascontiguousarray(A.indptr, np.int32))
        row: IndexPointer = given.hold_indices(np.ascontiguousarray(A.indices, np.int32))
        value: DoublePointer = given.hold_doubles(np.ascontiguousarray(A.data, np.float64))
        self.cols, self.size, self.entries = cols, cols + rows, column_start[cols]
        self.dense_columns = 0
        self.dense_column = max(DENSE_ENTRIES, DENSE_RATIO * self.entries // max(cols, 1))
        self.dense_row = max(DENSE_ENTRIES, DENSE_RATIO * self.entries // max(rows, 1))
        self.start = self.arena.offsets(self.size + 2)
        self.neighbour = self.arena.indices(2 * self.entries)
        self.value = self.arena.doubles(2 * self.entries)
        ends: OffsetPointer = self.start + cols + 1
        j: Index
        k: Offset
        with cython.nogil:
            memcpy(self.value, value, self.entries * cython.sizeof(cython.double))
            for k in range(self.entries):
                self.neighbour[k] = cols + row[k]
                ends[row[k] + 1] += 1
            ends[0] = self.entries
            for j in range(rows):
                ends[j + 1] += ends[j]
            for j in range(cols):
                self.start[j + 1] = column_start[j + 1]
                self.dense_columns += self.degree(j) > self.dense_column
                for k in range(column_start[j], column_start[j + 1]):
                    self.neighbour[ends[row[k]]], self.value[ends[row[k]]] = j, value[k]
                    ends[row[k]] += 1

    def degree(self, node: Index) -> Offset:
        return self.start[node + 1] - self.start[node]

    def forms(self, bordered: bool = False) -> list:
        """The forms that suit this matrix at all. ``bordered`` allows only what CHOLMOD can do."""
        found = [Form(self, "normal equations", self.entries)]
        longest: Offset = self.dense_column
        if bordered and self.dense_columns > MAX_BORDER:
            longest = sorted([self.degree(j) for j in range(self.cols)])[-MAX_BORDER - 1]
        if self.dense_columns:
            found.append(Form(self, "normal equations without {} dense columns", longest))
        if not bordered:
            dual: Form = Form(self, "normal equations of the dual", 1, self.dense_row)
            augmented: Form = Form(self, "augmented system", 1)
            if augmented.size - dual.size > augmented.dense_columns / 2:
                found.append(dual)
            found.append(augmented)
        return found


class Form:
    """Eliminates the columns, and the rows with a slack, that have at most so many entries.

    ``size`` is that of K, ``dense_columns`` are the kept ones, and ``products`` make up K.
    """

    def __init__(self, graph: Graph, name: str, column: Offset, row: Offset = 0) -> None:
        self.arena, self.graph = Arena(), graph
        role: RolePointer = cython.cast(RolePointer, self.arena.take(graph.size))
        self.role, self.size, self.dense_columns, self.products = role, 0, 0, 0.0
        j: Index
        for j in range(graph.cols, graph.size):
            role[j] = KEPT
        for j in range(graph.cols):
            role[j] = ELIMINATED if graph.degree(j) <= column else KEPT
            if graph.degree(j) == 1 and graph.degree(graph.neighbour[graph.start[j]]) <= row:
                role[j], role[graph.neighbour[graph.start[j]]] = SLACK, ELIMINATED
        for j in range(graph.size):
            links: cython.double = graph.degree(j)
            if role[j] == ELIMINATED:
                self.products += links * (links + 1) / 2
            elif role[j] == KEPT:
                self.size += 1
                self.dense_columns += j < graph.cols
                self.products += links if j < graph.cols else 0.0
        self.name = name.format(self.dense_columns)

    def kept(self, order: IndexVector) -> IndexVector:
        """The nodes of W that K's are, in the given order."""
        arena: Arena = Arena()
        nodes: IndexPointer = _kept(self, arena)
        turn: IndexPointer = cython.cast(IndexPointer, data_of(order, 4, self.size))
        ordered = np.empty(self.size, np.int32)
        out: IndexPointer = arena.hold_indices(ordered)
        i: Index
        for i in range(self.size):
            out[i] = nodes[turn[i]]
        return ordered

    def pattern(self, spend: Callable[[float], None]) -> Pattern:
        """The pattern of K off its diagonal, with the kept nodes numbered in order."""
        arena: Arena = Arena()
        graph: Graph = self.graph
        size: Index = self.size
        kept: IndexPointer = _kept(self, arena)
        # Nodes that are not kept point to an extra place, which always counts as seen.
        place: IndexPointer = arena.indices(graph.size, size)
        seen: IndexPointer = arena.indices(size + 1, -1)
        i: Index
        for i in range(size):
            place[kept[i]] = i
        starts = np.zeros(size + 1, np.int64)
        start: OffsetPointer = arena.hold_offsets(starts)
        # Pages that are never written cost nothing, so the first guess is generous.
        room: Offset = cython.cast(Offset, min(2 * self.products, 8.0 * graph.entries)) + size + 1
        storage = np.empty(room, np.int32)
        i = 0
        spend(graph.size)
        while i < size:
            if start[i] + size >= room:
                room *= 2
                storage, old = np.empty(room, np.int32), storage
                storage[: start[i]] = old[: start[i]]
            found: IndexPointer = cython.cast(IndexPointer, data_of(storage, 4))
            visits: Offset = 0
            with cython.nogil:
                while i < size and start[i] + size < room and visits < VISITS_BETWEEN_REPORTS:
                    seen[i] = seen[size] = i
                    count: Index = _adjacent(
                        self, kept[i], place, seen, found + start[i], cython.address(visits)
                    )
                    start[i + 1] = start[i] + count
                    i += 1
            spend(visits)
        return Pattern(starts, storage[: start[size]])

    def bare_rows_delayed(self, order: IndexVector) -> IndexVector:
        """The order with each row that has only kept columns moved behind the last of them.

        Pivoted sooner, such a row may have nothing but its regularisation to pivot on. If no row
        has to move, this is the same array.
        """
        arena: Arena = Arena()
        graph: Graph = self.graph
        kept: IndexPointer = arena.hold_indices(self.kept(order))
        turn: IndexPointer = arena.indices(graph.size, self.size)
        keys = np.empty(self.size, np.int64)
        key: OffsetPointer = arena.hold_offsets(keys)
        moved: cython.bint = False
        i: Index
        k: Offset
        for i in range(self.size):
            turn[kept[i]] = i
        for i in range(self.size):
            last: Offset = i
            for k in range(
                graph.start[kept[i]], graph.start[kept[i] + 1] * (kept[i] >= graph.cols)
            ):
                last = max(last, turn[graph.neighbour[k]])
            key[i] = 2 * last + 1 if i < last < self.size else 2 * cython.cast(Offset, i)
            moved |= key[i] & 1
        return order[keys.argsort(kind="stable")] if moved else order


@cython.cfunc
def _kept(form: Form, arena: Arena) -> IndexPointer:
    kept: IndexPointer = arena.indices(form.size + 1)
    count: Index = 0
    j: Index
    for j in range(form.graph.size):
        kept[count] = j
        count += form.role[j] == KEPT
    return kept


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _adjacent(
    form: Form,
    node: Index,
    place: IndexPointer,
    seen: IndexPointer,
    found: IndexPointer,
    visits: OffsetPointer,
) -> Index:
    """List the kept nodes that this one meets, directly or through an eliminated node."""
    start: OffsetPointer = form.graph.start
    neighbour: IndexPointer = form.graph.neighbour
    stamp: Index = place[node]
    count: Index = 0
    k: Offset
    q: Offset
    for k in range(start[node], start[node + 1]):
        through: cython.bint = form.role[neighbour[k]] == ELIMINATED
        begin: Offset = start[neighbour[k]] if through else k
        end: Offset = start[neighbour[k] + 1] if through else k + 1
        visits[0] += end - begin + 3
        for q in range(begin, end):
            j: Index = place[neighbour[q]]
            found[count] = j
            count += seen[j] != stamp
            seen[j] = stamp
        if count == form.size - 1:
            break
    return count

# cython: boundscheck=False
"""Form the lower triangle of K = W_kk - W_ke diag(W_ee)⁻¹ W_ek on its fixed pattern.

As a rule each column of K gathers from the eliminated nodes that it meets. In a wide LP that jumps
all over a matrix far larger than the cache, while K would fit in it. Then the eliminated nodes are
read once, in order, and each thread adds its share of them to a dense triangle.
"""

import cython
import numpy as np
from cython.cimports.sparselp.cdefs import DoublePointer, Index, IndexPointer, Offset, OffsetPointer
from cython.cimports.sparselp.linalg.arena import Arena, prefetch
from cython.cimports.sparselp.linalg.direct.assembly import Tail
from cython.cimports.sparselp.linalg.direct.reduction import Reduction, even_cuts

from sparselp.arrays import IndexVector

# An equality row with only kept columns has nothing to pivot on. It gets this share of what the
# columns that are pivoted after it would have added.
BARE_ROW_REGULARISATION = cython.declare(cython.double, 1e-13)
# That still loses 13 digits to growth. While it is affordable, such a row gets the share at which
# the growth and the regularisation do equal harm.
BALANCED_REGULARISATION = cython.declare(cython.double, 1e-8)
# The largest K for dense triangles: each then takes 2 MB.
DENSE_SIZE = cython.declare(Index, 700)
# A thread is worth having for this many products.
SMALLEST_SHARE = cython.declare(cython.double, 12_000)
# What starting a loop costs, in products.
VISIT = cython.declare(Index, 8)
# How many entries ahead a column asks for memory.
AHEAD = cython.declare(Index, 8)


class Assembly:
    """``lower`` is the pattern, and ``fill`` writes ``values`` for the reduction's weights."""

    def __init__(
        self, reduction: Reduction, lower: tuple[IndexVector, IndexVector], products: float
    ) -> None:
        self.arena, self.reduction, self.values = Arena(), reduction, np.empty(len(lower[1]))
        self.value = self.arena.hold_doubles(self.values)
        self.lower_start = self.arena.hold_offsets(lower[0])
        self.lower_rows = self.arena.hold_indices(lower[1])
        size: Offset = reduction.kept
        effort: cython.double = products + VISIT * size
        shares: Index = cython.cast(
            Index, max(1.0, min(reduction.team.size, effort / SMALLEST_SHARE))
        )
        self.columns = self.arena.doubles((reduction.team.size if shares > 1 else 1) * (size + 8))
        self.shares = 0
        if size <= DENSE_SIZE and products > size * size:
            self._prepare_by_nodes(min(shares, cython.cast(Index, products / max(size * size, 1))))
        else:
            self._prepare_by_columns(shares)

    def _prepare_by_columns(self, shares: Index) -> cython.int:
        r: Reduction = self.reduction
        scratch: Arena = Arena()
        effort: OffsetPointer = scratch.offsets(r.kept)
        met: IndexPointer = scratch.indices(r.eliminated)
        size: Offset = (r.row_start[r.kept] + AHEAD) * cython.sizeof(Tail)
        self.tails = cython.cast(cython.pointer[Tail], self.arena.take(size))
        i: Index
        k: Offset
        for i in range(r.kept):
            effort[i] = VISIT + self.lower_start[i + 1] - self.lower_start[i]
            for k in range(r.row_start[i], r.row_split[i]):
                e: Index = r.row_index[k]
                met[e] += 1
                self.tails[k] = Tail(r.link_start[e] + met[e], r.link_start[e + 1])
                effort[i] += VISIT + self.tails[k].end - self.tails[k].begin
        self.parts = 4 * shares if shares > 1 else 1
        self.cut = even_cuts(self.arena, effort, r.kept, self.parts)
        return 0

    def _prepare_by_nodes(self, shares: Index) -> cython.int:
        r: Reduction = self.reduction
        scratch: Arena = Arena()
        effort: OffsetPointer = scratch.offsets(max(r.eliminated, r.kept))
        i: Index
        for i in range(r.eliminated):
            links: Offset = r.link_start[i + 1] - r.link_start[i]
            effort[i] = VISIT + links * (VISIT + links // 2)
        self.shares = self.parts = shares = max(shares, 1)
        self.share_cut = even_cuts(self.arena, effort, r.eliminated, shares)
        for i in range(r.kept):
            effort[i] = r.kept - i
        self.cut = even_cuts(self.arena, effort, r.kept, shares)
        self.triangles = self.arena.doubles(
            shares * (cython.cast(Offset, r.kept) * (r.kept + 1) // 2)
        )
        return 0

    def fill(self, affordable: cython.double) -> None:
        """Adding up to ``affordable`` to a row's pivot would keep it within its tolerance."""
        self.affordable = affordable
        self.reduction.team.run(_add_share, cython.cast(cython.p_void, self), self.shares)
        self.reduction.team.run(_fill_part, cython.cast(cython.p_void, self), self.parts)

    def _line(self, share: Offset, i: Offset) -> DoublePointer:
        """Column i of a share's triangle. Only the rows from i down exist."""
        size: Offset = self.reduction.kept
        return self.triangles + (share * size * (size + 1) + i * (2 * size - 1 - i) >> 1)

    def _add_nodes(self, share: Index) -> None:
        """Two columns of K at a time, which halves the loops and their loads."""
        row: IndexPointer = self.reduction.link_row
        value: DoublePointer = self.reduction.link_value
        e: Index
        q: Offset
        for e in range(self.share_cut[share], self.share_cut[share + 1]):
            inverse: cython.double = self.reduction.diagonal[e]
            k: Offset = self.reduction.link_start[e]
            end: Offset = self.reduction.link_start[e + 1]
            while k < end:
                line: DoublePointer = self._line(share, row[k])
                factor: cython.double = value[k] * inverse
                line[row[k]] -= factor * value[k]
                if k + 1 < end:
                    next_line: DoublePointer = self._line(share, row[k + 1])
                    next_factor: cython.double = value[k + 1] * inverse
                    for q in range(k + 1, end):
                        entry: cython.double = value[q]
                        line[row[q]] -= factor * entry
                        next_line[row[q]] -= next_factor * entry
                k += 2

    def _collect(self, i: Index, column: DoublePointer) -> None:
        share: Index
        j: Index
        for share in range(self.shares):
            line: DoublePointer = self._line(share, i)
            for j in range(i, self.reduction.kept):
                column[j] += line[j]
                line[j] = 0.0

    def _gather(self, i: Index, column: DoublePointer) -> None:
        row: IndexPointer = self.reduction.link_row
        value: DoublePointer = self.reduction.link_value
        pivot: cython.double = 0.0
        k: Offset
        q: Offset
        for k in range(self.reduction.row_start[i], self.reduction.row_split[i]):
            prefetch(row + self.tails[k + AHEAD].begin)
            prefetch(value + self.tails[k + AHEAD].begin)
            entry: cython.double = self.reduction.row_value[k]
            factor: cython.double = entry * self.reduction.diagonal[self.reduction.row_index[k]]
            pivot -= factor * entry
            for q in range(self.tails[k].begin, self.tails[k].end):
                column[row[q]] -= factor * value[q]
        column[i] = pivot

    def _finish(self, i: Index, column: DoublePointer) -> None:
        """Add W_kk and the regularisation, and move the column to its place."""
        own: Index = self.reduction.eliminated + i
        is_row: cython.bint = self.reduction.node[own] >= self.reduction.cols
        coupled: cython.double = 0.0
        k: Offset
        for k in range(self.reduction.row_split[i], self.reduction.row_start[i + 1]):
            other: Index = self.reduction.row_index[k]
            if other > own:
                entry: cython.double = self.reduction.row_value[k]
                column[other - self.reduction.eliminated] = entry
                coupled -= entry * entry / self.reduction.diagonal[other] if is_row else 0.0
        pivot: cython.double = column[i] + self.reduction.diagonal[own]
        if is_row:
            pivot = pivot or BARE_ROW_REGULARISATION * coupled
            balanced: cython.double = min(BALANCED_REGULARISATION * coupled, self.affordable)
            pivot = max(pivot + self.reduction.damping, balanced)
        column[i] = pivot
        for k in range(self.lower_start[i], self.lower_start[i + 1]):
            self.value[k] = column[self.lower_rows[k]]
            column[self.lower_rows[k]] = 0.0


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _add_share(context: cython.p_void, share: Index, member: Index) -> cython.void:
    cython.cast(Assembly, context)._add_nodes(share)


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _fill_part(context: cython.p_void, part: Index, member: Index) -> cython.void:
    _fill_columns(cython.cast(Assembly, context), part, member)


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _fill_columns(assembly: Assembly, part: Index, member: Offset) -> cython.void:
    column: DoublePointer = assembly.columns + member * (assembly.reduction.kept + 8)
    i: Index
    for i in range(assembly.cut[part], assembly.cut[part + 1]):
        if assembly.shares:
            assembly._collect(i, column)
        else:
            assembly._gather(i, column)
        assembly._finish(i, column)

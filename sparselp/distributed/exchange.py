"""The sum of A x over the ranks, for the rows that they share and no others.

A rank *holds* the rows that its columns touch, and one holder *owns* each row. The others send the
owner their partial sums and get the total back, so all have the same number to the last bit. A row
with k holders costs 2(k - 1) numbers. Owners are drawn evenly, so even if all ranks hold all rows,
this moves no more than a reduction of the whole vector.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from sparselp.arrays import IndexVector, Vector
from sparselp.distributed.fingerprint import scrambled
from sparselp.distributed.ranks import Layout, Ranks
from sparselp.methods.pdhg.spread import Spread
from sparselp.problem import Problem

# Neighbouring rows draw the same lot, so that they stay together in memory.
RUN = 16


class Exchange(Spread):
    """``rows`` lists the rows held here: the owned ones, then the others by owner.

    ``place`` is its inverse. ``bytes_sent`` is what one ``combine`` moves, over all ranks.
    """

    def __init__(self, part: Problem, ranks: Ranks) -> None:
        self._ranks, self._height = ranks, part.shape[0]
        held, owners = _held_rows(part, ranks)
        mine = owners == ranks.rank
        self.owned = int(mine.sum())
        self.rows = held[np.argsort(np.where(mine, -1, owners), kind="stable")]
        self.place = np.zeros(self._height, np.int32)
        self.place[self.rows] = np.arange(self.rows.size)

        to_owners = np.bincount(owners[~mine], minlength=ranks.size)
        from_holders, one_each = np.empty_like(to_owners), Layout.of(np.ones_like(to_owners))
        ranks.swap(to_owners, one_each, from_holders, one_each)
        self._by_owner, self._by_holder = Layout.of(to_owners), Layout.of(from_holders)
        lent = np.empty(from_holders.sum(), self.rows.dtype)
        ranks.swap(self.rows[self.owned :], self._by_owner, lent, self._by_holder)
        self._lent, self._buffer = self.place[lent].astype(np.intp), np.empty(lent.size)
        self.bytes_sent = int(ranks.total(2 * self._buffer.nbytes))
        self.shares_rows = self.bytes_sent > 0

    def combine(self, rows: Vector) -> None:
        if self.shares_rows:
            borrowed = rows[self.owned :]
            self._ranks.swap(borrowed, self._by_owner, self._buffer, self._by_holder)
            np.add.at(rows, self._lent, self._buffer)
            np.take(rows, self._lent, out=self._buffer)
            self._ranks.swap(self._buffer, self._by_holder, borrowed, self._by_owner)

    def total(self, values: Sequence[float], how: np.ufunc = np.add) -> Sequence[float]:
        totals = np.array(values, float)
        self._ranks.reduce(totals, how)
        return totals.tolist()

    def whole(self, rows: Vector) -> Vector:
        """A vector of the rows held here, as one of all the rows."""
        values = np.zeros(self._height)
        values[self.rows[: self.owned]] = rows[: self.owned]
        self._ranks.sum(values)
        return values


def _held_rows(part: Problem, ranks: Ranks) -> tuple[IndexVector, IndexVector]:
    """The rows that this rank holds, and their owners. Rank 0 takes the empty rows."""
    touched = np.zeros(part.shape[0], bool)
    touched[part.A.indices] = True
    rows = np.flatnonzero(touched)
    lots = np.zeros(touched.size)
    draws = scrambled(rows // RUN * ranks.size + ranks.rank) >> np.uint64(40)
    lots[rows] = draws.astype(float) * ranks.size + ranks.rank
    ranks.max(lots)
    owners = (lots % ranks.size).astype(np.int32)
    held = np.flatnonzero(touched | (owners == ranks.rank))
    return held, owners[held]

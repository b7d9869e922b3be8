"""Cancellation as a step of the pipeline: from Problem to Problem, and from Outcome back.

Give a row a parent p, and write its activity as (a - λ·p)·x + λ·s, with s = p·x. If the parent is
an equation, s is a constant. If not, s becomes a column with the parent's bounds: it is the slack
that an interior method would have added anyway. So the method takes the same steps on a sparser
matrix. The parents that leave the fewest entries form a minimum spanning tree.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import scipy.sparse as sp

from sparselp.arrays import IndexVector, Vector
from sparselp.monitor import Monitor
from sparselp.outcome import Outcome
from sparselp.problem import Problem, derived
from sparselp.result import Status
from sparselp.transform.cancellation.overlaps import Overlaps

# At most this share of the nonzeros may be left.
MAX_SHARE = 0.75
MIN_NONZEROS = 20_000
# Shorter columns have too little to lose.
MIN_MEAN_HEIGHT = 3
# A taller LP is solved through its columns, which needs rows that keep their slacks to themselves.
MAX_ROWS_PER_COLUMN = 1.5
# The first estimate reads at most this many rows, and at most this share of them.
SAMPLE_ROWS = 64
SAMPLE_SHARE = 0.05
ROWS_PER_CHECK = 4096
WORK_PER_ENTRY = 2.0
ROUNDING = 1e-15


def cancel(problem: Problem, monitor: Monitor) -> Cancellation | None:
    """The problem in differences of rows, or ``None`` if it would not be much sparser."""
    A, (rows, cols) = problem.A, problem.shape
    if max(MIN_NONZEROS, MIN_MEAN_HEIGHT * cols) > A.nnz or rows > MAX_ROWS_PER_COLUMN * cols:
        return None
    by_rows = A.tocsr()
    overlaps = Overlaps(A, by_rows)
    if _share_left_in_sample(overlaps, by_rows.indptr) > MAX_SHARE:
        return None
    parent, nonzeros = _spanning_tree(overlaps, np.diff(by_rows.indptr), monitor)
    if nonzeros > MAX_SHARE * A.nnz:
        return None
    children = np.flatnonzero(parent < rows).astype(np.int32)
    multiples = overlaps.multiples(children, parent[children])
    subtracted = sp.csr_array((multiples, (children, parent[children])), shape=(rows, rows))
    cancellation = Cancellation(problem, by_rows, subtracted)
    if not np.isfinite(cancellation.problem.A.data).all():
        return None
    monitor.note(f"Cancelled: {A.nnz} -> {cancellation.problem.A.nnz} nonzeros")
    return cancellation


def _share_left_in_sample(overlaps: Overlaps, start: IndexVector) -> float:
    """An optimistic estimate, from the rows of evenly spaced nonzeros."""
    size = min(SAMPLE_ROWS, 1 + int(SAMPLE_SHARE * start.size))
    entries = (np.arange(size) + 0.5) * (start[-1] / size)
    rows, counts = np.unique(np.searchsorted(start, entries) - 1, return_counts=True)
    shortest = overlaps.pairs(rows.astype(np.int32))[1].min(axis=1)
    return float(counts @ (shortest / (start[rows + 1] - start[rows]))) / size


def _spanning_tree(
    overlaps: Overlaps, sizes: IndexVector, monitor: Monitor
) -> tuple[IndexVector, float]:
    """Each row's parent, and the entries left. The root is an empty row after the last."""
    from scipy.sparse.csgraph import breadth_first_order, minimum_spanning_tree

    root = sizes.size
    rows = np.arange(root, dtype=np.int32)
    edges: list[tuple[IndexVector, ...]] = [(rows, np.full(root, root, np.int32), sizes)]
    for first in range(0, root, ROWS_PER_CHECK):
        looked = overlaps.looked
        partners, lengths = overlaps.pairs(rows[first : first + ROWS_PER_CHECK])
        found = partners >= 0
        edges.append((rows[first + found.nonzero()[0]], partners[found], lengths[found]))
        monitor.spend(WORK_PER_ENTRY * (overlaps.looked - looked))
    tails, heads, lengths = map(np.concatenate, zip(*edges, strict=True))
    # A weight of zero would be no edge.
    graph = sp.csr_array((lengths + 1.0, (tails, heads)), shape=(root + 1, root + 1))
    tree = minimum_spanning_tree(graph, overwrite=True)
    return breadth_first_order(tree, root, directed=False)[1][:root], tree.sum() - root


class Cancellation:
    """``problem`` has the same rows, and after the same columns, the slacks of the parents."""

    @np.errstate(all="ignore")
    def __init__(self, original: Problem, by_rows: sp.csr_array, subtracted: sp.csr_array) -> None:
        lp, (rows, self._cols) = original, original.shape
        self._subtracted = subtracted.T
        is_equation = lp.row_lower == lp.row_upper
        has_slack = ~is_equation & (np.bincount(subtracted.indices, minlength=rows) > 0)
        self._slack_rows = slack_rows = np.flatnonzero(has_slack)

        taken = subtracted @ by_rows
        left = by_rows - taken
        if not (np.abs(subtracted.data) == 1).all():
            left = left.multiply(abs(left) > ROUNDING * abs(taken))
        slacks = (subtracted - sp.eye_array(rows, format="csr")).tocsc()[:, slack_rows]
        A = sp.hstack([left.tocsc(), slacks], format="csc")
        A.eliminate_zeros()
        A.sort_indices()
        A.indices, A.indptr = A.indices.astype(np.int32), A.indptr.astype(np.int32)

        shift = subtracted @ np.where(is_equation, lp.row_lower, 0.0)
        self.problem = derived(
            lp,
            c=np.concatenate((lp.c, np.zeros(slack_rows.size))),
            A=A,
            row_lower=_net(np.where(has_slack, 0.0, lp.row_lower), shift),
            row_upper=_net(np.where(has_slack, 0.0, lp.row_upper), shift),
            col_lower=np.concatenate((lp.col_lower, lp.row_lower[slack_rows])),
            col_upper=np.concatenate((lp.col_upper, lp.row_upper[slack_rows])),
        )

    def undo(self, outcome: Outcome) -> Outcome:
        """A basis does not carry over, since a row that is basic here is a sum of rows there."""
        row_dual, ray = self._multipliers(outcome.row_dual), outcome.ray
        # The slack's dual says the same, and is exactly zero where it should be.
        row_dual[self._slack_rows] = outcome.col_dual[self._cols :]
        if ray is not None:
            is_farkas = outcome.status is Status.INFEASIBLE
            ray = self._multipliers(ray) if is_farkas else ray[: self._cols]
        return replace(
            outcome,
            x=outcome.x[: self._cols],
            row_dual=row_dual,
            col_dual=outcome.col_dual[: self._cols],
            ray=ray,
            basis=None,
        )

    def _multipliers(self, y: Vector) -> Vector:
        return _net(y, self._subtracted @ y)


def _net(values: Vector, less: Vector) -> Vector:
    """The differences, without those that are mere rounding."""
    return np.where(np.abs(values - less) <= ROUNDING * np.abs(less), 0.0, values - less)

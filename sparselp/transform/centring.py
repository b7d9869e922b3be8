"""Replace a free column that is nearly a multiple of another by its difference from that multiple.

A fit to time stamps has the columns (1, 1, ...) and (1700000037, 1700000061, ...). Normal equations
square their condition, and lose the difference that matters. With a_k = α a_j + d,

    a_j x_j + a_k x_k = a_j (x_j + α x_k) + d x_k,

and if x_j is free, then so is the variable in brackets. The rows and their duals do not change.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from sparselp.arrays import Vector
from sparselp.outcome import Outcome
from sparselp.problem import Problem, derived, unchecked_csc
from sparselp.result import Status

# Columns are nearly parallel when each entry differs from the multiple by at most this share.
NEAR = 1e-4
# A smaller difference may be mere rounding in the data.
ROUNDING = 1e-13
LEAST_ENTRIES = 3


def centre(problem: Problem) -> Centring | None:
    """Nothing, unless the LP has such columns."""
    free = (problem.col_lower == -np.inf).nonzero()[0]
    if free.size < 2:
        return None
    A, sizes = problem.A, np.diff(problem.A.indptr)
    free = free[(problem.col_upper[free] == np.inf) & (sizes[free] >= LEAST_ENTRIES)]
    if free.size < 2:
        return None
    # Sorting by pattern, then by a fingerprint of the direction, makes such columns neighbours.
    columns = A[:, free]
    first, probe = columns.indptr[:-1], np.sin(1.0 + columns.indices)
    pattern = np.add.reduceat(probe, first)
    direction = np.add.reduceat(probe * columns.data, first) / columns.data[first]
    length = np.add.reduceat(np.abs(columns.data), first) / np.abs(columns.data[first])
    order = np.lexsort((direction, pattern))
    close = np.abs(np.diff(direction[order])) <= 2 * NEAR * length[order[1:]]
    data, changes, leaders = A.data.copy(), [], dict[int, int]()
    for k in np.flatnonzero(close & (np.diff(pattern[order]) == 0)):
        previous, follower = free[order[k : k + 2]].tolist()
        leader = leaders.get(previous, previous)
        own, other = (slice(*A.indptr[j : j + 2]) for j in (follower, leader))
        if np.array_equal(A.indices[own], A.indices[other]):
            multiple = np.median(data[own] / data[other])
            difference = data[own] - multiple * data[other]
            shares = np.abs(difference / data[own])
            if ROUNDING < shares.max() <= NEAR:
                data[own], leaders[follower] = np.where(shares > 1e-15, difference, 0.0), leader
                changes.append((leader, follower, multiple))
    return Centring(problem, data, changes) if changes else None


class Centring:
    def __init__(
        self, problem: Problem, data: Vector, changes: list[tuple[int, int, float]]
    ) -> None:
        self._changes, c = changes, problem.c.copy()
        for leader, follower, multiple in changes:
            c[follower] -= multiple * c[leader]
        A = unchecked_csc(data, problem.A.indices.copy(), problem.A.indptr.copy(), problem.shape[0])
        A.eliminate_zeros()
        self.problem = derived(problem, c=c, A=A)

    def undo(self, outcome: Outcome) -> Outcome:
        """The columns that changed are free, so their duals are zero on both sides."""
        ray = outcome.ray
        if ray is not None and outcome.status is not Status.INFEASIBLE:
            ray = self._restored(ray)
        return replace(outcome, x=self._restored(outcome.x), ray=ray)

    def _restored(self, x: Vector) -> Vector:
        x = x.copy()
        for leader, follower, multiple in self._changes:
            x[leader] -= multiple * x[follower]
        return x

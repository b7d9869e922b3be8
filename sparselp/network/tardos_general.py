"""Tardos's scheme for a general LP: solve it exactly, through LPs whose size depends on A alone.

Let Δ bound the minors of A, and with them every coefficient of every dictionary. One round:

1. *Round.* Scale the values of the m open rows to a size fixed by m and Δ, and round them up.
2. *Solve* that LP, and pivot the true dictionary to its basis. No value is now far below zero.
3. *Fix* as basic each variable that exceeds Δ times the sum of all smaller magnitudes. No pivots
   among the smaller rows can bring it to zero, so its row is closed for good.

The size in step 1 is so large that the values cannot climb to it without such a jump, so every
round fixes a variable. The LP of step 2 still has the true costs. They are the values of its dual,
which is solved by the same rounds, and there a fixed variable is one that stays at zero.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np
import scipy.sparse as sp

from sparselp.network.circulation import integers
from sparselp.result import Status


@dataclass(frozen=True)
class ExactSolution:
    """An answer in fractions, with its proof. A field that does not apply is ``None``.

    * ``optimal``: ``Aᵀ dual ≤ c``, and ``b·dual`` is the objective.
    * ``infeasible``: ``Aᵀ ray ≤ 0 < b·ray``.
    * ``unbounded``: x is feasible, ``A ray = 0``, ``ray ≥ 0`` and ``c·ray < 0``.
    """

    status: Status
    rounds: int
    x: list[Fraction] | None = None
    objective: Fraction | None = None
    dual: list[Fraction] | None = None
    ray: list[Fraction] | None = None


def tardos_lp(c: Any, A: Any, b: Any) -> ExactSolution:
    """Minimise ``c·x`` subject to ``A x = b`` and ``x >= 0``, for integers of any size."""
    A = A.toarray() if sp.issparse(A) else np.array(A, dtype=object)
    if A.ndim != 2:
        raise ValueError("A must be a matrix, with rows of equal length")
    m, n = A.shape
    rows = [integers(f"A[{i}]", row, n) for i, row in enumerate(A)]
    c, b = integers("c", c, n, of="columns"), integers("b", b, m, of="rows")
    hadamard = math.prod(math.isqrt(sum(entry**2 for entry in row)) + 1 for row in rows)
    # The first basis holds the slacks of A x ≥ b and of A x ≤ b.
    slacks = np.array([[*row, -value] for row, value in zip(rows, b, strict=True)], dtype=object)
    slacks = slacks.reshape(m, n + 1)
    table = np.vstack([slacks, -slacks, np.array([*c, 0], dtype=object)])
    lp = _Dictionary(table, 1, np.arange(n, n + 2 * m), np.arange(n))
    scheme, ray = _Scheme(hadamard), None
    scheme.solve(lp)
    if (column := lp.dual().hopeless_row()) is not None:
        ray = lp.spread(lp.basic, lp.table[:-1, column])
        ray[lp.nonbasic[column]] = Fraction(1)
        lp.table[-1] = 0  # all that is left to ask is whether any point is feasible
        scheme.solve(lp)
    row = lp.hopeless_row()
    prices = lp.spread(lp.nonbasic, lp.table[-1, :-1] if row is None else -lp.table[row, :-1])
    if row is not None:
        prices[lp.basic[row]] = Fraction(1)
    dual = [prices[n + i] - prices[n + m + i] for i in range(m)]
    if row is not None:
        return ExactSolution(Status.INFEASIBLE, scheme.rounds, ray=dual)
    x = lp.spread(lp.basic, lp.table[:-1, -1])[:n]
    if ray is not None:
        return ExactSolution(Status.UNBOUNDED, scheme.rounds, x, ray=ray[:n])
    return ExactSolution(
        Status.OPTIMAL, scheme.rounds, x, Fraction(lp.table[-1, -1], lp.unit), dual
    )


@dataclass
class _Dictionary:
    """``unit · (basic variables, objective) = table · (nonbasic variables, 1)``, in integers."""

    table: np.ndarray
    unit: int
    basic: np.ndarray
    nonbasic: np.ndarray

    def dual(self) -> _Dictionary:
        table = self.table.T.copy()
        table[:-1, :-1] *= -1
        return _Dictionary(table, self.unit, self.nonbasic.copy(), self.basic.copy())

    def hopeless_row(self) -> int | None:
        """A negative variable that no other can raise."""
        rows = (self.table[:-1, -1] < 0) & (self.table[:-1, :-1] <= 0).all(axis=1)
        return int(rows.argmax()) if rows.any() else None

    def settled(self) -> bool:
        """Whether this dictionary shows an optimum, or that the LP or its dual has no point."""
        optimal = min([*self.table[:-1, -1], *self.table[-1, :-1]], default=0) >= 0
        return optimal or self.hopeless_row() is not None or self.dual().hopeless_row() is not None

    def pivot(self, row: int, column: int) -> None:
        """Every entry is a minor of the first table, so the division is exact."""
        old, pivot = self.table, self.table[row, column]
        new = (old * pivot - np.outer(old[:, column], old[row])) // self.unit
        new[row], new[:, column], new[row, column] = -old[row], old[:, column], self.unit
        self.table, self.unit = (new, pivot) if pivot > 0 else (-new, -pivot)
        self.basic[row], self.nonbasic[column] = self.nonbasic[column], self.basic[row]

    def move_to(self, nonbasic: np.ndarray) -> None:
        for column in np.flatnonzero(~np.isin(self.nonbasic, nonbasic)):
            leaving = np.isin(self.basic, nonbasic) & (self.table[:-1, column] != 0)
            self.pivot(int(leaving.argmax()), int(column))

    def spread(self, variables: np.ndarray, entries: np.ndarray) -> list[Fraction]:
        """The entries' values by variable, with zero for the others."""
        values = dict(zip(variables.tolist(), entries, strict=True))
        return [Fraction(values.get(j, 0), self.unit) for j in range(sum(self.table.shape) - 2)]


class _Scheme:
    """``rounds`` counts the LPs solved in which both the values and the costs are rounded."""

    def __init__(self, delta: int) -> None:
        self.delta, self.rounds = delta, 0

    def solve(self, lp: _Dictionary) -> None:
        self._by_rounds(lp, self._through_dual)

    def _through_dual(self, lp: _Dictionary) -> None:
        self._by_rounds(dual := lp.dual(), self._criss_cross)
        lp.move_to(dual.basic)

    def _by_rounds(self, lp: _Dictionary, solve_rounded: Callable[[_Dictionary], None]) -> None:
        rows = np.arange(lp.basic.size)
        while not lp.settled():
            table = lp.table[[*rows, -1]]
            size = (rows.size * self.delta) ** 3 * (1 + self.delta) ** rows.size
            largest = max(map(abs, table[:-1, -1]), default=0) or 1
            table[:-1, -1], table[-1, -1] = -(-table[:-1, -1] * size // largest) * lp.unit, 0
            solve_rounded(
                rounded := _Dictionary(table, lp.unit, lp.basic[rows], lp.nonbasic.copy())
            )
            lp.move_to(rounded.nonbasic)
            rows = rows[np.argsort(lp.table[rows, -1], kind="stable")]
            values = lp.table[rows, -1]
            jumps = values[1:] > self.delta * np.cumsum(abs(values))[:-1]
            rows = rows[: 1 + jumps.argmax()] if jumps.any() else rows

    def _criss_cross(self, lp: _Dictionary) -> None:
        """Any exact method would do. The least-index rule needs no feasible start."""
        self.rounds += 1
        while not lp.settled():
            body = lp.table[:-1, :-1]
            row = _least(lp.basic, lp.table[:-1, -1] < 0)
            column = _least(lp.nonbasic, lp.table[-1, :-1] < 0)
            if row < column:
                column = _least(lp.nonbasic, body[row[1]] > 0)
            else:
                row = _least(lp.basic, body[:, column[1]] < 0)
            lp.pivot(row[1], column[1])


def _least(variables: np.ndarray, among: np.ndarray) -> tuple[float, int]:
    """The least of these variables, and its place."""
    return min(((variables[at], int(at)) for at in np.flatnonzero(among)), default=(math.inf, -1))

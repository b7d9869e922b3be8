"""The tableau of w - M z = q in integers, so that every sign in it is exact.

Variables are numbered w_0 … w_{n-1}, z_0 … z_{n-1}. Entries are held times the determinant of the
basis, which makes each a minor of the data and every division in a pivot exact (Bareiss).
"""

from __future__ import annotations

import numpy as np

from sparselp.analysis.decimals import Integers


class Tableau:
    """Row i reads ``rows[i, :-1] · variables = rows[i, -1]``, with ``basic[i]`` times ``unit``."""

    def __init__(self, M: Integers, q: Integers) -> None:
        self.n = n = q.size
        self.rows = np.hstack([np.eye(n, dtype=object), -M, q[:, None]])
        self.basic = list(range(n))
        self.unit = 1

    def pivot(self, row: int, variable: int) -> None:
        pivot_row = self.rows[row] * (1 if self.rows[row, variable] > 0 else -1)
        unit = pivot_row[variable]
        self.rows = (unit * self.rows - np.outer(self.rows[:, variable], pivot_row)) // self.unit
        self.rows[row], self.basic[row], self.unit = pivot_row, variable, unit

    def enter(self, wanted: list[int]) -> bool:
        """Make as many of these variables basic as can be, and say whether that is all of them."""
        for variable in wanted:
            if variable not in self.basic:
                for row, occupant in enumerate(self.basic):
                    if occupant not in wanted and self.rows[row, variable]:
                        self.pivot(row, variable)
                        break
        return set(wanted) == set(self.basic)

    def obstacles(self, wanted: list[int]) -> list[list[int]]:
        """After ``enter``: why no solution has only these variables positive, or [] if one does.

        In a row whose right side is not 0, some variable with a coefficient of that sign must be
        positive. An obstacle is such a set that holds none of the wanted variables. If these are
        dependent, it may take further pivots to find one; the least-index rule makes them finite.
        """
        while True:
            agrees = np.sign(self.rows[:, :-1]) * np.sign(self.rows[:, -1:]) > 0
            failing = [
                row
                for row, value in enumerate(self.rows[:, -1])
                if value < 0 or (value > 0 and self.basic[row] not in wanted)
            ]
            hopeless = [row for row in failing if not agrees[row, wanted].any()]
            if hopeless or not failing:
                return [np.flatnonzero(agrees[row]).tolist() for row in hopeless]
            row = min(failing, key=self.basic.__getitem__)
            self.pivot(row, min(variable for variable in wanted if agrees[row, variable]))

    def values(self) -> Integers:
        """The basic solution, times ``unit``."""
        values = np.zeros(2 * self.n, dtype=object)
        values[self.basic] = self.rows[:, -1]
        return values

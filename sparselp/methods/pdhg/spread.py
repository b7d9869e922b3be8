"""The seam between the iteration and the processes that it runs on."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from sparselp.arrays import Vector
from sparselp.problem import Problem


class Spread:
    """One process that holds the whole LP. ``sparselp.distributed`` derives the case of many.

    There each holds some columns and the rows that those touch. All holders of a row keep the same
    multiplier for it, and one of them *owns* it: only that one counts it in a sum over the rows.
    """

    shares_rows = False

    def __init__(self, problem: Problem) -> None:
        # The rows that this process owns come first.
        self.owned = problem.shape[0]

    def combine(self, rows: Vector) -> None:
        """Replace each row's partial result by its sum over all processes."""

    def total(self, values: Sequence[float], how: np.ufunc = np.add) -> Sequence[float]:
        """Each value's sum or maximum over all processes."""
        return values

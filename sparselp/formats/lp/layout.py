"""What stands in an LP file for the things that not all solvers read.

A ranged row is written as two rows, the objective's constant as the cost of a column fixed at 1,
and a model without rows gets an empty one. A comment marks each, so that our reader can undo it.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from sparselp.arrays import IndexVector, Mask
from sparselp.formats.names import Namer
from sparselp.problem import Problem

RANGE_COMMENT = "\\ the upper side of the row above"
CONSTANT_COMMENT = "\\ its cost is the objective's constant"
FILLER_COMMENT = "\\ not a row of the model, which has none"


@dataclass(frozen=True, eq=False)
class Layout:
    """The file's rows and columns. ``origins`` has the model's row for each of the file's."""

    rows: list[str]
    cols: list[str]
    origins: IndexVector

    @classmethod
    def of(cls, problem: Problem, rows: list[str], cols: list[str]) -> Layout:
        origins = np.repeat(np.arange(len(rows)), 1 + _ranged(problem))
        namer = Namer(rows)
        names = [rows[origin] for origin in origins.tolist()]
        for half in np.flatnonzero(origins[1:] == origins[:-1]).tolist():
            names[half + 1] = namer.fresh(f"{names[half]}_upper")
        if problem.offset or not cols:
            cols = [*cols, Namer(cols).fresh("Constant")]
        return cls(names or ["filler"], cols, origins)


def _ranged(problem: Problem) -> Mask:
    lower, upper = problem.row_lower, problem.row_upper
    return (lower != upper) & (lower != -np.inf) & (upper != np.inf)

"""The LP with one variable for each column and then one for each row's activity.

    minimise  cost·v   subject to   [A  -I] v = 0,   lower <= v <= upper

A basis is m of these n + m variables. A variable's reduced cost is its dual value: ``col_dual``,
then ``row_dual``.
"""

from __future__ import annotations

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from sparselp.problem import Problem, derived, minimisation, with_units
from sparselp.result import Basis
from sparselp.vertex.start import checked_statuses

Statuses: TypeAlias = NDArray[np.int8]


def slack_form(problem: Problem) -> Problem:
    lp = minimisation(problem)
    rows = lp.shape[0]
    return derived(
        lp,
        c=np.concatenate([lp.c, np.zeros(rows)]),
        A=with_units(lp.A, -1.0),
        row_lower=np.zeros(rows),
        row_upper=np.zeros(rows),
        col_lower=np.concatenate([lp.col_lower, lp.row_lower]),
        col_upper=np.concatenate([lp.col_upper, lp.row_upper]),
    )


def statuses(problem: Problem, basis: Basis | None) -> Statuses:
    """The status of each variable, from a basis that the user gave."""
    if not isinstance(basis, Basis):
        found = type(basis).__name__
        raise ValueError(f"this needs the basis of a solve with crossover=True, not a {found}")
    parts = np.asarray(basis.col_status), np.asarray(basis.row_status)
    for label, part, size in zip(("col", "row"), parts, problem.shape[::-1], strict=True):
        if part.shape != (size,):
            raise ValueError(f"{label}_status has shape {part.shape}, but ({size},) is needed")
    return checked_statuses(basis, *problem.shape).astype(np.int8)


def identify(problem: Problem, variable: int) -> tuple[str, int, str]:
    """Whether a variable is a ``"column"`` or a ``"row"``, with its index and name as such."""
    cols = problem.shape[1]
    if variable < cols:
        return "column", variable, problem.col_name(variable)
    return "row", variable - cols, problem.row_name(variable - cols)

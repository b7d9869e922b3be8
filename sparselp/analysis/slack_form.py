"""The LP with one variable for each column and then one for each row's activity.

    minimise  cost·v   subject to   [A  -I] v = 0,   lower <= v <= upper

A basis is m of these n + m variables. A variable's reduced cost is its dual value: ``col_dual``,
then ``row_dual``.
"""

from __future__ import annotations

from typing import TypeAlias

import numpy as np
import scipy.sparse as sp
from numpy.typing import NDArray

from sparselp.problem import Problem, derived
from sparselp.result import AT_LOWER, FREE_AT_ZERO, Basis
from sparselp.transform.sense import Minimisation

Statuses: TypeAlias = NDArray[np.int8]


def slack_form(problem: Problem) -> Problem:
    lp = Minimisation(problem).problem
    rows = lp.shape[0]
    return derived(
        lp,
        c=np.concatenate([lp.c, np.zeros(rows)]),
        A=sp.hstack([lp.A, -sp.eye_array(rows, format="csc")], format="csc"),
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
        for at in np.flatnonzero(~np.isin(part, range(AT_LOWER, FREE_AT_ZERO + 1)))[:1]:
            raise ValueError(f"{label}_status[{at}] is {part[at]}, which is not 0, 1, 2 or 3")
    return np.concatenate(parts).astype(np.int8)


def identify(problem: Problem, variable: int) -> tuple[str, int, str]:
    """Whether a variable is a ``"column"`` or a ``"row"``, with its index and name as such."""
    cols = problem.shape[1]
    if variable < cols:
        return "column", variable, problem.col_name(variable)
    return "row", variable - cols, problem.row_name(variable - cols)

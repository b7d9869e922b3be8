"""The optimum of a small LP, for a person to read."""

from __future__ import annotations

import numpy as np

from sparselp.analysis.report import table
from sparselp.problem import Problem
from sparselp.result import Result

# A small LP has at most this many rows, and at most this many columns.
SMALL = 50


def value_tables(problem: Problem, result: Result, tol: float) -> list[str]:
    """The nonzero variables, and the binding rows with their prices."""
    x, activity, price = result.x, result.row_activity, result.row_dual
    lower, upper = problem.row_lower, problem.row_upper
    bound = np.where(activity - lower < upper - activity, lower, upper)
    # An interior point only nears its bounds. There a binding row has more price than slack.
    binding = np.abs(activity - bound) <= np.maximum(
        tol * (abs(problem.A) @ np.abs(x)), np.abs(price)
    )
    variables = [(problem.col_name(j), x[j]) for j in np.flatnonzero(x).tolist()]
    rows = [(problem.row_name(i), bound[i], price[i]) for i in np.flatnonzero(binding).tolist()]
    return [
        table(("Nonzero variable", "Value"), variables) if variables else "All variables are 0.",
        table(("Binding row", "Bound", "Price"), rows) if rows else "No row is binding.",
    ]

"""Clarabel, a conic solver: min qᵀx with Gx + s = b, s in a cone, and q + Gᵀz = 0 at the optimum.

It has no bounds on variables, so those become rows too.
"""

from __future__ import annotations

from functools import partial
from time import perf_counter
from typing import Any

import clarabel
import numpy as np
import scipy.sparse as sp

from sparselp.outcome import Outcome
from sparselp.problem import Problem
from sparselp.result import Status
from sparselp.study.peers.answer import Answer, configure, one_sided, with_feasible_point

_STATUSES = {
    "Solved": Status.OPTIMAL,
    "PrimalInfeasible": Status.INFEASIBLE,
    "DualInfeasible": Status.UNBOUNDED,
    "MaxTime": Status.TIME_LIMIT,
    "MaxIterations": Status.ITERATION_LIMIT,
}


def version() -> str:
    return f"Clarabel {clarabel.__version__}"


def solve(
    problem: Problem,
    *,
    time_limit: float | None,
    threads: int | None,
    crossover: bool,
    **native_options: Any,
) -> Answer:
    if crossover:
        raise ValueError("Clarabel has no crossover")
    options = {"max_threads": threads} | native_options
    return with_feasible_point(partial(_run, options), problem, time_limit)


def _run(options: dict[str, Any], problem: Problem, time_limit: float | None) -> Answer:
    settings = clarabel.DefaultSettings()
    options = {"verbose": False, "time_limit": time_limit} | options
    configure("Clarabel", options, partial(setattr, settings))
    rows, cols = problem.shape
    sign = -1.0 if problem.maximize else 1.0
    selector, b, equations = one_sided(
        np.concatenate([problem.row_lower, problem.col_lower]),
        np.concatenate([problem.row_upper, problem.col_upper]),
    )
    G = sp.csc_matrix(selector @ sp.vstack([problem.A, sp.eye_array(cols)]))
    G.sort_indices()
    cones = [clarabel.ZeroConeT(equations), clarabel.NonnegativeConeT(b.size - equations)]
    no_curvature = sp.csc_matrix((cols, cols))

    # The constructor scales and orders, which is part of the solve for everyone else too.
    start = perf_counter()
    solution = clarabel.DefaultSolver(no_curvature, sign * problem.c, G, b, cones, settings).solve()
    seconds = perf_counter() - start

    ending = str(solution.status)
    status = _STATUSES.get(ending, Status.INACCURATE)
    y, z = np.split(-(selector.T @ np.array(solution.z)), [rows])
    x = np.array(solution.x)
    ray = {Status.INFEASIBLE: y, Status.UNBOUNDED: x}.get(status)
    outcome = Outcome(status, x, sign * y, sign * z, ray, message=ending)
    return Answer(outcome, sign * solution.obj_val + problem.offset, seconds, solution.iterations)

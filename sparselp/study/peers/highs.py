"""HiGHS: simplex, IPX, HiPO and PDLP. Its signs are ours."""

from __future__ import annotations

from time import perf_counter
from typing import Any

import highspy
import numpy as np
from highspy import HighsModelStatus, HighsStatus
from highspy._core import _Highs

from sparselp.outcome import Outcome
from sparselp.problem import Problem
from sparselp.result import Status
from sparselp.study.peers.answer import Answer

_STATUSES = {
    HighsModelStatus.kOptimal: Status.OPTIMAL,
    HighsModelStatus.kInfeasible: Status.INFEASIBLE,
    HighsModelStatus.kUnbounded: Status.UNBOUNDED,
    HighsModelStatus.kTimeLimit: Status.TIME_LIMIT,
    HighsModelStatus.kIterationLimit: Status.ITERATION_LIMIT,
}
# HiGHS drops entries up to the first size, and can be told to go down to the second. Its simplex
# method then does worse, so that is done only for a matrix that would lose entries.
DROPPED_ENTRY, SMALLEST_ENTRY = 1e-9, 1e-12


def version(solver: str = "choose") -> str:
    highs = _configured({})
    if highs.setOptionValue("solver", solver) != HighsStatus.kOk:
        raise ImportError(f"this HiGHS has no {solver} solver: pip install 'highspy[extras]'")
    return f"HiGHS {highs.version()}"


def solve(
    problem: Problem,
    *,
    time_limit: float | None,
    threads: int | None,
    crossover: bool,
    **native_options: Any,
) -> Answer:
    common = {
        "time_limit": None if time_limit is None else float(time_limit),
        "threads": threads,
        "run_crossover": "on" if crossover else "off",
    }
    if (np.abs(problem.A.data) <= DROPPED_ENTRY).any():
        common["small_matrix_value"] = SMALLEST_ENTRY
    highs = _configured(common | native_options)
    if highs.passModel(_model(problem)) == HighsStatus.kError:
        refusal = Outcome.without_point(problem, Status.INACCURATE, "HiGHS refused the model")
        return Answer(refusal, np.nan, 0.0, 0)

    start = perf_counter()
    if highs.run() == HighsStatus.kError and highs.getModelStatus() == HighsModelStatus.kNotset:
        # One pool of threads serves the whole process, and an earlier solve fixed its size.
        highs.resetGlobalScheduler(True)
        highs.run()
    ending, info = highs.getModelStatus(), highs.getInfo()
    status = _STATUSES.get(ending, Status.INACCURATE)
    ray = _ray(highs, status)
    seconds = perf_counter() - start

    message = highs.modelStatusToString(ending)
    solution = highs.getSolution()
    if solution.value_valid:
        x, y, z = map(np.array, (solution.col_value, solution.row_dual, solution.col_dual))
        outcome = Outcome(status, x, y, z, ray, message=message)
    else:
        outcome = Outcome.without_point(problem, status, message, ray)
    counted = (info.ipm_iteration_count, info.pdlp_iteration_count, info.simplex_iteration_count)
    iterations = next((count for count in counted if count > 0), 0)
    return Answer(outcome, info.objective_function_value, seconds, iterations)


def _configured(options: dict[str, Any]) -> _Highs:
    # The subclass Highs prints a banner on standard output before it can be told to be silent.
    highs = _Highs()
    options = {"output_flag": False} | options
    for key, value in options.items():
        if value is not None and highs.setOptionValue(key, value) != HighsStatus.kOk:
            raise ValueError(f"HiGHS refuses the option {key}={value}")
    return highs


def _model(problem: Problem) -> highspy.HighsLp:
    lp = highspy.HighsLp()
    lp.num_row_, lp.num_col_ = problem.shape
    lp.sense_ = highspy.ObjSense.kMaximize if problem.maximize else highspy.ObjSense.kMinimize
    lp.col_cost_, lp.offset_ = problem.c, problem.offset
    lp.col_lower_, lp.col_upper_ = problem.col_lower, problem.col_upper
    lp.row_lower_, lp.row_upper_ = problem.row_lower, problem.row_upper
    matrix, A = lp.a_matrix_, problem.A
    matrix.start_, matrix.index_, matrix.value_ = A.indptr, A.indices, A.data
    return lp


def _ray(highs: Any, status: Status) -> Any:
    if status not in (Status.INFEASIBLE, Status.UNBOUNDED):
        return None
    _, found, ray = highs.getDualRay() if status is Status.INFEASIBLE else highs.getPrimalRay()
    return np.array(ray) if found else None

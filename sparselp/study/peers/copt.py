"""COPT. Without a licence it solves small LPs only. Its signs are ours."""

from __future__ import annotations

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from time import perf_counter
from typing import Any

import coptpy
import numpy as np
import scipy.sparse as sp
from coptpy import COPT

from sparselp.outcome import Outcome
from sparselp.problem import Problem
from sparselp.result import Status
from sparselp.study.peers.answer import Answer, configure, with_feasible_point

_STATUSES = {
    COPT.OPTIMAL: Status.OPTIMAL,
    COPT.INFEASIBLE: Status.INFEASIBLE,
    COPT.UNBOUNDED: Status.UNBOUNDED,
    COPT.TIMEOUT: Status.TIME_LIMIT,
    COPT.ITERLIMIT: Status.ITERATION_LIMIT,
}


def version() -> str:
    with _environment():
        return f"COPT {COPT.VERSION_MAJOR}.{COPT.VERSION_MINOR}.{COPT.VERSION_TECHNICAL}"


def solve(
    problem: Problem,
    *,
    time_limit: float | None,
    threads: int | None,
    crossover: bool,
    **native_options: Any,
) -> Answer:
    options = {"Logging": 0, "Threads": threads, "Crossover": int(crossover)} | native_options

    def run(lp: Problem, seconds: float | None) -> Answer:
        with _environment() as environment:
            return _run(environment.createModel(), lp, options | {"TimeLimit": seconds})

    return with_feasible_point(run, problem, time_limit)


def _run(model: Any, problem: Problem, options: dict[str, Any]) -> Answer:
    _configure(model, options)
    bounds = (problem.row_lower, problem.row_upper, problem.col_lower, problem.col_upper)
    finite = (np.clip(each, -COPT.INFINITY, COPT.INFINITY) for each in bounds)
    model.loadMatrix(problem.c, sp.csc_matrix(problem.A), *finite)
    model.setObjConst(problem.offset)
    model.setObjSense(COPT.MAXIMIZE if problem.maximize else COPT.MINIMIZE)

    start = perf_counter()
    model.solveLP()
    if model.status in (COPT.INFEASIBLE, COPT.UNBOUNDED, COPT.INF_OR_UNB):
        # Rays come only from the simplex method, and only if asked for beforehand.
        model.reset()
        _configure(model, {"ReqFarkasRay": 1, "LpMethod": 1})
        model.solveLP()
    seconds = perf_counter() - start

    status = _STATUSES.get(model.status, Status.INACCURATE)
    outcome = Outcome.without_point(problem, status, f"COPT's status {model.status}")
    if status is Status.OPTIMAL:
        x, _, y, z = map(np.array, model.getLpSolution())
        outcome = replace(outcome, x=x, row_dual=y, col_dual=z)
    elif status is Status.INFEASIBLE and model.getAttr("HasDualFarkas"):
        ray = model.getInfo(COPT.Info.DualFarkas, model.getConstrs())
        outcome = replace(outcome, ray=np.array(ray))
    elif status is Status.UNBOUNDED and model.getAttr("HasPrimalRay"):
        outcome = replace(
            outcome, ray=np.array(model.getInfo(COPT.Info.PrimalRay, model.getVars()))
        )
    objective = model.objval if status is Status.OPTIMAL else np.nan
    iterations = model.getAttr("BarrierIter") or model.getAttr("SimplexIter")
    return Answer(outcome, objective, seconds, iterations)


@contextmanager
def _environment() -> Iterator[Any]:
    # COPT reports its search for a licence on standard output, which is for results.
    sys.stdout.flush()
    output = os.dup(1)
    try:
        with open(os.devnull, "wb") as nowhere:
            os.dup2(nowhere.fileno(), 1)
        quiet = coptpy.EnvrConfig()
        quiet.set("nobanner", "1")
        environment = coptpy.Envr(quiet)
    except coptpy.CoptError as error:
        raise ImportError(f"COPT cannot start: {error}") from None
    finally:
        os.dup2(output, 1)
        os.close(output)
    try:
        yield environment
    finally:
        environment.close()


def _configure(model: Any, options: dict[str, Any]) -> None:
    configure("COPT", options, model.setParam, coptpy.CoptError)

"""Gurobi, for those who have it and a licence. A ranged row becomes two rows."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from time import perf_counter
from typing import Any

import gurobipy
import numpy as np
from gurobipy import GRB

from sparselp.outcome import Outcome
from sparselp.problem import Problem
from sparselp.result import Status
from sparselp.study.peers.answer import Answer, configure, one_sided

_STATUSES = {
    GRB.OPTIMAL: Status.OPTIMAL,
    GRB.INFEASIBLE: Status.INFEASIBLE,
    GRB.UNBOUNDED: Status.UNBOUNDED,
    GRB.TIME_LIMIT: Status.TIME_LIMIT,
    GRB.ITERATION_LIMIT: Status.ITERATION_LIMIT,
}


def version() -> str:
    with _environment():
        return "Gurobi " + ".".join(map(str, gurobipy.gurobi.version()))


def solve(
    problem: Problem,
    *,
    time_limit: float | None,
    threads: int | None,
    crossover: bool,
    **native_options: Any,
) -> Answer:
    common = {"TimeLimit": time_limit, "Threads": threads, "Crossover": None if crossover else 0}
    selector, b, equations = one_sided(problem.row_lower, problem.row_upper)
    senses = np.where(np.arange(b.size) < equations, GRB.EQUAL, GRB.LESS_EQUAL)
    with _environment() as environment, gurobipy.Model(env=environment) as model:
        _configure(model, common | native_options)
        x = model.addMVar(problem.c.size, problem.col_lower, problem.col_upper, problem.c)
        rows = model.addMConstr(selector @ problem.A, x, senses, b)
        model.ObjCon = problem.offset
        model.ModelSense = GRB.MAXIMIZE if problem.maximize else GRB.MINIMIZE
        model.update()

        start = perf_counter()
        model.optimize()
        if model.Status in (GRB.INFEASIBLE, GRB.UNBOUNDED, GRB.INF_OR_UNBD):
            # Rays come only from the simplex method, and only if asked for beforehand.
            model.reset()
            _configure(model, {"InfUnbdInfo": 1, "DualReductions": 0, "Method": 0})
            model.optimize()
        seconds = perf_counter() - start

        status = _STATUSES.get(model.Status, Status.INACCURATE)
        outcome = Outcome.without_point(problem, status, f"Gurobi's status {model.Status}")
        if status is Status.OPTIMAL:
            outcome = replace(outcome, x=x.X, row_dual=selector.T @ rows.Pi, col_dual=x.RC)
        elif status is Status.INFEASIBLE:
            outcome = replace(outcome, ray=-(selector.T @ rows.FarkasDual))
        elif status is Status.UNBOUNDED:
            outcome = replace(outcome, x=x.X, ray=x.UnbdRay)
        objective = model.ObjVal if status is Status.OPTIMAL else np.nan
        return Answer(outcome, objective, seconds, int(model.BarIterCount or model.IterCount))


def _environment() -> Any:
    try:
        return gurobipy.Env(params={"OutputFlag": 0})
    except gurobipy.GurobiError as error:
        raise ImportError(f"Gurobi cannot start: {error}") from None


def _configure(model: Any, options: dict[str, Any]) -> None:
    configure("Gurobi", options, partial(setattr, model.Params), gurobipy.GurobiError)

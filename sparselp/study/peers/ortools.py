"""OR-Tools' PDLP and GLOP, through its MathOpt messages. Its signs are ours.

An option is a field of ``PrimalDualHybridGradientParams`` or ``GlopParameters``, with dots between
the names of nested fields.
"""

from __future__ import annotations

from dataclasses import replace
from functools import partial, reduce
from typing import Any

import numpy as np
import ortools
from ortools.math_opt import callback_pb2, model_parameters_pb2, model_pb2, parameters_pb2
from ortools.math_opt import result_pb2 as results
from ortools.math_opt.core.python import solver as core

from sparselp.arrays import Vector
from sparselp.outcome import Outcome
from sparselp.problem import Problem
from sparselp.result import Status
from sparselp.study.peers.answer import Answer, configure, with_feasible_point
from sparselp.verify import crossed_bounds

_SOLVERS = {"pdlp": parameters_pb2.SOLVER_TYPE_PDLP, "glop": parameters_pb2.SOLVER_TYPE_GLOP}
_STATUSES = {
    results.TERMINATION_REASON_OPTIMAL: Status.OPTIMAL,
    results.TERMINATION_REASON_INFEASIBLE: Status.INFEASIBLE,
    results.TERMINATION_REASON_UNBOUNDED: Status.UNBOUNDED,
    results.TERMINATION_REASON_INFEASIBLE_OR_UNBOUNDED: Status.UNBOUNDED,
}
_LIMITS = {results.LIMIT_TIME: Status.TIME_LIMIT, results.LIMIT_ITERATION: Status.ITERATION_LIMIT}


def version(solver: str) -> str:
    return f"OR-Tools {ortools.__version__}"


def solve(
    problem: Problem,
    *,
    time_limit: float | None,
    threads: int | None,
    crossover: bool,
    solver: str,
    **native_options: Any,
) -> Answer:
    if crossover and solver == "pdlp":
        raise ValueError("PDLP has no crossover")
    parameters = parameters_pb2.SolveParametersProto()
    if threads is not None and solver == "pdlp":  # GLOP has one thread, and refuses more
        parameters.threads = threads

    def assign(key: str, value: Any) -> None:
        *path, field = key.split(".")
        setattr(reduce(getattr, [solver, *path], parameters), field, value)

    configure(solver.upper(), native_options, assign)
    if crossed := crossed_bounds(problem):  # which MathOpt calls an invalid model
        return Answer(Outcome.without_point(problem, Status.INFEASIBLE, crossed), np.nan, 0.0, 0)
    return with_feasible_point(partial(_run, solver, parameters), problem, time_limit)


def _run(solver: str, parameters: Any, problem: Problem, time_limit: float | None) -> Answer:
    if time_limit is not None:
        parameters.time_limit.FromNanoseconds(int(1e9 * min(time_limit, 1e9)))
    model = _model(problem)
    result = _call(model, solver, parameters)
    seconds = result.solve_stats.solve_time.ToNanoseconds() / 1e9
    status = _STATUSES.get(result.termination.reason)
    if solver == "glop" and status in (Status.INFEASIBLE, Status.UNBOUNDED):
        # GLOP gives a ray only without its presolve and its scaling, and each simplex its own kind.
        parameters.glop.use_dual_simplex = status is Status.INFEASIBLE
        parameters.presolve = parameters.scaling = parameters_pb2.EMPHASIS_OFF
        result = _call(model, solver, parameters)
        seconds += result.solve_stats.solve_time.ToNanoseconds() / 1e9
        status = _STATUSES.get(result.termination.reason)
    status = status or _LIMITS.get(result.termination.limit, Status.INACCURATE)

    (rows, cols), objective = problem.shape, np.nan
    reason = results.TerminationReasonProto.Name(result.termination.reason)
    outcome = Outcome.without_point(problem, status, reason)
    if status is Status.OPTIMAL:
        primal, dual = result.solutions[0].primal_solution, result.solutions[0].dual_solution
        y, z = _dense(dual.dual_values, rows), _dense(dual.reduced_costs, cols)
        outcome = Outcome(status, _dense(primal.variable_values, cols), y, z)
        objective = primal.objective_value
    elif status is Status.INFEASIBLE and result.dual_rays:
        sign = -1.0 if problem.maximize else 1.0
        outcome = replace(outcome, ray=sign * _dense(result.dual_rays[0].dual_values, rows))
    elif status is Status.UNBOUNDED and result.primal_rays:
        outcome = replace(outcome, ray=_dense(result.primal_rays[0].variable_values, cols))
    counts = result.solve_stats
    return Answer(
        outcome, objective, seconds, counts.first_order_iterations or counts.simplex_iterations
    )


def _call(model: Any, solver: str, parameters: Any) -> Any:
    return core.solve(
        model,
        _SOLVERS[solver],
        parameters_pb2.SolverInitializerProto(),
        parameters,
        model_parameters_pb2.ModelSolveParametersProto(),
        None,
        callback_pb2.CallbackRegistrationProto(),
        None,
        None,
    )


def _model(problem: Problem) -> Any:
    (rows, cols), A = problem.shape, problem.A.tocsr().tocoo()

    def bounded(size: int, lower: Vector, upper: Vector) -> dict[str, Any]:
        return {"ids": range(size), "lower_bounds": lower.tolist(), "upper_bounds": upper.tolist()}

    costs = {"ids": range(cols), "values": problem.c.tolist()}
    return model_pb2.ModelProto(
        variables=bounded(cols, problem.col_lower, problem.col_upper)
        | {"integers": [False] * cols},
        linear_constraints=bounded(rows, problem.row_lower, problem.row_upper),
        objective={
            "maximize": problem.maximize,
            "offset": problem.offset,
            "linear_coefficients": costs,
        },
        linear_constraint_matrix={
            "row_ids": A.row.tolist(),
            "column_ids": A.col.tolist(),
            "coefficients": A.data.tolist(),
        },
    )


def _dense(sparse: Any, size: int) -> Vector:
    vector = np.zeros(size)
    vector[list(sparse.ids)] = sparse.values
    return vector

"""linopy: ``solve(model, **options)`` in place of ``model.solve()``."""

from __future__ import annotations

from typing import Any

import linopy
import numpy as np
import scipy.sparse as sp
from linopy import constants

import sparselp
from sparselp.arrays import IndexVector, Vector
from sparselp.interfaces.common import integer_refusal, is_usable
from sparselp.problem import Problem
from sparselp.result import Status

__all__ = ["solve"]

_CONDITIONS = {
    Status.OPTIMAL: "optimal",
    Status.INFEASIBLE: "infeasible",
    Status.UNBOUNDED: "unbounded",
    Status.INACCURATE: "imprecise",
    Status.TIME_LIMIT: "time_limit",
    Status.ITERATION_LIMIT: "iteration_limit",
    Status.INTERRUPTED: "user_interrupt",
}


def solve(model: linopy.Model, *, relax_integers: bool = False, **options: Any) -> tuple[str, str]:
    """Solve a linear model, and store solution and duals in it. Options go to ``sparselp.solve``.

    Returns the status and the termination condition, as ``model.solve`` does.
    """
    _require_linear_program(model, relax_integers)
    matrices = model.matrices
    b, sense = matrices.b, matrices.sense
    problem = Problem(
        matrices.c,
        sp.csc_array((0, matrices.c.size)) if matrices.A is None else matrices.A,
        np.where(sense == "<", -np.inf, b),
        np.where(sense == ">", np.inf, b),
        matrices.lb,
        matrices.ub,
        maximize=model.sense == "max",
    )
    result = sparselp.solve(problem, **options)

    status = constants.Status.from_termination_condition(_CONDITIONS[result.status])
    solution = constants.Solution()
    if is_usable(result, options.get("tol")):
        solution = constants.Solution(
            _by_label(result.x, matrices.vlabels, model.variables),
            _by_label(result.row_dual, matrices.clabels, model.constraints),
            result.objective,
        )
    elif status.is_ok:
        # To linopy, "ok" promises a solution.
        status.status = constants.SolverStatus.warning
    model.reset_solution()
    return model.assign_result(constants.Result(status, solution, solver_name="sparselp"))


def _require_linear_program(model: linopy.Model, relax_integers: bool) -> None:
    others = {
        "a quadratic objective": model.is_quadratic,
        "semi-continuous variables": len(model.semi_continuous),
        "SOS constraints": len(model.variables.sos),
        "indicator constraints": len(model.indicator_constraints),
    }
    for feature, present in others.items():
        if present:
            raise ValueError(f"sparselp solves linear programs only, but the model has {feature}")
    integers = [*model.integers, *model.binaries]
    if integers and not relax_integers:
        raise ValueError(integer_refusal(integers[0], "pass relax_integers=True"))


def _by_label(values: Vector, labels: IndexVector, container: Any) -> Vector:
    """Spread values over all the labels that the model gave out. Masked ones get NaN."""
    spread = np.full(max((item.range[1] for _, item in container.items()), default=0), np.nan)
    spread[labels] = values
    return spread

"""linopy and PyPSA: importing this module makes ``solver_name="sparselp"`` work.

linopy's list of solvers is closed, so ``Model.solve`` is wrapped. Other names pass through.
"""

from __future__ import annotations

import inspect
from functools import wraps
from typing import Any

import linopy
import numpy as np
import scipy.sparse as sp
from linopy import constants

from sparselp.arrays import IndexVector, Vector
from sparselp.formats import read_basis, write_basis
from sparselp.formats.output import PathLike
from sparselp.interfaces.common import integer_refusal, is_usable, logging_to
from sparselp.pipeline.solve import solve as solve_problem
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


def solve(
    model: linopy.Model,
    *,
    relax_integers: bool = False,
    log_fn: PathLike | None = None,
    basis_fn: PathLike | None = None,
    warmstart_fn: PathLike | None = None,
    **options: Any,
) -> tuple[str, str]:
    """Solve a linear model, and store solution and duals in it. Options go to ``sparselp.solve``.

    Returns the status and the termination condition, as ``model.solve`` does. The three files
    are linopy's: for the log, for the final basis, and with a basis to start from.
    """
    _require_linear_program(model, relax_integers)
    matrices = model.matrices
    b, sense, has_files = matrices.b, matrices.sense, basis_fn or warmstart_fn
    problem = Problem(
        matrices.c,
        sp.csc_array((0, matrices.c.size)) if matrices.A is None else matrices.A,
        np.where(sense == "<", -np.inf, b),
        np.where(sense == ">", np.inf, b),
        matrices.lb,
        matrices.ub,
        maximize=model.sense == "max",
        row_names=(f"c{label}" for label in matrices.clabels) if has_files else None,
        col_names=(f"x{label}" for label in matrices.vlabels) if has_files else None,
    )
    shown = bool(options.pop("log_to_console", False) or options.pop("log", False))
    options["log"] = shown or bool(log_fn)
    if warmstart_fn:
        options["basis"] = read_basis(problem, warmstart_fn)
    if basis_fn:
        options.setdefault("crossover", True)
    with logging_to(log_fn, shown):
        result = solve_problem(problem, **options)
    if basis_fn and result.basis is not None:
        write_basis(problem, result.basis, basis_fn)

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


def _register() -> None:
    original = linopy.Model.solve
    signature = inspect.signature(original)

    @wraps(original)
    def solve_by_name(*arguments: Any, **keywords: Any) -> Any:
        given = signature.bind(*arguments, **keywords).arguments
        if given.get("solver_name") != "sparselp" or given.get("remote") or given.get("mock_solve"):
            return original(*arguments, **keywords)
        # linopy's other arguments concern model files, of which none is written.
        files = {key: given[key] for key in ("log_fn", "basis_fn", "warmstart_fn") if key in given}
        return solve(given["self"], **files, **given.get("solver_options", {}))

    linopy.Model.solve = solve_by_name  # type: ignore[method-assign]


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


_register()

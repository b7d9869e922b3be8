"""SciPy's ``linprog``, solved by sparselp."""

from __future__ import annotations

import warnings
from collections.abc import Callable
from dataclasses import fields
from typing import Any

import numpy as np
import scipy.sparse as sp
from numpy.typing import ArrayLike
from scipy.optimize import Bounds, OptimizeResult, OptimizeWarning

from sparselp.arrays import Vector
from sparselp.interfaces.common import integer_refusal
from sparselp.options import METHODS, MethodSettings, Options, require_choice
from sparselp.pipeline.solve import solve
from sparselp.problem import Problem
from sparselp.result import Iteration, Result, Status

_SCIPY_METHODS = {
    "highs": "auto",
    "highs-ipm": "primal-dual",
    "highs-ds": "simplex",
    "interior-point": "primal-dual",
    "revised simplex": "simplex",
}
_SCIPY_OPTIONS = {"maxiter": "max_iterations", "disp": "log"}
_SCIPY_TOLERANCES = (
    *("tol", "primal_feasibility_tolerance"),
    *("dual_feasibility_tolerance", "ipm_optimality_tolerance"),
)
_STATUS_CODES = {
    Status.OPTIMAL: 0,
    Status.ITERATION_LIMIT: 1,
    Status.TIME_LIMIT: 1,
    Status.INTERRUPTED: 1,
    Status.INFEASIBLE: 2,
    Status.UNBOUNDED: 3,
    Status.INACCURATE: 4,
}


class _NotNumbersError(TypeError, ValueError):
    """SciPy raises the first of these, and the rest of sparselp the second."""


def linprog(
    c: ArrayLike,
    A_ub: Any = None,
    b_ub: ArrayLike | None = None,
    A_eq: Any = None,
    b_eq: ArrayLike | None = None,
    bounds: Any = (0, None),
    method: str | MethodSettings = "highs",
    callback: Callable[[OptimizeResult], object] | None = None,
    options: dict[str, Any] | None = None,
    x0: ArrayLike | None = None,
    integrality: ArrayLike | None = None,
) -> OptimizeResult:
    """Minimise ``c @ x`` subject to ``A_ub @ x <= b_ub``, ``A_eq @ x == b_eq`` and ``bounds``.

    Arguments and result are those of ``scipy.optimize.linprog``, and the answer is a vertex.
    ``method`` and ``options`` take sparselp's names as well as SciPy's. The result's extra field
    ``sparselp`` is the ``Result``, with its basis or ray.
    """
    if integrality is not None and np.any(integrality):
        variable = f"x[{np.flatnonzero(integrality)[0]}]"
        raise ValueError(integer_refusal(variable, "leave out integrality"))
    if x0 is not None:
        warnings.warn("x0 is ignored", OptimizeWarning, stacklevel=2)
    keywords = {"crossover": True, "method": _method(method), **_options(options or {})}

    costs = _vector("c", c)
    if costs.size == 0:
        raise ValueError("c is empty")
    below, upper = _constraints("ub", A_ub, b_ub, costs.size)
    equal, target = _constraints("eq", A_eq, b_eq, costs.size)
    problem = Problem(
        costs,
        sp.vstack([below, equal]),
        np.concatenate([np.full(upper.size, -np.inf), target]),
        np.concatenate([upper, target]),
        *_bounds(bounds, costs.size),
    )
    if callback is not None:
        keywords["callback"] = lambda line: _call_back(callback, line, problem, upper.size)
    answer = _optimize_result(problem, solve(problem, **keywords), upper.size)
    if callback is not None and answer.x is not None:
        shared = ("x", "fun", "slack", "con", "nit", "status", "success", "message")
        callback(OptimizeResult({key: answer[key] for key in shared}, phase=2, complete=True))
    return answer


def _method(method: str | MethodSettings) -> str | MethodSettings:
    if isinstance(method, MethodSettings):
        return method
    name = str(method).lower()
    require_choice("method", name, [*_SCIPY_METHODS, *METHODS])
    return _SCIPY_METHODS.get(name, name)


def _options(options: dict[str, Any]) -> dict[str, Any]:
    """Our keywords for the options. As in SciPy, one that means nothing here only warns."""
    given = {key: value for key, value in options.items() if value is not None}
    tolerances = [given.pop(key) for key in _SCIPY_TOLERANCES if key in given]
    keywords = {_SCIPY_OPTIONS.get(key, key): value for key, value in given.items()}
    if "crossover" in options:
        keywords["crossover"] = options["crossover"]
    if tolerances:
        keywords["tol"] = min(tolerances)
    if "log" in keywords:
        keywords["log"] = bool(keywords["log"])
    for key in ("presolve", "crossover"):
        if keywords.get(key) in (0, 1):
            keywords[key] = bool(keywords[key])
    known = {option.name for option in fields(Options)}
    if unknown := [key for key in keywords if key not in known]:
        message = f"unrecognized options are ignored: {', '.join(map(str, unknown))}"
        warnings.warn(message, OptimizeWarning, stacklevel=3)
    return {key: value for key, value in keywords.items() if key in known}


def _call_back(
    callback: Callable[[OptimizeResult], object],
    line: Iteration,
    problem: Problem,
    inequalities: int,
) -> None:
    state = OptimizeResult(nit=line.iteration, fun=line.objective, x=None, slack=None, con=None)
    if (x := line.x) is not None:
        state.x, state.fun = x, float(problem.c @ x)
        state.slack, state.con = np.split(problem.row_upper - problem.A @ x, [inequalities])
    state.update(phase=2, status=0, success=False, complete=False, message=line.phase)
    callback(state)


def _floats(label: str, values: Any) -> Vector:
    try:
        return np.array(values, dtype=float)
    except (TypeError, ValueError) as error:
        raise _NotNumbersError(f"{label} must hold numbers: {error}") from None


def _require_finite(label: str, values: Vector) -> None:
    if not np.isfinite(values).all():
        raise ValueError(f"{label} must not contain inf, nan or None")


def _vector(label: str, values: ArrayLike) -> Vector:
    vector = np.atleast_1d(_floats(label, values).squeeze())
    if vector.ndim != 1:
        raise ValueError(f"{label} must be a vector, but has shape {vector.shape}")
    _require_finite(label, vector)
    return vector


def _constraints(kind: str, A: Any, b: ArrayLike | None, cols: int) -> tuple[sp.coo_array, Vector]:
    if not sp.issparse(A):
        A = np.zeros((0, cols)) if A is None else _floats(f"A_{kind}", A)
    if A.ndim != 2 or A.shape[1] != cols:
        raise ValueError(f"A_{kind} has shape {A.shape}, but c has {cols} entries")
    matrix = sp.coo_array(A)
    _require_finite(f"A_{kind}", matrix.data)
    rhs = _vector(f"b_{kind}", [] if b is None else b)
    if rhs.size != A.shape[0]:
        raise ValueError(f"b_{kind} has {rhs.size} entries, but A_{kind} has {A.shape[0]} rows")
    return matrix, rhs


def _bounds(bounds: Any, cols: int) -> tuple[Vector, Vector]:
    """One pair for all variables, or one for each. ``None`` and NaN mean no bound."""
    if isinstance(bounds, Bounds):
        bounds = np.column_stack([bounds.lb, bounds.ub])
    pairs = np.atleast_2d(_floats("bounds", [] if bounds is None else bounds))
    if pairs.size == 0:
        pairs = np.array([0.0, np.inf])
    elif pairs.shape not in ((cols, 2), (1, 2), (2, 1)):
        raise ValueError(f"bounds has shape {pairs.shape}, but ({cols}, 2) or one pair is needed")
    lower, upper = np.broadcast_to(pairs.reshape(-1, 2), (cols, 2)).T
    return np.where(np.isnan(lower), -np.inf, lower), np.where(np.isnan(upper), np.inf, upper)


def _optimize_result(problem: Problem, result: Result, inequalities: int) -> OptimizeResult:
    x, slack = result.x, problem.row_upper - result.row_activity
    groups = {
        "ineqlin": (slack[:inequalities], result.row_dual[:inequalities]),
        "eqlin": (slack[inequalities:], result.row_dual[inequalities:]),
        "lower": (x - problem.col_lower, np.maximum(result.col_dual, 0.0)),
        "upper": (problem.col_upper - x, np.minimum(result.col_dual, 0.0)),
    }
    point = {"x": x, "fun": result.objective}
    point |= {"slack": groups["ineqlin"][0], "con": groups["eqlin"][0]}
    hidden = result.status in (Status.INFEASIBLE, Status.UNBOUNDED)
    return OptimizeResult(
        **(dict.fromkeys(point) if hidden else point),
        **{
            name: OptimizeResult(
                residual=None if hidden else residual, marginals=None if hidden else marginals
            )
            for name, (residual, marginals) in groups.items()
        },
        status=_STATUS_CODES[result.status],
        success=result.status is Status.OPTIMAL,
        message=result.message,
        nit=result.iterations,
        crossover_nit=result.crossover_pivots,
        mip_node_count=0,
        mip_dual_bound=0.0,
        mip_gap=0.0,
        sparselp=result,
    )

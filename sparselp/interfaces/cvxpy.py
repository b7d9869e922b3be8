"""CVXPY: ``problem.solve(solver=SPARSELP(), **options)``.

CVXPY hands over min cᵀx with Ax + s = b, where s is zero in the first rows and nonnegative in the
rest. Its multipliers satisfy c + Aᵀy = 0, so they are ours with the opposite sign.
"""

from __future__ import annotations

from typing import Any

import numpy as np
from cvxpy import settings
from cvxpy.error import SolverError
from cvxpy.reductions.solution import Solution, failure_solution
from cvxpy.reductions.solvers.conic_solvers.conic_solver import ConicSolver
from cvxpy.reductions.solvers.utilities import extract_dual_value, get_dual_values

from sparselp import __version__
from sparselp.arrays import Vector
from sparselp.interfaces.common import integer_refusal
from sparselp.interfaces.warm import solve_again
from sparselp.problem import Problem
from sparselp.result import Result, Status

__all__ = ["SPARSELP"]

_STATUSES = {
    Status.OPTIMAL: settings.OPTIMAL,
    Status.INFEASIBLE: settings.INFEASIBLE,
    Status.UNBOUNDED: settings.UNBOUNDED,
    Status.INACCURATE: settings.SOLVER_ERROR,
    Status.TIME_LIMIT: settings.USER_LIMIT,
    Status.ITERATION_LIMIT: settings.USER_LIMIT,
    Status.INTERRUPTED: settings.USER_LIMIT,
}
# CVXPY reads this option itself, and then passes it on with the solver's own.
_CVXPY_OPTION = "use_quad_obj"
# An unproven point with residuals below this is what CVXPY's other solvers call inaccurate.
NEARLY_OPTIMAL = 1e-4


class SPARSELP(ConicSolver):
    """Options go to ``sparselp.solve``, from here or from ``problem.solve``.

    Integer and boolean variables are refused unless ``relax_integers`` is true.
    """

    # So that the refusal is ours, and can name the remedy.
    MIP_CAPABLE = True
    MI_SUPPORTED_CONSTRAINTS = ConicSolver.SUPPORTED_CONSTRAINTS
    BOUNDED_VARIABLES = True

    def __init__(self, *, relax_integers: bool = False, **options: Any) -> None:
        super().__init__()
        self._options = {"relax_integers": relax_integers, **options}

    # CVXPY forgets its compiled problem and our basis when it meets a solver that differs.
    def __eq__(self, other: object) -> bool:
        return type(other) is type(self) and vars(other) == vars(self)

    def __hash__(self) -> int:
        return hash(self.name())

    def name(self) -> str:
        return "SPARSELP"

    def import_solver(self) -> None:
        """There is nothing more to import."""

    def cite(self, data: dict[str, Any]) -> str:
        return f"@misc{{sparselp, title = {{sparselp {__version__}}}}}"

    def solve_via_data(
        self,
        data: dict[str, Any],
        warm_start: bool,
        verbose: bool,
        solver_opts: dict[str, Any],
        solver_cache: Any = None,
    ) -> Result:
        options = {"log": bool(verbose), **self._options, **solver_opts}
        options.pop(_CVXPY_OPTION, None)
        program = data[settings.PARAM_PROB]
        if not options.pop("relax_integers") and program.is_mixed_integer():
            raise SolverError(integer_refusal("one of the variables", "pass relax_integers=True"))
        c, b = data[settings.C], data[settings.B]
        row_lower = np.where(np.arange(b.size) < data[self.DIMS].zero, b, -np.inf)
        problem = Problem(c, data[settings.A], row_lower, b, *_column_bounds(program, c.size))
        cache = {} if solver_cache is None else solver_cache
        last = cache.get(self.name()) if warm_start else None
        result, cache[self.name()] = solve_again(problem, options, last, *map(range, problem.shape))
        return result

    def invert(self, solution: Result, inverse_data: Any) -> Solution:
        status = _STATUSES[solution.status]
        if solution.status is Status.INACCURATE and max(solution.residuals) <= NEARLY_OPTIMAL:
            status = settings.OPTIMAL_INACCURATE
        statistics = {
            settings.SOLVE_TIME: solution.times["total"],
            settings.NUM_ITERS: solution.iterations,
            settings.EXTRA_STATS: solution,
        }
        constraints = inverse_data[self.EQ_CONSTR] + inverse_data[self.NEQ_CONSTR]
        if status not in settings.SOLUTION_PRESENT:
            failure = failure_solution(status, statistics)
            if solution.status is Status.INFEASIBLE and solution.ray is not None:
                failure.dual_vars = get_dual_values(-solution.ray, extract_dual_value, constraints)
            return failure
        duals = get_dual_values(-solution.row_dual, extract_dual_value, constraints)
        value = solution.objective + inverse_data[settings.OFFSET]
        return Solution(status, value, {inverse_data[self.VAR_ID]: solution.x}, duals, statistics)


def _column_bounds(program: Any, cols: int) -> tuple[Vector, Vector]:
    lower, upper = (
        np.full(cols, default) if given is None else np.array(given, dtype=float)
        for given, default in ((program.lower_bounds, -np.inf), (program.upper_bounds, np.inf))
    )
    boolean = np.array([index[0] for index in program.x.boolean_idx], dtype=int)
    lower[boolean], upper[boolean] = np.maximum(lower[boolean], 0), np.minimum(upper[boolean], 1)
    return lower, upper

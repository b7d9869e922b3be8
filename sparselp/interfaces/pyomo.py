"""Pyomo: importing this module makes ``SolverFactory("sparselp")`` work."""

from __future__ import annotations

from typing import Any

import numpy as np
from pyomo.core import Block, Constraint, Objective, Suffix, maximize, value
from pyomo.core.base.component import ActiveComponent
from pyomo.core.base.label import NumericLabeler
from pyomo.core.expr.symbol_map import SymbolMap
from pyomo.opt import (
    OptSolver,
    Solution,
    SolutionStatus,
    SolverFactory,
    SolverResults,
    SolverStatus,
    TerminationCondition,
)
from pyomo.repn import generate_standard_repn

import sparselp
from sparselp.interfaces.common import bound_vectors, integer_refusal, is_usable, matrix_from_rows
from sparselp.problem import Problem
from sparselp.result import Result, Status

__all__ = ["SPARSELP"]

_ENDINGS = {
    Status.OPTIMAL: (SolverStatus.ok, TerminationCondition.optimal),
    Status.INFEASIBLE: (SolverStatus.warning, TerminationCondition.infeasible),
    Status.UNBOUNDED: (SolverStatus.warning, TerminationCondition.unbounded),
    Status.INACCURATE: (SolverStatus.warning, TerminationCondition.other),
    Status.TIME_LIMIT: (SolverStatus.aborted, TerminationCondition.maxTimeLimit),
    Status.ITERATION_LIMIT: (SolverStatus.aborted, TerminationCondition.maxIterations),
    Status.INTERRUPTED: (SolverStatus.aborted, TerminationCondition.userInterrupt),
}
# Keywords of Pyomo's solve() that concern files, of which none are written.
_FILE_KEYWORDS = ("keepfiles", "symbolic_solver_labels", "report_timing", "suffixes")


@SolverFactory.register("sparselp", doc="The sparselp linear programming engine")
class SPARSELP(OptSolver):
    """``options`` go to ``sparselp.solve``. After a solve, ``result`` is its ``Result``.

    Integer variables are refused unless the option ``relax_integers`` is true.
    """

    def __init__(self, **keywords: Any) -> None:
        super().__init__(**{"type": "sparselp", **keywords})
        self._capabilities.linear = True
        self.result: Result | None = None

    def available(self, exception_flag: bool = True) -> bool:
        return True

    def version(self) -> tuple[int, ...]:
        return tuple(int(part) for part in sparselp.__version__.split(".")[:3])

    def solve(
        self,
        model: Any,
        *,
        tee: bool = False,
        timelimit: float | None = None,
        load_solutions: bool = True,
        options: dict[str, Any] | None = None,
        **keywords: Any,
    ) -> SolverResults:
        """Further keywords count as options. The suffixes ``dual`` and ``rc`` are filled."""
        given = {key: each for key, each in keywords.items() if key not in _FILE_KEYWORDS}
        options = {"log": tee, "time_limit": timelimit, **self.options, **(options or {}), **given}
        linear = _LinearModel(model)
        if not options.pop("relax_integers", False):
            for variable in linear.variables:
                if not variable.is_continuous():
                    raise ValueError(integer_refusal(variable.name, "pass relax_integers=True"))
        self.result = result = sparselp.solve(linear.problem, **options)

        results = _results(linear.problem, result)
        if is_usable(result, options.get("tol")):
            if load_solutions:
                linear.load(result)
            else:
                linear.store(result, results)
        return results


class _LinearModel:
    """A model's active part as a ``Problem``. Fixed variables have become constants."""

    def __init__(self, model: Any) -> None:
        if not model.is_constructed():
            raise ValueError("the model is abstract: solve what create_instance() returns")
        # SOS sets, disjunctions and the like: ignoring one would solve a different model.
        for kind in model.collect_ctypes(active=True) - {Block, Constraint, Objective, Suffix}:
            if issubclass(kind, ActiveComponent):
                found = kind.__name__
                raise ValueError(f"sparselp solves linear programs only, but the model has {found}")
        objectives = _active(model, Objective)
        if len(objectives) > 1:
            raise ValueError(
                f"the model has {len(objectives)} active objectives, but one is allowed"
            )
        self.model = model
        self.constraints = _active(model, Constraint)
        self.variables: list[Any] = []
        self._column: dict[int, int] = {}

        costs, offset = self._terms(objectives[0], objectives[0].expr) if objectives else ({}, 0.0)
        rows = [self._terms(constraint, constraint.body) for constraint in self.constraints]
        constants = np.array([constant for _, constant in rows])
        lower, upper = bound_vectors((each.lb, each.ub) for each in self.constraints)
        cols = len(self.variables)
        self.problem = Problem(
            [costs.get(col, 0.0) for col in range(cols)],
            matrix_from_rows([terms for terms, _ in rows], cols),
            lower - constants,
            upper - constants,
            *bound_vectors(variable.bounds for variable in self.variables),
            offset=offset,
            maximize=bool(objectives) and objectives[0].sense == maximize,
            name=model.name,
        )

    def load(self, result: Result) -> None:
        for variable, level in zip(self.variables, result.x.tolist(), strict=True):
            variable.set_value(level, skip_validation=True)
        for name, keys, duals in (
            ("dual", self.constraints, result.row_dual),
            ("rc", self.variables, result.col_dual),
        ):
            suffix = self.model.component(name)
            if isinstance(suffix, Suffix) and suffix.import_enabled():
                suffix.clear()
                suffix.update(zip(keys, duals.tolist(), strict=True))

    def store(self, result: Result, results: SolverResults) -> None:
        """Put the point where ``model.solutions.load_from(results)`` will find it."""
        solution, symbols = Solution(), SymbolMap(NumericLabeler("x"))
        optimal = result.status is Status.OPTIMAL
        solution.status = SolutionStatus.optimal if optimal else SolutionStatus.feasible
        for variable, level, cost in zip(self.variables, result.x, result.col_dual, strict=True):
            entry = {"Value": float(level), "Rc": float(cost)}
            solution.variable[symbols.getSymbol(variable)] = entry
        for constraint, dual in zip(self.constraints, result.row_dual.tolist(), strict=True):
            solution.constraint[symbols.getSymbol(constraint)] = {"Dual": dual}
        results.solution.insert(solution)
        results._smap = symbols

    def _terms(self, owner: Any, expression: Any) -> tuple[dict[int, float], float]:
        """The coefficients by column and the constant. New variables get the next columns."""
        form = generate_standard_repn(expression, quadratic=False)
        if not form.is_linear():
            raise ValueError(f"sparselp solves linear programs only, but {owner.name} is nonlinear")
        terms = {}
        for variable, coefficient in zip(form.linear_vars, form.linear_coefs, strict=True):
            if id(variable) not in self._column:
                self._column[id(variable)] = len(self.variables)
                self.variables.append(variable)
            terms[self._column[id(variable)]] = coefficient
        return terms, value(form.constant)


def _active(model: Any, kind: type) -> list[Any]:
    return list(model.component_data_objects(kind, active=True))


def _results(problem: Problem, result: Result) -> SolverResults:
    results = SolverResults()
    solver, about = results.solver, results.problem
    solver.name = f"sparselp {sparselp.__version__}"
    solver.status, solver.termination_condition = _ENDINGS[result.status]
    solver.termination_message = result.message
    solver.wallclock_time = result.times["total"]
    about.name = problem.name
    about.sense = "maximize" if problem.maximize else "minimize"
    about.number_of_constraints, about.number_of_variables = problem.shape
    about.number_of_nonzeros = problem.A.nnz
    if result.status is Status.OPTIMAL:
        about.lower_bound = about.upper_bound = result.objective
    return results

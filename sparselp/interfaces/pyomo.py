"""Pyomo: importing this module makes ``SolverFactory("sparselp")`` work."""

from __future__ import annotations

from typing import Any

import numpy as np
from pyomo.core import Block, Constraint, Objective, Suffix, maximize, value
from pyomo.core.base.component import ActiveComponent
from pyomo.core.base.label import NumericLabeler
from pyomo.core.base.suffix import active_import_suffix_generator
from pyomo.core.expr.symbol_map import SymbolMap
from pyomo.core.kernel.block import IBlock
from pyomo.core.kernel.constraint import IConstraint
from pyomo.core.kernel.objective import IObjective
from pyomo.core.kernel.sos import ISOS
from pyomo.core.kernel.suffix import import_suffix_generator
from pyomo.core.staleflag import StaleFlagManager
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

from sparselp import __version__
from sparselp.interfaces.common import (
    bound_vectors,
    integer_refusal,
    is_usable,
    logging_to,
    matrix_from_rows,
)
from sparselp.interfaces.warm import Memory, solve_again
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
_FILE_KEYWORDS = (
    *("keepfiles", "symbolic_solver_labels", "report_timing", "suffixes", "solnfile"),
    *("file_determinism", "skip_trivial_constraints", "output_fixed_variable_bounds"),
)
_MEMORY = Memory()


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

    def warm_start_capable(self) -> bool:
        return True

    def version(self) -> tuple[int, ...]:
        return tuple(int(part) for part in __version__.split(".")[:3])

    def solve(
        self,
        model: Any,
        *,
        tee: bool | None = False,
        logfile: str | None = None,
        warmstart: bool | None = None,
        timelimit: float | None = None,
        load_solutions: bool = True,
        options: dict[str, Any] | None = None,
        options_string: str = "",
        **keywords: Any,
    ) -> SolverResults:
        """Further keywords count as options. The suffixes ``dual`` and ``rc`` are filled."""
        given = {key: each for key, each in keywords.items() if key not in _FILE_KEYWORDS}
        options = {"time_limit": timelimit, **self.options, **(options or {}), **given}
        options |= self._options_string_to_dict(options_string)
        shown = options.pop("log", bool(tee))
        options["log"] = shown or bool(logfile)
        linear = _LinearModel(model)
        if not options.pop("relax_integers", False):
            for variable in linear.variables:
                if not variable.is_continuous():
                    raise ValueError(integer_refusal(variable.name, "pass relax_integers=True"))
        last = _MEMORY.recall(model, self, warmstart)
        keys = [list(map(_Identity, each)) for each in (linear.constraints, linear.variables)]
        with logging_to(logfile, shown):
            result, last = solve_again(linear.problem, options, last, *keys)
        _MEMORY.keep(model, self, last)
        self.result = result

        results = _results(linear.problem, result)
        usable = is_usable(result, options.get("tol"))
        if load_solutions:
            linear.load(result if usable else None)
        elif usable:
            linear.store(result, results)
        return results


class _Identity(int):
    """A component as a key, since == on one builds an expression. Holding it keeps its id taken."""

    component: Any

    def __new__(cls, component: Any) -> _Identity:
        key = super().__new__(cls, id(component))
        key.component = component
        return key


class _LinearModel:
    """A model's active part as a ``Problem``. Fixed variables have become constants."""

    def __init__(self, model: Any) -> None:
        objectives, self.constraints = _active_parts(model)
        if len(objectives) > 1:
            raise ValueError(
                f"the model has {len(objectives)} active objectives, but one is allowed"
            )
        self.model = model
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
            name=model.name or "",
        )

    def load(self, result: Result | None) -> None:
        """Whatever this solve does not set becomes stale, and no earlier dual stays."""
        if isinstance(self.model, IBlock):
            found = import_suffix_generator(self.model, descend_into=False)
            suffixes = {suffix.storage_key: suffix for suffix in found}
        else:
            suffixes = dict(active_import_suffix_generator(self.model))
        for suffix in suffixes.values():
            suffix.clear()
        StaleFlagManager.mark_all_as_stale()
        if result is None:
            return
        for variable, level in zip(self.variables, result.x.tolist(), strict=True):
            variable.set_value(level, skip_validation=True)
        StaleFlagManager.mark_all_as_stale(delayed=True)
        for name, keys, duals in (
            ("dual", self.constraints, result.row_dual),
            ("rc", self.variables, result.col_dual),
        ):
            if name in suffixes:
                suffixes[name].update(zip(keys, duals.tolist(), strict=True))

    def store(self, result: Result, results: SolverResults) -> None:
        """Put the point where ``model.solutions.load_from(results)`` will find it."""
        solution, symbols = Solution(), SymbolMap(NumericLabeler("x"))
        optimal = result.status is Status.OPTIMAL
        solution.status = SolutionStatus.optimal if optimal else SolutionStatus.feasible
        for variable, level, cost in zip(self.variables, result.x, result.col_dual, strict=True):
            entry = {"Value": float(level), "Rc": float(cost)}
            solution.variable[symbols.getSymbol(variable)] = entry
        for constraint, dual in zip(self.constraints, result.row_dual.tolist(), strict=True):
            if constraint.has_lb() or constraint.has_ub():  # as Pyomo's writers have it
                solution.constraint[symbols.getSymbol(constraint)] = {"Dual": dual}
        results.solution.insert(solution)
        results._smap = symbols
        results.solution(0).symbol_map = symbols  # where a kernel model's load_solution looks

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


def _active_parts(model: Any) -> list[list[Any]]:
    """The objectives and the constraints, of a ``pyomo.environ`` or a ``pyomo.kernel`` model."""
    if isinstance(model, IBlock):
        others = model.collect_ctypes(active=True) & {ISOS}
        parts = [list(model.components(kind, active=True)) for kind in (IObjective, IConstraint)]
    elif model.is_constructed():
        kinds = model.collect_ctypes(active=True) - {Block, Constraint, Objective, Suffix}
        others = {kind for kind in kinds if issubclass(kind, ActiveComponent)}
        listed = model.component_data_objects
        parts = [list(listed(kind, active=True)) for kind in (Objective, Constraint)]
    else:
        raise ValueError("the model is abstract: solve what create_instance() returns")
    # SOS sets, disjunctions and the like: ignoring one would solve a different model.
    if others:
        found = min(kind.__name__ for kind in others)
        raise ValueError(f"sparselp solves linear programs only, but the model has {found}")
    return parts


def _results(problem: Problem, result: Result) -> SolverResults:
    results = SolverResults()
    solver, about = results.solver, results.problem
    solver.name = f"sparselp {__version__}"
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

"""PuLP 3 and 4: ``model.solve(SPARSELP(**options))``, or ``pulp.getSolver("SPARSELP")``."""

from __future__ import annotations

from typing import Any

import numpy as np
import pulp

from sparselp.interfaces.common import (
    bound_vectors,
    integer_refusal,
    is_usable,
    logging_to,
    matrix_from_rows,
)
from sparselp.interfaces.warm import Memory, solve_again
from sparselp.options import literal
from sparselp.problem import Problem
from sparselp.result import Result, Status

__all__ = ["SPARSELP"]

# PuLP 4 has a status for each of these. PuLP 3 has the first three, and else "not solved".
_STATUS_NAMES = {
    Status.OPTIMAL: "Optimal",
    Status.INFEASIBLE: "Infeasible",
    Status.UNBOUNDED: "Unbounded",
    Status.INACCURATE: "NumericalError",
    Status.TIME_LIMIT: "TimeLimit",
    Status.ITERATION_LIMIT: "IterationLimit",
    Status.INTERRUPTED: "Interrupted",
}
_PULP_4 = hasattr(pulp, "LpSolveStats")
# Keywords of PuLP's solvers that concern branching, or files of which none are written.
_IDLE_KEYWORDS = ("gapRel", "gapAbs", "maxNodes", "keepFiles", "path", "timeMode")
_MEMORY = Memory()


class SPARSELP(pulp.LpSolver):
    """Other keywords go to ``sparselp.solve``. After a solve, ``result`` is its ``Result``.

    Integer variables are refused unless ``relax_integers`` is true or, as with PuLP's own solvers,
    ``mip`` is false.
    """

    name = "SPARSELP"

    def __init__(
        self,
        mip: bool = True,
        msg: bool = False,
        timeLimit: float | None = None,
        *,
        relax_integers: bool = False,
        **options: Any,
    ) -> None:
        super().__init__(mip=mip and not relax_integers, msg=msg, timeLimit=timeLimit, **options)
        self.result: Result | None = None

    def available(self) -> bool:
        return True

    def copy(self) -> SPARSELP:
        return type(self)(
            self.mip, self.msg, self.timeLimit, options=self.options, **self.optionsDict
        )

    def actualSolve(self, lp: Any, **options: Any) -> Any:
        started = pulp.apis.core.clocks() if _PULP_4 else None
        variables, constraints = lp.variables(), _constraints(lp)
        self._require_continuous(lp, variables)
        problem = _problem(lp, variables, constraints)
        given = _parsed(self.options) | self.optionsDict | options
        path, shown = given.pop("logPath", None), given.pop("log", bool(self.msg))
        last = _MEMORY.recall(lp, self, given.pop("warmStart", None))
        options = {"log": shown or bool(path), "time_limit": self.timeLimit}
        options |= {key: each for key, each in given.items() if key not in _IDLE_KEYWORDS}
        rows = [each.name or index for index, each in enumerate(constraints)]
        with logging_to(path, shown):
            result, last = solve_again(problem, options, last, rows, problem.col_names or [])
        _MEMORY.keep(lp, self, last)
        self.result = result
        usable = is_usable(result, options.get("tol"))
        _load(result if usable else None, variables, constraints)

        name = _STATUS_NAMES[result.status]
        if _PULP_4:
            return self.buildStats(lp, pulp.LpSolveStatus[name], bool(usable), start=started)
        status = getattr(pulp, f"LpStatus{name}", pulp.LpStatusNotSolved)
        unproven_point = usable and not result.status.proven
        lp.assignStatus(status, pulp.LpSolutionIntegerFeasible if unproven_point else None)
        return status

    def _require_continuous(self, lp: Any, variables: list[Any]) -> None:
        if lp.has_sos() if _PULP_4 else lp.sos1 or lp.sos2:
            raise pulp.PulpSolverError("sparselp solves linear programs only, with no SOS sets")
        for variable in variables:
            if self.mip and variable.cat == pulp.LpInteger:
                refusal = integer_refusal(variable.name, "pass relax_integers=True")
                raise pulp.PulpSolverError(refusal)


if hasattr(pulp, "addSolver"):
    pulp.addSolver(SPARSELP)
else:
    pulp.apis._all_solvers.append(SPARSELP)


def _parsed(options: list[str]) -> dict[str, Any]:
    """PuLP's list of ``"key=value"`` or ``"key value"``."""
    parsed: dict[str, Any] = {}
    for option in options:
        key, _, text = option.replace("=", " ", 1).strip().partition(" ")
        parsed[key] = literal(text.strip())
    return parsed


def _constraints(lp: Any) -> list[Any]:
    """Early releases of PuLP 3 keep a dictionary, where later ones have a method."""
    return list(lp.constraints() if callable(lp.constraints) else lp.constraints.values())


def _problem(lp: Any, variables: list[Any], constraints: list[Any]) -> Problem:
    # Names can repeat, and == on variables builds a constraint. Their hashes are their identities.
    column = {hash(variable): index for index, variable in enumerate(variables)}
    costs = np.zeros(len(variables))
    for variable, cost in lp.objective.items():
        costs[column[hash(variable)]] += cost
    rows = [{column[hash(key)]: value for key, value in each.items()} for each in constraints]
    return Problem(
        costs,
        matrix_from_rows(rows, len(variables)),
        *bound_vectors((each.getLb(), each.getUb()) for each in constraints),
        *bound_vectors((each.lowBound, each.upBound) for each in variables),
        offset=lp.objective.constant,
        maximize=lp.sense == pulp.LpMaximize,
        col_names=(variable.name for variable in variables),
    )


def _load(result: Result | None, variables: list[Any], constraints: list[Any]) -> None:
    """With no result, clear what an earlier solve left."""
    for index, variable in enumerate(variables):
        variable.varValue = result and float(result.x[index])
        variable.dj = result and float(result.col_dual[index])
    for index, constraint in enumerate(constraints):
        sign = -1.0 if constraint.sense == pulp.LpConstraintLE else 1.0
        constraint.slack = result and sign * float(result.row_activity[index] + constraint.constant)
        constraint.pi = result and float(result.row_dual[index])

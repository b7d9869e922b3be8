"""Writes a result in HiGHS's plain format, or in Gurobi's, which has the columns alone."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from sparselp.arrays import Vector
from sparselp.formats.names import MPS_NAMES, one_line, written_names
from sparselp.formats.output import PathLike, digits, write_lines
from sparselp.formats.solution.highs import BASIS, DUAL, PRIMAL, RAY, STATUS_TEXTS
from sparselp.options import require_choice
from sparselp.problem import Problem
from sparselp.result import Result, Status

STYLES = ("highs", "gurobi")


class Labels:
    """The names of the rows or of the columns."""

    def __init__(self, names: list[str]) -> None:
        self.names, self.count = names, len(names)

    def pairs(self, values: Vector) -> Iterator[str]:
        return map("{} {}".format, self.names, map(digits, values.tolist()))


def write_solution(problem: Problem, result: Result, path: PathLike, style: str = "highs") -> None:
    """Write a result of the problem, under the names that its MPS file would have."""
    require_choice("style", style, STYLES)
    if (result.row_dual.size, result.x.size) != problem.shape:
        raise ValueError("the result does not belong to this problem: their sizes differ")
    rows, cols = map(Labels, written_names(problem, MPS_NAMES))
    write_lines(path, solution_lines(problem.name, result, style, rows, cols))


def solution_lines(
    name: str, result: Result, style: str, rows: Labels, cols: Labels
) -> Iterator[str]:
    if style == "highs":
        return _highs_lines(result, rows, cols)
    return _gurobi_lines(name, result, cols)


def _gurobi_lines(name: str, result: Result, cols: Labels) -> Iterator[str]:
    yield f"# Solution for model {one_line(name)}".rstrip()
    yield f"# Status: {result.status}"
    yield f"# Objective value = {digits(float(result.objective))}"
    yield from cols.pairs(result.x)


def _highs_lines(result: Result, rows: Labels, cols: Labels) -> Iterator[str]:
    def lists(col_values: Any, row_values: Any) -> Iterator[str]:
        for label, names, values in (("Columns", cols, col_values), ("Rows", rows, row_values)):
            if values is not None:
                yield f"# {label} {names.count}"
                yield from names.pairs(values)

    status, optimal = result.status, result.status is Status.OPTIMAL
    yield from ("Model status", STATUS_TEXTS[status], "", PRIMAL)
    if status is Status.INFEASIBLE:
        yield "None"
    else:
        yield "Feasible" if status.proven else "Infeasible"
        yield f"Objective {digits(float(result.objective))}"
        yield from lists(result.x, result.row_activity)
    yield from ("", DUAL)
    if status.proven and not optimal:
        yield "None"
    else:
        yield "Feasible" if optimal else "Infeasible"
        yield from lists(result.col_dual, result.row_dual)
    yield from ("", BASIS, "HiGHS_basis_file v2", "Valid" if result.basis else "None")
    if result.basis:
        yield from lists(result.basis.col_status, result.basis.row_status)
    if result.ray is not None:
        yield from ("", RAY)
        yield from lists(
            *((None, result.ray) if status is Status.INFEASIBLE else (result.ray, None))
        )

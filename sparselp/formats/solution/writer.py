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


def write_solution(problem: Problem, result: Result, path: PathLike, style: str = "highs") -> None:
    """Write a result of the problem, under the names that its MPS file would have."""
    require_choice("style", style, STYLES)
    if (result.row_dual.size, result.x.size) != problem.shape:
        raise ValueError("the result does not belong to this problem: their sizes differ")
    lines = _highs_lines if style == "highs" else _gurobi_lines
    write_lines(path, lines(problem, result, *written_names(problem, MPS_NAMES)))


def _gurobi_lines(problem: Problem, result: Result, _: list[str], cols: list[str]) -> Iterator[str]:
    yield f"# Solution for model {one_line(problem.name)}".rstrip()
    yield f"# Status: {result.status}"
    yield f"# Objective value = {digits(float(result.objective))}"
    yield from _pairs(cols, result.x)


def _highs_lines(_: Problem, result: Result, rows: list[str], cols: list[str]) -> Iterator[str]:
    def lists(col_values: Any, row_values: Any) -> Iterator[str]:
        for label, names, values in (("Columns", cols, col_values), ("Rows", rows, row_values)):
            if values is not None:
                yield f"# {label} {len(names)}"
                yield from _pairs(names, values)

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


def _pairs(names: list[str], values: Vector) -> Iterator[str]:
    return (f"{name} {digits(value)}" for name, value in zip(names, values.tolist(), strict=True))

"""Solution files, in HiGHS's plain format and in Gurobi's.

Both list a name and a value on each line. Gurobi's has the columns alone. HiGHS's has a status and
parts for primal values, dual values and the basis, each with ``# Columns`` and ``# Rows``; we add
a part for the ray that proves an LP infeasible or unbounded.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import chain
from typing import Any

import numpy as np

from sparselp.arrays import Vector
from sparselp.formats.errors import Doubts, not_a_number, quoted
from sparselp.formats.names import MPS_NAMES, NameIndex, one_line, own_names, written_names
from sparselp.formats.output import PathLike, digits, write_lines
from sparselp.formats.source import Readable, Source, open_source, split_words
from sparselp.options import require_choice
from sparselp.problem import Problem
from sparselp.result import Result, Status

STYLES = ("highs", "gurobi")

_STATUS_TEXTS = {
    Status.OPTIMAL: "Optimal",
    Status.INFEASIBLE: "Infeasible",
    Status.UNBOUNDED: "Unbounded",
    Status.INACCURATE: "Unknown",
    Status.TIME_LIMIT: "Time limit reached",
    Status.ITERATION_LIMIT: "Iteration limit reached",
    Status.INTERRUPTED: "Interrupted by user",
}
_STATUSES = {text.lower(): status for status, text in _STATUS_TEXTS.items()}
_PRIMAL, _DUAL, _BASIS = "# Primal solution values", "# Dual solution values", "# Basis"
_RAY = "# Ray (sparselp, version 1)"
_LIST = re.compile(r"# (Columns|Rows) (-?\d{1,10})( sparse)?")
_OBJECTIVE = re.compile(r"(?:# objective value =|objective value:|=obj=) (\S+)", re.IGNORECASE)
_NUMBER = re.compile(
    r"[+-]?((\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?|inf(inity)?)", re.IGNORECASE | re.ASCII
)

_Line = tuple[int, list[str]]


@dataclass(frozen=True, eq=False)
class Solution:
    """What a solution file claims; ``None`` where it is silent. Signs are those of a ``Result``."""

    status: Status | None = None
    objective: float | None = None
    x: Vector | None = None
    row_dual: Vector | None = None
    col_dual: Vector | None = None
    ray: Vector | None = None


def write_solution(problem: Problem, result: Result, path: PathLike, style: str = "highs") -> None:
    """Write a result of the problem, under the names that its MPS file would have."""
    require_choice("style", style, STYLES)
    if (result.row_dual.size, result.x.size) != problem.shape:
        raise ValueError("the result does not belong to this problem: their sizes differ")
    lines = _highs_lines if style == "highs" else _gurobi_lines
    write_lines(path, lines(problem, result, *written_names(problem, MPS_NAMES)))


def read_solution(problem: Problem, path: Readable) -> Solution:
    """Read a solution of the problem in either format. A bad file raises ``FormatError``."""
    with open_source(path) as source:
        reader = _Reader(problem, source)
        solution = reader.read()
    reader.doubts.warn(stacklevel=2)
    return solution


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
    yield from ("Model status", _STATUS_TEXTS[status], "", _PRIMAL)
    if status is Status.INFEASIBLE:
        yield "None"
    else:
        yield "Feasible" if status.proven else "Infeasible"
        yield f"Objective {digits(float(result.objective))}"
        yield from lists(result.x, result.row_activity)
    yield from ("", _DUAL)
    if status.proven and not optimal:
        yield "None"
    else:
        yield "Feasible" if optimal else "Infeasible"
        yield from lists(result.col_dual, result.row_dual)
    yield from ("", _BASIS, "HiGHS_basis_file v2", "Valid" if result.basis else "None")
    if result.basis:
        yield from lists(result.basis.col_status, result.basis.row_status)
    if result.ray is not None:
        yield from ("", _RAY)
        yield from lists(
            *((None, result.ray) if status is Status.INFEASIBLE else (result.ray, None))
        )


def _pairs(names: list[str], values: Vector) -> Iterator[str]:
    return (f"{name} {digits(value)}" for name, value in zip(names, values.tolist(), strict=True))


class _Reader:
    def __init__(self, problem: Problem, source: Source) -> None:
        self.doubts = Doubts(source.path)
        self._source = source
        self._sizes = dict(zip(("row", "column"), problem.shape, strict=True))
        self._names = dict(zip(("row", "column"), map(NameIndex, own_names(problem)), strict=True))
        self._lines = ((n, words) for n, line in source.lines() if (words := split_words(line)))
        self._objective: float | None = None

    def read(self) -> Solution:
        first = next(self._lines, None)
        if first is None:
            raise self._source.error(1, "the file is empty")
        if first[1] == ["Model", "status"]:
            return self._read_highs()
        x = self._vector("column", self._gurobi_pairs(chain([first], self._lines)))
        return Solution(objective=self._objective, x=x)

    def _gurobi_pairs(self, lines: Iterable[_Line]) -> Iterator[_Line]:
        for number, words in lines:
            if match := _OBJECTIVE.fullmatch(" ".join(words)):
                self._objective = self._number(number, match[1])
            elif words[0][0] != "#" or self._names["column"].find(" ".join(words[:-1])) is not None:
                yield number, words

    def _read_highs(self) -> Solution:
        (status,) = (_STATUSES.get(" ".join(words).lower()) for _, words in self._next_lines(1))
        vectors: dict[tuple[str, str], Vector] = {}
        part = ""
        for number, words in self._lines:
            text = " ".join(words)
            if text in (_PRIMAL, _DUAL, _BASIS, _RAY):
                part = text
            elif part == _BASIS:
                continue
            elif words[0] == "Objective":
                self._objective = self._number(number, words[-1])
            elif match := _LIST.fullmatch(text):
                label, count = match[1].lower().removesuffix("s"), int(match[2])
                lines = self._next_lines(abs(count))
                if count < 0:  # a sparse list, with an index after each value
                    lines = ((n, pair[:-1]) for n, pair in lines)
                vectors[part, label] = self._vector(label, lines, sparse=count < 0)
            elif text not in ("Feasible", "Infeasible", "None"):
                raise self._source.error(number, f"unexpected {quoted(text)} in a HiGHS solution")
        return Solution(
            status,
            self._objective,
            vectors.get((_PRIMAL, "column")),
            vectors.get((_DUAL, "row")),
            vectors.get((_DUAL, "column")),
            vectors.get((_RAY, "row" if status is Status.INFEASIBLE else "column")),
        )

    def _next_lines(self, count: int) -> Iterator[_Line]:
        for _ in range(count):
            line = next(self._lines, None)
            if line is None:
                raise self._source.error(self._source.lines_read, "the file is cut short")
            yield line

    def _vector(self, label: str, lines: Iterable[_Line], sparse: bool = False) -> Vector:
        vector, number = np.full(self._sizes[label], np.nan), 1
        for number, words in lines:
            if len(words) < 2:
                raise self._source.error(number, f"expected a {label}'s name and its value")
            name = " ".join(words[:-1])
            at = self._names[label].find(name)
            if at is None:
                raise self._source.error(number, f"the model has no {label} {quoted(name)}")
            if not np.isnan(vector[at]):
                raise self._source.error(number, f"{label} {quoted(name)} is listed twice")
            vector[at] = self._number(number, words[-1])
        missing = np.isnan(vector)
        if missing.any() and not sparse:
            self.doubts.add(
                f"a {label} is not listed; it is taken as 0", number, int(missing.sum())
            )
        return np.where(missing, 0.0, vector)

    def _number(self, line: int, word: str) -> float:
        if not _NUMBER.fullmatch(word):
            raise self._source.error(line, not_a_number(word))
        return float(word)

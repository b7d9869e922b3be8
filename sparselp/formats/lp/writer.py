"""LP files in the subset that Gurobi, CPLEX, SCIP, GLPK, Cbc and HiGHS share."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from math import inf

from sparselp.formats.lp.layout import CONSTANT_COMMENT, FILLER_COMMENT, RANGE_COMMENT, Layout
from sparselp.formats.names import LP_NAMES, Namer, one_line, written_names
from sparselp.formats.output import bound_digits, digits
from sparselp.problem import Problem

# Lines wrap here, far inside CPLEX's limit of 560 characters even with the longest names.
LINE_WIDTH = 100


def lp_lines(problem: Problem) -> Iterator[str]:
    layout = Layout.of(problem, *written_names(problem, LP_NAMES))
    cols = layout.cols
    if title := one_line(problem.name):
        yield f"\\ Problem name: {title}"
    yield "Maximize" if problem.maximize else "Minimize"
    # Every column is named here, even at zero cost, because first use decides their order.
    objective = map(_term, [*problem.c.tolist(), problem.offset], cols)
    yield from _wrapped(f" {Namer(layout.rows).fresh('obj')}:", objective)
    yield "Subject To"
    yield from _constraints(problem, layout)
    yield "Bounds"
    bounds = map(_bound, cols, problem.col_lower.tolist(), problem.col_upper.tolist())
    yield from filter(None, bounds)
    if len(cols) > problem.c.size:
        yield from (f" {CONSTANT_COMMENT}", f" {cols[-1]} = 1")
    if problem.integer is not None and problem.integer.any():
        yield "Generals"
        yield from _wrapped("", (cols[j] for j in problem.integer.nonzero()[0]))
    yield "End"


def _constraints(problem: Problem, layout: Layout) -> Iterator[str]:
    A, cols, labels = problem.A.tocsr(), layout.cols, (f" {row}:" for row in layout.rows)
    starts, nothing = A.indptr.tolist(), [f"0 {cols[0]}"]
    limits = zip(problem.row_lower.tolist(), problem.row_upper.tolist(), strict=True)
    for i, (lower, upper) in enumerate(limits):
        entries = slice(starts[i], starts[i + 1])
        names = [cols[j] for j in A.indices[entries].tolist()]
        terms = list(map(_term, A.data[entries].tolist(), names)) or nothing
        if lower == upper:
            yield from _wrapped(next(labels), [*terms, f"= {bound_digits(lower)}"])
        elif lower == -inf:
            yield from _wrapped(next(labels), [*terms, f"<= {bound_digits(upper)}"])
        else:
            yield from _wrapped(next(labels), [*terms, f">= {bound_digits(lower)}"])
            if upper != inf:
                yield f" {RANGE_COMMENT}"
                yield from _wrapped(next(labels), [*terms, f"<= {bound_digits(upper)}"])
    for label in labels:
        yield from (f" {FILLER_COMMENT}", f"{label} {nothing[0]} >= 0")


def _term(value: float, name: str) -> str:
    return f"{'-' if value < 0 else '+'} {digits(abs(value))} {name}"


def _bound(name: str, lower: float, upper: float) -> str:
    if lower == upper:
        return f" {name} = {digits(lower)}"
    if upper != inf:
        return f" {digits(lower)} <= {name} <= {digits(upper)}"
    if lower == -inf:
        return f" {name} free"
    return f" {name} >= {digits(lower)}" if lower else ""


def _wrapped(line: str, parts: Iterable[str]) -> Iterator[str]:
    for part in parts:
        if len(line) + len(part) >= LINE_WIDTH and line.strip():
            yield line
            line = "  "
        line += f" {part}"
    yield line

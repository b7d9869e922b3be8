"""LP files in the subset that CPLEX, Gurobi, GLPK and HiGHS share."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from math import inf

from sparselp.formats.lp.tokens import RANGE_COMMENT
from sparselp.formats.names import LP_NAMES, Namer, one_line, written_names
from sparselp.formats.output import bound_digits, digits
from sparselp.problem import Problem

# Lines wrap here, far inside CPLEX's limit of 560 characters even with the longest names.
LINE_WIDTH = 100


def lp_lines(problem: Problem) -> Iterator[str]:
    rows, cols = written_names(problem, LP_NAMES)
    namer = Namer(rows)
    if title := one_line(problem.name):
        yield f"\\ Problem name: {title}"
    yield "Maximize" if problem.maximize else "Minimize"
    # Every column is named here, even at zero cost, because first use decides their order.
    objective = list(map(_term, problem.c.tolist(), cols))
    if problem.offset:
        objective.append(_term(problem.offset, "").rstrip())
    yield from _wrapped(f" {namer.fresh('obj')}:", objective)
    yield "Subject To"
    yield from _constraints(problem, rows, cols, namer)
    yield "Bounds"
    bounds = map(_bound, cols, problem.col_lower.tolist(), problem.col_upper.tolist())
    yield from filter(None, bounds)
    if problem.integer is not None and problem.integer.any():
        yield "Generals"
        yield from _wrapped("", (cols[j] for j in problem.integer.nonzero()[0]))
    yield "End"


def _constraints(problem: Problem, rows: list[str], cols: list[str], namer: Namer) -> Iterator[str]:
    A = problem.A.tocsr()
    starts = A.indptr.tolist()
    limits = zip(rows, problem.row_lower.tolist(), problem.row_upper.tolist(), strict=True)
    for i, (row, lower, upper) in enumerate(limits):
        entries = slice(starts[i], starts[i + 1])
        names = [cols[j] for j in A.indices[entries].tolist()]
        terms = list(map(_term, A.data[entries].tolist(), names)) or [f"0 {c}" for c in cols[:1]]
        if lower == upper:
            yield from _wrapped(f" {row}:", [*terms, f"= {bound_digits(lower)}"])
        elif lower == -inf:
            yield from _wrapped(f" {row}:", [*terms, f"<= {bound_digits(upper)}"])
        else:
            yield from _wrapped(f" {row}:", [*terms, f">= {bound_digits(lower)}"])
            if upper != inf:
                yield f" {RANGE_COMMENT}"
                label = f" {namer.fresh(f'{row}_upper')}:"
                yield from _wrapped(label, [*terms, f"<= {bound_digits(upper)}"])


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

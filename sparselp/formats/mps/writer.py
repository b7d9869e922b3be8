"""Free MPS that every dialect reads alike: shortest exact digits, and no reliance on a guess."""

from __future__ import annotations

from collections.abc import Iterator
from decimal import MAX_PREC, Context, Decimal
from math import inf, nextafter

from sparselp.formats.mps.assembly import EXACT_RANGE_LENGTH
from sparselp.formats.names import MPS_NAMES, Namer, one_line, written_names
from sparselp.formats.output import bound_digits, digits
from sparselp.problem import INFINITE_BOUND, Problem


def mps_lines(problem: Problem) -> Iterator[str]:
    rows, cols = written_names(problem, MPS_NAMES)
    # Some readers tell a set's name from a row's or a column's by looking it up.
    objective, rhs, ranges, bounds = map(Namer(rows + cols).fresh, ("COST", "RHS", "RNG", "BND"))
    sides = list(map(_row_side, rows, problem.row_lower.tolist(), problem.row_upper.tolist()))
    integer = [False] * len(cols) if problem.integer is None else problem.integer.tolist()

    yield f"NAME          {one_line(problem.name)}".rstrip()
    if problem.maximize:
        yield from ("OBJSENSE", "    MAX")
    yield from ("ROWS", _line("N", objective))
    yield from (_line(kind, row) for row, (kind, _, _) in zip(rows, sides, strict=True))
    yield "COLUMNS"
    yield from _columns(problem, objective, rows, cols, integer)
    yield "RHS"
    if problem.offset:
        yield _line("", rhs, objective, _constant(problem.offset))
    for row, (_, side, _) in zip(rows, sides, strict=True):
        if side:
            yield _line("", rhs, row, bound_digits(side))
    if any(width for _, _, width in sides):
        yield "RANGES"
        for row, (_, _, width) in zip(rows, sides, strict=True):
            if width:
                yield _line("", ranges, row, width)
    yield "BOUNDS"
    limits = zip(problem.col_lower.tolist(), problem.col_upper.tolist(), integer, strict=True)
    for col, limit in zip(cols, limits, strict=True):
        for kind, value in _bound_records(*limit):
            yield _line(kind, bounds, col, value)
    yield "ENDATA"


def _line(kind: str, first: str, second: str = "", value: str = "") -> str:
    """Short names and numbers land in the fixed format's fields."""
    return f" {kind:2} {first:8}  {second:8}  {value}".rstrip()


def _columns(
    problem: Problem, objective: str, rows: list[str], cols: list[str], integer: list[bool]
) -> Iterator[str]:
    A = problem.A
    starts, marked = A.indptr.tolist(), False
    for j, (col, cost) in enumerate(zip(cols, problem.c.tolist(), strict=True)):
        if integer[j] != marked:
            marked = integer[j]
            yield _marker("'INTORG'" if marked else "'INTEND'")
        entries = slice(starts[j], starts[j + 1])
        if cost or entries.start == entries.stop:
            yield _line("", col, objective, digits(cost))
        for i, value in zip(A.indices[entries].tolist(), A.data[entries].tolist(), strict=True):
            yield _line("", col, rows[i], digits(value))
    if marked:
        yield _marker("'INTEND'")


def _marker(kind: str) -> str:
    return _line("", "MARKER", "'MARKER'", f"{kind:>23}")


def _constant(offset: float) -> str:
    if abs(offset) >= INFINITE_BOUND:
        raise ValueError(f"MPS would read the objective's constant, {offset}, as infinite")
    return digits(-offset)


def _row_side(name: str, lower: float, upper: float) -> tuple[str, float, str]:
    """A row's type, right-hand side and range, which is empty if there is none."""
    if lower == -inf:
        return "L", upper, ""
    if upper == inf:
        return "G", lower, ""
    if lower == upper:
        return "E", lower, ""
    width = upper - lower
    if not 0 < width < INFINITE_BOUND:
        raise ValueError(f"MPS has no range for row {name}, from {lower} to {upper}: write .lp")
    for near in (width, nextafter(width, 0), nextafter(width, inf)):
        if lower + near == upper:
            return "G", lower, digits(near)
        if upper - near == lower:
            return "L", upper, digits(near)
    # No float bridges these two. Readers that round this range first miss by a last digit.
    exact = Context(prec=MAX_PREC).subtract(Decimal(repr(upper)), Decimal(repr(lower)))
    decimals = max(len(exact.as_tuple().digits), EXACT_RANGE_LENGTH)
    return "G", lower, f"{exact:.{decimals}e}"


def _bound_records(lower: float, upper: float, integer: bool) -> Iterator[tuple[str, str]]:
    if lower == upper:
        yield "FX", bound_digits(lower)
    elif (lower, upper) == (-inf, inf):
        yield "FR", ""
    else:
        # Dialects differ on a lone negative upper bound, and on an integer column without one.
        if lower == -inf:
            yield "MI", ""
        elif lower != 0 or upper < 0:
            yield "LO", bound_digits(lower)
        if upper != inf:
            yield "UP", bound_digits(upper)
        elif integer:
            yield "PL", ""

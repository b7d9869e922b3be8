"""MPS basis files (.bas), which list how a basis differs from the one of all rows.

``XL`` and ``XU`` make a column basic in place of a row, whose activity is then at its lower or
upper bound. ``LL`` and ``UL`` put a nonbasic column at its lower bound, the default, or its upper.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from sparselp.arrays import Vector
from sparselp.formats.errors import quoted
from sparselp.formats.names import MPS_NAMES, NameIndex, one_line, own_names, written_names
from sparselp.formats.output import PathLike, write_lines
from sparselp.formats.source import Readable, Source, open_source, split_words
from sparselp.problem import Problem
from sparselp.result import AT_LOWER, AT_UPPER, BASIC, FREE_AT_ZERO, Basis

_EXCHANGES = {"XL": AT_LOWER, "XU": AT_UPPER}
_PLACINGS = {"LL": AT_LOWER, "UL": AT_UPPER}


def read_basis(problem: Problem, path: Readable) -> Basis:
    """Read a basis of the problem. A bad file raises ``FormatError``."""
    rows, cols = map(NameIndex, own_names(problem))
    row_status: dict[int, int] = {}
    col_status: dict[int, int] = {}
    with open_source(path) as source:
        for number, kind, col_names, row_names in _records(source):
            changes = [("column", cols, col_names, col_status, _PLACINGS.get(kind, BASIC))]
            if kind in _EXCHANGES:
                changes.append(("row", rows, row_names, row_status, _EXCHANGES[kind]))
            for label, index, spellings, statuses, status in changes:
                at = next((at for at in map(index.find, spellings) if at is not None), None)
                if at is None:
                    raise source.error(number, f"the model has no {label} {quoted(spellings[-1])}")
                if at in statuses:
                    raise source.error(number, f"{label} {quoted(spellings[-1])} is listed twice")
                statuses[at] = status
    return Basis(
        _at_finite_bounds(row_status, BASIC, problem.row_lower, problem.row_upper),
        _at_finite_bounds(col_status, AT_LOWER, problem.col_lower, problem.col_upper),
    )


def write_basis(problem: Problem, basis: Basis, path: PathLike) -> None:
    """Write a basis of the problem, under the names that its MPS file would have."""
    if not isinstance(basis, Basis):
        found = type(basis).__name__
        raise ValueError(f"pass result.basis from a solve with crossover=True, not a {found}")
    row_status, col_status = np.asarray(basis.row_status), np.asarray(basis.col_status)
    entering, leaving = np.flatnonzero(col_status == BASIC), np.flatnonzero(row_status != BASIC)
    if (row_status.size, col_status.size) != problem.shape or entering.size != leaving.size:
        raise ValueError("the basis needs a status for each row and column, and one basic a row")
    rows, cols = written_names(problem, MPS_NAMES)
    lines = [f"NAME          {one_line(problem.name)}".rstrip()]
    for j, i in zip(entering, leaving, strict=True):
        lines.append(f" {'XU' if row_status[i] == AT_UPPER else 'XL'} {cols[j]:8}  {rows[i]}")
    lines += [f" UL {cols[j]}" for j in np.flatnonzero(col_status == AT_UPPER)]
    write_lines(path, [*lines, "ENDATA"])


def _records(source: Source) -> Iterator[tuple[int, str, list[str], list[str]]]:
    """Each record's line and type, and the possible spellings of its column and of its row."""
    for number, line in source.lines():
        words = split_words(line)
        kind = words[0].upper() if words else "*"
        if kind == "ENDATA":
            return
        if kind == "NAME" or kind.startswith("*"):
            continue
        if kind not in _EXCHANGES | _PLACINGS:
            raise source.error(number, f"expected XL, XU, LL or UL, not {quoted(words[0])}")
        if len(words) < 2 + (kind in _EXCHANGES):
            raise source.error(number, f"a name is missing after {kind}")
        # Only the fixed format's fields can hold names with spaces.
        col, row = line[4:12].strip(), line[14:22].strip()
        if line[3:4] + line[12:14].strip() + line[22:24].strip() == " " and " " in col + row:
            yield number, kind, [col, words[1]], [row, *words[2:3]]
        else:
            yield number, kind, words[1:2], words[2:3]
    raise source.error(max(source.lines_read, 1), "no ENDATA: the file is cut short")


def _at_finite_bounds(
    given: dict[int, int], default: int, lower: Vector, upper: Vector
) -> NDArray[np.int8]:
    """Solvers disagree on the letter for a one-sided row, so it counts only between two bounds."""
    status = np.full(lower.size, default, np.int8)
    status[list(given)] = list(given.values())
    has_lower, has_upper = np.isfinite(lower), np.isfinite(upper)
    cases = [(status == BASIC) | has_lower & has_upper, has_lower, has_upper]
    return np.select(cases, [status, AT_LOWER, AT_UPPER], FREE_AT_ZERO).astype(np.int8)

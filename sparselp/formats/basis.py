"""Basis files: MPS's (.bas), which we also write, and HiGHS's, which lists every status.

An MPS basis file lists how a basis differs from the one of all rows. ``XL`` and ``XU`` make a
column basic in place of a row, whose activity is then at its lower or upper bound. ``LL`` and
``UL`` put a nonbasic column at its lower bound, the default, or its upper.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from sparselp.arrays import Vector
from sparselp.formats.errors import quoted
from sparselp.formats.names import MPS_NAMES, one_line, written_names
from sparselp.formats.output import PathLike, write_lines
from sparselp.formats.roster import Kind, Place, Roster
from sparselp.formats.source import Readable, Source, open_source, split_words
from sparselp.problem import Problem
from sparselp.result import AT_LOWER, AT_UPPER, BASIC, FREE_AT_ZERO, Basis

_EXCHANGES = {"XL": AT_LOWER, "XU": AT_UPPER}
_PLACINGS = {"LL": AT_LOWER, "UL": AT_UPPER}
_HIGHS_CODES = {"0": AT_LOWER, "1": BASIC, "2": AT_UPPER, "3": AT_LOWER, "4": AT_LOWER}

# A line's number, and the status that it gives to the row or column of this name and place.
_Record: TypeAlias = tuple[int, Kind, str, Place, int]


def read_basis(problem: Problem, path: Readable) -> Basis:
    """Read a basis of the problem in MPS's or HiGHS's format. A bad file raises ``FormatError``."""
    given: dict[Kind, dict[Place, int]] = {"row": {}, "column": {}}
    with open_source(path) as source:
        by_highs = source.head().lstrip().startswith(b"HiGHS")
        records = _highs_records if by_highs else _mps_records
        for number, kind, name, place, status in records(source, Roster(problem, source)):
            if place in given[kind]:
                raise source.error(number, f"{kind} {quoted(name)} is listed twice")
            given[kind][place] = status
    return Basis(
        _statuses(given["row"], BASIC, problem.row_lower, problem.row_upper),
        _statuses(given["column"], AT_LOWER, problem.col_lower, problem.col_upper),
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


def _mps_records(source: Source, roster: Roster) -> Iterator[_Record]:
    for number, line in source.lines():
        words = split_words(line)
        code = words[0].upper() if words else "*"
        if code == "ENDATA":
            return
        if code == "NAME" or code.startswith("*"):
            continue
        if code not in _EXCHANGES | _PLACINGS:
            cause = f"expected XL, XU, LL or UL, not {quoted(words[0])}"
            raise source.error(number, f"{cause}; the formats are MPS's basis file and HiGHS's")
        if len(words) < 2 + (code in _EXCHANGES):
            raise source.error(number, f"a name is missing after {code}")
        # Only the fixed format's fields can hold names with spaces.
        fixed = line[3:4] + line[12:14].strip() + line[22:24].strip() == " "
        changes: list[tuple[Kind, str, int]] = [("column", line[4:12], _PLACINGS.get(code, BASIC))]
        if code in _EXCHANGES:
            changes.append(("row", line[14:22], _EXCHANGES[code]))
        spaced = fixed and any(" " in field.strip() for _, field, _ in changes)
        for word, (kind, field, status) in zip(words[1:], changes, strict=False):
            name = field.strip() if spaced and roster.find(kind, field.strip()) else word
            yield number, kind, name, roster.require(kind, name, number), status
    raise source.error(max(source.lines_read, 1), "no ENDATA: the file is cut short")


def _highs_records(source: Source, roster: Roster) -> Iterator[_Record]:
    """Version 1 has a line of codes for each list, and version 2 a line for each name and code."""
    lines = source.words()
    (_, title), (number, validity) = source.take(lines, 2)
    if validity != ["Valid"]:
        raise source.error(number, "HiGHS had no basis to write")
    for kind in ("column", "row"):
        number, words = next(source.take(lines, 1))
        heading = re.fullmatch(rf"# {kind.title()}s ([0-9]{{1,10}})", " ".join(words))
        if heading is None:
            raise source.error(number, f"expected '# {kind.title()}s' and their number")
        places = roster.in_order(kind, int(heading[1]), number)
        if title[-1] == "v1":
            number, codes = next(source.take(lines, 1)) if places else (number, [])
            if len(codes) != len(places):
                raise source.error(number, f"expected {len(places)} codes, not {len(codes)}")
            entries = [(number, "", *each) for each in zip(places, codes, strict=True)]
        else:
            named = (
                (at, " ".join(each[:-1]), each[-1]) for at, each in source.take(lines, len(places))
            )
            entries = [(at, name, roster.require(kind, name, at), code) for at, name, code in named]
        for number, name, place, code in entries:
            if code not in _HIGHS_CODES:
                raise source.error(number, f"expected a code from 0 to 4, not {quoted(code)}")
            yield number, kind, name, place, _HIGHS_CODES[code]


def _statuses(
    given: dict[Place, int], default: int, lower: Vector, upper: Vector
) -> NDArray[np.int8]:
    """Solvers disagree on the letter for a one-sided row, so it counts only between two bounds.

    A range that was written as two rows is at the side whose row is nonbasic.
    """
    status = np.full(lower.size, default, np.int8)
    halved = any(place.upper_half for place in given)
    for place, code in given.items():
        if place.at is not None and code != default:
            status[place.at] = (AT_UPPER if place.upper_half else AT_LOWER) if halved else code
    has_lower, has_upper = np.isfinite(lower), np.isfinite(upper)
    cases = [(status == BASIC) | has_lower & has_upper, has_lower, has_upper]
    return np.select(cases, [status, AT_LOWER, AT_UPPER], FREE_AT_ZERO).astype(np.int8)

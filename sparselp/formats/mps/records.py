"""The data lines of each section, checked a table at a time and kept as arrays of records."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from sparselp.arrays import IndexVector, Mask
from sparselp.formats.errors import Doubts, not_a_number, quoted
from sparselp.formats.mps.lines import Fault, Lines, Names, carried_down, naming
from sparselp.formats.vocabulary import BLANK, UNKNOWN, Vocabulary

ROW_TYPES = ("N", "E", "L", "G")
BOUND_TYPES = ("UP", "LO", "FX", "LI", "UI", "FR", "MI", "PL", "BV", "SC", "SI")
_MARKERS = ("'INTEND'", "'INTORG'", "INTEND", "INTORG")


def is_bound_type(types: IndexVector, *names: str) -> Mask:
    return np.isin(types, [BOUND_TYPES.index(name) for name in names])


class Table:
    """Columns of integers that grow a block at a time."""

    def __init__(self, width: int) -> None:
        self._parts: list[list[IndexVector]] = [[np.empty(0, np.int32)] for _ in range(width)]

    def extend(self, *columns: IndexVector) -> None:
        for parts, column in zip(self._parts, columns, strict=True):
            parts.append(column)

    def columns(self) -> list[IndexVector]:
        self._parts = [[np.concatenate(parts)] for parts in self._parts]
        return [parts[0] for parts in self._parts]


class Records:
    """All that the sections have said so far. Values are kept as words, for exact arithmetic."""

    def __init__(self, vocabulary: Vocabulary, doubts: Doubts) -> None:
        self.vocabulary = vocabulary
        self.doubts = doubts
        self.rows = Names(vocabulary)
        self.cols = Names(vocabulary)
        self.row_types = Table(1)
        self.entries = Table(4)  # row, value, line, column
        self.sides = {"RHS": Table(3), "RANGES": Table(3)}  # row, value, line
        self.bounds = Table(4)  # column, value, line, type
        self.marked = Table(1)  # the columns between integer markers
        self.open_marker: int | None = None  # the line of an INTORG that awaits its INTEND
        self._column_above = BLANK
        self._sets: dict[str, tuple[int, int]] = {}  # by section: the first name, and the latest

    def doubt(self, kind: str, lines: IndexVector) -> None:
        if lines.size:
            self.doubts.add(kind, int(lines.min()), lines.size)

    def add_rows(self, lines: Lines) -> None:
        lines = lines.without_comments(2)
        letters, names = lines.words[:, 0], lines.words[:, 1]
        types = self.vocabulary.keywords(letters, ROW_TYPES)
        lines.refuse(
            (types == UNKNOWN, letters, naming("{} is not a row type: expected N, E, L or G")),
            ((lines.counts != 2) | (names == BLANK), names, naming("expected a type and one name")),
            (~self.rows.declare(names), names, naming("row {} is declared twice")),
        )
        self.row_types.extend(types)

    def add_columns(self, lines: Lines) -> None:
        all_counts = lines.counts
        lines = lines.without_comments(1, self.rows)
        only_name = (lines.counts == 1) & (all_counts > 1)
        markers = self._markers(lines)
        data = markers == UNKNOWN
        integer = carried_down(markers, ~data, self.open_marker is not None)[data] == 1
        if not data.all():
            last = np.flatnonzero(~data)[-1]
            self.open_marker = int(lines.numbers[last]) if markers[last] else None
            lines, only_name = lines[data], only_name[data]
        names = carried_down(lines.words[:, 0], lines.words[:, 0] != BLANK, self._column_above)
        miscounted = (lines.counts % 2 == 0) | (lines.counts == 1) & ~only_name
        rows, values, places = self._pairs(
            lines,
            (names == BLANK, names, naming("the column has no name")),
            (
                miscounted,
                names,
                naming("expected a column, then one or two rows with a value each"),
            ),
            finite=True,
        )
        starts = names != np.append(self._column_above, names[:-1])
        returns = ~self.cols.declare(names[starts])
        self.doubt(
            "a column comes back later; its parts are joined", lines.numbers[starts][returns]
        )
        cols = self.cols.find(names)
        self.entries.extend(rows, values, lines.numbers[places], cols[places])
        self.marked.extend(cols[integer])
        if names.size:
            self._column_above = int(names[-1])

    def add_sides(self, lines: Lines, section: str) -> None:
        """Lines of RHS or RANGES."""
        lines = lines.without_comments(1, self.rows)
        lines = lines.with_blank(0, lines.counts % 2 == 0)
        names = lines.words[:, 0]
        rows, values, places = self._pairs(
            lines, (lines.counts == 1, names, naming("expected a row and a value")), finite=False
        )
        used = self._in_first_set(section, names, lines)[places]
        self.sides[section].extend(rows[used], values[used], lines.numbers[places][used])

    def add_bounds(self, lines: Lines) -> None:
        lines = lines.without_comments(2, self.cols)
        letters, second, third = lines.words.T[:3]
        types = self.vocabulary.keywords(letters, BOUND_TYPES)
        valued = is_bound_type(types, "UP", "LO", "FX", "LI", "UI")
        # Without a value, three words are a set and a column, or a column and a needless value.
        third_is_column = (self.cols.find(third) != UNKNOWN) | (
            (self.cols.find(second) == UNKNOWN) & np.isnan(self.vocabulary.values(third))
        )
        unnamed = (lines.counts == 2) | (lines.counts == 3) & (valued | ~third_is_column)
        lines = lines.with_blank(1, unnamed & (second != BLANK))
        sets, names, values = lines.words.T[1:4]
        miscounted = (lines.counts < 3 + valued) | (lines.counts > 4) | (names == BLANK)
        lines.refuse(
            (types == UNKNOWN, letters, naming("{} is not a bound type")),
            (is_bound_type(types, "SC"), letters, _unsupported("semi-continuous")),
            (is_bound_type(types, "SI"), letters, _unsupported("semi-integer")),
            (
                miscounted,
                names,
                naming("expected a type, a set name or none, a column and a value"),
            ),
            (valued & np.isnan(self.vocabulary.values(values)), values, not_a_number),
        )
        used = self._in_first_set("BOUNDS", sets, lines)
        names, numbers = names[used], lines.numbers[used]
        new = self.cols.declare(names)
        self.doubt("a bound names an undeclared column; it is added, empty", numbers[new])
        self.bounds.extend(self.cols.find(names), values[used], numbers, types[used])

    def _markers(self, lines: Lines) -> IndexVector:
        """For each line: 1 if it opens a run of integer columns, 0 if it ends one, or UNKNOWN."""
        markers = np.full(len(lines), UNKNOWN)
        suspects = np.flatnonzero(np.isnan(self.vocabulary.values(lines.words[:, 2])))
        label = self.vocabulary.keywords(lines.words[suspects, 1], ("'MARKER'", "MARKER"))
        suspects = suspects[label != UNKNOWN]
        kinds = self.vocabulary.keywords(lines.words[suspects, 2], _MARKERS)
        markers[suspects] = np.where(kinds == UNKNOWN, UNKNOWN, kinds % 2)
        return markers

    def _pairs(
        self, lines: Lines, *faults: Fault, finite: bool
    ) -> tuple[IndexVector, IndexVector, IndexVector]:
        """The rows and values that follow each line's first word, and which line each is from."""
        names, words = lines.words[:, 1:5:2], lines.words[:, 2:5:2]
        rows, values = self.rows.find(names), self.vocabulary.values(words)
        present = lines.counts[:, None] > (2, 4)
        checks = [(lines.counts > 5, names[:, 0], naming("more than two rows and values")), *faults]
        for k in range(2):
            name, word, given = names[:, k], words[:, k], present[:, k]
            checks += [
                (given & (rows[:, k] == UNKNOWN), name, _undeclared_row),
                (given & np.isnan(values[:, k]), word, not_a_number),
                (finite & np.isinf(values[:, k]), word, naming("the coefficient {} is infinite")),
            ]
        lines.refuse(*checks)
        chosen = np.flatnonzero(present)
        return rows.ravel()[chosen], words.ravel()[chosen], chosen // 2

    def _in_first_set(self, section: str, names: IndexVector, lines: Lines) -> Mask:
        """Which lines belong to the section's first set. A line without a name continues a set."""
        first, above = self._sets.get(section, (int(names[0]), BLANK))
        names = carried_down(names, names != BLANK, above)
        self._sets[section] = first, int(names[-1])
        self.doubt(
            f"{section} has several sets; only the first is used", lines.numbers[names != first]
        )
        return names == first


def _unsupported(kind: str) -> Callable[[str], str]:
    return naming(f"{kind} bounds (type {{}}) are not supported: this is not a linear program")


def _undeclared_row(word: str) -> str:
    if word.upper() == "'MARKER'":
        return "only integer markers are supported: 'INTORG' and 'INTEND', but no SOS"
    return f"row {quoted(word)} is not declared in ROWS"

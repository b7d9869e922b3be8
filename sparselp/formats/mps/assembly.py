"""From checked records to a model: repeats, ranges, and the defaults of bounds.

With right-hand side b and range R, a G row is [b, b + |R|], an L row is [b - |R|, b], and an E row
runs from b to b + R. The same code serves floats and exact fractions.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from sparselp.arrays import IndexVector, Mask
from sparselp.formats.draft import (
    HUGE_COEFFICIENT,
    HUGE_COEFFICIENT_DOUBT,
    Draft,
    Numbers,
    as_bounds,
)
from sparselp.formats.errors import quoted
from sparselp.formats.mps.records import ROW_TYPES, Records, is_bound_type
from sparselp.formats.vocabulary import UNKNOWN, first_uses

# No float needs this many characters, so a range that has them is meant to be added exactly.
EXACT_RANGE_LENGTH = 26

_N, _E, _L, _G = range(len(ROW_TYPES))


@dataclass
class Heading:
    """What the sections before ROWS say."""

    name: str | None = None
    maximize: bool | None = None
    objective: tuple[int, int] | None = None  # OBJNAME's word, and its line
    rows_line: int = 1


class Assembly:
    def __init__(self, records: Records, heading: Heading, exact: bool) -> None:
        self._records = records
        self._heading = heading
        self._vocabulary = vocabulary = records.vocabulary
        self._numbers = vocabulary.exact_values if exact else vocabulary.values
        self._dtype = object if exact else float
        (self._types,) = records.row_types.columns()
        self._is_constraint = self._types != _N
        self._objective = self._objective_row()

    def draft(self) -> Draft:
        records, kept = self._records, self._is_constraint
        rows, cols, values = self._entries()
        costs = rows == self._objective
        c = np.zeros(records.cols.count, self._dtype)
        c[cols[costs]] = values[costs]
        row_lower, row_upper, offset = self._row_bounds()
        col_lower, col_upper, integer = self._col_bounds()
        return Draft(
            c=c,
            rows=(np.cumsum(kept, dtype=np.int32) - 1)[rows[~costs]],
            cols=cols[~costs],
            values=values[~costs],
            row_lower=row_lower[kept],
            row_upper=row_upper[kept],
            col_lower=col_lower,
            col_upper=col_upper,
            offset=offset,
            maximize=bool(self._heading.maximize),
            name=self._heading.name or "",
            row_names=records.rows.spell(kept),
            col_names=records.cols.spell(),
            integer=integer,
        )

    def _objective_row(self) -> int:
        if self._heading.objective is not None:
            word, line = self._heading.objective
            row = int(self._records.rows.find(np.array([word]))[0])
            if row == UNKNOWN or self._is_constraint[row]:
                (name,) = self._vocabulary.spell(np.array([word]))
                cause = f"OBJNAME names {quoted(name)}, which is not an N row"
                raise self._vocabulary.source.error(line, cause)
            return row
        if self._is_constraint.all():
            self._records.doubts.add("no N row; the cost is zero", self._heading.rows_line)
            return UNKNOWN
        return int(self._is_constraint.argmin())

    def _entries(self) -> tuple[IndexVector, IndexVector, Numbers]:
        """The nonzeros of the constraints and the objective, sorted by column and then by row."""
        rows, words, lines, cols = self._records.entries.columns()
        keys = cols.astype(np.int64) * self._types.size + rows
        order = np.argsort(keys, kind="stable")
        order = order[(self._is_constraint[rows] | (rows == self._objective))[order]]
        repeated = np.diff(keys[order], prepend=-1) == 0
        self._records.doubt(
            "an entry or cost is given twice; the first stands", lines[order[repeated]]
        )
        sizes = np.abs(self._vocabulary.values(words[order]))
        self._records.doubt(
            HUGE_COEFFICIENT_DOUBT, lines[order[~repeated & (sizes > HUGE_COEFFICIENT)]]
        )
        order = order[~repeated & (sizes != 0)]
        return rows[order], cols[order], self._numbers(words[order])

    def _sides(self, section: str) -> tuple[IndexVector, IndexVector, IndexVector]:
        """The rows, values and lines of RHS or RANGES, without repeats."""
        rows, words, lines = self._records.sides[section].columns()
        first = first_uses(rows)
        self._records.doubt(f"{section} gives a row twice; the first stands", lines[~first])
        return rows[first], words[first], lines[first]

    def _row_bounds(self) -> tuple[Numbers, Numbers, object]:
        """Bounds for all declared rows, and the objective's constant."""
        rows, words, lines = self._sides("RHS")
        side_words = np.full(self._types.size, self._vocabulary.scanner.word(b"0"))
        side_words[rows] = words
        sides = as_bounds(self._numbers(side_words))
        offset = 0 if self._objective == UNKNOWN else 0 - sides[self._objective]
        if abs(offset) == np.inf:
            line = int(lines[rows == self._objective][0])
            raise self._vocabulary.source.error(line, "the objective's constant is infinite")
        lower = np.where(self._types == _L, -np.inf, sides)
        upper = np.where(self._types == _G, np.inf, sides)

        rows, words, lines = self._sides("RANGES")
        self._records.doubt("a range on an N row is ignored", lines[~self._is_constraint[rows]])
        types, negative = self._types[rows], self._vocabulary.values(words) < 0
        upward = (types == _G) | (types == _E) & ~negative
        ends = self._range_ends(side_words[rows], words, np.where(upward, 1, -1))
        upper[rows[upward]], lower[rows[~upward]] = ends[upward], ends[~upward]
        return lower, upper, offset

    def _range_ends(self, sides: IndexVector, ranges: IndexVector, signs: IndexVector) -> Numbers:
        """b + sign·|R|, from the words for b and R."""
        widths = signs * np.abs(as_bounds(self._numbers(ranges)))
        ends = np.where(np.abs(widths) == np.inf, 0, as_bounds(self._numbers(sides))) + widths
        lengths = np.array([len(word) for word in self._vocabulary.spell(ranges)], int)
        long = (lengths >= EXACT_RANGE_LENGTH) & (np.abs(ends) != np.inf)
        exact = self._vocabulary.exact_values
        ends[long] = exact(sides[long]) + signs[long] * np.abs(exact(ranges[long]))
        return as_bounds(ends)

    def _col_bounds(self) -> tuple[Numbers, Numbers, Mask]:
        records, size = self._records, self._records.cols.count
        cols, _, lines, types = records.bounds.columns()
        integer = np.zeros(size, bool)
        integer[records.marked.columns()[0]] = True
        lower = np.zeros(size, self._dtype)
        upper = np.full(size, np.inf, self._dtype)
        upper[integer] = 1
        upper[cols] = np.inf
        integer[cols[is_bound_type(types, "BV", "LI", "UI")]] = True
        sets_lower = self._set_side(
            lower, ("LO", "FX", "LI"), {"FR": -np.inf, "MI": -np.inf, "BV": 0}
        )
        sets_upper = self._set_side(
            upper, ("UP", "FX", "UI"), {"FR": np.inf, "PL": np.inf, "BV": 1}
        )
        freed = sets_upper & (upper[cols] < 0) & ~np.isin(cols, cols[sets_lower])
        lower[cols[freed]] = -np.inf
        records.doubt("a negative upper bound has no lower bound; that becomes -inf", lines[freed])
        return lower, upper, integer

    def _set_side(self, side: Numbers, valued: tuple[str, ...], implied: dict[str, float]) -> Mask:
        """Apply the bound records of these types to one side, and tell which records counted."""
        cols, words, lines, types = self._records.bounds.columns()
        touching = is_bound_type(types, *valued, *implied)
        first = touching.copy()
        first[touching] = first_uses(cols[touching])
        self._records.doubt("a bound is set twice; the first stands", lines[touching & ~first])
        given = first & is_bound_type(types, *valued)
        side[cols[given]] = as_bounds(self._numbers(words[given]))
        for name, value in implied.items():
            side[cols[first & is_bound_type(types, name)]] = value
        return first

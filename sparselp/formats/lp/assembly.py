"""Builds the model from the parser's tables, with floats or with exact fractions."""

from __future__ import annotations

import re
import sys
from itertools import compress
from math import inf
from typing import Any

import numpy as np
import scipy.sparse as sp

from sparselp.arrays import IndexVector, Mask
from sparselp.formats.draft import (
    HUGE_COEFFICIENT,
    HUGE_COEFFICIENT_DOUBT,
    Draft,
    Numbers,
    as_bounds,
)
from sparselp.formats.errors import Doubts, quoted
from sparselp.formats.lp.layout import CONSTANT_COMMENT, FILLER_COMMENT, RANGE_COMMENT
from sparselp.formats.lp.parser import Parser
from sparselp.formats.lp.tokens import Tokens
from sparselp.formats.lp.typos import check_hyphens, check_names
from sparselp.formats.names import Namer
from sparselp.formats.vocabulary import BLANK, first_uses

_GLPK_CONSTANT = re.compile(r"\\\* constant term = \S+ \*\\")
_CBC_FREE = (
    "an upper bound is followed by 'free'; the bound is kept, which is what Cbc means by this, "
    "though other solvers drop it"
)


class Assembly:
    """Row 0 is the objective until ``draft`` takes it out."""

    def __init__(self, tokens: Tokens, parser: Parser, doubts: Doubts, exact: bool) -> None:
        self._tokens, self._parser, self._doubts, self._exact = tokens, parser, doubts, exact
        self._dtype = object if exact else float
        _, self._labels, _, self._row_tokens = parser.rows.columns()
        _, self._outside_rows, _, self._col_tokens = parser.cols.columns()
        self._comments = self._comments_by_text()

    def draft(self, name: str, maximize: bool) -> Draft:
        tokens = self._tokens
        col_names = tokens.vocabulary.spell(tokens.words[self._col_tokens])
        check_names(tokens, col_names, self._col_tokens, self._lists_all_costs(), self._doubts)
        check_hyphens(tokens, self._col_tokens, self._doubts)
        unused = self._col_tokens[self._outside_rows == 1]
        self._doubt("a variable is in no row, nor in the objective; it is kept", unused)
        rows, cols, values, constants = self._entries()
        row_lower, row_upper = self._sides(constants)
        col_lower, col_upper, integer = self._bounds()
        c = np.zeros(len(col_names), self._dtype)
        c[cols[rows == 0]] = values[rows == 0]

        # Undo what the writer does for want of ranges, of constants and of LPs without rows.
        kept_rows = np.arange(row_lower.size) > 0
        halves = self._upper_halves(row_lower, row_upper)
        row_upper[halves - 1], kept_rows[halves] = row_upper[halves], False
        idle = (
            (np.bincount(rows, minlength=row_lower.size) == 0) & (row_lower <= 0) & (row_upper >= 0)
        )
        kept_rows &= ~(idle & self._after(FILLER_COMMENT, self._row_tokens))
        kept = kept_rows[rows]
        rows, cols, values = rows[kept], cols[kept], values[kept]
        carriers = self._marked_columns() & (col_lower == 1) & (col_upper == 1) & ~integer
        carriers[cols] = False
        kept_cols = ~carriers
        return Draft(
            c=c[kept_cols],
            rows=(np.cumsum(kept_rows, dtype=np.int32) - 1)[rows],
            cols=(np.cumsum(kept_cols, dtype=np.int32) - 1)[cols],
            values=values,
            row_lower=row_lower[kept_rows],
            row_upper=row_upper[kept_rows],
            col_lower=col_lower[kept_cols],
            col_upper=col_upper[kept_cols],
            offset=sum(c[carriers].tolist(), constants.item(0)),
            maximize=maximize,
            name=name,
            row_names=self._row_names(kept_rows),
            col_names=list(compress(col_names, kept_cols.tolist())),
            integer=integer[kept_cols],
        )

    def _numbers(self, signs: IndexVector, at: IndexVector) -> Numbers:
        """The signed values of these tokens. A name stands for 1."""
        vocabulary, given = self._tokens.vocabulary, self._tokens.kinds[at] == ord("0")
        words = np.where(given, self._tokens.words[at], vocabulary.scanner.word(b"1"))
        values = vocabulary.exact_values(words) if self._exact else vocabulary.values(words)
        return values * signs.astype(self._dtype)

    def _sums(self, groups: IndexVector, size: int, values: Numbers) -> Numbers:
        """Each group's sum, taken in the file's order."""
        sums = np.zeros(size, self._dtype)
        try:
            with np.errstate(all="ignore"):
                np.add.at(sums, groups, values)
        except OverflowError:  # a fraction beyond all floats has met an infinity
            return self._sums(groups, size, values.astype(float).astype(object))
        return sums

    def _entries(self) -> tuple[IndexVector, IndexVector, Numbers, Numbers]:
        """The nonzeros, by column and with repeated terms summed, and each row's constant."""
        rows, cols, signs, at = self._parser.terms.columns()
        values = self._numbers(signs, at)
        height, width = self._labels.size, self._col_tokens.size
        # A transposition sorts in linear time, and keeps repeats in order. Constants come first.
        starts = np.searchsorted(rows, np.arange(height + 1))
        by_row = sp.csr_array((np.arange(rows.size), cols + 1, starts), (height, width + 1))
        by_col = by_row.tocsc()
        order, rows = by_col.data, by_col.indices
        cols = np.repeat(np.arange(-1, width, dtype=np.int32), np.diff(by_col.indptr))
        values = values[order]
        new = np.ones(order.size, bool)
        new[1:] = (rows[1:] != rows[:-1]) | (cols[1:] != cols[:-1])
        if not new.all():
            values = self._sums(np.cumsum(new) - 1, int(new.sum()), values)
            order, rows, cols = order[new], rows[new], cols[new]
        with np.errstate(invalid="ignore"):
            sizes = np.abs(values)
            if (infinite := at[order[~(sizes <= sys.float_info.max)]]).size:
                raise self._tokens.error(infinite.min(), "a coefficient or a constant is infinite")
        self._doubt(HUGE_COEFFICIENT_DOUBT, at[order[(sizes > HUGE_COEFFICIENT) & (cols >= 0)]])
        constants = np.zeros(height, self._dtype)
        constants[rows[cols < 0]] = values[cols < 0]
        kept = (cols >= 0) & (values.astype(float, copy=False) != 0)
        return rows[kept], cols[kept], values[kept], constants

    def _sides(self, constants: Numbers) -> tuple[Numbers, Numbers]:
        rows, comparisons, signs, at = self._parser.sides.columns()
        values, limits = as_bounds(self._numbers(signs, at)), []
        for other, default in ((ord("<"), -inf), (ord(">"), inf)):
            chosen = comparisons != other
            side = self._sums(rows[chosen], constants.size, values[chosen]) - constants
            if (undefined := side != side).any():
                raise self._tokens.error(self._row_tokens[undefined][0], "infinities cancel")
            given = np.bincount(rows[chosen], minlength=constants.size) > 0
            limits.append(as_bounds(np.where(given, side, default)))
        return limits[0], limits[1]

    def _bounds(self) -> tuple[Numbers, Numbers, Mask]:
        cols, kinds, signs, at = self._parser.bounds.columns()
        values, width = as_bounds(self._numbers(signs, at)), self._col_tokens.size
        below, above, fixed, free, whole, binary = (kinds == ord(kind) for kind in "<>=fib")
        only_capped = np.bincount(cols[below | above | fixed], minlength=width)[cols] == 1
        by_cbc = free & only_capped
        by_cbc[1:] &= below[:-1] & (cols[1:] == cols[:-1])
        by_cbc[:1] = False
        self._doubt(_CBC_FREE, at[by_cbc])
        sets_lower, sets_upper = above | fixed | free, below | fixed | free & ~by_cbc
        lower, upper = np.zeros(width, self._dtype), np.full(width, inf, self._dtype)
        for side, none, chosen in ((lower, -inf, sets_lower), (upper, inf, sets_upper)):
            records = np.flatnonzero(chosen)[np.argsort(cols[chosen], kind="stable")]
            owners, given = cols[records], np.where(free[records], none, values[records])
            again = owners[1:] == owners[:-1]
            changed = again & (given[:-1] != none) & (given[:-1] != given[1:])
            self._doubt("a bound is set twice; the last stands", at[records[1:][changed]])
            last = np.append(~again, True)[: records.size]
            side[owners[last]] = given[last]
        squeezed = sets_upper & (upper[cols] < 0) & ~np.isin(cols, cols[sets_lower])
        kind = "a negative upper bound has no lower bound; that stays 0, so nothing fits"
        self._doubt(kind, at[squeezed])
        binaries = cols[binary]
        lower[binaries] = np.maximum(lower[binaries], 0)
        upper[binaries] = np.minimum(upper[binaries], 1)
        return lower, upper, np.bincount(cols[whole | binary], minlength=width) > 0

    def _row_names(self, kept: Mask) -> list[str]:
        labels, at = self._labels[kept], self._row_tokens[kept]
        if (repeats := at[(labels != BLANK) & ~first_uses(labels)]).size:
            label = quoted(self._tokens.text(repeats[0]))
            raise self._tokens.error(repeats[0], f"row {label} is declared twice")
        names = self._tokens.vocabulary.spell(labels)
        if (labels == BLANK).any():
            namer = Namer(names)
            return [name or namer.fresh(f"R{row}") for row, name in enumerate(names)]
        return names

    def _upper_halves(self, lower: Numbers, upper: Numbers) -> IndexVector:
        """The marked rows that still are just the upper side of the row above."""
        marked = self._after(RANGE_COMMENT, self._row_tokens)
        marked[1:] &= ~marked[:-1] & (lower[1:] == -inf) & (upper[:-1] == inf)
        marked[:2] = False
        if marked.any():
            rows, cols, signs, at = self._parser.terms.columns()
            lengths = np.bincount(rows, minlength=marked.size)
            marked[1:] &= lengths[1:] == lengths[:-1]
            own = np.flatnonzero(marked[rows])
            twin = own - lengths[rows[own]]
            values = [self._numbers(signs[terms], at[terms]) for terms in (own, twin)]
            marked[rows[own[(cols[own] != cols[twin]) | (values[0] != values[1])]]] = False
        return np.flatnonzero(marked)

    def _marked_columns(self) -> Mask:
        """Those whose bound ``name = number`` follows the comment on the objective's constant."""
        cols, _, _, at = self._parser.bounds.columns()
        marked = cols[self._after(CONSTANT_COMMENT, at - 2)]
        return np.bincount(marked, minlength=self._col_tokens.size) > 0

    def _lists_all_costs(self) -> bool:
        """Whether every column has a sign and a number in the objective, as we write it."""
        rows, cols, _, at = self._parser.terms.columns()
        at, kinds = at[(rows == 0) & (cols >= 0)], self._tokens.kinds
        spelled_out = (kinds[at] == ord("0")) & np.isin(kinds[at - 1], list(b"+-"))
        return at.size == self._col_tokens.size and bool(spelled_out.all())

    def _comments_by_text(self) -> dict[str, Any]:
        words = np.unique(self._tokens.comments[:, 1])
        found: dict[str, list[int]] = {}
        for word, text in zip(words.tolist(), self._tokens.vocabulary.spell(words), strict=True):
            found.setdefault(text.rstrip(), []).append(word)
        for text in filter(_GLPK_CONSTANT.fullmatch, found):
            at = self._tokens.comments[self._tokens.comments[:, 1] == found[text][0], 0]
            self._doubt("GLPK left the objective's constant in a comment; it is not added", at - 1)
            break
        return found

    def _after(self, comment: str, at: IndexVector) -> Mask:
        """Which of these tokens come right after this comment."""
        places, words = self._tokens.comments.T
        return np.isin(at, places[np.isin(words, self._comments.get(comment, []))])

    def _doubt(self, kind: str, at: IndexVector) -> None:
        if at.size:
            self._doubts.add(kind, self._tokens.line(at.min()), at.size)

# cython: boundscheck=False
"""A recursive-descent parser of the LP format.

    objective   [label:] expression
    constraint  [label:] [number <=] expression <= number
    bound       name free | [number <=] name [<= number]
    expression  {sign [number] [name]}

Any comparison may stand for ``<=``, and line ends count only before a section's keyword and after
a constraint. The parser does no arithmetic: it notes which token holds each number, so that the
model can be built from floats or from exact fractions.
"""

from typing import Any

import cython
import numpy as np
from cython.cimports.sparselp.cdefs import Flags, Index, Indices, Offset

_CONSTANT = cython.declare(Index, -1)


@cython.final
@cython.cclass
class Table:
    """Records of four integers: an owner, a detail, a sign and a token."""

    count: Offset
    cells: Indices

    def __init__(self) -> None:
        self.cells = np.empty(1024, np.int32)

    @cython.cfunc
    def add(self, owner: Index, detail: Index, sign: Index, token: Index) -> cython.void:
        at: Offset = 4 * self.count
        if at == self.cells.shape[0]:
            larger = np.empty(4 * at, np.int32)
            larger[:at] = self.cells
            self.cells = larger
        self.cells[at], self.cells[at + 1] = owner, detail
        self.cells[at + 2], self.cells[at + 3] = sign, token
        self.count += 1

    def columns(self) -> Any:
        return np.asarray(self.cells)[: 4 * self.count].reshape(-1, 4).T


@cython.final
@cython.cclass
class Parser:
    """Fills these tables. Row 0 is the objective.

    ======  ======  =====================================  ====  ========================
    table   owner   detail                                 sign  token
    ======  ======  =====================================  ====  ========================
    rows    row     its label's word, or 0                       its first
    cols    column  whether it first comes outside a row         its first
    terms   row     column, or -1 for a constant           ±1    the number, or the name
    sides   row     ``<``, ``>`` or ``=``                  ±1    the number
    bounds  column  those, free, integer or binary: f i b  ±1    the number, or the name
    ======  ======  =====================================  ====  ========================
    """

    rows = cython.declare(Table, visibility="readonly")
    cols = cython.declare(Table, visibility="readonly")
    terms = cython.declare(Table, visibility="readonly")
    sides = cython.declare(Table, visibility="readonly")
    bounds = cython.declare(Table, visibility="readonly")
    at = cython.declare(Index, visibility="readonly")  # the next token
    _tokens: Any
    _sections: Any
    _kinds: Flags
    _words: Indices
    _indents: Flags
    _column_of: Indices  # by word
    _asked: Index  # the last token that might have begun a header, and the answer
    _header: Any

    def __init__(self, tokens: Any, sections: Any) -> None:
        self.rows, self.cols, self.terms, self.sides, self.bounds = [Table() for _ in range(5)]
        self._tokens, self._sections = tokens, sections
        self._kinds, self._words, self._indents = tokens.kinds, tokens.words, tokens.indents
        self._column_of = np.full(tokens.vocabulary.scanner.size, -1, np.int32)

    def parse(self) -> None:
        """Read up to End."""
        self.at = self._sections.current.stop
        self._expression(self._new_row())
        while self._at_header():
            header = self._sections.current = self._header
            section: str = header.section
            self.at = header.stop
            if section == "end":
                return
            if section in ("minimize", "maximize"):
                raise self._tokens.error(header.start, "a second objective is not supported")
            while not self._at_header():
                if section == "constraints":
                    self._constraint()
                elif section == "bounds":
                    self._bound()
                elif section == "integers" or section == "binaries":  # noqa: SIM109
                    self.bounds.add(self._column(False), ord(section[0]), 1, self.at - 1)
                else:
                    raise self._tokens.error(header.start, f"{section} are not supported")
        raise self._tokens.unexpected(self.at, "a sign, or a section such as Subject To")

    @cython.cfunc
    def _constraint(self) -> cython.void:
        first: Index = self.at
        row: Index = self._new_row()
        start: Offset = self.terms.count
        has_variable: cython.bint = self._expression(row)
        comparison: Index = self._comparison()
        if has_variable or self.terms.count == start:
            self._side(self.sides, row, comparison)
        else:
            # What was read is the left side of "2 <= x + y".
            left: Index = _reversed(comparison)
            k: Offset
            for k in range(4 * start, 4 * self.terms.count, 4):
                self.sides.add(row, left, self.terms.cells[k + 2], self.terms.cells[k + 3])
            self.terms.count = start
            self._expression(row)
            if self._kinds[self.at] in b"<>=":
                if self._comparison() != comparison or comparison == ord("="):
                    raise self._tokens.error(first, "a range needs <= twice, or >= twice")
                self._side(self.sides, row, comparison)
        if self._indents[self.at] < 0 and not self._at_label():
            raise self._tokens.unexpected(self.at, "a new line after the number on the right")

    @cython.cfunc
    def _bound(self) -> cython.void:
        col: Index
        if self._kinds[self.at] in b"nkf":
            col = self._column(False)
            if self._kinds[self.at] == ord("f"):
                self.bounds.add(col, ord("f"), 1, self.at)
                self.at += 1
                return
        else:
            sign: Index = self._sign()
            number: Index = self._number()
            comparison: Index = _reversed(self._comparison())
            col = self._column(False)
            self.bounds.add(col, comparison, sign, number)
            if self._kinds[self.at] not in b"<>=":
                return
        self._side(self.bounds, col, self._comparison())

    @cython.cfunc
    def _expression(self, row: Index) -> cython.bint:
        """Read the terms, and tell whether any has a variable."""
        has_variable: cython.bint = False
        more: cython.bint = self._kinds[self.at] in b"+-0nkf" and not self._at_header()
        while more:
            sign: Index = self._sign()
            token: Index = self.at
            is_constant: cython.bint = False
            if self._kinds[token] == ord("0"):
                self.at += 1
                if self._kinds[self.at] == ord("?") and self._kinds[self.at + 1] in b"nkf":
                    self.at += self._tokens.text(self.at) == "*"
                is_constant = self._kinds[self.at] not in b"nkf" or self._at_label()
                is_constant = is_constant or self._at_header()
            elif self._kinds[token] not in b"nkf":
                raise self._tokens.unexpected(token, "a number or a variable")
            self.terms.add(row, _CONSTANT if is_constant else self._column(True), sign, token)
            has_variable |= not is_constant
            more = self._kinds[self.at] in b"+-h"
        return has_variable

    @cython.cfunc
    def _new_row(self) -> Index:
        row: Index = self.rows.count
        labelled: cython.bint = self._at_label()
        self.rows.add(row, self._words[self.at] if labelled else 0, 1, self.at)
        self.at += 2 * labelled
        return row

    @cython.cfunc
    def _column(self, in_row: cython.bint) -> Index:
        """Columns are numbered in the order of their first use."""
        if self._kinds[self.at] not in b"nkf":
            raise self._tokens.unexpected(self.at, "a variable")
        word: Index = self._words[self.at]
        if self._column_of[word] < 0:
            self._column_of[word] = self.cols.count
            self.cols.add(self.cols.count, not in_row, 1, self.at)
        self.at += 1
        return self._column_of[word]

    @cython.cfunc
    def _side(self, table: Table, owner: Index, comparison: Index) -> cython.void:
        sign: Index = self._sign()
        table.add(owner, comparison, sign, self._number())

    @cython.cfunc
    def _sign(self) -> Index:
        sign: Index = 1
        while self._kinds[self.at] in b"+-h":
            sign = sign if self._kinds[self.at] == ord("+") else -sign
            self.at += 1
        return sign

    @cython.cfunc
    def _number(self) -> Index:
        if self._kinds[self.at] != ord("0"):
            raise self._tokens.unexpected(self.at, "a number")
        self.at += 1
        return self.at - 1

    @cython.cfunc
    def _comparison(self) -> Index:
        if self._kinds[self.at] not in b"<>=":
            raise self._tokens.unexpected(self.at, "a sign, or one of <=, >= and =")
        self.at += 1
        return self._kinds[self.at - 1]

    @cython.cfunc
    def _at_label(self) -> cython.bint:
        return self._kinds[self.at] in b"nkf0" and self._kinds[self.at + 1] == ord(":")

    @cython.cfunc
    def _at_header(self) -> cython.bint:
        if self._kinds[self.at] != ord("k"):
            return False
        if self._asked != self.at:
            self._asked = self.at
            is_column: cython.bint = self._column_of[self._words[self.at]] >= 0
            self._header = self._sections.header(self.at, is_column)
        return self._header is not None


@cython.cfunc
def _reversed(comparison: Index) -> Index:
    return comparison if comparison == ord("=") else ord("<") + ord(">") - comparison

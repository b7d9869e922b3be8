"""A recursive-descent parser of the LP format.

    objective   [label:] expression
    constraint  [label:] [number <=] expression <= number
    bound       name free | [number <=] name [<= number]
    expression  {sign [number] [name]}

Any comparison may stand for ``<=``, and line ends count only before a section's keyword and after
a constraint.
"""

from __future__ import annotations

import re
import sys
from collections.abc import Callable
from math import inf
from typing import Any

from sparselp.formats.draft import HUGE_COEFFICIENT, HUGE_COEFFICIENT_DOUBT, Draft, exact_number
from sparselp.formats.errors import Doubts, quoted
from sparselp.formats.lp.builder import Builder, Terms
from sparselp.formats.lp.tokens import Tokens
from sparselp.formats.source import Source
from sparselp.problem import INFINITE_BOUND

_TITLE = re.compile(rb"^\\ ?Problem name: *(.*)", re.MULTILINE)
_LP_SOLVE = re.compile(rb"\s*(/\*|//|(min|max)\w*:.*;\s*$)", re.IGNORECASE | re.MULTILINE)
_REVERSED = {"<": ">", ">": "<", "=": "="}


def read_lp(source: Source, exact: bool) -> tuple[Draft, Doubts]:
    if _LP_SOLVE.match(source.head()):
        raise source.error(1, "this is lp_solve's LP format, not CPLEX's: have it write MPS")
    parser = _Parser(source, exact)
    parser.parse()
    title = _TITLE.search(source.head())
    return parser.model.draft(source.decode(title[1].strip()) if title else ""), parser.doubts


class _Parser:
    def __init__(self, source: Source, exact: bool) -> None:
        self.doubts = Doubts(source.path)
        self.model = Builder(self.doubts, exact)
        self._source = source
        self._tokens = Tokens(source)
        self._number: Callable[[str], Any] = exact_number if exact else float
        self._labels: set[str] = set()

    def parse(self) -> None:
        statements: dict[str, Callable[[], None]] = {
            "constraints": self._constraint,
            "bounds": self._bound,
            "integers": lambda: self.model.integers.add(self._listed_column()),
            "binaries": lambda: self.model.binaries.add(self._listed_column()),
        }
        self._objective()
        while True:
            line = self._tokens.next.line
            section = self._enter_section("a sign, or a section such as Subject To")
            if section == "end":
                return
            if section in ("minimize", "maximize"):
                raise self._source.error(line, "a second objective is not supported")
            while not self._tokens.section():
                if section not in statements:
                    raise self._source.error(line, f"{section} are not supported")
                statements[section]()

    def _enter_section(self, wanted: str) -> str:
        found = self._tokens.section()
        if found is None:
            raise self._tokens.unexpected(wanted)
        for _ in range(found[1]):
            self._tokens.take()
        return found[0]

    def _objective(self) -> None:
        tokens = self._tokens
        if tokens.next.kind == "eof":
            raise self._source.error(tokens.next.line, "the file is empty")
        if tokens.section() not in (("minimize", 1), ("maximize", 1)):
            raise tokens.unexpected("Minimize or Maximize")
        self.model.maximize = tokens.take().text.lower().startswith("max")
        if tokens.next.text.lower() == "multi" and tokens.peek(2).text.lower() == "objectives":
            raise self._source.error(tokens.next.line, "several objectives are not supported")
        self._label()
        self.model.costs, constant = self._expression()
        self.model.offset = self._finite(constant or 0, tokens.next.line)

    def _constraint(self) -> None:
        tokens, line = self._tokens, self._tokens.next.line
        closes_range = tokens.next.kind == "range" and tokens.take()
        name = self._label()
        terms, constant = self._expression()
        comparison = self._comparison()
        if terms or constant is None:
            sides = [(comparison, self._side())]
        else:
            sides = [(_REVERSED[comparison], constant)]
            terms, constant = self._expression()
            if tokens.next.kind == "comparison":
                sides.append((self._comparison(), self._side()))
                if {kind for kind, _ in sides} != {"<", ">"}:
                    raise self._source.error(line, "a range needs <= twice, or >= twice")
        if not (tokens.next.opens_line or tokens.at_label()):
            raise tokens.unexpected("a new line after the number on the right")
        constant = self._finite(constant or 0, line)
        lower = max((side - constant for kind, side in sides if kind != "<"), default=-inf)
        upper = min((side - constant for kind, side in sides if kind != ">"), default=inf)
        if closes_range and self.model.close_range(terms, lower, upper):
            return
        if name in self._labels:
            raise self._source.error(line, f"row {quoted(name)} is declared twice")
        if name is not None:
            self._labels.add(name)
        self.model.add_row(name, terms, lower, upper)

    def _bound(self) -> None:
        tokens, line = self._tokens, self._tokens.next.line
        sides = []
        if tokens.next.kind != "name":
            value = self._side()
            sides.append((_REVERSED[self._comparison()], value))
        col = self._listed_column()
        if not sides and tokens.next.text.lower() == "free":
            tokens.take()
            sides = [(">", -inf), ("<", inf)]
        elif not sides or tokens.next.kind == "comparison":
            sides.append((self._comparison(), self._side()))
        for comparison, value in sides:
            self.model.set_bound(col, comparison, value, line)

    def _listed_column(self) -> int:
        token = self._tokens.expect("name", "a variable")
        if token.text not in self.model.cols:
            self.doubts.add("a variable is in no row, nor in the objective; it is kept", token.line)
        return self.model.column(token.text)

    def _label(self) -> str | None:
        if not self._tokens.at_label():
            return None
        label = self._tokens.take().text
        self._tokens.take()
        return label

    def _expression(self) -> tuple[Terms, Any]:
        """The terms, with those of one variable summed, and the constant, or None if none is."""
        tokens = self._tokens
        terms: Terms = {}
        constant = None
        more = tokens.next.kind in ("sign", "number", "name") and not tokens.section()
        while more:
            line, value = tokens.next.line, self._sign()
            has_number = tokens.next.kind == "number"
            if has_number:
                value *= self._number(tokens.take().text)
                if tokens.next.text == "*" and tokens.peek(1).kind == "name":
                    tokens.take()
            if has_number and (tokens.next.kind != "name" or tokens.section() or tokens.at_label()):
                constant = value if constant is None else self._finite(constant, line) + value
            else:
                col = self.model.column(tokens.expect("name", "a number or a variable").text)
                terms[col] = value = terms.get(col, 0) + value
                if abs(value) > HUGE_COEFFICIENT:
                    self._finite(value, line)
                    self.doubts.add(HUGE_COEFFICIENT_DOUBT, line)
            more = tokens.next.kind == "sign"
        return terms, constant

    def _sign(self) -> int:
        sign = 1
        while self._tokens.next.kind == "sign":
            sign *= -1 if self._tokens.take().text == "-" else 1
        return sign

    def _side(self) -> Any:
        """A signed number that bounds something."""
        sign = self._sign()
        size = self._number(self._tokens.expect("number", "a number").text)
        return sign * (inf if size >= INFINITE_BOUND else size)

    def _comparison(self) -> str:
        text = self._tokens.expect("comparison", "a sign, or one of <=, >= and =").text
        return text.strip("=") or "="

    def _finite(self, value: Any, line: int) -> Any:
        if abs(value) > sys.float_info.max:
            raise self._source.error(line, "a coefficient or a constant is infinite")
        return value

"""The tokens of an LP file, with the look-ahead that tells a section's keyword from a name."""

from __future__ import annotations

import re
from collections import deque
from collections.abc import Iterator
from typing import NamedTuple

from sparselp.formats.errors import MAX_NUMBER_LENGTH, FormatError, not_a_number, quoted
from sparselp.formats.names import DASHES, TYPESET_SIGNS, WIDE_SPACES
from sparselp.formats.source import Source

# The format has no ranged rows, so the writer splits one in two and marks the second half.
RANGE_COMMENT = "\\ the upper side of the row above"

# Text pasted from a page has spaces and signs that only look like ASCII's. As parts of names, they
# would make new variables unseen.
_WIDE_SPACE = re.compile(f"[{WIDE_SPACES}]")
_TYPESET_SIGN = re.compile(f"^[{DASHES}]|[{TYPESET_SIGNS}]")

_TOKEN = re.compile(
    r"""
      (?P<bad_number> \d+,\d+ )
    | (?P<number> (?:\d+\.?\d*|\.\d+) (?:e[+-]?\d+)? | inf(?:inity)? (?![^\s+\-<>=:*^\\]) )
    | (?P<name> [^\s+\-<>=:*^\\\[\]] [^\s+\-<>=:*^\\]* )
    | (?P<indicator> -> | <-> )
    | (?P<sign> [+-] )
    | (?P<comparison> <= | =< | >= | => | == | [<>=] )
    | (?P<colon> : )
    | (?P<comment> \\\* .*? \*\\ | \\ .* )
    | (?P<other> \S )
    """,
    re.VERBOSE | re.IGNORECASE | re.ASCII,
)
_SECTIONS = {
    "minimize": ("minimize", "minimise", "minimum", "min"),
    "maximize": ("maximize", "maximise", "maximum", "max"),
    "constraints": ("subject to", "such that", "st", "st.", "s.t."),
    "bounds": ("bounds", "bound"),
    "integers": ("general", "generals", "gen", "integer", "integers"),
    "binaries": ("binary", "binaries", "bin"),
    "end": ("end",),
    "semi-continuous variables": ("semi - continuous", "semi", "semis"),
    "special ordered sets (SOS)": ("sos",),
    "lazy constraints": ("lazy constraints",),
    "cuts": ("user cuts",),
    "general constraints": ("general constraints",),
    "piecewise-linear objectives": ("pwlobj",),
}
_KEYWORDS = {tuple(words.split()): name for name, all_ in _SECTIONS.items() for words in all_}
_FIRST_WORDS = {words[0] for words in _KEYWORDS}


class Token(NamedTuple):
    kind: str  # a group of the pattern above, "range" or "eof"
    text: str
    line: int
    opens_line: bool


class Tokens:
    """A cursor: ``next`` is the token that ``take`` will return."""

    def __init__(self, source: Source) -> None:
        self._source = source
        self._stream = self._scan()
        self._ahead: deque[Token] = deque()
        self.next = next(self._stream)

    def take(self) -> Token:
        token = self.next
        self.next = self._ahead.popleft() if self._ahead else next(self._stream)
        return token

    def peek(self, distance: int) -> Token:
        while len(self._ahead) < distance:
            self._ahead.append(next(self._stream))
        return self._ahead[distance - 1] if distance else self.next

    def expect(self, kind: str, wanted: str) -> Token:
        if self.next.kind != kind:
            raise self.unexpected(wanted)
        return self.take()

    def at_label(self) -> bool:
        return self.next.kind in ("name", "number") and self.peek(1).kind == "colon"

    def section(self) -> tuple[str, int] | None:
        """The section whose keyword comes next, if one does, and the keyword's length in tokens."""
        if not self.next.opens_line or self.next.text.lower() not in _FIRST_WORDS:
            return None
        for length in (3, 2, 1):
            words = tuple(self.peek(k).text.lower() for k in range(length))
            after = self.peek(length)
            is_name = after.kind in ("colon", "comparison") or after.text.lower() == "free"
            if words in _KEYWORDS and (after.opens_line or not is_name):
                return _KEYWORDS[words], length
        return None

    def unexpected(self, wanted: str) -> FormatError:
        token = self.next
        if token.kind == "eof":
            cause = "no End: the file is cut short"
        elif token.kind == "bad_number":
            cause = not_a_number(token.text)
        elif token.kind == "indicator":
            cause = "indicator constraints are not supported"
        elif token.text in ("[", "^", "*"):
            cause = "quadratic terms are not supported"
        else:
            cause = f"expected {wanted}, not {quoted(token.text)}"
        return self._source.error(token.line, cause)

    def _scan(self) -> Iterator[Token]:
        number = 1
        for number, line in self._source.lines():
            opens_line, plain = True, line.isascii()
            for match in _TOKEN.finditer(line if plain else _WIDE_SPACE.sub(" ", line)):
                kind, text = match.lastgroup or "", match.group()
                if not plain and kind == "name" and (sign := _TYPESET_SIGN.search(text)):
                    cause = f"{quoted(sign[0])} is a typeset sign: write -, <= or >= in ASCII"
                    raise self._source.error(number, cause)
                if kind == "number" and len(text) > MAX_NUMBER_LENGTH:
                    kind = "bad_number"
                if kind != "comment":
                    yield Token(kind, text, number, opens_line)
                    opens_line = False
                elif text.rstrip() == RANGE_COMMENT:
                    yield Token("range", text, number, opens_line)
        while True:
            yield Token("eof", "", number, True)

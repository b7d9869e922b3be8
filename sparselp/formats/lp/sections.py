"""Tells a section's keyword from a variable that is spelled like one, such as ``bin`` or ``gen``.

A keyword opens its line. Beyond that the format has no rule, so the layout must decide: programs
indent names more deeply than keywords, or else capitalise the keywords.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from sparselp.formats.errors import Doubts, quoted
from sparselp.formats.lp.tokens import Tokens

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
FIRST_WORDS = {words[0] for words in _KEYWORDS}
_OBJECTIVES = ("minimize", "maximize")


class Header(NamedTuple):
    """A section, and the tokens ``start`` to ``stop`` that open it."""

    section: str
    start: int
    stop: int


class Sections:
    """``current`` is the section that the parser is in."""

    def __init__(self, tokens: Tokens, doubts: Doubts) -> None:
        self._tokens = tokens
        self._doubts = doubts
        self.current = self._first()
        candidates = np.flatnonzero(tokens.kinds == ord("k"))
        ends = candidates[tokens.vocabulary.keywords(tokens.words[candidates], ("END",)) == 0]
        self._last_end = int(ends.max(initial=0))

    def header(self, at: int, is_column: bool) -> Header | None:
        """The header that begins at this token, unless the token is a name."""
        tokens, found = self._tokens, self._spelled(at)
        if found is None:
            return None
        follower = "" if tokens.opens_line(found.stop) else tokens.kind(found.stop)
        if follower in (":", "<", ">", "=", "f"):
            return None
        indented = tokens.indents[at] > tokens.indents[self.current.start]
        if follower in ("+", "-", "h"):
            takes_signs = found.section in ("constraints", "bounds") and not is_column
            return found if takes_signs and (not indented or found.stop > at + 1) else None
        if self.current.section in ("integers", "binaries"):
            return None if is_column and (indented or self._is_listed(found)) else found
        # The objective's first term may lack a sign, and be alone on its line.
        opens_objective = self.current.section in _OBJECTIVES and (
            at == self.current.stop or tokens.kind(at - 1) == ":"
        )
        may_follow = found.section in ("constraints", "bounds", "end")
        return None if opens_objective and indented and not may_follow else found

    def _first(self) -> Header:
        tokens = self._tokens
        if tokens.kind(0) == "$":
            raise tokens.error(0, "the file is empty")
        found = self._spelled(0)
        if found is None or found.section not in _OBJECTIVES:
            raise tokens.unexpected(0, "Minimize or Maximize")
        if tokens.text(1).lower() == "multi" and tokens.text(3).lower() == "objectives":
            raise tokens.error(1, "several objectives are not supported")
        return found

    def _spelled(self, at: int) -> Header | None:
        words = tuple(self._tokens.text(at + k).lower() for k in range(3))
        found = (
            Header(_KEYWORDS[words[:n]], at, at + n) for n in (3, 2, 1) if words[:n] in _KEYWORDS
        )
        return next(found, None)

    def _is_listed(self, found: Header) -> bool:
        """Whether a column's name, flush with the header of its list, is an entry of that list."""
        tokens, at = self._tokens, found.start
        if found.section == "end":
            return at < self._last_end
        depth = tokens.indents[at]
        if tokens.indents[self.current.stop] > depth or tokens.indents[found.stop] > depth:
            return False
        text = tokens.text(at)
        listed = text[0].isupper() != tokens.text(self.current.start)[0].isupper()
        taken = "variable" if listed else "keyword"
        self._doubts.add(
            f"{quoted(text)} is both a variable and a keyword; it is taken as the {taken}",
            tokens.line(at),
        )
        return listed

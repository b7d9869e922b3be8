"""All the tokens of an LP file, and what to say about one that is out of place."""

from __future__ import annotations

import re
from collections.abc import Collection
from functools import cached_property

import numpy as np

from sparselp.arrays import IndexVector
from sparselp.formats.errors import FormatError, not_a_number, quoted
from sparselp.formats.lp.lexer import Lexer
from sparselp.formats.names import DASHES, TYPESET_SIGNS, WIDE_SPACES
from sparselp.formats.source import Source
from sparselp.formats.vocabulary import Vocabulary
from sparselp.problem import MAX_SIZE

# Text pasted from a page has spaces and signs that only look like ASCII's. As parts of names, they
# would make new variables unseen. Windows's code page has its long dashes at 0x96 and 0x97.
_WIDE_SPACE = re.compile(f"[{WIDE_SPACES}]")
_TYPESET_SIGN = re.compile(rf"^[{DASHES}\x96\x97]|[{TYPESET_SIGNS}]")
# The file ends in this many end marks, so that no look-ahead needs a check.
_LOOK_AHEAD = 4


class Tokens:
    """``kinds``, ``words`` and ``indents`` have an entry for each token; the lexer defines them."""

    def __init__(self, source: Source, keywords: Collection[str]) -> None:
        self.source = source
        while True:
            encoding = source.encoding
            self._scan(Lexer(frozenset(word.encode() for word in keywords)))
            if source.encoding == encoding:
                break

    def kind(self, at: int) -> str:
        return chr(self.kinds[at])

    def text(self, at: int) -> str:
        spelled = self.vocabulary.spell(self.words[at : at + 1])[0]
        return spelled or {"<": "<=", ">": ">=", "h": "-"}.get(self.kind(at), self.kind(at))

    def opens_line(self, at: int) -> bool:
        return self.indents[at] >= 0

    def line(self, at: int) -> int:
        return int(self._lines[np.searchsorted(self.openers, at, "right") - 1])

    @cached_property
    def openers(self) -> IndexVector:
        """The tokens that open a line."""
        return np.flatnonzero(self.indents >= 0)

    def error(self, at: int, cause: str) -> FormatError:
        return self.source.error(self.line(at), cause)

    def unexpected(self, at: int, wanted: str) -> FormatError:
        kind, text = self.kind(at), self.text(at)
        before = self.text(at - 1) if at and not self.opens_line(at) else ""
        if kind == "$":
            cause = "no End: the file is cut short"
        elif sign := _TYPESET_SIGN.search(text):
            cause = f"{quoted(sign[0])} is a typeset sign: write -, <= or >= in ASCII"
        elif kind == "?" and text[0] in ".0123456789":
            cause = not_a_number(text)
        elif text in ("->", "<->"):
            cause = "indicator constraints are not supported"
        elif text.startswith(("/*", "//", "#")) or before == "#":
            mark = before if before == "#" else text[:2]
            cause = f"{quoted(mark)} opens no comment in this format: comments begin with \\"
        elif text in ("[", "^", "*"):
            cause = "quadratic terms are not supported, and a coefficient goes before its variable"
        else:
            cause = f"expected {wanted}, not {quoted(text)}"
            if "/" in (text[0], before[:1]):
                cause += "; the format has no division, so write a decimal coefficient"
            elif {text[0], before[:1]} & set("()"):
                cause += "; the format has no brackets, so multiply them out"
            elif kind == "0" and (wanted == "a variable" or before and self.kind(at - 1) == "0"):
                cause += "; a name cannot begin with a digit, so such a model must travel as MPS"
            elif before.count("[") > before.count("]") or before.count("(") > before.count(")"):
                cause += f"; the bracket in {quoted(before)} is open, and a name has no spaces"
        return self.error(at, cause)

    def _scan(self, lexer: Lexer) -> None:
        source, parts, plain = self.source, [], True
        for first, block in source.blocks():
            if not block.isascii():
                plain = False
                block = _WIDE_SPACE.sub(" ", source.decode(block)).encode(source.encoding)
            kinds, words, indents, places = lexer.split(block)
            parts.append((kinds, words, indents, first + places))
            if lexer.count > MAX_SIZE - _LOOK_AHEAD:
                raise source.error(first, f"more than {MAX_SIZE} words and signs: use MPS")
        zeros = np.zeros(_LOOK_AHEAD, np.int8)
        parts.append((zeros + ord("$"), zeros, zeros, np.full(_LOOK_AHEAD, source.lines_read or 1)))
        self.kinds, self.words, self.indents, self._lines = (
            np.concatenate(part) for part in zip(*parts, strict=True)
        )
        self.words = self.words.astype(np.int32, copy=False)
        self.vocabulary = Vocabulary(source, lexer)
        self.comments: IndexVector = np.array(lexer.comments, np.int32).reshape(-1, 2)
        if not plain:
            spelled = self.vocabulary.spell(np.arange(lexer.size))
            typeset = np.array([_TYPESET_SIGN.search(word) is not None for word in spelled])
            self.kinds[typeset[self.words]] = ord("?")

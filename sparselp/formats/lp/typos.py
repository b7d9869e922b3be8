"""Arithmetic that the format lacks, and that would pass for a name, as ``x/2`` and ``(x`` do."""

from __future__ import annotations

import re

import numpy as np

from sparselp.arrays import IndexVector
from sparselp.formats.errors import Doubts, quoted
from sparselp.formats.lp.tokens import Tokens

_PLAIN_BYTES = bytes(set(range(128)) - set(b"\n()[]+-*/;,"))
_INDICES = re.compile(rb"(\(,*\)|\[[^]]*\])*")
_SQUARE = re.compile(r"\[[^][]*\]")
# A bracket that opens a name or that lacks its partner, a sign in round brackets, a stray mark.
_SUSPECT = re.compile(r"^\(|[/×·²÷]|[;,]$|^[^(]*\)|\([^)]{0,255}(?:$|[-+*])")
_OPERATORS = re.compile(r"[-+*/();,×·²÷]+")
_CAUSES = {
    "()": "the format has no brackets, so multiply them out",
    "/÷": "the format has no division, so write a decimal coefficient",
    "×·²": "a coefficient goes before its variable, with no sign for the product",
    ";,": "the format has no semicolons or commas between terms",
}


def check_names(
    tokens: Tokens, names: list[str], firsts: IndexVector, by_program: bool, doubts: Doubts
) -> None:
    """Refuse a name that is plainly an expression, and warn of one that may be.

    ``firsts`` are the names' first tokens. A file written ``by_program`` only gets warnings.
    """
    suspects = _suspects(names)
    known = set(names) if suspects else set()
    unclosed = {name.count("(") > name.count(")") for _, name in suspects if _unbalanced(name)}
    for col, name in suspects:
        operands = [part for part in _OPERATORS.split(name) if part and not _is_number(part)]
        # In f(x+y), only what the brackets hold need be variables.
        operands = operands[1:] if re.match(r"\w+\(", name) and len(operands) > 2 else operands
        certain = all(part in known for part in operands)
        certain |= name[0] == "(" and _unbalanced(name) and len(unclosed) == 2
        if certain or _unbalanced(name) or re.search(r"/[\d.]+$|;$|^[/×·]", name):
            marks = set(name) - (set() if _unbalanced(name) or certain else set("()"))
            cause = next(text for signs, text in _CAUSES.items() if marks & set(signs))
            if certain and not by_program:
                raise tokens.error(firsts[col], f"{quoted(name)} is no variable: {cause}")
            kind = f"a name looks like arithmetic but is one variable: {cause}"
            doubts.add(kind, tokens.line(firsts[col]))


def check_hyphens(tokens: Tokens, firsts: IndexVector, doubts: Doubts) -> None:
    """Warn of ``Saint-Denis``: a difference whose first variable occurs in no other way."""
    heads = np.flatnonzero(tokens.kinds == ord("h")) - 1
    heads = heads[np.isin(tokens.words[heads], tokens.words[firsts])]
    if heads.size:
        words = tokens.words[heads]
        lonely = heads[np.bincount(tokens.words)[words] == np.bincount(words)[words]]
        if lonely.size:
            text = quoted("".join(tokens.text(lonely[0] + k) for k in range(3)))
            kind = f"{text} is read as a difference: only in brackets is a hyphen part of a name"
            doubts.add(kind, tokens.line(lonely[0]), lonely.size)


def _suspects(names: list[str]) -> list[tuple[int, str]]:
    """A million names have few patterns of punctuation, and most patterns are harmless."""
    text = "\n".join(["", *names]).encode()
    patterns = text.replace(b"\n(", b"\n((").translate(None, _PLAIN_BYTES).split(b"\n")[1:]
    odd = {pattern for pattern in set(patterns) if not _INDICES.fullmatch(pattern)}
    cols = (col for col, pattern in enumerate(patterns) if pattern in odd) if odd else ()
    return [(col, names[col]) for col in cols if _SUSPECT.search(_SQUARE.sub("", names[col]))]


def _unbalanced(name: str) -> bool:
    return name.count("(") != name.count(")")


def _is_number(text: str) -> bool:
    return text.replace(".", "", 1).isdigit()

# cython: boundscheck=False
"""Cuts the text of an LP file into tokens. A token's kind is one character:

n  a name                       0      a number             :  a colon
k  a name that may be a keyword + -    a sign               ?  anything else
f  the name "free"              h      the minus in a-b     $  the end of the file
                                < > =  a comparison
"""

from typing import Any

import cython
import numpy as np
from cython.cimports.libc.math import isnan
from cython.cimports.sparselp.cdefs import Flags, Index, Indices, Offset, Offsets
from cython.cimports.sparselp.formats.words import Words, is_space

# Solvers allow no longer name. The search for a closing bracket ends here, so time stays linear.
_LONGEST_NAME = cython.declare(Offset, 255)
# A longer number seldom comes twice, so converting it again is cheaper than looking for it.
_SHORT_NUMBER = cython.declare(Offset, 12)
_IN_NAME = cython.declare(cython.char[256])
_IN_NAME[:] = [byte not in b" \t\n\v\f\r\0\x1a+-<>=:*^\\" for byte in range(256)]


@cython.final
@cython.cclass
class Lexer(Words):
    # For each comment: how many tokens come before it, and its text as a word.
    comments = cython.declare(list, visibility="readonly")
    count = cython.declare(Offset, visibility="readonly")
    _keywords: frozenset
    _scratch: tuple  # kept between blocks, since fresh pages cost more than the scan

    def __init__(self, keywords: frozenset[bytes]) -> None:
        super().__init__()
        self._keywords = keywords
        self.comments, self._scratch = [], ((),)

    def split(self, block: bytes) -> tuple[Any, Any, Any, Any]:
        """Each token's kind, word and indent (-1 unless it opens a line), and the index in the
        block of each line that has a token. Signs, comparisons and colons get no word.
        """
        if len(block) >= len(self._scratch[0]):
            size = len(block) + len(block) // 8 + 1
            types = (np.int8, np.int32, np.int8, np.int64)
            self._scratch = (
                *[np.empty(size, each) for each in types],
                np.empty(3 * size, np.int64),
            )
        kinds: Flags = self._scratch[0]
        words: Indices = self._scratch[1]
        indents: Flags = self._scratch[2]
        places: Offsets = self._scratch[3]
        spans: Offsets = self._scratch[4]
        # The zero that follows all bytes objects ends every look-ahead.
        text: cython.p_char = block
        at: cython.p_char = text
        line: cython.p_char = at
        opens: cython.bint = True
        count: Offset = 0
        place: Offset = 0
        kept: Offset = 0
        used: Offset = 0
        while at[0]:
            if at[0] == ord(" "):
                at += 1
            elif at[0] == ord("\n"):
                at += 1
                line, opens, place = at, True, place + 1
            elif is_space(at[0]) or at[0] == 0x1A:  # DOS ends a file with Ctrl-Z
                at += 1
            elif at[0] == ord("\\"):
                length: Offset = _comment_length(at)
                self.comments.append((self.count + count, self.intern(at, length)))
                at += length
            else:
                kind: cython.char = ord("n")
                length = _label_length(at) if opens else 0
                length = length or _token_length(at, cython.address(kind))
                words[count] = 0
                if kind == ord("0") and length > _SHORT_NUMBER:
                    words[count] = self.append(at, length)
                    kind = ord("?") if isnan(self._values[words[count]]) else kind
                elif kind in b"n0?":
                    spans[used], spans[used + 1], spans[used + 2] = at - text, length, count
                    used += 3
                    kind = self._name_kind(at, length, opens) if kind == ord("n") else kind
                elif kind == ord("-") and not opens and kinds[count - 1] in b"nkf":
                    kind = ord("h") if _in_name((at - 1)[0]) and _in_name(at[1]) else kind
                kinds[count], indents[count] = kind, min(at - line, 127) if opens else -1
                if opens:
                    places[kept] = place
                    kept += 1
                at, opens, count = at + length, False, count + 1
        self.intern_all(text, cython.address(spans[0]), used // 3, cython.address(words[0]))
        self.count += count
        return (
            np.array(kinds[:count]),
            np.array(words[:count]),
            np.array(indents[:count]),
            np.array(places[:kept]),
        )

    @cython.cfunc
    def _name_kind(self, name: cython.p_char, length: Offset, opens: cython.bint) -> cython.char:
        if length == 4 and _begins(name, b"free"):
            return ord("f")
        if not opens or name[length - 1] < ord("A") and name[length - 1] != ord("."):
            return ord("n")
        return ord("k") if name[:length].lower() in self._keywords else ord("n")


@cython.cfunc
@cython.exceptval(check=False)
def _token_length(at: cython.p_char, kind: cython.p_char) -> Offset:
    """The length of the token that begins here. Its kind is stored."""
    if at[0] in b"+-:" and not _begins(at, b"->"):
        kind[0] = at[0]
        return 1
    kind[0] = ord("?")
    if _begins(at, b"->") or _begins(at, b"/*") or _begins(at, b"//") and not _in_name(at[2]):
        return 2
    if _begins(at, b"<->"):
        return 3
    if at[0] in b"*^[]":
        return 1
    if at[0] in b"<>=":
        kind[0] = at[1] if at[0] == ord("=") and at[1] in b"<>" else at[0]
        return 1 + (at[1] == ord("=") or kind[0] != at[0])
    whole: Offset = _digits(at)
    if whole and at[whole] == ord(",") and _digits(at + whole + 1):
        return whole + 1 + _digits(at + whole + 1)
    kind[0] = ord("0")
    if whole or at[0] == ord(".") and _digits(at + 1):
        return _number_length(at, whole)
    length: Offset = _name_length(at)
    if not (length == 3 and _begins(at, b"inf") or length == 8 and _begins(at, b"infinity")):
        kind[0] = ord("n")
    return length


@cython.cfunc
@cython.exceptval(check=False)
def _number_length(at: cython.p_char, whole: Offset) -> Offset:
    length: Offset = whole
    if at[length] == ord("."):
        length += 1 + _digits(at + length + 1)
    if at[length] not in b"eE":
        return length
    exponent: Offset = length + 1 + (at[length + 1] in b"+-")
    return exponent + _digits(at + exponent) if _digits(at + exponent) else length


@cython.cfunc
@cython.exceptval(check=False)
def _name_length(at: cython.p_char) -> Offset:
    """A name ends at an operator, unless that is in an index, as in ``ship[Saint-Denis]``."""
    length: Offset = 1
    while _in_name(at[length]) and not _begins(at + length, b"/*"):
        length += _index_length(at + length) if at[length] in b"[({" else 1
    return length


@cython.cfunc
@cython.exceptval(check=False)
def _index_length(at: cython.p_char) -> Offset:
    """From a bracket to its partner; just the bracket if white space comes first."""
    depth: Index = 0
    k: Offset
    for k in range(_LONGEST_NAME):
        if at[k] in b"[({":
            depth += 1
        elif at[k] in b"])}":
            depth -= 1
            if depth == 0:
                return k + 1
        elif at[k] == 0 or is_space(at[k]):
            break
    return 1


@cython.cfunc
@cython.exceptval(check=False)
def _label_length(at: cython.p_char) -> Offset:
    """A line's first word, if a colon ends it: as in ``2024-01-01:``, it can only be a label."""
    length: Offset = 0
    while _in_name(at[length]) or at[length] in b"+-*":
        length += 1
    return length if at[length] == ord(":") and is_space(at[length + 1]) else 0


@cython.cfunc
@cython.exceptval(check=False)
def _comment_length(at: cython.p_char) -> Offset:
    """To the end of the line, or from backslash and star to star and backslash."""
    length: Offset = 1
    while at[length] and at[length] != ord("\n"):
        length += 1
        if length >= 4 and at[1] == ord("*") and _begins(at + length - 2, b"*\\"):
            break
    return length


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def _in_name(character: cython.char) -> cython.bint:
    return _IN_NAME[cython.cast(cython.uchar, character)]


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def _digits(at: cython.p_char) -> Offset:
    count: Offset = 0
    while ord("0") <= at[count] <= ord("9"):
        count += 1
    return count


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def _begins(at: cython.p_char, start: cython.p_char) -> cython.bint:
    """Whether the text begins so, in any letter case."""
    k: Offset = 0
    while start[k] and at[k] + 32 * (ord("A") <= at[k] <= ord("Z")) == start[k]:
        k += 1
    return start[k] == 0

# cython: boundscheck=False
"""Cuts the lines of an MPS file into words, so that the reader sees just tables of word numbers."""

from typing import Any

import cython
import numpy as np
from cython.cimports.libc.string import memchr
from cython.cimports.sparselp.cdefs import (
    Flags,
    Index,
    IndexPointer,
    Indices,
    Offset,
    OffsetPointer,
    Offsets,
)
from cython.cimports.sparselp.formats.words import Words, is_space

# No valid line has more than five words; the sixth shows whether the rest is a comment.
WIDTH = 6
_WIDTH = cython.declare(Index, WIDTH)
# Where the fixed format's fields begin and end, counting from 0. The last holds card numbers.
_FIELD_START = cython.declare(Index[7], [1, 4, 14, 24, 39, 49, 72])
_FIELD_END = cython.declare(Index[7], [3, 12, 22, 36, 47, 61, 80])


@cython.final
@cython.cclass
class Scanner(Words):
    def split(self, block: bytes, fixed: cython.bint) -> tuple[Any, Any, Any, Any]:
        """For each line but blank ones and comments: its first ``WIDTH`` words (padded with 0),
        how many those are, the line's index in the block, and whether it is indented.
        """
        most = block.count(b"\n") + 1
        table = np.zeros(most * WIDTH, np.int32)
        words: Indices = table
        counts: Indices = np.empty(most, np.int32)
        places: Offsets = np.empty(most, np.int64)
        indented: Flags = np.empty(most, np.int8)
        line: cython.p_char = block
        end: cython.p_char = line + len(block)
        kept: Offset = 0
        place: Offset = 0
        while line < end:
            newline: cython.p_char = cython.cast(cython.p_char, memchr(line, ord("\n"), end - line))
            length: Offset = (newline if newline else end) - line
            row: IndexPointer = cython.address(words[kept * _WIDTH])
            count: Index = 0
            if line[0] != ord("*"):
                count = self._cut(line, length, row) if fixed else 0
                count = count or self._separate(line, length, row)
            if count:
                counts[kept], places[kept], indented[kept] = count, place, is_space(line[0])
                kept += 1
            line += length + 1
            place += 1
        return (
            table.reshape(most, WIDTH)[:kept],
            np.asarray(counts)[:kept],
            np.asarray(places)[:kept],
            np.asarray(indented)[:kept] != 0,
        )

    @cython.cfunc
    def _separate(self, line: cython.p_char, length: Offset, row: IndexPointer) -> Index:
        """Free format: words end at white space."""
        count: Index = 0
        at: Offset = 0
        while count < _WIDTH:
            while at < length and is_space(line[at]):
                at += 1
            if at == length:
                break
            start: Offset = at
            while at < length and not is_space(line[at]):
                at += 1
            row[count] = self.intern(line + start, at - start)
            count += 1
        return count

    @cython.cfunc
    def _cut(self, line: cython.p_char, length: Offset, row: IndexPointer) -> Index:
        """Fixed format. Returns 0 for a line that does not keep to the fields.

        Blank fields are passed over, except the second, which stands for the name above it.
        """
        starts = cython.declare(Offset[7])
        ends = cython.declare(Offset[7])
        # Editors align by characters, and programs often by bytes.
        if not (
            _locate(line, length, True, starts, ends) or _locate(line, length, False, starts, ends)
        ):
            return 0
        count: Index = 0
        used: Index = 0
        field: Index
        for field in range(6):
            if ends[field] > starts[field] or field == 1:
                row[count] = self.intern(line + starts[field], ends[field] - starts[field])
                count += 1
            if ends[field] > starts[field]:
                used = count
        return used


@cython.cfunc
@cython.exceptval(check=False)
def _locate(
    line: cython.p_char,
    length: Offset,
    by_characters: cython.bint,
    starts: OffsetPointer,
    ends: OffsetPointer,
) -> cython.bint:
    """Find the text in each fixed field, and tell whether only a comment lies outside them."""
    field: Index
    for field in range(7):
        starts[field] = ends[field] = 0
    field = 0
    column: Offset = -1
    may_be_comment: cython.bint = False
    for at in range(length):
        continues_character: cython.bint = by_characters and line[at] & 0xC0 == 0x80
        column += not continues_character
        if line[at] == ord(" "):
            continue
        # A number that is too long for its field is still one number.
        overruns: cython.bint = (field == 3 or field == 5) and ends[field] == at
        while field < 6 and column >= _FIELD_END[field] and not overruns:
            field += 1
        inside: cython.bint = _FIELD_START[field] <= column < _FIELD_END[field]
        if is_space(line[at]) or not (inside or overruns):
            return may_be_comment
        if ends[field] == 0:
            starts[field] = at
            may_be_comment |= line[at] in b"$*" and (field == 2 or field == 4)
        ends[field] = at + 1
    return True

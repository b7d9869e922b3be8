# cython: boundscheck=False
"""Cuts lines into words, and gives each distinct word a number.

All work on single characters happens here. A word is hashed once for each use, but stored and
converted to a float only once, so the rest of the reader sees just arrays of word numbers.
"""

import os
from typing import Any

import cython
import numpy as np
from cython.cimports.cpython.conversion import PyOS_string_to_double
from cython.cimports.libc.math import NAN
from cython.cimports.libc.string import memchr, memcmp, memcpy
from cython.cimports.sparselp.cdefs import (
    ConstIndices,
    Doubles,
    Flags,
    Index,
    IndexPointer,
    Indices,
    Offset,
    OffsetPointer,
    Offsets,
)

from sparselp.formats.errors import MAX_NUMBER_LENGTH

# No valid line has more than five words; the sixth shows whether the rest is a comment.
WIDTH = 6
_WIDTH = cython.declare(Index, WIDTH)
# Where the fixed format's fields begin and end, counting from 0. The last holds card numbers.
_FIELD_START = cython.declare(Index[7], [1, 4, 14, 24, 39, 49, 72])
_FIELD_END = cython.declare(Index[7], [3, 12, 22, 36, 47, 61, 80])
_INITIAL_CAPACITY = 1024
_INFINITIES = {sign + name for sign in (b"", b"+", b"-") for name in (b"inf", b"infinity")}


@cython.final
@cython.cclass
class Scanner:
    """An open-addressing hash table of words. Word 0 is the empty word."""

    size = cython.declare(Index, visibility="readonly")
    # By word: its value as a number, else NaN; and whether it begins with a dollar sign.
    values = cython.declare(object, visibility="readonly")
    dollars = cython.declare(object, visibility="readonly")
    _values: Doubles
    _dollars: Flags
    _text: bytearray  # the words, each followed by a line feed
    _starts: Offsets
    _slots: Indices
    _seed: cython.ulonglong

    def __init__(self) -> None:
        # A file cannot be built to collide under a seed that it does not know.
        self._seed = int.from_bytes(os.urandom(8))
        self._text = bytearray()
        self._starts = np.zeros(1, np.int64)
        self.values, self.dollars = np.zeros(0), np.zeros(0, bool)
        self._reserve(_INITIAL_CAPACITY)
        self.word(b"")

    def word(self, text: bytes) -> int:
        """The number of this word."""
        return self._intern(text, len(text))

    def spell(self, words: Any) -> bytes:
        """These words' text, each followed by a line feed."""
        starts = np.asarray(self._starts)
        spelled = bytearray(int((starts[words + 1] - starts[words]).sum()))
        chosen: ConstIndices = np.ascontiguousarray(words, np.int32)
        target: cython.p_char = spelled
        stored: cython.p_char = self._text
        for k in range(chosen.shape[0]):
            length: Offset = self._starts[chosen[k] + 1] - self._starts[chosen[k]]
            memcpy(target, stored + self._starts[chosen[k]], length)
            target += length
        return bytes(spelled)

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
                counts[kept], places[kept], indented[kept] = count, place, _is_space(line[0])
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
            while at < length and _is_space(line[at]):
                at += 1
            if at == length:
                break
            start: Offset = at
            while at < length and not _is_space(line[at]):
                at += 1
            row[count] = self._intern(line + start, at - start)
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
                row[count] = self._intern(line + starts[field], ends[field] - starts[field])
                count += 1
            if ends[field] > starts[field]:
                used = count
        return used

    @cython.cfunc
    def _intern(self, word: cython.p_char, length: Offset) -> Index:
        slot: Offset = self._find(word, length)
        if self._slots[slot] >= 0:
            return self._slots[slot]
        new: Index = self.size
        self._text.extend(word[:length])
        self._text.append(ord("\n"))
        self._starts[new + 1] = self._starts[new] + length + 1
        stored: cython.p_char = self._text
        self._values[new] = _value(stored + self._starts[new], length)
        self._dollars[new] = stored[self._starts[new]] == ord("$")
        self._slots[slot] = new
        self.size += 1
        if self.size == self._values.shape[0]:
            self._reserve(4 * cython.cast(Offset, self.size))
        return new

    @cython.cfunc
    @cython.exceptval(check=False)
    def _find(self, word: cython.p_char, length: Offset) -> Offset:
        """The slot that holds the word, or the empty one where it belongs."""
        multiplier: cython.ulonglong = 0x2545F4914F6CDD1D
        code: cython.ulonglong = self._seed
        for k in range(length):
            code = (code ^ (code >> 29) ^ cython.cast(cython.uchar, word[k])) * multiplier
        mask: Offset = self._slots.shape[0] - 1
        slot: Offset = (code >> 32) & mask
        stored: cython.p_char = self._text
        while self._slots[slot] >= 0:
            start: Offset = self._starts[self._slots[slot]]
            same_length: cython.bint = self._starts[self._slots[slot] + 1] - start == length + 1
            if same_length and memcmp(stored + start, word, length) == 0:
                break
            slot = (slot + 1) & mask
        return slot

    def _reserve(self, capacity: int) -> None:
        """Make room for this many words, a power of 2, in a table that stays half empty."""
        if capacity >= 2**31:
            raise MemoryError("the file has more than 2**30 distinct words")
        extra = capacity - self.size
        self.values = np.append(self.values, np.empty(extra))
        self.dollars = np.append(self.dollars, np.empty(extra, bool))
        self._values, self._dollars = self.values, self.dollars.view(np.int8)
        self._starts = np.append(self._starts, np.zeros(extra, np.int64))
        self._slots = np.full(2 * capacity, -1, np.int32)
        stored: cython.p_char = self._text
        word: Index
        for word in range(self.size):
            start: Offset = self._starts[word]
            self._slots[self._find(stored + start, self._starts[word + 1] - start - 1)] = word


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
        if _is_space(line[at]) or not (inside or overruns):
            return may_be_comment
        if ends[field] == 0:
            starts[field] = at
            may_be_comment |= line[at] == ord("$") and (field == 2 or field == 4)
        ends[field] = at + 1
    return True


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def _is_space(character: cython.char) -> cython.bint:
    return character == ord(" ") or ord("\t") <= character <= ord("\r")


@cython.cfunc
def _value(word: cython.p_char, length: Offset) -> cython.double:
    """The correctly rounded value of a word that a line feed ends, or NaN if it is no number."""
    body: cython.p_char = word + (word[0] == ord("+") or word[0] == ord("-"))
    numeric: cython.bint = ord("0") <= body[body[0] == ord(".")] <= ord("9")
    if not numeric and not (body[0] | 32 == ord("i") and word[:length].lower() in _INFINITIES):
        return NAN
    if length > MAX_NUMBER_LENGTH:
        return NAN
    end: cython.p_char = word
    value: cython.double = PyOS_string_to_double(word, cython.address(end), cython.NULL)
    if end == word + length:
        return value
    if end[0] | 32 != ord("d"):
        return NAN
    fortran: bytes = word[: length + 1].lower().replace(b"d", b"e")
    return _value(fortran, length)

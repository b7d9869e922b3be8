# cython: boundscheck=False
"""Gives each distinct word of a file a number.

A word is hashed once for each use, but stored and converted to a float only once.
"""

from __future__ import annotations

import os
from typing import Any

import cython
import numpy as np
from cython.cimports.cpython.conversion import PyOS_string_to_double
from cython.cimports.libc.math import NAN, fma, isnan
from cython.cimports.libc.string import memcmp, memcpy
from cython.cimports.sparselp.cdefs import (
    ConstIndices,
    Index,
    IndexPointer,
    Offset,
    OffsetPointer,
    Offsets,
)

from sparselp.formats.errors import MAX_NUMBER_LENGTH

_INITIAL_CAPACITY = 1024
_MOST_DIGITS = cython.declare(Offset, 10**17)
_LOW_HALF = cython.declare(Offset, 0x7FFFFFFF)
_INFINITIES = {sign + name for sign in (b"", b"+", b"-") for name in (b"inf", b"infinity")}


class Words:
    """An open-addressing hash table of words. Word 0 is the empty word.

    By word, ``values`` has its value as a number, else NaN, and ``initials`` its first byte.
    """

    def __init__(self) -> None:
        # A file cannot be built to collide under a seed that it does not know.
        self._seed = int.from_bytes(os.urandom(8))
        self.size = self._hashed = self._touched = 0
        self._text = bytearray()
        self._starts = np.zeros(1, np.int64)
        self.values, self.initials = np.zeros(0), np.zeros(0, np.int8)
        self._slots = np.zeros(_INITIAL_CAPACITY, np.int64)
        self._reserve(_INITIAL_CAPACITY)
        self.word(b"")

    def word(self, text: bytes) -> int:
        """The number of this word."""
        return self.intern(text, len(text))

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

    def intern(self, word: cython.p_char, length: Offset) -> Index:
        return self._intern_hashed(word, length, self._hash(word, length))

    def intern_all(
        self, text: cython.p_char, spans: OffsetPointer, count: Offset, words: IndexPointer
    ) -> cython.int:
        """Number ``count`` pieces of the text. Each span is a start, a length and where in
        ``words`` the number goes.

        A lookup in a large table waits for memory three times in a row. Taking each of those
        steps for a whole batch lets the processor overlap the waits.
        """
        codes = cython.declare(Offset[64])
        guesses = cython.declare(Offset[64])
        done: Offset = 0
        k: Offset
        while done < count:
            batch: Offset = min(64, count - done)
            span: OffsetPointer = spans + 3 * done
            mask: Offset = self._slots.shape[0] - 1
            stored: cython.p_char = self._text
            for k in range(batch):
                codes[k] = self._hash(text + span[3 * k], span[3 * k + 1])
            for k in range(batch):
                guesses[k] = self._slots[codes[k] & mask] & _LOW_HALF
            for k in range(batch):
                guesses[k] = self._starts[guesses[k]]
            for k in range(batch):
                self._touched += stored[guesses[k]]
            for k in range(batch):
                word: cython.p_char = text + span[3 * k]
                words[span[3 * k + 2]] = self._intern_hashed(word, span[3 * k + 1], codes[k])
            done += batch
        return 0

    def append(self, word: cython.p_char, length: Offset) -> Index:
        """Give the word a new number, under which no search will find it."""
        new: Index = self.size
        start: Offset = self._starts[new]
        if start + length >= len(self._text):
            self._text.extend(bytes(start + length + 1))
        stored: cython.p_char = self._text
        memcpy(stored + start, word, length)
        stored[start + length] = ord("\n")
        self._starts[new + 1] = start + length + 1
        self._values[new] = _value(stored + start, length)
        self._initials[new] = stored[start]
        self.size += 1
        if self.size == self._values.shape[0]:
            self._reserve(2 * cython.cast(Offset, self.size))
        return new

    def _hash(self, word: cython.p_char, length: Offset) -> Offset:
        """31 bits that are never all zero, so that zero can mark an empty slot."""
        multiplier: cython.ulonglong = 0x2545F4914F6CDD1D
        code: cython.ulonglong = self._seed
        for k in range(length):
            code = (code ^ (code >> 29) ^ cython.cast(cython.uchar, word[k])) * multiplier
        return (code >> 33) or 1

    def _intern_hashed(self, word: cython.p_char, length: Offset, code: Offset) -> Index:
        mask: Offset = self._slots.shape[0] - 1
        slot: Offset = code & mask
        stored: cython.p_char = self._text
        while self._slots[slot]:
            if self._slots[slot] >> 32 == code:
                known: Index = self._slots[slot] & _LOW_HALF
                start: Offset = self._starts[known]
                same_length: cython.bint = self._starts[known + 1] - start == length + 1
                if same_length and memcmp(stored + start, word, length) == 0:
                    return known
            slot = (slot + 1) & mask
        self._slots[slot] = code << 32 | self.size
        self._hashed += 1
        if 2 * self._hashed > mask:
            self._double_slots()
        return self.append(word, length)

    def _double_slots(self) -> None:
        old: Offsets = self._slots
        self._slots = np.zeros(2 * old.shape[0], np.int64)
        mask: Offset = self._slots.shape[0] - 1
        for k in range(old.shape[0]):
            if old[k]:
                slot: Offset = (old[k] >> 32) & mask
                while self._slots[slot]:
                    slot = (slot + 1) & mask
                self._slots[slot] = old[k]

    def _reserve(self, capacity: int) -> None:
        if capacity >= 2**31:
            raise MemoryError("the file has more than 2**30 distinct words")
        extra = capacity - self.size
        self.values = np.append(self.values, np.empty(extra))
        self.initials = np.append(self.initials, np.empty(extra, np.int8))
        self._values, self._initials = self.values, self.initials
        self._starts = np.append(self._starts, np.zeros(extra, np.int64))


@cython.cfunc
def _value(word: cython.p_char, length: Offset) -> cython.double:
    """The correctly rounded value of a word that a line feed ends, or NaN if it is no number."""
    body: cython.p_char = word + (word[0] == ord("+") or word[0] == ord("-"))
    numeric: cython.bint = ord("0") <= body[body[0] == ord(".")] <= ord("9")
    if not numeric and not (body[0] | 32 == ord("i") and word[:length].lower() in _INFINITIES):
        return NAN
    quick: cython.double = _plain_decimal(body) if numeric else NAN
    if not isnan(quick):
        return -quick if word[0] == ord("-") else quick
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


@cython.cfunc
@cython.exceptval(check=False)
def _plain_decimal(text: cython.p_char) -> cython.double:
    """The correctly rounded value of digits with a point, or NaN if that takes more care.

    The digits make an integer, and up to 10²² a power of ten is an exact float. Their quotient is
    found to twice the working precision, which settles the rounding unless it is nearly a tie.
    """
    digits: Offset = 0
    power: cython.double = 1.0
    after_point: cython.bint = False
    at: Offset = 0
    while text[at] != ord("\n"):
        if text[at] == ord(".") and not after_point:
            after_point = True
        elif ord("0") <= text[at] <= ord("9") and digits < _MOST_DIGITS and at <= 22:
            digits = 10 * digits + (text[at] & 15)
            power *= 10.0 if after_point else 1.0
        else:
            return NAN
        at += 1
    high: cython.double = cython.cast(cython.double, digits)
    quotient: cython.double = high / power
    rest: cython.double = (
        fma(-quotient, power, high) + (digits - cython.cast(Offset, high))
    ) / power
    value: cython.double = quotient + rest * (1 + 1e-9)
    return value if value == quotient + rest * (1 - 1e-9) else NAN

"""From the word numbers that a compiled scanner hands over, back to text and to values."""

from __future__ import annotations

from typing import Any

import numpy as np

from sparselp.arrays import IndexVector, Mask, Vector
from sparselp.formats.draft import Numbers, exact_number
from sparselp.formats.source import Source

BLANK = 0  # the number of the empty word
UNKNOWN = -1


class Vocabulary:
    """What the word numbers of one file stand for. ``scanner`` is a kind of ``Words``."""

    def __init__(self, source: Source, scanner: Any) -> None:
        self.source = source
        self.scanner = scanner

    def spell(self, words: IndexVector) -> list[str]:
        return self.source.decode(self.scanner.spell(words)).split("\n")[:-1]

    def values(self, words: IndexVector) -> Vector:
        """NaN for a word that is no number."""
        return self.scanner.values[words]

    def exact_values(self, words: IndexVector) -> Numbers:
        distinct, places = np.unique(words, return_inverse=True)
        return np.array([exact_number(word) for word in self.spell(distinct)], object)[places]

    def keywords(self, words: IndexVector, known: tuple[str, ...]) -> IndexVector:
        """Each word's place among the known ones, in any letter case, or ``UNKNOWN``."""
        distinct, places = np.unique(words, return_inverse=True)
        codes = {keyword: code for code, keyword in enumerate(known)}
        return np.array([codes.get(w.upper(), UNKNOWN) for w in self.spell(distinct)], int)[places]


def first_uses(keys: IndexVector) -> Mask:
    """Which keys have not occurred earlier."""
    first = np.zeros(keys.size, bool)
    first[np.unique(keys, return_index=True)[1]] = True
    return first

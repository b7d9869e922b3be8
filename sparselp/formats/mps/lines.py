"""The scanner's output in the shape that the sections use: tables of words, and lists of names."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import TypeAlias

import numpy as np

from sparselp.arrays import IndexVector, Mask, Vector
from sparselp.formats.draft import Numbers, exact_number
from sparselp.formats.errors import quoted
from sparselp.formats.mps.scanner import WIDTH, Scanner
from sparselp.formats.source import Source

BLANK = 0  # the number of the empty word
UNKNOWN = -1

# The lines at fault, the word to blame on each line, and the cause, given that word.
Fault: TypeAlias = tuple[Mask, IndexVector, Callable[[str], str]]


def naming(cause: str) -> Callable[[str], str]:
    """A cause that quotes the offending word in place of ``{}``."""
    return lambda word: cause.format(quoted(word))


class Vocabulary:
    """What the word numbers of one file stand for."""

    def __init__(self, source: Source) -> None:
        self.source = source
        self.scanner = Scanner()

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


class Names:
    """Rows or columns, numbered in the order of their declaration."""

    def __init__(self, vocabulary: Vocabulary) -> None:
        self.count = 0
        self._vocabulary = vocabulary
        self._indices = np.empty(0, np.int32)
        self._words: list[IndexVector] = [np.empty(0, np.int32)]

    def find(self, words: IndexVector) -> IndexVector:
        """The index that each word names, or ``UNKNOWN``."""
        missing = self._vocabulary.scanner.values.size - self._indices.size
        if missing:
            self._indices = np.append(self._indices, np.full(missing, UNKNOWN, np.int32))
        return self._indices[words]

    def declare(self, words: IndexVector) -> Mask:
        """Number the words that are new, and tell which uses those were."""
        new = first_uses(words) & (self.find(words) == UNKNOWN)
        self._words.append(words[new])
        self._indices[words[new]] = self.count + np.arange(new.sum())
        self.count += int(new.sum())
        return new

    def spell(self, chosen: Mask | slice = slice(None)) -> list[str]:
        return self._vocabulary.spell(np.concatenate(self._words)[chosen])


@dataclass(frozen=True, eq=False)
class Lines:
    """Some lines of a file: ``words[k, :counts[k]]`` stand on line ``numbers[k]``."""

    vocabulary: Vocabulary
    words: IndexVector
    counts: IndexVector
    numbers: IndexVector

    def __len__(self) -> int:
        return self.counts.size

    def __getitem__(self, chosen: Mask | slice) -> Lines:
        return Lines(self.vocabulary, self.words[chosen], self.counts[chosen], self.numbers[chosen])

    def spell(self, line: int) -> list[str]:
        return self.vocabulary.spell(self.words[line, : self.counts[line]])

    def without_comments(self, start: int, names: Names | None = None) -> Lines:
        """From word ``start`` on, a ``$`` opens a comment unless it opens one of the names."""
        opens = self.vocabulary.scanner.dollars[self.words]
        if not opens.any():
            return self
        opens[:, :start] = False
        if names is not None:
            opens &= names.find(self.words) == UNKNOWN
        counts = np.where(opens.any(axis=1), opens.argmax(axis=1), self.counts)
        words = np.where(np.arange(WIDTH) < counts[:, None], self.words, BLANK)
        return replace(self, words=words, counts=counts)

    def with_blank(self, position: int, lacking: Mask) -> Lines:
        """Put the empty word where some lines have left an optional name out."""
        words = self.words.copy()
        words[lacking, position + 1 :] = self.words[lacking, position:-1]
        words[lacking, position] = BLANK
        return replace(self, words=words, counts=self.counts + lacking)

    def refuse(self, *faults: Fault) -> None:
        """Raise for the first line at fault; among faults of one line, for the first given."""
        found = [(int(bad.argmax()), rank) for rank, (bad, _, _) in enumerate(faults) if bad.any()]
        if found:
            line, rank = min(found)
            _, words, cause = faults[rank]
            (word,) = self.vocabulary.spell(words[line : line + 1])
            raise self.vocabulary.source.error(int(self.numbers[line]), cause(word))


def first_uses(keys: IndexVector) -> Mask:
    """Which keys have not occurred earlier."""
    first = np.zeros(keys.size, bool)
    first[np.unique(keys, return_index=True)[1]] = True
    return first


def carried_down(values: IndexVector, given: Mask, above: int) -> IndexVector:
    """Each place takes the latest given value, which at first is the one from ``above``."""
    return np.append(above, values[given])[np.cumsum(given)]

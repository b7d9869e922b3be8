"""The scanner's output in the shape that the sections use: tables of words, and lists of names."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import TypeAlias

import numpy as np

from sparselp.arrays import IndexVector, Mask
from sparselp.formats.errors import quoted
from sparselp.formats.mps.scanner import WIDTH
from sparselp.formats.vocabulary import BLANK, UNKNOWN, Vocabulary, first_uses

# The lines at fault, the word to blame on each line, and the cause, given that word.
Fault: TypeAlias = tuple[Mask, IndexVector, Callable[[str], str]]


def naming(cause: str) -> Callable[[str], str]:
    """A cause that quotes the offending word in place of ``{}``."""
    return lambda word: cause.format(quoted(word))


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
        """From word ``start`` on, ``$`` or ``*`` opens a comment, unless it opens a name."""
        initials = self.vocabulary.scanner.initials[self.words]
        opens = (initials == ord("$")) | (initials == ord("*"))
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


def carried_down(values: IndexVector, given: Mask, above: int) -> IndexVector:
    """Each place takes the latest given value, which at first is the one from ``above``."""
    return np.append(above, values[given])[np.cumsum(given)]

"""What a reader says about a bad file, and about a doubtful one."""

from __future__ import annotations

import warnings

# Enough of a word to recognise it, when a broken file has one that runs for megabytes.
SHOWN_CHARACTERS = 60
# Any float can be written out in full within this; exact conversion takes quadratic time.
MAX_NUMBER_LENGTH = 2000


class FormatError(ValueError):
    """A file cannot be read. ``line`` counts from 1, and is ``None`` if no line is to blame."""

    def __init__(self, path: str, line: int | None, cause: str) -> None:
        super().__init__(path, line, cause)
        self.path, self.line, self.cause = path, line, cause

    def __str__(self) -> str:
        place = self.path if self.line is None else f"{self.path}, line {self.line}"
        return f"{place}: {self.cause}"


class FormatWarning(UserWarning):
    """A file was read or written, but other solvers may take it to mean something else."""


class Doubts:
    """Warnings, held back until the file has been read, and given once for each kind."""

    def __init__(self, path: str) -> None:
        self._path = path
        self.kinds: dict[str, tuple[int, int]] = {}

    def add(self, kind: str, line: int, count: int = 1) -> None:
        first, earlier = self.kinds.get(kind, (line, 0))
        self.kinds[kind] = min(first, line), earlier + count

    def warn(self, stacklevel: int) -> None:
        for kind, (line, count) in sorted(self.kinds.items(), key=lambda item: item[1]):
            tally = "1 time" if count == 1 else f"{count} times, first here"
            message = f"{self._path}, line {line}: {kind} ({tally})"
            warnings.warn(message, FormatWarning, stacklevel=stacklevel + 1)


def printable(line: str) -> str:
    """The line with control characters escaped: a name from a file must not steer a terminal."""
    if line.isprintable():
        return line
    return "".join(each if each.isprintable() else ascii(each)[1:-1] for each in line)


def quoted(word: str) -> str:
    """A file's text as messages show it: short, and with control characters escaped."""
    return repr(word if len(word) <= SHOWN_CHARACTERS else word[:SHOWN_CHARACTERS] + "...")


def not_a_number(word: str) -> str:
    if len(word) > MAX_NUMBER_LENGTH:
        return f"{quoted(word)} is not a number: the limit is {MAX_NUMBER_LENGTH} characters"
    if "," in word and any(map(str.isdigit, word)):
        return f"{quoted(word)} is not a number: write a decimal point, not a decimal comma"
    return f"{quoted(word)} is not a number"

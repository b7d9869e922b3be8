"""``read``: every rank scans the MPS stream, and keeps only the lines of its own columns.

A first pass counts the entries, and a second deals the columns out in runs of equal weight. The
ordinary reader then judges each kept line, so dialects, errors and warnings are the same. Each
block of text gets its own vocabulary, which is dropped with the other ranks' names and numbers.
"""

from __future__ import annotations

import os
import stat
from dataclasses import replace
from typing import Any

import numpy as np

from sparselp.arrays import IndexVector, Mask
from sparselp.distributed.ranks import Ranks
from sparselp.formats import models
from sparselp.formats.errors import Doubts, FormatError
from sparselp.formats.mps.lines import Lines, carried_down
from sparselp.formats.mps.reader import Reader, Reading, in_some_layout
from sparselp.formats.mps.records import BOUND_TYPES, Records, is_bound_type
from sparselp.formats.mps.scanner import Scanner
from sparselp.formats.output import PathLike
from sparselp.formats.source import MAX_BYTES, MAX_LINE_LENGTH, Source, open_source
from sparselp.formats.vocabulary import BLANK, UNKNOWN, Vocabulary
from sparselp.options import require_choice
from sparselp.problem import Problem

# The LP format goes row by row, so it cannot be dealt out by columns. This much is read whole.
MAX_LP_BYTES = 2**24


def read(
    path: PathLike,
    comm: Any = None,
    *,
    format: str | None = None,
    max_line_length: int = MAX_LINE_LENGTH,
    max_bytes: int = MAX_BYTES,
) -> Problem:
    """This rank's part of a model file: a run of its columns, and all the rows.

    Every rank calls this, and must be able to open the file. The keywords are those of
    ``sparselp.read``. An error is raised on all ranks, and warnings are given on rank 0.
    """
    ranks = Ranks(comm)
    with ranks.together():
        if not isinstance(path, str | os.PathLike) or stat.S_ISFIFO(os.stat(path).st_mode):
            raise ValueError("every rank reads the model, so it must be a file and not a stream")
        if format is not None:
            require_choice("format", format, models.READ_FORMATS)
        ranks.require_same(size_of_the_file=os.stat(path).st_size, format=format)
        with open_source(path, max_line_length, max_bytes) as source:
            format = format or models.detect(source)
            return _read_lp(source, ranks) if format == "lp" else _read_mps(source, format, ranks)


def _read_mps(source: Source, format: str, ranks: Ranks) -> Problem:
    def read_own(fixed: bool) -> Reading:
        with ranks.together():
            weight = _Census(source, ranks).weigh(fixed)
            return _Dealer(source, ranks, weight).read(fixed, exact=False)

    draft, doubts = in_some_layout(models.MPS_LAYOUTS[format], read_own)
    _warn(doubts, source, ranks)
    return draft.problem()


def _read_lp(source: Source, ranks: Ranks) -> Problem:
    from sparselp.formats.lp.reader import read_lp

    size = 0
    for _, block in source.blocks():
        if (size := size + len(block)) > MAX_LP_BYTES:
            cause = "only MPS can be divided as it is read; use `sparselp convert` first"
            raise FormatError(source.path, None, f"the LP file is too large for MPI: {cause}")
    draft, doubts = read_lp(source, exact=False)
    _warn(doubts, source, ranks)
    lp = draft.problem()
    before = lp.A.indptr[:-1] + np.arange(lp.shape[1])
    own = np.flatnonzero(before * ranks.size // max(lp.A.nnz + lp.shape[1], 1) == ranks.rank)
    return lp.replace(
        **{key: getattr(lp, key)[own] for key in ("c", "col_lower", "col_upper")},
        A=lp.A[:, own],
        col_names=[lp.col_name(j) for j in own.tolist()],
        integer=None if lp.integer is None else lp.integer[own],
    )


def _warn(own: Doubts, source: Source, ranks: Ranks) -> None:
    """All ranks see a doubt about a row, which must count once."""
    merged = Doubts(source.path)
    for kind, (line, count) in {
        item for kinds in ranks.to_first(own.kinds) for item in kinds.items()
    }:
        merged.add(kind, line, count)
    merged.warn(stacklevel=4)


class _BlockReader(Reader):
    def __init__(self, source: Source, ranks: Ranks) -> None:
        super().__init__(source)
        self._ranks = ranks

    def _block_vocabulary(self) -> Vocabulary:
        """The ranks also keep step here, so the first error is the one on the earliest line."""
        if self._ranks.interrupted:
            raise KeyboardInterrupt
        self._ranks.roll_call()
        return Vocabulary(self._source, Scanner())


class _Census(_BlockReader):
    def weigh(self, fixed: bool) -> int:
        """The weight of COLUMNS, up to any error. The second pass will meet that, or an earlier."""
        self._weight = 0
        try:
            with self._ranks.together():
                self.read(fixed, exact=False)
        except FormatError:
            pass
        return self._weight

    def _read_data(self, lines: Lines) -> None:
        if self._section == "COLUMNS":
            self._weight += int(_weights(lines[~_are_markers(lines)]).sum())
        elif self._awaiting_word:
            super()._read_data(lines)


class _Dealer(_BlockReader):
    def __init__(self, source: Source, ranks: Ranks, weight: int) -> None:
        super().__init__(source, ranks)
        self._weight, self._dealt = max(weight, 1), 0
        self._own: set[bytes] = set()
        self._column_above = self._set_above = b""
        self._first_set: bytes | None = None

    def _read_data(self, lines: Lines) -> None:
        if not len(lines) or self._section == "ENDATA":
            return
        if self._section == "COLUMNS":
            lines = self._own_entries(lines)
        elif self._section == "BOUNDS":
            lines = self._own_bounds(lines)
        if lines.vocabulary is not self._vocabulary:
            distinct, places = np.unique(lines.words, return_inverse=True)
            kept = np.fromiter(
                map(self._vocabulary.scanner.word, _texts(lines, distinct)), np.int32
            )
            words = kept[places].reshape(lines.words.shape)
            lines = replace(lines, vocabulary=self._vocabulary, words=words)
        super()._read_data(lines)

    def _own_entries(self, lines: Lines) -> Lines:
        """A new column goes by the weight before it. All ranks keep the integer markers."""
        kept = _are_markers(lines)
        data = np.flatnonzero(~kept)
        if data.size:
            names, self._column_above = _carried(lines, lines.words[data, 0], self._column_above)
            lines.words[data, 0] = names
            distinct, first, places = np.unique(names, return_index=True, return_inverse=True)
            weights = _weights(lines)[data]
            before = self._dealt + np.cumsum(weights) - weights
            self._dealt += int(weights.sum())
            owners = self._owners(lines, distinct)
            fair = np.minimum(
                before[first] * self._ranks.size // self._weight, self._ranks.size - 1
            )
            own = np.where(owners == UNKNOWN, fair, owners) == self._ranks.rank
            self._own.update(_texts(lines, distinct[own]))
            kept[data] = own[places]
        return lines[kept]

    def _own_bounds(self, lines: Lines) -> Lines:
        """A column is the third word, or the second if no set is named. New ones go last."""
        letters, second, third = lines.words.T[:3]
        distinct, places = np.unique(np.append(second, third), return_inverse=True)
        of_second, of_third = self._owners(lines, distinct)[places].reshape(2, -1)
        # As in ``Records.add_bounds``, but with the columns of all ranks.
        counts = np.maximum(lines.without_comments(2).counts, 3 * (of_third != UNKNOWN))
        counts = np.maximum(counts, 4 * ~np.isnan(lines.vocabulary.values(lines.words[:, 3])))
        types = lines.vocabulary.keywords(letters, BOUND_TYPES)
        valued = is_bound_type(types, "UP", "LO", "FX", "LI", "UI")
        third_is_column = (of_third != UNKNOWN) | (
            (of_second == UNKNOWN) & np.isnan(lines.vocabulary.values(third))
        )
        unnamed = ((counts == 2) | (counts == 3) & (valued | ~third_is_column)) & (second != BLANK)
        owners = np.where(unnamed, of_second, of_third)
        own = np.where(owners == UNKNOWN, self._ranks.size - 1, owners) == self._ranks.rank
        sets, self._set_above = _carried(lines, np.where(unnamed, BLANK, second), self._set_above)
        if self._first_set is None:
            (self._first_set,) = _texts(lines, sets[:1])
        used = sets == lines.vocabulary.scanner.word(self._first_set)
        self._records.doubt("BOUNDS has several sets; only the first is used", lines.numbers[~used])
        if not used.all():  # A line that is not used must still be well formed.
            judge = Records(lines.vocabulary, Doubts(self._source.path))
            judge.cols.declare(third[of_third != UNKNOWN])
            judge.add_bounds(lines)
        lines.words[~unnamed, 1] = BLANK
        return lines[own & used]

    def _owners(self, lines: Lines, words: IndexVector) -> IndexVector:
        """The rank that has a column of each name, or ``UNKNOWN``."""
        own = np.fromiter(map(self._own.__contains__, _texts(lines, words)), bool)
        owners = np.where(own, self._ranks.rank, UNKNOWN).astype(float)
        self._ranks.max(owners)
        return owners.astype(int)


def _texts(lines: Lines, words: IndexVector) -> list[bytes]:
    return lines.vocabulary.scanner.spell(words).split(b"\n")[:-1]


def _carried(lines: Lines, names: IndexVector, above: bytes) -> tuple[IndexVector, bytes]:
    """Each blank name as the one above it, and the last name's text."""
    names = carried_down(names, names != BLANK, lines.vocabulary.scanner.word(above))
    return names, _texts(lines, names[-1:])[0]


def _are_markers(lines: Lines) -> Mask:
    markers = np.isnan(lines.vocabulary.values(lines.words[:, 2]))
    labels = lines.vocabulary.keywords(lines.words[markers, 1], ("'MARKER'", "MARKER"))
    markers[markers] = labels != UNKNOWN
    return markers


def _weights(lines: Lines) -> IndexVector:
    """The entries on each line of COLUMNS, costs included."""
    return np.where(lines.counts < 5, 1, 2)

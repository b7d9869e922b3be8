"""Walks an MPS file's sections, as free format and, failing that, as fixed format."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from typing import TypeAlias

import numpy as np

from sparselp.arrays import Mask
from sparselp.formats.draft import Draft
from sparselp.formats.errors import Doubts, FormatError, quoted
from sparselp.formats.mps.assembly import Assembly, Heading
from sparselp.formats.mps.lines import Lines
from sparselp.formats.mps.records import Records
from sparselp.formats.mps.scanner import Scanner
from sparselp.formats.source import Source, UnreadableError
from sparselp.formats.vocabulary import BLANK, UNKNOWN, Vocabulary

Reading: TypeAlias = tuple[Draft, Doubts]

_HEADING = ("NAME", "OBJSENSE", "OBJSENCE", "OBJNAME")
_BODY = ("ROWS", "COLUMNS", "RHS", "RANGES", "BOUNDS", "ENDATA")
_REFUSED = {
    **dict.fromkeys(("QUADOBJ", "QMATRIX", "QSECTION"), "quadratic terms"),
    "QCMATRIX": "quadratic constraints",
    **dict.fromkeys(("SOS", "SETS"), "special ordered sets (SOS)"),
    "CSECTION": "cones",
    "INDICATORS": "indicator constraints",
    "GENCONS": "general constraints",
    "PWLOBJ": "piecewise-linear objectives",
    **dict.fromkeys(("LAZYCONS", "DELAYEDROWS"), "lazy constraints"),
    **dict.fromkeys(("USERCUTS", "MODELCUTS"), "cuts"),
}
_HEADERS = (*_HEADING, *_BODY, *_REFUSED)
_SENSES = {"MAX": True, "MAXIMIZE": True, "MIN": False, "MINIMIZE": False}

PULP_SENSE_DOUBT = "only a comment says Maximize, so this is minimised; --maximize reverses that"
_PULP_MAXIMIZE = re.compile(rb"^\*SENSE:Maximize", re.MULTILINE | re.IGNORECASE)
# Netlib's packed text follows its NAME line with two lines of counts.
_PACKED = re.compile(rb"^NAME[^\n]*\n(?: +\d+){8} *\n(?: +\d+){3} *\n", re.MULTILINE)
_PACKED_CAUSE = (
    "this is Netlib's packed text, not MPS: expand it with Netlib's emps program, "
    "or get the plain files with `sparselp fetch netlib`"
)


def read_mps(source: Source, layouts: Sequence[str], exact: bool) -> Reading:
    return in_some_layout(layouts, lambda fixed: Reader(source).read(fixed, exact))


def in_some_layout(layouts: Sequence[str], read: Callable[[bool], Reading]) -> Reading:
    """Try ``read(fixed)`` for "free" or "fixed". If all fail, report the one that got furthest."""
    failures = []
    for layout in layouts:
        try:
            return read(layout == "fixed")
        except UnreadableError:
            raise
        except FormatError as error:
            failures.append(error.with_traceback(None))
    raise max(failures, key=lambda error: error.line or 0)


class Reader:
    def __init__(self, source: Source) -> None:
        self.doubts = Doubts(source.path)
        self._source = source
        self._vocabulary = Vocabulary(source, Scanner())
        self._records = Records(self._vocabulary, self.doubts)
        self._heading = Heading()
        self._section = ""
        self._awaiting_word: int | None = None  # the line of an OBJSENSE or OBJNAME without one
        self._pulp_line: int | None = None

    def read(self, fixed: bool, exact: bool) -> Reading:
        self._inspect_head(self._source.head())
        for first, block in self._source.blocks():
            vocabulary = self._block_vocabulary()
            words, counts, places, indented = vocabulary.scanner.split(block, fixed)
            lines = Lines(vocabulary, words, counts, first + places)
            self._read_block(lines, indented, first, block)
        if self._section != "ENDATA":
            cause = "no ENDATA: the file is cut short" if self._section else "the file is empty"
            raise UnreadableError(self._source.path, max(self._source.lines_read, 1), cause)
        if self._records.open_marker is not None:
            self.doubts.add("an integer marker is never closed", self._records.open_marker)
        if self._pulp_line is not None and self._heading.maximize is None:
            self.doubts.add(PULP_SENSE_DOUBT, self._pulp_line)
        return Assembly(self._records, self._heading, exact).draft(), self.doubts

    def _block_vocabulary(self) -> Vocabulary:
        """A reader that keeps only some lines can scan each block with a vocabulary to discard."""
        return self._vocabulary

    def _inspect_head(self, head: bytes) -> None:
        if match := _PACKED.search(head):
            line = head.count(b"\n", 0, match.start()) + 2
            raise UnreadableError(self._source.path, line, _PACKED_CAUSE)
        if match := _PULP_MAXIMIZE.search(head):
            self._pulp_line = head.count(b"\n", 0, match.start()) + 1

    def _read_block(self, lines: Lines, indented: Mask, first: int, block: bytes) -> None:
        start = 0
        for at in self._possible_headers(lines, indented):
            self._read_data(lines[start:at])
            words, number = lines.spell(at), int(lines.numbers[at])
            start = at + self._is_header(words, number)
            if start == at:
                continue
            if self._section == "NAME" and self._heading.name is None:
                text = block.split(b"\n", number - first + 1)[number - first]
                self._heading.name = self._source.decode(text[len("NAME") :].strip())
            elif self._awaiting_word and len(words) > 1 and not words[1].startswith(("$", "*")):
                self._read_heading_word(lines[at : at + 1], 1)
        self._read_data(lines[start:])

    def _possible_headers(self, lines: Lines, indented: Mask) -> list[int]:
        """The lines that start in column 1 with a header's word, or with any word alone."""
        flush = np.flatnonzero(~indented)
        known = lines.vocabulary.keywords(lines.words[flush, 0], _HEADERS) != UNKNOWN
        # An RHS set is often named RHS, and a header never ends in a row and a number.
        has_value = ~np.isnan(lines.vocabulary.values(lines.words[flush, 2]))
        named_rhs = lines.vocabulary.keywords(lines.words[flush, 0], _BODY) != UNKNOWN
        return flush[(known & ~(named_rhs & has_value)) | (lines.counts[flush] == 1)].tolist()

    def _is_header(self, words: list[str], line: int) -> bool:
        """Enter the section that this line opens, if it opens one."""
        header = words[0].upper()
        if header in _REFUSED and not (self._section == "COLUMNS" and len(words) in (3, 5)):
            cause = f"section {header} holds {_REFUSED[header]}, which are not supported"
            raise self._source.error(line, cause)
        if self._section == "ENDATA" or header in _REFUSED:
            return False
        if header not in _HEADERS:
            if self._awaiting_word:
                return False
            raise self._source.error(line, f"unknown section {quoted(words[0])}")
        if self._section in _BODY and (
            len(words) > 2 if header in _HEADING else len(words) > 1 and header == self._section
        ):
            return False  # data in column 1, whose first name is spelled like a header
        if self._awaiting_word:
            raise self._source.error(self._awaiting_word, f"{self._section} has no value")
        self._section = header
        if header in _HEADING and header != "NAME":
            self._awaiting_word = line
        if header == "ROWS":
            self._heading.rows_line = line
        return True

    def _read_data(self, lines: Lines) -> None:
        if not len(lines) or self._section == "ENDATA":
            return
        if self._section == "ROWS":
            self._records.add_rows(lines)
        elif self._section == "COLUMNS":
            self._records.add_columns(lines)
        elif self._section in ("RHS", "RANGES"):
            self._records.add_sides(lines, self._section)
        elif self._section == "BOUNDS":
            self._records.add_bounds(lines)
        elif self._awaiting_word:
            self._read_heading_word(lines, int(lines.words[0, 0] == BLANK))
            self._read_data(lines[1:])
        else:
            text = quoted(" ".join(lines.spell(0)).strip())
            cause = f"expected an MPS section such as ROWS, starting in column 1, not {text}"
            raise self._source.error(int(lines.numbers[0]), cause)

    def _read_heading_word(self, lines: Lines, position: int) -> None:
        """The value of OBJSENSE or OBJNAME, which begins at this word of the first line."""
        self._awaiting_word = None
        line = int(lines.numbers[0])
        value = " ".join(lines[:1].without_comments(position + 1).spell(0)[position:])
        if self._section == "OBJNAME":
            self._heading.objective = (
                self._vocabulary.scanner.word(value.encode(self._source.encoding)),
                line,
            )
        elif value.upper() in _SENSES:
            self._heading.maximize = _SENSES[value.upper()]
        else:
            raise self._source.error(line, f"OBJSENSE must be MAX or MIN, not {quoted(value)}")

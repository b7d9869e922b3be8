"""Reading and writing models, in the format that the content or the suffix shows."""

from __future__ import annotations

import re
from collections.abc import Iterator

from sparselp.formats.draft import Draft
from sparselp.formats.mps.reader import read_mps
from sparselp.formats.output import PathLike, format_suffix, write_lines
from sparselp.formats.source import MAX_BYTES, MAX_LINE_LENGTH, Readable, Source, open_source
from sparselp.options import require_choice
from sparselp.problem import Problem, rechecked

MPS_LAYOUTS = {"mps": ("free", "fixed"), "free-mps": ("free",), "fixed-mps": ("fixed",)}
READ_FORMATS = (*MPS_LAYOUTS, "lp")
WRITE_FORMATS = ("mps", "lp")

_OPENINGS = {
    "lp": re.compile(rb"\s*(\\|(min|max)(imi[sz]e|imum)?\b)", re.IGNORECASE),
    "mps": re.compile(rb"\s*(\*|(NAME|ROWS|OBJSENSE|OBJNAME)\b)", re.IGNORECASE),
}


def read(
    path: Readable,
    *,
    format: str | None = None,
    max_line_length: int = MAX_LINE_LENGTH,
    max_bytes: int = MAX_BYTES,
) -> Problem:
    """Read an MPS or CPLEX LP file, plain or compressed, from a path or an open binary file.

    ``format`` forces ``"mps"``, ``"free-mps"``, ``"fixed-mps"`` or ``"lp"``. The limits are in
    bytes of uncompressed text. A bad file raises ``FormatError``, and a doubtful one warns with
    ``FormatWarning``.
    """
    return _draft(path, format, max_line_length, max_bytes, exact=False).problem()


def read_exact(
    path: Readable,
    *,
    format: str | None = None,
    max_line_length: int = MAX_LINE_LENGTH,
    max_bytes: int = MAX_BYTES,
) -> Draft:
    """Like ``read``, but keep the file's decimals as fractions, which ``problem()`` rounds."""
    return _draft(path, format, max_line_length, max_bytes, exact=True)


def write(problem: Problem, path: PathLike, *, format: str | None = None) -> None:
    """Write free MPS or CPLEX LP, as ``format`` or else the suffix says.

    A further ``.gz``, ``.bz2`` or ``.xz`` compresses the file. Names that the format forbids are
    changed, with a ``FormatWarning``. The file is replaced only once it is complete.
    """
    problem = rechecked(problem)
    write_lines(path, model_lines(problem, output_format(path, format)))


def output_format(path: PathLike, format: str | None) -> str:
    """The format that was asked for, else the one that the suffix names."""
    if format is None:
        format = format_suffix(path).removeprefix(".")
        if format not in WRITE_FORMATS:
            raise ValueError(f"{path}: cannot tell the format; end the name in .mps or .lp")
    require_choice("format", format, WRITE_FORMATS)
    return format


def model_lines(problem: Problem, format: str) -> Iterator[str]:
    from sparselp.formats.lp.writer import lp_lines
    from sparselp.formats.mps.writer import mps_lines

    return lp_lines(problem) if format == "lp" else mps_lines(problem)


def _draft(
    path: Readable, format: str | None, max_line_length: int, max_bytes: int, exact: bool
) -> Draft:
    if format is not None:
        require_choice("format", format, READ_FORMATS)
    with open_source(path, max_line_length, max_bytes) as source:
        format = format or detect(source)
        if format == "lp":
            from sparselp.formats.lp.reader import read_lp

            draft, doubts = read_lp(source, exact)
        else:
            draft, doubts = read_mps(source, MPS_LAYOUTS[format], exact)
    doubts.warn(stacklevel=3)
    return draft


def detect(source: Source) -> str:
    head = source.head()
    by_suffix = "lp" if format_suffix(source.path) == ".lp" else "mps"
    return next((name for name, opening in _OPENINGS.items() if opening.match(head)), by_suffix)

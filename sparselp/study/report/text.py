"""The terminal table, Markdown and CSV. In each, a name stays text whatever it contains."""

from __future__ import annotations

import csv
import io
import json
import re
import textwrap
from collections.abc import Callable, Sequence
from dataclasses import asdict, fields
from itertools import zip_longest

from sparselp.formats.errors import printable
from sparselp.study.records import Run
from sparselp.study.report.tables import Table, all_tables, notes
from sparselp.study.scores import Scores

# Longer tables would push the summary off the screen. The other reports have them whole.
TERMINAL_ROWS = 20
HEADING_WIDTH = 10
_MARKDOWN_SYNTAX = re.compile(r"[\\`*\[\]<>|&~$#!@]|(?<![^\W_])_|_(?![^\W_])|:(?=//)|(?<=www)\.")
_FORMULA_OPENINGS = ("=", "+", "-", "@")


def terminal_text(scores: Scores) -> str:
    summary, *details = all_tables(scores)
    blocks = []
    for table in [*(each for each in details if len(each.rows) <= TERMINAL_ROWS), summary]:
        lines = ["  ".join(row).rstrip() for row in _padded(table, _stacked(table), printable)]
        blocks.append("\n".join([table.title, *lines]))
    return "\n\n".join([*blocks, "\n".join(map(printable, notes(scores)))])


def markdown_text(scores: Scores) -> str:
    summary, *details = map(_markdown_table, all_tables(scores))
    listed = "\n".join(f"- {_markdown(note)}" for note in notes(scores))
    return "\n\n".join([summary, listed, *details]) + "\n"


def csv_text(scores: Scores) -> str:
    """Every run, repeats included, with the fields of the study file."""
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(field.name for field in fields(Run))
    for run in scores.study.runs.values():
        writer.writerow(map(_spreadsheet, asdict(run).values()))
    return text.getvalue()


def _stacked(table: Table) -> Sequence[Sequence[str]]:
    """The header on several lines, so that long headings do not widen the table."""
    headings = [
        textwrap.wrap(
            printable(heading), HEADING_WIDTH, break_long_words=False, break_on_hyphens=False
        )
        for heading in table.header
    ]
    return [*zip_longest(*map(reversed, headings), fillvalue="")][::-1]


def _padded(
    table: Table, header: Sequence[Sequence[str]], escape: Callable[[str], str]
) -> list[list[str]]:
    texts = [*header, *([cell.text for cell in row] for row in table.rows)]
    columns = []
    for column, numeric in zip(zip(*texts, strict=True), table.numeric(), strict=True):
        escaped = list(map(escape, column))
        width = max(map(len, escaped))
        columns.append([text.rjust(width) if numeric else text.ljust(width) for text in escaped])
    return list(map(list, zip(*columns, strict=True)))


def _markdown_table(table: Table) -> str:
    header, *rows = _padded(table, [table.header], _markdown)
    rule = [
        "-" * max(1, len(text) - 1) + (":" if numeric else "-")
        for text, numeric in zip(header, table.numeric(), strict=True)
    ]
    lines = [f"| {' | '.join(row)} |" for row in (header, rule, *rows)]
    return "\n".join([f"## {table.title}", "", *lines])


def _markdown(text: str) -> str:
    return _MARKDOWN_SYNTAX.sub(r"\\\g<0>", printable(text))


def _spreadsheet(value: object) -> object:
    if isinstance(value, dict):
        return json.dumps(value)
    if not isinstance(value, str):
        return value
    text = printable(value)
    return f"'{text}" if text.lstrip().startswith(_FORMULA_OPENINGS) else text

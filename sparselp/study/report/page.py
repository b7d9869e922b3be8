"""One HTML page that needs no other file and no network."""

from __future__ import annotations

import html
import math
from importlib import resources
from string import Template

from sparselp.formats.errors import printable
from sparselp.study import plots
from sparselp.study.report.tables import Cell, Table, all_tables, notes
from sparselp.study.scores import Scores


def html_page(scores: Scores) -> str:
    template = Template(resources.files(__package__).joinpath("page.html").read_text("utf-8"))
    summary, *details = map(_table, all_tables(scores))
    charts = [
        ("Performance profile", plots.draw_profiles),
        ("Time against size", plots.draw_scaling),
    ]
    if any(run.phases for runs in scores.runs.values() for run in runs):
        charts.append(("Time by phase", plots.draw_phases))
    return template.substitute(
        summary=summary,
        notes="\n".join(f"<li>{_text(note)}</li>" for note in notes(scores)),
        charts="\n".join(
            f"<section><h2>{title}</h2>\n{plots.inline_svg(draw, scores)}</section>"
            for title, draw in charts
        ),
        details="\n".join(details),
    )


def _table(table: Table) -> str:
    header = "".join(
        f'<th scope="col" class="{"figure" if numeric else "name"}">'
        f"<button>{_text(name)}</button></th>"
        for name, numeric in zip(table.header, table.numeric(), strict=True)
    )
    body = "\n".join(f"<tr>{''.join(map(_cell, row))}</tr>" for row in table.rows)
    return (
        f'<h2>{table.title}</h2>\n<div class="scroll"><table>\n'
        f"<thead><tr>{header}</tr></thead>\n<tbody>\n{body}\n</tbody></table></div>"
    )


def _cell(cell: Cell) -> str:
    if cell.value is None:
        return f"<td>{_text(cell.text)}</td>"
    value = "Infinity" if math.isinf(cell.value) else f"{cell.value:.9g}"
    style = ' class="missed"' if cell.missed else ""
    return f'<td data-value="{value}"{style}>{_text(cell.text)}</td>'


def _text(text: str) -> str:
    return html.escape(printable(text))

"""Small HTML tables, by which problems and results show in a notebook."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from html import escape

from sparselp.arrays import Vector

SHOWN_LINES = 10


def page(title: str, *tables: str) -> str:
    # The classes keep MathJax from reading a name with dollar signs as a formula.
    opening = '<div class="tex2jax_ignore mathjax_ignore">'
    return f"{opening}<p><b>{escape(title)}</b></p>{''.join(tables)}</div>"


def table(kind: str, names: Sequence[str] | None, vectors: Mapping[str, Vector]) -> str:
    """The first entries of some vectors, for the ``kind`` "Row" or "Column"."""
    count = min(map(len, vectors.values()))
    lines = [_line("th", [kind, *vectors])]
    for index in range(min(count, SHOWN_LINES)):
        name = names[index] if names else f"{kind[0]}{index}"
        lines.append(_line("td", [name, *(f"{v[index] + 0.0:.10g}" for v in vectors.values())]))
    if count > SHOWN_LINES:
        lines.append(_line("td", [f"and {count - SHOWN_LINES:,} more"]))
    return f"<table>{''.join(lines)}</table>" if count else ""


def _line(tag: str, cells: Iterable[str]) -> str:
    return "<tr>" + "".join(f"<{tag}>{escape(str(cell))}</{tag}>" for cell in cells) + "</tr>"

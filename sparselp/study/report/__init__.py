"""A study as a terminal table, Markdown, CSV or an HTML page."""

from __future__ import annotations

from pathlib import Path

from sparselp.formats.output import replacing
from sparselp.study import plots
from sparselp.study.report.page import html_page
from sparselp.study.report.text import csv_text, markdown_text, terminal_text
from sparselp.study.scores import Scores

_RENDERERS = {".html": html_page, ".md": markdown_text, ".csv": csv_text}

__all__ = ["require_report_path", "terminal_text", "write_report"]


def require_report_path(path: Path) -> None:
    """Raise now whatever would otherwise stop the report after the study has run."""
    plots.require_output_path(path, _RENDERERS)
    if path.suffix.lower() == ".html":
        plots.require_matplotlib()


def write_report(scores: Scores, path: Path) -> None:
    """Write the format that the suffix names."""
    text = _RENDERERS[path.suffix.lower()](scores)
    with replacing(path) as file:
        file.write(text.encode())

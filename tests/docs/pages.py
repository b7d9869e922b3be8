"""The project's Markdown pages, and the fenced blocks in them."""

import re
import textwrap
from pathlib import Path

ROOT = Path(__file__).parents[2]
PAGES = [*sorted(ROOT.glob("*.md")), ROOT / "bench/README.md", *sorted(ROOT.glob("docs/*.md"))]
FENCE = re.compile(r"^( *)```(\w*)\n(.*?)^\1```$", re.MULTILINE | re.DOTALL)


def blocks(page):
    """Each block as ``(language, line, code)``."""
    text = page.read_text(encoding="utf-8")
    return [
        (found[2], text.count("\n", 0, found.start()) + 1, textwrap.dedent(found[3]))
        for found in FENCE.finditer(text)
    ]


def label(page):
    return page.relative_to(ROOT).as_posix()

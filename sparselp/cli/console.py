"""What the commands print, and how they exit."""

from __future__ import annotations

import math
import sys
from collections.abc import Mapping
from typing import Any

from sparselp.formats.errors import printable

PROVEN, UNPROVEN, BAD_INPUT = 0, 1, 2
# As a shell reports a process that SIGINT or SIGPIPE has ended.
INTERRUPTED, BROKEN_PIPE = 130, 141
# How often a progress bar is redrawn when it goes to a log instead of a terminal.
LOGGED_PROGRESS_SECONDS = 10


def tell(line: str) -> None:
    """One line of progress, or a warning or an error, on standard error."""
    print(printable(line), file=sys.stderr, flush=True)


def show(text: object) -> None:
    """Results, on standard output."""
    print("\n".join(map(printable, str(text).split("\n"))), flush=True)


def show_facts(facts: Mapping[str, object]) -> None:
    """Labels and values in two columns. Facts without a value are left out."""
    width = max(map(len, facts)) + 2
    show("\n".join(f"{label:{width}}{value}" for label, value in facts.items() if value))


def show_json(record: Mapping[str, Any]) -> None:
    import json

    print(json.dumps(_strict(record), allow_nan=False), flush=True)


def progress_bar(quiet: bool, **settings: Any) -> Any:
    from tqdm import tqdm

    interval = 0.1 if sys.stderr.isatty() else LOGGED_PROGRESS_SECONDS
    return tqdm(disable=quiet, mininterval=interval, **settings)


def _strict(value: Any) -> Any:
    """Plain Python values, with None in place of the numbers that JSON lacks."""
    if isinstance(value, Mapping):
        return {key: _strict(item) for key, item in value.items()}
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, list | tuple):
        return [_strict(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value

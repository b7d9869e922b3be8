"""What the commands print, and how they exit."""

from __future__ import annotations

import math
import sys
from collections.abc import Mapping
from typing import Any

PROVEN, UNPROVEN, BAD_INPUT = 0, 1, 2
# As a shell reports a process that SIGINT or SIGPIPE has ended.
INTERRUPTED, BROKEN_PIPE = 130, 141


def tell(line: str) -> None:
    """One line of progress, or a warning or an error, on standard error."""
    print(_printable(line), file=sys.stderr, flush=True)


def show(text: object) -> None:
    """Results, on standard output."""
    print("\n".join(map(_printable, str(text).split("\n"))), flush=True)


def show_facts(facts: Mapping[str, object]) -> None:
    """Labels and values in two columns. Facts without a value are left out."""
    width = max(map(len, facts)) + 2
    show("\n".join(f"{label:{width}}{value}" for label, value in facts.items() if value))


def show_json(record: Mapping[str, Any]) -> None:
    import json

    print(json.dumps(_strict(record), allow_nan=False), flush=True)


def _strict(value: Any) -> Any:
    """Plain Python values, with None in place of the numbers that JSON lacks."""
    if isinstance(value, Mapping):
        return {key: _strict(item) for key, item in value.items()}
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, list | tuple):
        return [_strict(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def _printable(line: str) -> str:
    """A name from a file must not steer the terminal."""
    if line.isprintable():
        return line
    return "".join(each if each.isprintable() else ascii(each)[1:-1] for each in line)

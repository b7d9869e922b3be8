"""Text and strict JSON for the results of this package."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from typing import Any


def json_value(value: Any) -> Any:
    """JSON has no infinity, so that becomes ``null``."""
    return None if isinstance(value, float) and not math.isfinite(value) else value


def json_record(record: Any) -> dict[str, Any]:
    """A named tuple as an object."""
    return {key: json_value(value) for key, value in record._asdict().items()}


def table(header: Sequence[str], rows: Iterable[Sequence[str | float]]) -> str:
    """Aligned columns: the first to the left, the others to the right."""
    cells = [
        [c if isinstance(c, str) else f"{c + 0.0:.10g}" for c in row] for row in (header, *rows)
    ]
    first, *widths = (max(map(len, column)) for column in zip(*cells, strict=True))
    return "\n".join(
        "  ".join([name.ljust(first), *map(str.rjust, rest, widths)]) for name, *rest in cells
    )

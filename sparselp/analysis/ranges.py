"""What ``ranging`` returns."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

from sparselp.analysis.report import json_record, table
from sparselp.arrays import Vector


class Range(NamedTuple):
    """The objective changes by ``slope`` a unit while ``value`` stays between the two ends."""

    name: str
    value: float
    lower: float
    upper: float
    slope: float
    objective_at_lower: float
    objective_at_upper: float


@dataclass(frozen=True, eq=False)
class Ranges:
    """Ranges as arrays. Indexing by name or position gives one ``Range``."""

    names: list[str]
    objective: float
    value: Vector
    lower: Vector
    upper: Vector
    slope: Vector

    @cached_property
    def _positions(self) -> dict[str, int]:
        return {name: at for at, name in enumerate(self.names)}

    def __len__(self) -> int:
        return len(self.names)

    def __iter__(self) -> Iterator[Range]:
        return (self[at] for at in range(len(self)))

    def __getitem__(self, key: str | int) -> Range:
        at = self._positions[key] if isinstance(key, str) else key
        arrays = self.value, self.lower, self.upper, self.slope
        value, lower, upper, slope = (float(array[at]) for array in arrays)
        # Without a slope, an infinite end leaves the objective as it is.
        ends = (self.objective + (slope and slope * (end - value)) for end in (lower, upper))
        return Range(self.names[at], value, lower, upper, slope, *ends)


@dataclass(frozen=True, eq=False)
class Ranging:
    """The ranges of the costs, of the rows' right-hand sides and of the columns' bounds.

    Of two bounds, the one in use is ranged, or else the nearer. Equal bounds move together.
    """

    cost: Ranges
    rhs: Ranges
    bound: Ranges

    def to_json(self) -> dict[str, Any]:
        return {part: list(map(json_record, ranges)) for part, ranges in vars(self).items()}

    def __str__(self) -> str:
        ends = "from", "to"
        objectives = "objective from", "objective to"
        return "\n\n".join(
            table((kind, value, *ends, slope, *objectives), ranges)
            for kind, value, slope, ranges in (
                ("column", "cost", "value", self.cost),
                ("row", "right-hand side", "dual", self.rhs),
                ("column", "bound", "reduced cost", self.bound),
            )
        )

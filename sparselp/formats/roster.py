"""Finds the rows and columns that a solution or basis file names.

The file may be another solver's, about a model file that we wrote. It then uses the names that
we gave, and an LP file may have had rows and a column that the model lacks (see ``lp/layout.py``).
"""

from __future__ import annotations

from functools import cached_property
from typing import Literal, NamedTuple, TypeAlias

from sparselp.formats.errors import quoted
from sparselp.formats.lp.layout import Layout
from sparselp.formats.names import LP_NAMES, NameIndex, own_names
from sparselp.formats.source import Source
from sparselp.problem import Problem

Kind: TypeAlias = Literal["row", "column"]


class Place(NamedTuple):
    """A row or column of the model, if any, and whether just a row's upper side is meant."""

    at: int | None
    upper_half: bool = False


class Roster:
    def __init__(self, problem: Problem, source: Source) -> None:
        self._problem, self._source = problem, source
        self.sizes: dict[Kind, int] = {"row": problem.shape[0], "column": problem.shape[1]}
        self._names = dict(zip(self.sizes, map(NameIndex, own_names(problem)), strict=True))

    def find(self, kind: Kind, name: str) -> Place | None:
        at = self._names[kind].find(name)
        return self._in_lp_file[kind].get(name) if at is None else Place(at)

    def require(self, kind: Kind, name: str, line: int) -> Place:
        place = self.find(kind, name)
        if place is None:
            raise self._source.error(line, f"the model has no {kind} {quoted(name)}")
        return place

    def in_order(self, kind: Kind, count: int, line: int) -> list[Place]:
        """The places of a list that has no names."""
        if count == self.sizes[kind]:
            return [Place(at) for at in range(count)]
        if count == len(self._in_lp_file[kind]):
            return list(self._in_lp_file[kind].values())
        raise self._source.error(line, f"{count} {kind}s, but the model has {self.sizes[kind]}")

    @cached_property
    def _in_lp_file(self) -> dict[Kind, dict[str, Place]]:
        layout = Layout.of(self._problem, *map(LP_NAMES.apply, own_names(self._problem)))
        origins = layout.origins.tolist() or [None]
        rows = [Place(at, k > 0 and at == origins[k - 1]) for k, at in enumerate(origins)]
        cols = [*map(Place, range(self.sizes["column"])), Place(None)]
        return {
            "row": dict(zip(layout.rows, rows, strict=True)),
            "column": dict(zip(layout.cols, cols, strict=False)),
        }

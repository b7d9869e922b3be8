"""What a solution file claims, and the steps that reading any of its formats takes."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from sparselp.arrays import Vector
from sparselp.formats.errors import Doubts, not_a_number, quoted
from sparselp.formats.roster import Kind, Place, Roster
from sparselp.formats.source import Source
from sparselp.problem import Problem
from sparselp.result import Status

NUMBER = re.compile(r"[+-]?((\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?|inf(inity)?)", re.IGNORECASE | re.ASCII)

# A line's number, a row's or a column's name or place, and its value.
Entry: TypeAlias = tuple[int, str | Place, str]


@dataclass(frozen=True, eq=False)
class Solution:
    """What a solution file claims; ``None`` where it is silent. Signs are those of a ``Result``."""

    status: Status | None = None
    objective: float | None = None
    x: Vector | None = None
    row_dual: Vector | None = None
    col_dual: Vector | None = None
    ray: Vector | None = None


class Listing:
    """Turns a file's lists into vectors of the model."""

    def __init__(self, problem: Problem, source: Source) -> None:
        self.source = source
        self.roster = Roster(problem, source)
        self.doubts = Doubts(source.path)
        self._problem = problem

    def number(self, line: int, word: str) -> float:
        if not NUMBER.fullmatch(word):
            raise self.source.error(line, not_a_number(word))
        return float(word)

    def point(self, entries: Iterable[Entry], sparse: bool = False) -> Vector:
        """A column that is left out takes its fixed value, else 0."""
        lower, upper = self._problem.col_lower, self._problem.col_upper
        x = self._listed("column", entries)
        return self._filled("column", np.where(np.isnan(x) & (lower == upper), lower, x), sparse)

    def vector(self, kind: Kind, entries: Iterable[Entry], sparse: bool = False) -> Vector:
        return self._filled(kind, self._listed(kind, entries), sparse)

    def solution(
        self,
        status: Status | None,
        objective: float | None,
        x: Vector | None,
        row_duals: Sequence[Entry],
        col_duals: Sequence[Entry],
    ) -> Solution:
        """Without row duals a file cannot show optimality, and so claims only its point."""
        if not row_duals:
            return Solution(None if status is Status.OPTIMAL else status, objective, x)
        y, z = self.vector("row", row_duals, sparse=True), self._listed("column", col_duals)
        with np.errstate(all="ignore"):
            z = np.where(np.isnan(z), self._problem.c - self._problem.A.T @ y, z)
        return Solution(status, objective, x, y, z)

    def _listed(self, kind: Kind, entries: Iterable[Entry]) -> Vector:
        """NaN where nothing is listed. The duals of a range's two halves add up."""
        values: dict[Place, float] = {}
        for line, key, word in entries:
            place = self.roster.require(kind, key, line) if isinstance(key, str) else key
            if place in values:
                name = quoted(key) if isinstance(key, str) else "with this number"
                raise self.source.error(line, f"{kind} {name} is listed twice")
            values[place] = self.number(line, word)
        sums: dict[int, float] = {}
        for place, value in values.items():
            if place.at is not None:
                sums[place.at] = sums[place.at] + value if place.at in sums else value
        vector = np.full(self.roster.sizes[kind], np.nan)
        vector[list(sums)] = list(sums.values())
        return vector

    def _filled(self, kind: Kind, vector: Vector, sparse: bool) -> Vector:
        missing = np.isnan(vector)
        if missing.any() and not sparse:
            doubt = f"a {kind} is not listed; it is taken as 0"
            self.doubts.add(doubt, self.source.lines_read, int(missing.sum()))
        return np.where(missing, 0.0, vector)

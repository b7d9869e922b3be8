"""Collects the statements of an LP file into a model."""

from __future__ import annotations

from array import array
from math import inf
from typing import Any, TypeAlias

import numpy as np

from sparselp.formats.draft import Draft, as_bounds
from sparselp.formats.errors import Doubts
from sparselp.formats.names import Namer

# Coefficients by column: floats, or exact fractions.
Terms: TypeAlias = dict[int, Any]


class Builder:
    def __init__(self, doubts: Doubts, exact: bool) -> None:
        self.maximize = False
        self.costs: Terms = {}
        self.offset: Any = 0
        self.cols: dict[str, int] = {}
        self.integers: set[int] = set()
        self.binaries: set[int] = set()
        self._doubts = doubts
        self._dtype = object if exact else float
        self._row_names: list[str | None] = []
        self._row_lower: list[Any] = []
        self._row_upper: list[Any] = []
        self._last_terms: Terms | None = None
        self._entry_rows, self._entry_cols = array("i"), array("i")
        self._values: Any = [] if exact else array("d")
        self._lower: Terms = {}
        self._upper: Terms = {}
        self._upper_lines: dict[int, int] = {}

    def column(self, name: str) -> int:
        """Columns are numbered in the order of their first use."""
        return self.cols.setdefault(name, len(self.cols))

    def add_row(self, name: str | None, terms: Terms, lower: Any, upper: Any) -> None:
        self._entry_rows.extend([len(self._row_names)] * len(terms))
        self._entry_cols.extend(terms)
        self._values.extend(terms.values())
        self._row_names.append(name)
        self._row_lower.append(lower)
        self._row_upper.append(upper)
        self._last_terms = terms

    def close_range(self, terms: Terms, lower: Any, upper: Any) -> bool:
        """Make this the upper side of the last row, if it still is just that."""
        if terms != self._last_terms or lower != -inf or self._row_upper[-1] != inf:
            return False
        self._row_upper[-1] = upper
        return True

    def set_bound(self, col: int, comparison: str, value: Any, line: int) -> None:
        for side, default, applies in (
            (self._lower, -inf, comparison != "<"),
            (self._upper, inf, comparison != ">"),
        ):
            if applies and side.get(col, default) not in (default, value):
                self._doubts.add("a bound is set twice; the last stands", line)
            if applies:
                side[col] = value
        self._upper_lines[col] = line

    def draft(self, name: str) -> Draft:
        for col, upper in self._upper.items():
            if upper < 0 and col not in self._lower:
                kind = "a negative upper bound has no lower bound; that stays 0, so nothing fits"
                self._doubts.add(kind, self._upper_lines[col])
        for col in self.binaries:
            self._lower[col] = max(self._lower.get(col, 0), 0)
            self._upper[col] = min(self._upper.get(col, 1), 1)
        cols, values = np.array(self._entry_cols, np.int32), np.array(self._values, self._dtype)
        order = np.argsort(cols, kind="stable")
        order = order[values[order].astype(float) != 0]
        namer = Namer(filter(None, self._row_names))
        return Draft(
            c=self._by_column(self.costs, 0),
            rows=np.array(self._entry_rows, np.int32)[order],
            cols=cols[order],
            values=values[order],
            row_lower=as_bounds(np.array(self._row_lower, self._dtype)),
            row_upper=as_bounds(np.array(self._row_upper, self._dtype)),
            col_lower=as_bounds(self._by_column(self._lower, 0)),
            col_upper=as_bounds(self._by_column(self._upper, inf)),
            offset=self.offset,
            maximize=self.maximize,
            name=name,
            row_names=[row or namer.fresh(f"R{i}") for i, row in enumerate(self._row_names)],
            col_names=list(self.cols),
            integer=np.isin(np.arange(len(self.cols)), list(self.integers | self.binaries)),
        )

    def _by_column(self, given: Terms, default: float) -> Any:
        return np.array([given.get(col, default) for col in range(len(self.cols))], self._dtype)

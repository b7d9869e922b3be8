"""Start the solve of an edited model from where the last one ended."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import Any
from weakref import WeakKeyDictionary, ref

import numpy as np

from sparselp.pipeline.solve import solve
from sparselp.problem import Problem
from sparselp.result import AT_LOWER, BASIC, Basis, Result, Status

# After a large edit the old basis is worth little. It gets this many pivots, and this many more
# for each row, which together cost about as much as a solve from scratch.
PATIENCE_PIVOTS, PATIENCE_PER_ROW = 500, 0.5
# Up to this many rows a vertex costs little, so even a first solve ends at one, in case another
# follows. A larger model pays for crossover only once it is solved again.
VERTEX_ROWS = 20_000
# Each of these asks for something that a warm simplex solve would not do.
_COLD_OPTIONS = ("basis", "start", "callback", "max_iterations")


@dataclass(frozen=True, eq=False)
class LastBasis:
    """Statuses by the tool's own keys, so that rows and columns may come, go and move.

    They are empty if the model has been solved, but not to a vertex.
    """

    rows: dict[Hashable, int]
    cols: dict[Hashable, int]

    def fitted(self, rows: Sequence[Hashable], cols: Sequence[Hashable]) -> Basis:
        return Basis(
            np.array([self.rows.get(key, BASIC) for key in rows], np.int8),
            np.array([self.cols.get(key, AT_LOWER) for key in cols], np.int8),
        )


def solve_again(
    problem: Problem,
    options: dict[str, Any],
    last: LastBasis | None,
    rows: Sequence[Hashable],
    cols: Sequence[Hashable],
) -> tuple[Result, LastBasis]:
    """The result, from the last basis if the options allow, and the basis for the next solve."""
    allowed, result = _allows_warm_start(options), None
    if allowed and last is not None and last.cols:
        patience = PATIENCE_PIVOTS + int(PATIENCE_PER_ROW * len(rows))
        warm: dict[str, Any] = {"basis": last.fitted(rows, cols), "max_iterations": patience}
        result = solve(problem, **options | warm)
        if result.status in (Status.ITERATION_LIMIT, Status.INACCURATE):
            if options.get("time_limit") is not None:
                left = max(0.0, options["time_limit"] - result.times["total"])
                options = options | {"time_limit": left}
            result = None
    if result is None:
        wants_vertex = allowed and (last is not None or len(rows) <= VERTEX_ROWS)
        options = {"crossover": wants_vertex or None} | options
        result = solve(problem, **options)
    if result.basis is None or result.status is not Status.OPTIMAL:
        return result, last or LastBasis({}, {})
    return result, LastBasis(
        dict(zip(rows, result.basis.row_status.tolist(), strict=True)),
        dict(zip(cols, result.basis.col_status.tolist(), strict=True)),
    )


class Memory:
    """The last basis of each living model, and the solver object that found it."""

    def __init__(self) -> None:
        self._known: WeakKeyDictionary[Any, tuple[ref[Any], LastBasis | None]] = WeakKeyDictionary()

    def recall(self, model: Any, solver: Any, wanted: bool | None) -> LastBasis | None:
        """Unless ``wanted`` decides, a solver goes on only from its own solves."""
        finder, last = self._known.get(model, (lambda: None, None))
        return last if (finder() is solver if wanted is None else wanted) else None

    def keep(self, model: Any, solver: Any, last: LastBasis | None) -> None:
        self._known[model] = ref(solver), last


def _allows_warm_start(options: dict[str, Any]) -> bool:
    return (
        options.get("method", "auto") in ("auto", "simplex")
        and options.get("linear_solver", "auto") == "auto"
        and options.get("crossover") is not False
        and all(options.get(key) is None for key in _COLD_OPTIONS)
    )

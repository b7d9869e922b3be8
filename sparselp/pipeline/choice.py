"""What ``auto`` expects of each method, from the presolved LP's shape and the factor's cost.

The primal-dual method's work is the only one that can be told in advance. So it sets the others'
budgets, and they must show by their progress that they can keep within them.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

from sparselp.options import Options
from sparselp.problem import Problem
from sparselp.result import Iteration

# Simplex takes about a pivot a row, each at most a pass over the LP. Within these limits on the
# rows, and on the rows times the LP's size, that is less than a score of factors.
FEW_ROWS, FEW_STEPS = 300, 2e7
# The primal-dual method's usual iterations. Crossover makes it dearer by a factor.
ITERATIONS, CROSSOVER = 20, 2.0
# It seldom ends in fewer than these.
LEAST_ITERATIONS = 12
# Below this size either method is quick, and a race costs more than it wins.
LARGE = 5e4
# There simplex takes the near-networks, whose columns are shorter than this on average: their bases
# are nearly triangular.
SHORT_COLUMNS = 3
# In a large LP the scattered reads of a pivot miss the cache, so its work takes this much longer.
CACHE_MISSES = 1.5
# Simplex may spend these shares of its budget before its pace is judged, and before it is known.
GRACE, SILENCE = 0.03, 0.2
# It needs this many more pivots for each violation. If a pivot reads the whole LP, it also needs
# this many in all for each row.
VIOLATION_PIVOTS, DENSE_PIVOTS = 5.0, 0.5
# PDHG is tried for this many steps, if they cost at most this share of the leader's work.
PROBE_STEPS, PROBE_SHARE = 200, 0.2
# The work of a PDHG step, and the memory of a challenger, for each unit of size.
STEP_WORK, BYTES = 1.7, 200
# PDHG shows its colours within the time of the analysis, so it goes first. But with this many
# columns to a row, the analysis is over within a few of its steps.
WIDE = 4


class Report(NamedTuple):
    """A line of a challenger's history, with its work until then."""

    work: float
    line: Iteration


class Odds:
    def __init__(self, lp: Problem, options: Options) -> None:
        rows, cols = lp.shape
        self._basic, self._size = min(rows, cols), lp.A.data.size + rows + cols
        self.in_turn = options.thread_count == 1
        self._to_vertex = CROSSOVER if options.crossover else 1.0
        self.is_small = self._size < LARGE
        # Why simplex needs no race, if it does not.
        self.for_simplex = ""
        if rows <= FEW_ROWS and rows * self._size <= FEW_STEPS:
            self.for_simplex = "few rows"
        elif self.is_small and lp.A.data.size < SHORT_COLUMNS * cols:
            self.for_simplex = "short columns"
        self.challengers = ("simplex", "pdhg") if cols > WIDE * rows else ("pdhg", "simplex")
        self.challenger_threads = max(1, options.thread_count // 4)
        self.challenger_bytes = BYTES * self._size

    def budgets(self, analysis: float, iteration: float) -> dict[str, float]:
        """From the leader's work so far, and that of each iteration to come."""
        rest, probe = ITERATIONS * iteration, PROBE_STEPS * STEP_WORK * self._size
        probe = probe if probe <= PROBE_SHARE * rest else 0.0
        budgets = {"pdhg": probe, "simplex": self._to_vertex * rest}
        if not self.in_turn:  # Beside the analysis, a challenger costs the leader nothing.
            first = self.challengers[0]
            budgets[first] = max(budgets[first], analysis)
        return budgets

    def need(self, name: str, work: float, reports: Sequence[Report]) -> float:
        """The least budget under which a challenger should still be running."""
        if len(reports) < 2:
            return work if name == "pdhg" else work / SILENCE
        if name == "pdhg":
            return work / _credit(reports[-1].line)
        # The pace is that of the last quarter, as dear pivots come in bursts.
        earlier, last = reports[3 * (len(reports) - 1) // 4], reports[-1]
        pace = (last.work - earlier.work) / max(last.line.iteration - earlier.line.iteration, 1)
        remaining = VIOLATION_PIVOTS * (last.line.violations or 0)
        least = DENSE_PIVOTS * self._basic * min(pace / self._size, 1.0)
        remaining += max(least - last.line.iteration, 0.0)
        return min(work + pace * remaining, work / GRACE)


def _credit(line: Iteration) -> float:
    """Where PDHG works at all it converges linearly, so each digit earns it another budget."""
    gap = (line.complementarity or 0.0) / (1 + abs(line.objective))
    error = max(gap, line.primal_infeasibility or 0.0, line.dual_infeasibility or 0.0, 1e-16)
    return max(1.0, -math.log10(error))

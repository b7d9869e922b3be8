"""The rules, the order they run in, and when to stop."""

from collections import Counter
from collections.abc import Callable, Collection
from typing import TypeAlias

from sparselp.monitor import Monitor
from sparselp.transform.presolve.fixed_columns import fixed_columns, unlocked_columns
from sparselp.transform.presolve.model import Model
from sparselp.transform.presolve.parallel_columns import parallel_columns
from sparselp.transform.presolve.parallel_rows import parallel_rows, singleton_rows
from sparselp.transform.presolve.propagation import dominated_columns, implied_rows
from sparselp.transform.presolve.row_activity import forcing_rows, redundant_rows
from sparselp.transform.presolve.substitution import (
    doubleton_equations,
    implied_free_columns,
    slack_columns,
)
from sparselp.transform.presolve.tight_rows import tight_rows

Rule: TypeAlias = Callable[[Model], None]

# These look only at the lines that changed, so they run until they find nothing.
LOCAL: tuple[Rule, ...] = (
    fixed_columns,
    singleton_rows,
    redundant_rows,
    forcing_rows,
    unlocked_columns,
    doubleton_equations,
)
# These read the whole problem, so they run once a round.
SWEEPING: tuple[Rule, ...] = (
    parallel_columns,
    dominated_columns,
    implied_free_columns,
    slack_columns,
    tight_rows,
    parallel_rows,
    implied_rows,
)
ALL = LOCAL + SWEEPING

# Another round is run while the last one removed this share of the rows or of the columns.
WORTHWHILE = 0.01
MAX_ROUNDS = 12


def reduce(model: Model, rules: Collection[Rule], monitor: Monitor, tally: Counter[str]) -> None:
    """Apply the rules while it pays, and tally the lines that each removes."""
    local = [rule for rule in LOCAL if rule in rules]

    def apply(rule: Rule) -> int:
        removed = model.apply(rule, ALL.index(rule))
        tally[rule.__name__] += removed
        return removed

    def settle() -> None:
        monitor.check()
        while sum(map(apply, local)):
            monitor.check()

    settle()
    for _ in range(MAX_ROUNDS):
        rows, cols = model.rows_left, model.cols_left
        for rule in SWEEPING:
            if rule in rules:
                apply(rule)
                settle()
        if (
            model.rows_left >= (1 - WORTHWHILE) * rows
            and model.cols_left >= (1 - WORTHWHILE) * cols
        ):
            break

# cython: boundscheck=False
"""The rules, the order they run in, and when to stop."""

from collections import Counter
from collections.abc import Callable, Collection
from typing import Any, TypeAlias

import cython
from cython.cimports.sparselp.cdefs import Index
from cython.cimports.sparselp.transform.presolve.model import Model

from sparselp.monitor import Monitor
from sparselp.transform.presolve.dominated_rows import dominated_rows
from sparselp.transform.presolve.fixed_columns import fixed_columns, unlocked_columns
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

Rule: TypeAlias = Callable[[Any], None]

# These look only at the lines that changed, so they run until they find nothing.
LOCAL: tuple[Rule, ...] = (
    fixed_columns,
    singleton_rows,
    redundant_rows,
    forcing_rows,
    unlocked_columns,
    doubleton_equations,
)
# These read the whole problem, so they run again only once it has shrunk.
SWEEPING: tuple[Rule, ...] = (
    parallel_columns,
    dominated_columns,
    implied_free_columns,
    slack_columns,
    tight_rows,
    parallel_rows,
    implied_rows,
    dominated_rows,
)
ALL = LOCAL + SWEEPING

# The share of the rows or columns that must go before a sweep is repeated: a small one if the
# sweep itself removed that share last time, and a large one if it did not.
AFTER_SUCCESS = 0.01
AFTER_FAILURE = 0.2
MAX_ROUNDS = 10


@cython.final
@cython.cclass
class Schedule:
    """Applies rules to a model while it pays. ``removed`` counts the lines that each took."""

    _model: Model
    _monitor: Any
    _local: list
    _sweeping: list
    removed = cython.declare(object, visibility="readonly")

    def __init__(self, model: Model, rules: Collection[Rule], monitor: Monitor) -> None:
        self._model, self._monitor = model, monitor
        self._local = [rule for rule in LOCAL if rule in rules]
        self._sweeping = [rule for rule in SWEEPING if rule in rules]
        self.removed = Counter()

    def run(self) -> None:
        """Raises ``Verdict`` if a rule finds that there is no optimum."""
        model: Model = self._model
        self._settle()
        due = dict.fromkeys(self._sweeping, (model.end, model.end))
        for _ in range(MAX_ROUNDS):
            for rule, (due_rows, due_cols) in due.items():
                rows, cols = model.rows_left, model.cols_left
                if rows < due_rows or cols < due_cols:
                    self._apply(rule)
                    self._settle()
                    keep = 1 - AFTER_SUCCESS
                    if model.rows_left >= keep * rows and model.cols_left >= keep * cols:
                        keep = 1 - AFTER_FAILURE
                    due[rule] = keep * rows, keep * cols

    @cython.cfunc
    def _settle(self) -> None:
        model: Model = self._model
        progress: cython.bint = True
        while progress:
            self._monitor.check()
            progress = False
            for number, rule in enumerate(self._local):
                model.reader = number  # which keeps the rule's place in the logs
                progress |= self._apply(rule)

    @cython.cfunc
    def _apply(self, rule: Rule) -> cython.bint:
        model: Model = self._model
        before: Index = model.rows_left + model.cols_left
        rule(model)
        count: Index = before - model.rows_left - model.cols_left
        if count:
            self.removed[rule] += count
        return count > 0

# cython: boundscheck=False
"""The rules, the order they run in, and when to stop."""

from collections.abc import Callable, Collection
from typing import Any, TypeAlias

import cython
from cython.cimports.sparselp.cdefs import DoublePointer, Index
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
AFTER_SUCCESS = cython.declare(cython.double, 0.01)
AFTER_FAILURE = cython.declare(cython.double, 0.2)
MAX_ROUNDS = cython.declare(cython.int, 10)
CHANGES_PER_CHECK = cython.declare(cython.Py_ssize_t, 4096)


@cython.final
@cython.cclass
class Schedule:
    """Applies rules to a model while it pays. ``removed`` counts the lines that each took."""

    _model: Model
    _monitor: Any
    _local: tuple
    _sweeping: tuple
    _settled: cython.Py_ssize_t  # how many changes the local rules have seen
    _checked: cython.Py_ssize_t  # how many there were at the monitor's last check
    removed = cython.declare(dict, visibility="readonly")

    def __init__(self, model: Model, rules: Collection[Rule], monitor: Monitor) -> None:
        self._model, self._monitor, self.removed = model, monitor, {}
        self._local, self._sweeping = LOCAL, SWEEPING
        if rules is not ALL:
            self._local = tuple([rule for rule in LOCAL if rule in rules])
            self._sweeping = tuple([rule for rule in SWEEPING if rule in rules])

    def run(self) -> None:
        """Raises ``Verdict`` if a rule finds that there is no optimum."""
        model: Model = self._model
        self._monitor.check()
        self._settle()
        # For each sweep, the numbers of rows and of columns below which it is due.
        due = cython.cast(DoublePointer, model.allocate(16 * len(SWEEPING)))
        turn: cython.int
        k: cython.Py_ssize_t
        for turn in range(MAX_ROUNDS):
            for k in range(len(self._sweeping)):
                rows: Index = model.rows_left
                cols: Index = model.cols_left
                if turn == 0 or rows < due[2 * k] or cols < due[2 * k + 1]:
                    if rows + cols + model.nonzeros > CHANGES_PER_CHECK:
                        self._monitor.check()
                    self._apply(self._sweeping[k])
                    self._settle()
                    keep: cython.double = 1 - AFTER_SUCCESS
                    if model.rows_left >= keep * rows and model.cols_left >= keep * cols:
                        keep = 1 - AFTER_FAILURE
                    due[2 * k], due[2 * k + 1] = keep * rows, keep * cols

    @cython.cfunc
    def _settle(self) -> None:
        model: Model = self._model
        number: cython.int
        while self._settled < model.row_log.length + model.col_log.length:
            self._settled = model.row_log.length + model.col_log.length
            if self._settled > self._checked + CHANGES_PER_CHECK:
                self._checked = self._settled
                self._monitor.check()
            for number in range(len(self._local)):
                model.reader = number  # which keeps the rule's place in the logs
                self._apply(self._local[number])

    @cython.cfunc
    def _apply(self, rule: Rule) -> None:
        model: Model = self._model
        before: Index = model.rows_left + model.cols_left
        rule(model)
        count: Index = before - model.rows_left - model.cols_left
        if count:
            self.removed[rule] = self.removed.get(rule, 0) + count

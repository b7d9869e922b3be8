"""What a model keeps between solves: its scaling, basis, factors and pricing weights."""

from __future__ import annotations

import numpy as np

from sparselp.arrays import IndexVector, Vector
from sparselp.linalg.lu.storage import Meter
from sparselp.model.entries import Entries
from sparselp.monitor import Monitor
from sparselp.outcome import Outcome
from sparselp.problem import Problem
from sparselp.result import BASIC, Basis, Status
from sparselp.transform.equilibrate import equilibrate, nearest_powers_of_two
from sparselp.vertex.matrix import complete_scale
from sparselp.vertex.simplex import claim, finish
from sparselp.vertex.stages import Simplex
from sparselp.vertex.start import inherit, warm_start
from sparselp.vertex.tableau import combine_columns, combine_rows
from sparselp.vertex.working import WorkingLP

# The whole matrix is scaled anew once this share of its entries has been written since.
TURNOVER = 0.5


class Warm:
    """A basis of the model as it was last seen. ``follow`` carries it over to the present."""

    def __init__(self, problem: Problem, entries: Entries, statuses: IndexVector) -> None:
        self._entries, self._meter = entries, Meter()
        self._from_afar = BASIC not in statuses[: problem.c.size]
        lp = WorkingLP(problem, self._new_scale(problem), self._meter)
        warm_start(lp, statuses)
        self._adopt(lp, problem)

    def follow(self, problem: Problem) -> None:
        """New rows start basic, and new columns nonbasic."""
        if problem.A is self._matrix:
            return
        old, entries = self._lp, self._entries
        origin = entries.origins(self._row_ids, self._col_ids)
        if entries.written > self._rescale_at:
            scale = self._new_scale(problem)
        else:
            scale = complete_scale(problem.A, old.scale, origin)
        factors = old.factors if entries.row_ids.size == old.rows else None
        lp = WorkingLP(problem, scale, self._meter, factors)
        inherit(lp, old, origin)
        self._adopt(lp, problem)

    def solve(self, problem: Problem, monitor: Monitor, patience: float) -> Outcome:
        """A claim, which is ``INACCURATE`` if it would take more work than ``patience``."""
        lp = self._lp
        lp.load(problem)
        self._solver.patience, self._meter.spend = patience, monitor.spend
        from_afar, self._from_afar = self._from_afar, False
        try:
            return finish(self._solver, problem, monitor, from_afar=from_afar, cleanup=False)
        except KeyboardInterrupt:  # Catching it here saves every short solve a signal handler.
            return claim(lp, Status.INTERRUPTED)
        finally:
            self._meter.spend = None

    def row_activity(self) -> Vector:
        return self._lp.activities()

    def basis(self, problem: Problem) -> Basis:
        return self._factored(problem).solution()[3]

    def basic_variables(self, problem: Problem) -> IndexVector:
        return np.flatnonzero(self._factored(problem).statuses == BASIC)

    def tableau_row(self, problem: Problem, i: int) -> Vector:
        variable, lp = self.basic_variables(problem)[i], self._lp
        row = combine_rows(lp, (lp.basic_variables == variable).astype(float))
        row[lp.basic_variables] = lp.basic_variables == variable
        return row * lp.scale[variable] / lp.scale + 0.0

    def tableau_col(self, problem: Problem, j: int) -> Vector:
        lp = self._factored(problem)
        weights = np.zeros(lp.size)
        weights[j] = 1.0
        column = combine_columns(lp, weights) * lp.scale[lp.basic_variables] / lp.scale[j]
        return column[np.argsort(lp.basic_variables)] + 0.0

    def _factored(self, problem: Problem) -> WorkingLP:
        lp = self._lp
        lp.load(problem)
        if not lp.factored:
            lp.factor()
        lp.restore()
        return lp

    def _new_scale(self, problem: Problem) -> Vector:
        row_factors, col_factors = equilibrate(problem.A)
        self._rescale_at = self._entries.written + TURNOVER * problem.A.nnz
        return nearest_powers_of_two(np.concatenate([col_factors, 1 / row_factors]))

    def _adopt(self, lp: WorkingLP, problem: Problem) -> None:
        self._lp, self._solver, self._matrix = lp, Simplex(lp), problem.A
        self._row_ids, self._col_ids = self._entries.row_ids, self._entries.col_ids

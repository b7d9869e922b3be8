"""The way from a rank's part to the LP that it iterates on, and back."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from sparselp.distributed.exchange import Exchange
from sparselp.outcome import Outcome
from sparselp.problem import derived, unchecked_csc
from sparselp.result import Status
from sparselp.transform.normalisation import Normalisation
from sparselp.verify import Verifier


class Share:
    """``problem`` is a scaled minimisation with this rank's columns and the rows that it holds.

    The verifier has already measured each row and column over all ranks. Its sizes, rounded to
    powers of two, are the scaling.
    """

    def __init__(self, verifier: Verifier, exchange: Exchange) -> None:
        units, held = verifier.units, exchange.rows
        self._exchange = exchange
        self._normalisation = Normalisation(verifier.problem, units)
        self.objective_scale = self._normalisation.objective_scale
        self._row_scale, self._col_scale = row_scale, col_scale = [
            np.exp2(-np.rint(np.log2(size)).clip(-100, 100))
            for size in (units.row_size[held], units.col_size)
        ]
        lp = self._normalisation.problem
        index = exchange.place[lp.A.indices]
        data = row_scale[index]
        data *= lp.A.data
        data *= np.repeat(col_scale, np.diff(lp.A.indptr))
        # A column's rows are no longer in order, which PDHG does not need.
        self.problem = derived(
            lp,
            c=lp.c * col_scale,
            A=unchecked_csc(data, index, lp.A.indptr, held.size),
            row_lower=lp.row_lower[held] * row_scale,
            row_upper=lp.row_upper[held] * row_scale,
            col_lower=lp.col_lower / col_scale,
            col_upper=lp.col_upper / col_scale,
        )

    def apply(self, point: Outcome) -> Outcome:
        point = self._normalisation.apply(point)
        y = point.row_dual[self._exchange.rows] / self._row_scale
        return Outcome(point.status, point.x / self._col_scale, y, point.col_dual * self._col_scale)

    def undo(self, outcome: Outcome) -> Outcome:
        whole, ray = self._exchange.whole, outcome.ray
        if ray is not None:
            farkas = outcome.status is Status.INFEASIBLE
            ray = whole(ray * self._row_scale) if farkas else ray * self._col_scale
        x, z = outcome.x * self._col_scale, outcome.col_dual / self._col_scale
        y = whole(outcome.row_dual * self._row_scale)
        return self._normalisation.undo(replace(outcome, x=x, row_dual=y, col_dual=z, ray=ray))

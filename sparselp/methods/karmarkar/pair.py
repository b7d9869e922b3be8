"""An LP joined to its dual, which makes an LP whose optimum is known to be zero.

For min c·x with A x = b and l ≤ x ≤ u, the pair is

    minimise c·x - (b·y + l·s - u·t)  subject to  A x = b,  Aᵀy + s - t = c,

with x in its bounds and s, t ≥ 0 for the finite bounds only. The objective is the duality gap. The
pair is infeasible unless the LP has an optimum.
"""

from __future__ import annotations

import numpy as np
import scipy.sparse as sp

from sparselp.arrays import Vector
from sparselp.outcome import Outcome
from sparselp.problem import Problem
from sparselp.result import Status
from sparselp.transform.standard_form import StandardForm


class PrimalDualPair:
    """The columns of ``problem`` are x, y, s and t."""

    def __init__(self, original: Problem) -> None:
        self._form = form = StandardForm(original)
        rows, cols = form.A.shape
        lower, upper = np.isfinite(form.lower), np.isfinite(form.upper)
        identity = sp.eye_array(cols, format="csc")
        dual_rows = sp.hstack([form.A.T, identity[:, lower], -identity[:, upper]])
        bound_duals = dual_rows.shape[1] - rows
        right_side = np.concatenate([form.b, form.c])
        self.problem = Problem(
            np.concatenate([form.c, -form.b, -form.lower[lower], form.upper[upper]]),
            sp.block_diag([form.A, dual_rows]),
            right_side,
            right_side,
            np.concatenate([form.lower, np.full(rows, -np.inf), np.zeros(bound_duals)]),
            np.concatenate([form.upper, np.full(rows + bound_duals, np.inf)]),
        )

    def primal_objective(self, values: Vector) -> float:
        """The LP's own objective at a point of the pair."""
        return float(self._form.c @ values[: self._form.c.size]) + self._form.offset

    def undo(self, outcome: Outcome) -> Outcome:
        """An infeasible pair leaves it to the pipeline to find which side is at fault."""
        rows, cols = self._form.A.shape
        x, y = outcome.x[:cols], outcome.x[cols : cols + rows]
        status = Status.INFEASIBLE if outcome.status is Status.UNBOUNDED else outcome.status
        return self._form.outcome(status, x, y, message=outcome.message)

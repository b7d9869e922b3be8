"""Reductions that keep optimal points but not vertices, for methods that need none."""

from __future__ import annotations

from dataclasses import replace
from typing import Protocol

from sparselp.monitor import Monitor
from sparselp.outcome import Outcome
from sparselp.problem import Problem
from sparselp.transform.cancellation import cancel
from sparselp.transform.folding import fold
from sparselp.transform.presolve import Presolve
from sparselp.transform.scaling import Scaling

# With fewer nonzeros, looking for symmetry costs more than it saves.
LEAST_NONZEROS = 2000


class Transform(Protocol):
    problem: Problem

    def undo(self, outcome: Outcome) -> Outcome: ...


def shrink(scaling: Scaling, monitor: Monitor, for_a_factor: bool) -> Shrinking | None:
    """Fold the LP behind a scaling, and cancel nonzeros if it is to be factored."""
    lp, steps = scaling.original, list[Transform]()
    if lp.A.data.size < LEAST_NONZEROS:
        return None
    if folding := fold(lp, monitor):
        reduction = Presolve(folding.problem, monitor)
        steps += [folding] if reduction.verdict else [folding, reduction]
        lp = steps[-1].problem
    if for_a_factor and (cancellation := cancel(lp, monitor)):
        steps.append(cancellation)
    return Shrinking(scaling, steps) if steps else None


class Shrinking:
    """``problem`` is scaled afresh, and ``undo`` leads back to the first scaling's problem."""

    def __init__(self, scaling: Scaling, steps: list[Transform]) -> None:
        self._scaling, self._steps = scaling, [*steps, Scaling(steps[-1].problem)]
        self.problem = self._steps[-1].problem

    def undo(self, outcome: Outcome) -> Outcome:
        outcome = replace(outcome, basis=None)
        for step in reversed(self._steps):
            outcome = step.undo(outcome)
        return self._scaling.apply(outcome)

"""Reductions that keep optimal points but not vertices, for methods that need none."""

from __future__ import annotations

from dataclasses import replace
from typing import Protocol

from sparselp.monitor import Monitor
from sparselp.outcome import Outcome
from sparselp.problem import Problem
from sparselp.transform.cancellation import cancel
from sparselp.transform.centring import centre
from sparselp.transform.folding import fold
from sparselp.transform.presolve import Presolve
from sparselp.transform.scaling import Scaling
from sparselp.transform.standard_form import StandardForm

# With fewer nonzeros, looking for symmetry costs more than it saves.
LEAST_NONZEROS = 2000
# Columns of this mean height make the factor so dense that any cancelling helps.
TALL_COLUMNS = 5


class Transform(Protocol):
    problem: Problem

    def undo(self, outcome: Outcome) -> Outcome: ...


class Shrinker:
    """Works on the LP behind a scaling. Methods that race share one, and so one folding."""

    def __init__(self, scaling: Scaling) -> None:
        self._scaling, self._is_large = scaling, scaling.problem.A.data.size >= LEAST_NONZEROS
        self._folded: list[Transform] | None = None if self._is_large else []

    def fold(self, monitor: Monitor) -> list[Transform]:
        """The steps to the folded LP, presolved and scaled anew, or none if it has no symmetry."""
        if self._folded is None:
            steps = list[Transform]()
            if folding := fold(self._scaling.original, monitor):
                reduction = Presolve(folding.problem, monitor)
                steps += [folding] if reduction.verdict else [folding, reduction]
                steps.append(Scaling(steps[-1].problem))
            self._folded = steps
        return self._folded

    def shrink(self, monitor: Monitor, for_a_factor: bool) -> Shrinking | None:
        """Fold the LP, and if it is to be factored, centre it and cancel nonzeros."""
        steps = list(self.fold(monitor))
        lp, rescaling = (
            (steps[-1].problem, self._scaling) if steps else (self._scaling.problem, None)
        )
        if for_a_factor and (centring := centre(lp)):
            steps.append(centring)
            lp = centring.problem
        # After the scaling, so that the method starts from the same point as it would have.
        while for_a_factor and self._is_large and (cancellation := cancel(lp, monitor)):
            if _fills_in(lp, cancellation.problem, monitor):
                break
            steps.append(cancellation)
            lp = cancellation.problem
        return Shrinking(steps, rescaling) if steps else None


def _fills_in(before: Problem, after: Problem, monitor: Monitor) -> bool:
    """Whether the sparser LP has the dearer factor, as subtracting rows also ties them together."""
    if before.A.data.size > TALL_COLUMNS * before.c.size:
        return False
    from sparselp.linalg.direct.graph import Graph
    from sparselp.linalg.direct.plan import minimum_degree_plan

    graphs = (Graph(StandardForm(lp).A) for lp in (before, after))
    old, new = (minimum_degree_plan(graph, monitor).cost for graph in graphs)
    if new > old:
        monitor.note("The cancelling is dropped, as it makes the factor dearer")
    return new > old


class Shrinking:
    """``undo`` leads back to the scaled problem: by ``rescaling``, if the steps began unscaled."""

    def __init__(self, steps: list[Transform], rescaling: Scaling | None) -> None:
        self._steps, self._rescaling = steps, rescaling
        self.problem = steps[-1].problem
        # The same outcome gives the same object, so that it is not judged twice.
        self._last: tuple[Outcome, Outcome] | None = None

    def undo(self, outcome: Outcome) -> Outcome:
        if self._last is None or self._last[0] is not outcome:
            undone = replace(outcome, basis=None)
            for step in reversed(self._steps):
                undone = step.undo(undone)
            self._last = outcome, self._rescaling.apply(undone) if self._rescaling else undone
        return self._last[1]

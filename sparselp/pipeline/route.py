"""The way from the problem as given to the one that a method sees, and back."""

from __future__ import annotations

import copy
from collections.abc import Callable

from sparselp.methods.context import Context
from sparselp.monitor import Monitor
from sparselp.options import Options
from sparselp.outcome import Outcome
from sparselp.pipeline.cleaning import cleaned
from sparselp.pipeline.running import run_method
from sparselp.transform.normalisation import Normalisation
from sparselp.transform.presolve import Presolve
from sparselp.transform.scaling import Scaling
from sparselp.transform.shrinking import Shrinker, Transform
from sparselp.verify import Verifier


class Route:
    """Normalise, presolve if asked, scale. ``verdict`` is presolve's, on the problem as given."""

    def __init__(self, verifier: Verifier, monitor: Monitor, presolve: bool) -> None:
        self.verifier, self._monitor = verifier, monitor
        self.verdict: Outcome | None = None
        self._normalisation = normal = Normalisation(verifier.problem, verifier.units)
        monitor.objective_scale = normal.objective_scale
        monitor.objective_offset = verifier.problem.offset
        self._steps: list[Transform] = [normal]
        if presolve:
            with monitor.phase("presolve"):
                reduction = Presolve(normal.problem, monitor)
            if reduction.verdict is None:
                self._steps.append(reduction)
            else:
                self.verdict = cleaned(verifier, normal.undo(reduction.verdict), monitor)
        self.reduced = self._steps[-1].problem.shape != verifier.problem.shape
        with monitor.phase("scaling"):
            self.scaling = Scaling(self._steps[-1].problem)
        self._steps.append(self.scaling)
        self.problem = self.scaling.problem
        self.shrinker = Shrinker(self.scaling) if presolve else None
        # A method's final outcome has usually just been undone and judged.
        self._last: tuple[Outcome, Outcome] | None = None
        self._judged: tuple[Outcome, float] | None = None

    def watched_by(self, monitor: Monitor) -> Route:
        """The same way, for another thread."""
        twin = copy.copy(self)
        twin.verifier, twin._monitor = self.verifier.twin(), monitor
        return twin

    def run(
        self, method: str, options: Options, forecast: Callable[[float], None] | None = None
    ) -> Outcome:
        """What a method makes of ``problem``. A start carries over only without presolve."""
        start = None
        if options.start is not None:
            start = self.scaling.apply(self._normalisation.apply(Outcome.of(options.start)))
        context = Context(
            options, self._monitor, self.error, start=start, undo=self.undo, forecast=forecast
        )
        return run_method(method, self.problem, context, self.shrinker)

    def undo(self, outcome: Outcome) -> Outcome:
        """An outcome of ``problem``, as one of the problem as given."""
        if self._last is None or self._last[0] is not outcome:
            undone = outcome
            for step in reversed(self._steps):
                undone = step.undo(undone)
            self._last = outcome, cleaned(self.verifier, undone, self._monitor)
        return self._last[1]

    def error(self, outcome: Outcome) -> float:
        if self._judged is None or self._judged[0] is not outcome:
            self._judged = outcome, self.verifier.error(self.undo(outcome))
        return self._judged[1]

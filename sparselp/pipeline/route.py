"""The way from the problem as given to the one that a method sees, and back."""

from __future__ import annotations

from dataclasses import replace
from typing import Protocol

import numpy as np

from sparselp.arrays import Vector, largest
from sparselp.monitor import Monitor
from sparselp.outcome import Outcome
from sparselp.problem import Problem
from sparselp.result import Status
from sparselp.transform.scaling import Scaling
from sparselp.transform.sense import Minimisation
from sparselp.verify import Verifier

# Entries of a ray below one of these shares of its largest may be noise.
NOISE_LEVELS = (0.0, 1e-14, 1e-11, 1e-9, 1e-7, 1e-5)


class Transform(Protocol):
    problem: Problem

    def undo(self, outcome: Outcome) -> Outcome: ...


class Route:
    """Minimise, presolve if asked, scale. ``verdict`` is presolve's, on the problem as given."""

    def __init__(self, verifier: Verifier, monitor: Monitor, presolve: bool) -> None:
        self.verifier = verifier
        self.verdict: Outcome | None = None
        minimisation = Minimisation(verifier.problem)
        self._steps: list[Transform] = [minimisation]
        if presolve:
            from sparselp.transform.presolve import Presolve

            with monitor.phase("presolve"):
                reduction = Presolve(minimisation.problem, monitor)
            if reduction.verdict is None:
                self._steps.append(reduction)
            else:
                self.verdict = self._denoised(minimisation.undo(reduction.verdict))
        self.reduced = self._steps[-1].problem.shape != verifier.problem.shape
        with monitor.phase("scaling"):
            self.scaling = Scaling(self._steps[-1].problem)
        self._steps.append(self.scaling)
        self.problem = self.scaling.problem
        # A method's final outcome has usually just been undone and judged.
        self._last: tuple[Outcome, Outcome] | None = None
        self._judged: tuple[Outcome, float] | None = None

    def undo(self, outcome: Outcome) -> Outcome:
        """An outcome of ``problem``, as one of the problem as given."""
        if self._last is None or self._last[0] is not outcome:
            undone = outcome
            for step in reversed(self._steps):
                undone = step.undo(undone)
            self._last = outcome, self._denoised(undone)
        return self._last[1]

    def error(self, outcome: Outcome) -> float:
        if self._judged is None or self._judged[0] is not outcome:
            self._judged = outcome, self.verifier.error(self.undo(outcome))
        return self._judged[1]

    def _denoised(self, outcome: Outcome) -> Outcome:
        """A ray from an interior point is never exactly zero where it should be. Make it so."""
        if outcome.ray is None:
            return outcome
        lp, ray = self.verifier.problem, outcome.ray
        if outcome.status is Status.INFEASIBLE:
            judge, reach = self.verifier.farkas_error, abs(lp.A).sum(axis=1)
        else:
            judge, reach = self.verifier.recession_error, abs(lp.A).sum(axis=0) + np.abs(lp.c)
            ray = np.where(np.isfinite(np.where(ray > 0, lp.col_upper, lp.col_lower)), 0.0, ray)
        if not 0 < largest(ray) < np.inf:
            return replace(outcome, ray=None)
        ray = ray / np.exp2(np.ceil(np.log2(largest(ray))))
        effect: Vector = np.abs(ray) * np.where(reach > 0, reach, 1.0)
        rays = (np.where(effect >= level * largest(effect), ray, 0.0) for level in NOISE_LEVELS)
        return replace(outcome, ray=min(rays, key=judge))

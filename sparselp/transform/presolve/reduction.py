"""Presolve as a step of the pipeline: from Problem to Problem, and from Outcome back to Outcome."""

from __future__ import annotations

from collections.abc import Collection

import numpy as np

from sparselp.arrays import Vector
from sparselp.monitor import Monitor
from sparselp.outcome import Outcome
from sparselp.problem import Problem
from sparselp.result import Status
from sparselp.transform.presolve.model import Model
from sparselp.transform.presolve.postsolve import Postsolve
from sparselp.transform.presolve.schedule import ALL, Rule, Schedule
from sparselp.transform.presolve.verdict import Verdict
from sparselp.verify import admissible


class Presolve:
    """``problem`` is the reduced problem, and ``removed`` counts the lines that each rule took.

    ``verdict`` is ``None``, or an unverified claim with a ray that the original problem is
    infeasible or unbounded. The point that comes with it need not be feasible.
    """

    def __init__(self, original: Problem, monitor: Monitor, rules: Collection[Rule] = ALL) -> None:
        self._original = original
        model, found = Model(original), None
        schedule = Schedule(model, rules, monitor)
        try:
            schedule.run()
        except Verdict as verdict:
            found = verdict.status, verdict.ray
        self.removed: dict[Rule, int] = schedule.removed
        self.problem, self._kept, overflowed = model.reduced(original)
        if overflowed:
            model, found, self.removed = Model(original), None, {}
            self.problem, self._kept, _ = model.reduced(original)
        self._restore = Postsolve(original, self.problem, self._kept, model.tape).restore
        self.verdict = self._proof(*found) if found else None
        monitor.note(
            f"Presolve: {_sizes(original)} -> {found[0] if found else _sizes(self.problem)}"
        )

    def undo(self, outcome: Outcome) -> Outcome:
        """An outcome of the reduced problem as one of the original."""
        x, y, z, basis = self._restore(
            outcome.x, outcome.row_dual, outcome.col_dual, outcome.basis, False
        )
        ray = None if outcome.ray is None else self._undo_ray(outcome.status, outcome.ray)
        return Outcome(outcome.status, x, y, z, ray, basis, outcome.message, outcome.exact)

    def _undo_ray(self, status: Status, ray: Vector) -> Vector:
        lp, reduced = self._original, self.problem
        y, z = map(np.zeros, reduced.shape)
        if status is Status.INFEASIBLE:
            y = admissible(ray, reduced.row_lower, reduced.row_upper)
            leaning = admissible(-(reduced.A.T @ y), reduced.col_lower, reduced.col_upper)
            return self._restore(z, y, leaning, None, True)[1]
        move = self._restore(ray, y, z, None, True)[0]
        return np.where(np.isinf(np.where(move > 0, lp.col_upper, lp.col_lower)), move, 0.0)

    def _proof(self, status: Status, nonzeros: dict[int, float]) -> Outcome:
        ray = np.zeros(self._kept.size)
        ray[np.searchsorted(self._kept, list(nonzeros))] = list(nonzeros.values())
        rows = self.problem.shape[0]
        ray = ray[:rows] if status is Status.INFEASIBLE else ray[rows:]
        return Outcome.without_point(self._original, status, ray=self._undo_ray(status, ray))


def _sizes(problem: Problem) -> str:
    rows, cols, nonzeros = problem.row_lower.size, problem.c.size, problem.A.data.size
    return f"{rows} rows, {cols} columns, {nonzeros} nonzeros"

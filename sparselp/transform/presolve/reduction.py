"""Presolve as a step of the pipeline: from Problem to Problem, and from Outcome back to Outcome."""

from __future__ import annotations

import math
from collections.abc import Collection
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from sparselp.arrays import Vector
from sparselp.monitor import Monitor
from sparselp.outcome import Outcome
from sparselp.problem import Problem
from sparselp.result import AT_LOWER, AT_UPPER, BASIC, Basis, Status
from sparselp.transform.presolve.model import Model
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
        self.problem, self._kept = model.reduced(original)
        if _overflowed(self.problem):
            model, found, self.removed = Model(original), None, {}
            self.problem, self._kept = model.reduced(original)
        self._tape = model.tape
        self.verdict = self._proof(*found) if found else None
        monitor.note(
            f"Presolve: {_sizes(original)} -> {found[0] if found else _sizes(self.problem)}"
        )

    def undo(self, outcome: Outcome) -> Outcome:
        """An outcome of the reduced problem as one of the original."""
        lp, rows = self._original, self._original.shape[0]
        duals = np.concatenate((outcome.row_dual, outcome.col_dual))
        x, duals, status = self._replay(outcome.x, duals, outcome.basis)
        return replace(
            outcome,
            x=np.clip(x, lp.col_lower, lp.col_upper),
            row_dual=duals[:rows],
            col_dual=duals[rows:],
            ray=None if outcome.ray is None else self._undo_ray(outcome.status, outcome.ray),
            basis=None if outcome.basis is None else Basis(status[:rows], status[rows:]),
        )

    def _undo_ray(self, status: Status, ray: Vector) -> Vector:
        lp, reduced = self._original, self.problem
        if status is Status.INFEASIBLE:
            y = admissible(ray, reduced.row_lower, reduced.row_upper)
            z = admissible(-(reduced.A.T @ y), reduced.col_lower, reduced.col_upper)
            duals = self._replay(np.zeros(z.size), np.concatenate((y, z)), is_ray=True)[1]
            return duals[: lp.shape[0]]
        move = self._replay(ray, np.zeros(self._kept.size), is_ray=True)[0]
        return np.where(np.isinf(np.where(move > 0, lp.col_upper, lp.col_lower)), move, 0.0)

    def _replay(
        self, x: Vector, duals: Vector, basis: Basis | None = None, is_ray: bool = False
    ) -> tuple[Vector, Vector, NDArray[np.int8]]:
        """Column values, and the duals and statuses of the rows and then the columns."""
        rows, cols = self._original.shape
        value, dual = np.zeros(rows + cols), np.zeros(rows + cols)
        status = np.full(rows + cols, BASIC, np.int8)
        value[self._kept[self.problem.shape[0] :]] = x
        dual[self._kept] = duals
        status[self._kept] = self._statuses(duals, basis)
        self._tape.replay(value, dual, status, is_ray)
        return value[rows:], dual, status

    def _statuses(self, duals: Vector, basis: Basis | None) -> NDArray[np.int8]:
        """The basis, with the signs of the duals deciding whatever it leaves open."""
        leaning = np.where(duals < 0, np.int8(AT_UPPER), np.int8(AT_LOWER))
        if basis is None:
            return leaning
        lp = self.problem
        status = np.concatenate((basis.row_status, basis.col_status))
        fixed = np.concatenate((lp.row_lower == lp.row_upper, lp.col_lower == lp.col_upper))
        return np.where(fixed & (status != BASIC), leaning, status)

    def _proof(self, status: Status, nonzeros: dict[int, float]) -> Outcome:
        ray = np.zeros(self._kept.size)
        ray[np.searchsorted(self._kept, list(nonzeros))] = list(nonzeros.values())
        rows = self.problem.shape[0]
        ray = ray[:rows] if status is Status.INFEASIBLE else ray[rows:]
        return Outcome.without_point(self._original, status, ray=self._undo_ray(status, ray))


def _overflowed(problem: Problem) -> bool:
    lp = problem
    finite = math.isfinite(lp.offset) and np.isfinite(lp.c).all() and np.isfinite(lp.A.data).all()
    lower = np.concatenate((lp.row_lower, lp.col_lower))
    upper = np.concatenate((lp.row_upper, lp.col_upper))
    return not (finite and ((lower <= upper) & (lower < np.inf) & (upper > -np.inf)).all())


def _sizes(problem: Problem) -> str:
    return f"{problem.shape[0]} rows, {problem.shape[1]} columns, {problem.A.nnz} nonzeros"

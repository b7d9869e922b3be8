"""One Newton system for as long as it copes, then another."""

from __future__ import annotations

from collections.abc import Callable

from sparselp.arrays import Vector
from sparselp.linalg.newton import LinearSolverError, NewtonSystem


class Relay:
    """Implements ``NewtonSystem``. ``successor`` is told why the first one gave up."""

    def __init__(self, first: NewtonSystem, successor: Callable[[str], NewtonSystem]) -> None:
        self._system = first
        self._successors = [successor]

    @property
    def approximate(self) -> bool:
        return self._system.approximate

    @property
    def solves_per_update(self) -> float:
        return self._system.solves_per_update

    @property
    def iteration_work(self) -> float:
        return self._system.iteration_work

    def update(self, weights: Vector) -> None:
        self._weights = weights
        try:
            self._system.update(weights)
            return
        except LinearSolverError as failure:
            reason = self._reason(failure)
        self._hand_over(reason)

    def solve(
        self,
        f: Vector,
        g: Vector,
        tolerance: float,
        guess: Vector | None = None,
        dual_tolerance: float = 0.0,
        leeway: float = 0.0,
    ) -> tuple[Vector, Vector]:
        try:
            return self._system.solve(f, g, tolerance, guess, dual_tolerance, leeway)
        except LinearSolverError as failure:
            reason = self._reason(failure)
        self._hand_over(reason)
        return self._system.solve(f, g, tolerance, guess, dual_tolerance, leeway)

    def _reason(self, failure: LinearSolverError) -> str:
        if not self._successors:
            raise failure
        return str(failure)

    def _hand_over(self, reason: str) -> None:
        """The first system's memory is freed before the second asks for its own."""
        del self._system
        self._system = self._successors.pop()(reason)
        self._system.update(self._weights)

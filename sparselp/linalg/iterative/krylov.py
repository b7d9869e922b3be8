"""Preconditioned conjugate gradients, as the base of every iterative Newton system."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
import scipy.sparse as sp

from sparselp.arrays import Vector
from sparselp.linalg.newton import LinearSolverError
from sparselp.monitor import Monitor

Operator = Callable[[Vector], Vector]

# Once CG's residual is this share of the first one, the true residual no longer follows it.
WORKING_ACCURACY = 1e-14
# Some three steps' worth of solves. The step of a stalled solve may still be of use.
PATIENCE = 10


class IterativeSystem:
    """A solve stalls after ``limit`` iterations. That raises ``LinearSolverError``, but a
    ``patient`` system returns its last point until too many solves in a row have stalled.
    """

    approximate = True
    preconditioner: str
    # The work of one CG step for each entry, row and column of A, and the steps between updates.
    step_work: float
    usual_steps: float

    def __init__(self, A: sp.csc_array, monitor: Monitor, limit: int, patient: bool) -> None:
        self._A, self._transpose, self._monitor = A, A.T, monitor
        self._limit, self._patience, self._stalls = limit, PATIENCE if patient else 0, 0
        self._step_work = self.step_work * (A.nnz + sum(A.shape))
        self.iteration_work = self.usual_steps * self._step_work
        monitor.counts["cg_iterations"] += 0

    def _report_size(self, nonzeros: int) -> None:
        """The result gives the size of the largest preconditioner."""
        counts = self._monitor.counts
        counts["preconditioner_nonzeros"] = max(counts["preconditioner_nonzeros"], int(nonzeros))

    def _iterate(
        self,
        product: Operator,
        precondition: Operator,
        rhs: Vector,
        guess: Vector | None,
        accepts: Callable[[Vector], bool],
    ) -> Vector:
        """Solve a semidefinite system until ``accepts(residual)``.

        The start is the best multiple of the guess, so a poor guess does no harm.
        """
        x, residual = np.zeros(rhs.size), rhs.copy()

        def descend(direction: Vector) -> bool:
            image = product(direction)
            curvature = direction @ image
            if not 0 < curvature < np.inf:
                return False
            step = (direction @ residual) / curvature
            x[:] += step * direction
            residual[:] -= step * image
            return True

        if guess is not None:
            descend(guess)
        floor = WORKING_ACCURACY**2 * (rhs @ rhs)
        direction, last_energy, left = np.zeros(rhs.size), np.inf, self._limit
        while not (residual @ residual <= floor or accepts(residual)):
            self._monitor.spend(self._step_work)
            self._monitor.counts["cg_iterations"] += 1
            smoothed = precondition(residual)
            energy = float(residual @ smoothed)
            direction = smoothed + (energy / last_energy) * direction
            last_energy, left = energy, left - 1
            if not (energy > 0 and descend(direction) and left >= 0):
                self._stall()
                return x
        if left < self._limit:  # A solve that needed no step says nothing of the preconditioner.
            self._stalls = 0
        return x

    def _stall(self) -> None:
        self._stalls += 1
        if self._stalls > self._patience:
            raise LinearSolverError(f"CG stalled with {self.preconditioner} as its preconditioner")

"""When to move the anchor, and how to divide the step between x and y.

The *residual* is the length of a PDHG step, in the norm in which PDHG never expands distances. An
epoch ends when that has fallen enough. The *weight* ω gives τ = η/ω and σ = ηω. It is best where x
and y have equally far to go, so it follows the ratio of the distances that they have just gone.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

from sparselp.methods.pdhg.gauge import Measures

# An epoch ends at this share of its first residual,
SUFFICIENT = 0.2
# or at this share if the residual has begun to rise,
NECESSARY = 0.8
# or when it has taken this share of all iterations so far.
LONGEST = 0.2
# The share of the way to the newly measured weight that an update goes, in logarithms.
GAIN = 0.8
# The most that one update may multiply or divide the weight by.
LARGEST_CHANGE = 10.0
WEIGHT_RANGE = 1e12
# A larger weight helps primal feasibility, hurts dual feasibility, and makes y go further still.
# To stop it running away, it never moves against a side that is already this much worse.
LOPSIDED = 100.0


@dataclass
class Restarts:
    weight: float
    first_residual: float = math.inf
    last_residual: float = math.inf

    def residual(self, primal: float, dual: float, coupling: float) -> float:
        """From ‖Δx‖², ‖Δy‖² and η Δy·AΔx."""
        return math.sqrt(max(self.weight * primal + dual / self.weight + 2 * coupling, 0.0))

    def begin(self, residual: float) -> None:
        self.first_residual = self.last_residual = residual

    def due(self, residual: float, age: int, iterations: int) -> bool:
        rising, self.last_residual = residual > self.last_residual, residual
        enough = (NECESSARY if rising else SUFFICIENT) * self.first_residual
        return residual <= enough or age >= LONGEST * iterations

    @property
    def stalled(self) -> bool:
        """Whether the epoch has failed to bring the residual down, as it must on a ray."""
        return self.last_residual > NECESSARY * self.first_residual

    def reweigh(self, primal: float, dual: float, now: Measures) -> None:
        """From the squared distances that x and y went in the epoch."""
        if not primal + dual > 0:
            return
        change = (math.sqrt(dual / primal) / self.weight) ** GAIN if primal else math.inf
        errors = now.primal_infeasibility, now.dual_infeasibility
        helped, hurt = errors if change > 1 else errors[::-1]
        if hurt <= LOPSIDED * helped:
            self.weight *= min(max(change, 1 / LARGEST_CHANGE), LARGEST_CHANGE)
            self.weight = min(max(self.weight, 1 / WEIGHT_RANGE), WEIGHT_RANGE)

"""What every contestant hands back, and the form of constraints that several peers need."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np
import scipy.sparse as sp

from sparselp.arrays import Vector
from sparselp.outcome import Outcome


@dataclass(frozen=True, eq=False)
class Answer:
    """A solver's claim, in sparselp's statuses and signs, and not yet verified.

    ``seconds`` leaves out handing the arrays over. It includes the search for a ray, because a
    claim counts only with its proof.
    """

    outcome: Outcome
    objective: float
    seconds: float
    iterations: int
    phases: dict[str, float] = field(default_factory=dict)
    counts: dict[str, int] = field(default_factory=dict)


def one_sided(lower: Vector, upper: Vector) -> tuple[sp.csr_array, Vector, int]:
    """Restate ``lower ≤ v ≤ upper`` as ``S v ≤ b``, of which the first rows are equations.

    Returns S, b and the number of equations. Multipliers of the new rows map back by Sᵀ.
    """
    fixed = lower == upper
    equal = np.flatnonzero(fixed)
    below = np.flatnonzero(~fixed & (upper < np.inf))
    above = np.flatnonzero(~fixed & (lower > -np.inf))
    identity = sp.eye_array(lower.size, format="csr")
    selector = sp.vstack([identity[equal], identity[below], -identity[above]], format="csr")
    return selector, np.concatenate([upper[equal], upper[below], -lower[above]]), equal.size

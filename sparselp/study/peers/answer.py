"""What every contestant hands back, and the steps that several peers need."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import scipy.sparse as sp

from sparselp.arrays import Vector
from sparselp.outcome import Outcome
from sparselp.problem import Problem, derived
from sparselp.result import Status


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


def with_feasible_point(
    run: Callable[[Problem, float | None], Answer], problem: Problem, time_limit: float | None
) -> Answer:
    """For a solver whose improving ray comes without a feasible point: solve for one at no cost."""
    first = run(problem, time_limit)
    if first.outcome.status is not Status.UNBOUNDED:
        return first
    left = None if time_limit is None else max(0.0, time_limit - first.seconds)
    second = run(derived(problem, c=np.zeros_like(problem.c)), left)
    outcome = second.outcome
    if outcome.status is Status.OPTIMAL:
        outcome = replace(first.outcome, x=outcome.x)
    seconds, iterations = first.seconds + second.seconds, first.iterations + second.iterations
    return Answer(outcome, np.nan, seconds, iterations)


def configure(
    peer: str,
    options: dict[str, Any],
    assign: Callable[[str, Any], object],
    *errors: type[Exception],
) -> None:
    """Pass on each option that has a value. ``errors`` are the peer's own ways to refuse one."""
    refusals = (AttributeError, TypeError, ValueError, OverflowError) + errors
    for key, value in options.items():
        try:
            if value is not None:
                assign(key, value)
        except refusals:
            raise ValueError(f"{peer} refuses the option {key}={value}") from None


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

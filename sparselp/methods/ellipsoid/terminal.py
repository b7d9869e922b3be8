"""The terminal step, (11.30) to (11.33).

It purifies the last point to a basis, and solves that with the true right-hand side. It is taken
only from a pair that is already nearly optimal, so that the ellipsoids do the work.
"""

from __future__ import annotations

from dataclasses import replace

from sparselp.methods.context import Context
from sparselp.outcome import Outcome
from sparselp.problem import Problem
from sparselp.result import Status

# The residuals from which the step may start.
NEARLY_OPTIMAL = 1e-5


def terminal_step(problem: Problem, pair: Outcome, context: Context) -> Outcome:
    if context.options.crossover is False:
        return pair
    from sparselp.vertex.crossover import crossover

    with context.monitor.phase("crossover"):
        vertex = crossover(problem, pair, context.monitor)
    if vertex.status.stopped:
        return replace(pair, status=vertex.status)
    return vertex if vertex.status is Status.OPTIMAL else pair

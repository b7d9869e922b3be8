"""What crossover and purification share: a point that is not yet basic, and runs of pushes."""

from __future__ import annotations

import sys

import numpy as np

from sparselp.arrays import Vector
from sparselp.monitor import Monitor
from sparselp.vertex.tableau import Tableau
from sparselp.vertex.working import Halt, WorkingLP

# A variable this close to a bound, relative to its size, is on it.
ON_BOUND = 1e-12


def load_point(lp: WorkingLP, x: Vector) -> None:
    """Take x and its row activities, with whatever is near or past a bound put on that bound."""
    x = np.nan_to_num(x, posinf=0.0, neginf=0.0)
    lp.x[:] = np.concatenate([x, lp.problem.A @ x])
    near = ON_BOUND * (1 + np.abs(lp.x))
    np.copyto(lp.x, lp.lower, where=lp.x - lp.lower <= near)
    np.copyto(lp.x, lp.upper, where=lp.upper - lp.x <= near)


def push(lp: WorkingLP, kernel: Tableau, monitor: Monitor, crossing: bool = True) -> Halt:
    """Run a kernel's pushes until they are DONE or BLOCKED. ``crossing`` counts them as such."""
    while True:
        monitor.check()
        halt = kernel.run(sys.maxsize)
        if crossing:
            monitor.crossover_pivots += kernel.steps
        if halt is Halt.WORN or (halt is Halt.BLOCKED and lp.factors.updates):
            lp.factor()
        elif halt is not Halt.PAUSED:
            return halt

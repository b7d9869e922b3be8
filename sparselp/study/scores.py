"""From runs to comparable figures.

The mean of times t is the shifted geometric one, exp(mean(log(t + s))) - s, with s = 0.01 s: no
LP outweighs the others by being large, nor by being too small to time. A miss counts as the time
limit. A Dolan-Moré profile gives, for each factor τ, the share of LPs that a contestant solved
within τ times the fastest contestant's time.
"""

from __future__ import annotations

import numpy as np

from sparselp.arrays import Mask, Vector
from sparselp.study.records import SOLVED, UNREADABLE, Run, Study

SHIFT_SECONDS = 0.01
BEST_PEER = "best peer"
# Below the resolution of any clock; it only keeps the profile from dividing by zero.
_INSTANT = 1e-9


def shifted_mean(seconds: Vector) -> float:
    if seconds.size == 0:
        return np.nan
    return float(np.exp(np.log(seconds + SHIFT_SECONDS).mean()) - SHIFT_SECONDS)


class Scores:
    """One run for each contestant on each LP: its first miss, or else its median repeat.

    LPs that could not be read, or on which runs are still missing, are left out for everyone.
    """

    def __init__(self, study: Study) -> None:
        self.study = study
        self.plan = plan = study.plan
        unread = {run.instance for run in study.runs.values() if run.verdict == UNREADABLE}
        self.instances = [
            name for name in plan.instances if name not in unread and not study.missing(name)
        ]
        self.runs = {
            solver: [self._representative(name, solver) for name in self.instances]
            for solver in plan.solvers
        }

    def solved(self, solver: str) -> Mask:
        return np.array([run.verdict == SOLVED for run in self.runs[solver]], dtype=bool)

    def solved_by_all(self) -> Mask:
        return np.logical_and.reduce([self.solved(solver) for solver in self.runs])

    def seconds(self, solver: str) -> Vector:
        measured = np.array([run.seconds for run in self.runs[solver]], dtype=float)
        return np.where(self.solved(solver), measured, self.plan.conditions.time_limit)

    def yardsticks(self) -> dict[str, float]:
        """The means to divide by: each peer's and the best peer's, or else the first one's."""
        peers = [solver for solver, entrant in self.plan.solvers.items() if entrant.peer]
        times = {solver: self.seconds(solver) for solver in peers or list(self.runs)[:1]}
        if len(peers) > 1:
            times[BEST_PEER] = np.min(list(times.values()), axis=0)
        return {name: shifted_mean(seconds) for name, seconds in times.items()}

    def profiles(self) -> dict[str, Vector]:
        """Each contestant's time over the fastest, ascending, on the LPs that it solved."""
        times = {
            solver: np.where(self.solved(solver), self.seconds(solver) + _INSTANT, np.inf)
            for solver in self.runs
        }
        fastest = np.min(list(times.values()), axis=0)
        return {
            solver: np.sort(seconds[seconds < np.inf] / fastest[seconds < np.inf])
            for solver, seconds in times.items()
        }

    def _representative(self, instance: str, solver: str) -> Run:
        runs = [self.study.runs[instance, solver, repeat] for repeat in range(self.plan.repeats)]
        misses = [run for run in runs if run.verdict != SOLVED]
        by_time = sorted(runs, key=lambda run: run.seconds or 0.0)
        return misses[0] if misses else by_time[len(runs) // 2]

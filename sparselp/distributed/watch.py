"""A monitor whose decisions are the same on every rank."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from sparselp.distributed.ranks import Ranks
from sparselp.monitor import Monitor, Stopped
from sparselp.options import Options
from sparselp.result import Status


class Watch(Monitor):
    """``check`` is collective: the clock, signal or callback of any rank counts for all."""

    def __init__(self, options: Options, maximize: bool, ranks: Ranks) -> None:
        super().__init__(replace(options, log=options.log and ranks.rank == 0), maximize)
        self._ranks = ranks
        self._chore: Callable[[], None] = lambda: None
        self._interval = self._due = math.inf

    def repeat(self, chore: Callable[[], None], interval: float) -> None:
        """Have all ranks do the chore in a ``check``, with this many seconds in between."""
        self._chore, self._interval, self._due = chore, interval, self.seconds + interval

    def check(self) -> None:
        interrupted = self._interrupted or self._ranks.interrupted
        flags = np.array([interrupted, self.seconds_left <= 0, self.seconds >= self._due], float)
        self._ranks.max(flags)
        if flags[0] or flags[1]:
            raise Stopped(Status.INTERRUPTED if flags[0] else Status.TIME_LIMIT)
        if flags[2]:
            self._chore()
            self._due = self.seconds + self._interval

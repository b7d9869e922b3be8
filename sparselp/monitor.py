"""The deadline, interrupts, callback, history and log, so no method prints or reads a clock."""

from __future__ import annotations

import math
import signal
import sys
import threading
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from time import perf_counter
from typing import Any

from sparselp.arrays import Vector
from sparselp.iteration_table import IterationTable
from sparselp.options import Options
from sparselp.result import Iteration, Status


class Stopped(Exception):
    """The solve must end now. Whoever holds a point catches this and returns that point."""

    def __init__(self, status: Status) -> None:
        super().__init__(status)
        self.status = status


class Monitor:
    """Watches one solve. Long work calls ``check`` often, and methods ``record`` their steps."""

    def __init__(self, options: Options | None = None, maximize: bool = False) -> None:
        self._options = options = options or Options()
        # The user's objective is the method's times this scale, plus this offset.
        self.objective_scale, self.objective_offset = -1.0 if maximize else 1.0, 0.0
        self._start = perf_counter()
        self._time_limit = math.inf if options.time_limit is None else options.time_limit
        self._interrupted = False
        self._table = IterationTable()
        self._phases: list[str] = []
        self._phase_start = self._start
        # In a race, this raises ``Stopped`` once another method has won.
        self.referee: Callable[[], None] | None = None
        self.work = 0.0
        self.iterations = 0
        self.crossover_pivots = 0
        self.linear_solver: str | None = None
        self.history: list[Iteration] = []
        self.times: dict[str, float] = {}
        self.counts: Counter[str] = Counter()

    @property
    def seconds(self) -> float:
        return perf_counter() - self._start

    @property
    def seconds_left(self) -> float:
        return self._time_limit - self.seconds

    @property
    def iterations_left(self) -> int:
        """How many more iterations a method may take; compiled loops size their slices by it."""
        limit = self._options.max_iterations
        return sys.maxsize if limit is None else max(0, limit - self.iterations)

    def check(self) -> None:
        """Raise ``Stopped`` if the work should end."""
        self.check_limits()
        if (referee := self.referee) is not None:
            referee()

    def check_limits(self) -> None:
        """Raise ``Stopped`` after an interrupt or past the deadline."""
        if self._interrupted:
            raise Stopped(Status.INTERRUPTED)
        if perf_counter() - self._start >= self._time_limit:
            raise Stopped(Status.TIME_LIMIT)

    def spend(self, work: float) -> None:
        """Count work just done, then ``check``. A unit is about a nanosecond of one core.

        It comes from counts of operations, never from a clock, so choices may rest on it.
        """
        self.work += work
        self.check()

    def proceed(self) -> None:
        """Ask leave for one more iteration: ``check``, and the iteration limit too."""
        self.check()
        if self.iterations_left == 0:
            raise Stopped(Status.ITERATION_LIMIT)

    def record(
        self,
        objective: float,
        *,
        iterations: int = 1,
        x: Callable[[], Vector] | None = None,
        **figures: Any,
    ) -> None:
        """Count iterations and publish the figures they ended with. This never raises ``Stopped``.

        ``figures`` are fields of ``Iteration``, with objectives in the minimising sense. ``x`` is
        called only if a callback is waiting for the point.
        """
        self.iterations += iterations
        for key in ("dual_objective", "bound"):
            if figures.get(key) is not None:
                figures[key] = self._for_user(figures[key])
        phase = self._phases[-1] if self._phases else ""
        line = Iteration(self.iterations, phase, self.seconds, self._for_user(objective), **figures)
        self.history.append(line)
        if self._options.log:
            self._print(*self._table.lines(line))
        callback = self._options.callback
        if callback is not None and callback(line if x is None else replace(line, x=x())):
            self._interrupted = True

    def adopt(self, winner: Monitor, phase: str, instead_of: tuple[str, ...]) -> None:
        """Report the run that won a race, in place of the one that was watched here."""
        self.history = [replace(line, phase=phase) for line in winner.history]
        self.iterations, self.counts, self.work = winner.iterations, winner.counts, winner.work
        self.times[phase] = sum(self.times.pop(name, 0.0) for name in instead_of)

    def note(self, text: str) -> None:
        """Say in the log what was found or chosen."""
        if self._options.log:
            self._print(*self._table.close(), text)

    @contextmanager
    def phase(self, name: str) -> Iterator[None]:
        """Charge the time inside to ``name``, and not to the phase around it."""
        self._charge()
        self._phases.append(name)
        try:
            yield
        finally:
            self._charge()
            self._phases.pop()

    @contextmanager
    def catching_interrupts(self) -> Iterator[None]:
        """Turn the first Ctrl-C into an orderly stop. A second one raises as usual."""
        in_main_thread = threading.current_thread() is threading.main_thread()
        if not in_main_thread or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
            yield
            return

        def interrupt(*_: object) -> None:
            self._interrupted = True
            signal.signal(signal.SIGINT, signal.default_int_handler)

        signal.signal(signal.SIGINT, interrupt)
        try:
            yield
        finally:
            signal.signal(signal.SIGINT, signal.default_int_handler)

    def _for_user(self, objective: float) -> float:
        return self.objective_scale * float(objective) + self.objective_offset

    def _charge(self) -> None:
        now = perf_counter()
        if self._phases:
            name = self._phases[-1]
            self.times[name] = self.times.get(name, 0.0) + now - self._phase_start
        self._phase_start = now

    @staticmethod
    def _print(*lines: str) -> None:
        for line in lines:
            print(line, file=sys.stderr, flush=True)


class Aside(Monitor):
    """Watches a side job: it stops with the solve, and leaves no trace in the log or the counts."""

    def __init__(self, solve: Monitor) -> None:
        super().__init__()
        self._solve, self._start = solve, solve._start
        self.objective_scale, self.objective_offset = solve.objective_scale, solve.objective_offset

    def check(self) -> None:
        self._solve.check()

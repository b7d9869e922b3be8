"""The race of ``auto``: simplex and PDHG challenge the primal-dual method, which leads.

The challengers run one after the other on a second thread. Each has a budget, which follows from
the leader's forecast of its own work. One wins if it has a proof within its budget, and before the
leader has one. "Before" is measured in counted work, so timing never changes the winner: whoever
finishes first by the clock waits until the other has done as much. The leader is counted for some
iterations at least, so a quick challenger need not wait for those.

On one thread the challengers take their turn between the leader's analysis and its first iteration.
"""

from __future__ import annotations

import math
import threading
from dataclasses import replace
from typing import Any

import numpy as np

from sparselp.linalg import memory
from sparselp.linalg.team import Team, team_of
from sparselp.monitor import Aside, Monitor, Stopped
from sparselp.options import Options
from sparselp.outcome import Outcome
from sparselp.pipeline.choice import CACHE_MISSES, LEAST_ITERATIONS, Odds, Report
from sparselp.pipeline.route import Route
from sparselp.result import Status

LEADER = "primal-dual"


def race(route: Route, options: Options, monitor: Monitor) -> tuple[str, Outcome]:
    """The method that ``auto`` chooses or that wins, and its outcome on ``route.problem``."""
    odds = Odds(route.problem, options)
    name = "simplex" if odds.for_simplex else LEADER
    with monitor.phase(name):
        if odds.for_simplex or odds.is_small or not memory.fits(odds.challenger_bytes):
            why = odds.for_simplex or "too little to gain from a race"
            monitor.note(f"Method: {name}, as the LP has {why}")
            return name, route.run(name, options)
        if route.shrinker is not None and odds.challengers[0] == "pdhg":
            # Otherwise PDHG and the leader would each fold the LP.
            with monitor.phase("presolve"):
                route.shrinker.fold(monitor)
        contest = Race(route, options, monitor, odds)
        found = contest.run()
    if (winner := contest.winner) is None:
        return LEADER, found
    monitor.adopt(winner, winner.name, instead_of=(LEADER, "analysis"))
    return winner.name, found


class Challenger(Aside):
    """One challenger's monitor. ``marks`` pairs the budget that it has needed with its work."""

    def __init__(self, name: str, race: Race) -> None:
        super().__init__(race.monitor)
        self.name, self._race = name, race
        self.marks, self._reports = [(0.0, 0.0)], list[Report]()
        # The work of the challengers before this one.
        self.delay = 0.0
        self.found: Outcome | None = None
        self.error = math.inf

    def record(self, objective: float, **figures: Any) -> None:
        super().record(objective, **figures)
        # The rules are for the method's own units, not the user's.
        self._reports.append(Report(self.work, replace(self.history[-1], objective=objective)))

    def spend(self, work: float) -> None:
        self.work += work * (CACHE_MISSES if self.name == "simplex" else 1.0)
        need = self._race.odds.need(self.name, self.work, self._reports)
        self.marks.append((max(need, self.marks[-1][0]), self.work))
        self.check()

    def check(self) -> None:
        self._race.monitor.check_limits()
        if self._race.is_out(self):
            raise Stopped(Status.ITERATION_LIMIT)


class Race:
    def __init__(self, route: Route, options: Options, monitor: Monitor, odds: Odds) -> None:
        self.monitor, self.odds = monitor, odds
        self.winner: Challenger | None = None
        self._route, self._options, self._start = route, options, monitor.work
        self._challengers = [Challenger(name, self) for name in odds.challengers]
        self._budgets: dict[str, float] = {}
        self._budgets_known = threading.Event()
        # The least work that the leader is counted for, its count at the end, and a challenger
        # that has a proof.
        self._least, self._finish = 0.0, math.inf
        self._contender: Challenger | None = None
        self._failure: BaseException | None = None

    def run(self) -> Outcome:
        route, monitor, team = self._route, self.monitor, team_of(self._options.thread_count)
        side = threading.Thread(target=self._challenge_beside, args=(team,), name="sparselp race")
        if not self.odds.in_turn:
            team.lend(self.odds.challenger_threads)
            side.start()
        finish = -math.inf
        try:
            monitor.referee = self._stop_if_beaten
            found = route.run(LEADER, self._options, self._set_budgets)
            monitor.referee = None
            # A leader that has failed leaves the challengers their whole budgets.
            finish = math.inf if found.status is Status.INACCURATE else self._counted()
        finally:
            monitor.referee, self._finish = None, finish
            if not self._budgets:
                self._budgets = self.odds.budgets(monitor.work - self._start, 0.0)
            self._budgets_known.set()
            if not self.odds.in_turn:
                side.join()
        if self._failure is not None:
            raise self._failure
        return self._decide(found)

    def is_out(self, challenger: Challenger) -> bool:
        budget = self._budgets.get(challenger.name, math.inf)
        return challenger.marks[-1][0] > budget or challenger.delay + challenger.work > self._finish

    def _counted(self) -> float:
        return max(self.monitor.work - self._start, self._least)

    def _set_budgets(self, iteration_work: float) -> None:
        analysis = self.monitor.work - self._start
        self._budgets = self.odds.budgets(analysis, iteration_work)
        self._least = analysis + LEAST_ITERATIONS * iteration_work
        self._budgets_known.set()
        if self.odds.in_turn:
            self._challenge()
        self._stop_if_beaten()

    def _stop_if_beaten(self) -> None:
        is_known = self._budgets_known.is_set()
        if (contender := self._contender) is None or self.is_out(contender):
            return
        done = self._counted()
        # The first challenger's budget covers the analysis, so it may win before that is over.
        is_safe = is_known or contender.marks[-1][0] <= done
        if is_safe and (self.odds.in_turn or contender.delay + contender.work <= done):
            self.winner = contender
            raise Stopped(Status.INTERRUPTED)

    def _challenge_beside(self, team: Team) -> None:
        try:
            with np.errstate(all="ignore"):
                self._challenge()
        except BaseException as failure:
            self._failure = failure
        finally:
            team.lend(0)

    def _challenge(self) -> None:
        delay, options = 0.0, replace(self._options, threads=self.odds.challenger_threads)
        for challenger in self._challengers:
            challenger.delay = delay
            if self._budgets.get(challenger.name) == 0 or self.is_out(challenger):
                continue
            route = self._route.watched_by(challenger)
            challenger.found = found = route.run(challenger.name, options)
            if not self.is_out(challenger):
                challenger.error = route.error(found)
                if found.status.proven and not route.verifier.doubt(route.undo(found), options.tol):
                    self._contender = challenger
            self._budgets_known.wait()
            if self._contender is challenger and not self.is_out(challenger):
                return
            budget = self._budgets[challenger.name]
            spent = (work for need, work in challenger.marks if need > budget)
            delay += next(spent, challenger.work) if budget else 0.0

    def _decide(self, found: Outcome) -> Outcome:
        """The leader's outcome, unless a challenger has won or a limit has left one further on."""
        contender = self._contender
        if self.winner is None and contender is not None and not self.is_out(contender):
            self.winner = contender
        if (winner := self.winner) is not None and winner.found is not None:
            self.monitor.note(f"Race: {winner.name} won, as it had a proof for the least work")
            return winner.found
        if found.status.stopped:
            best = min(self._challengers, key=lambda challenger: challenger.error)
            if best.found is not None and best.error < self._route.error(found):
                self.winner = best
                return replace(best.found, status=found.status)
        elif tried := [name for name in self.odds.challengers if self._budgets[name]]:
            self.monitor.note(f"Race: {LEADER} won, as {' and '.join(tried)} had no proof in time")
        return found

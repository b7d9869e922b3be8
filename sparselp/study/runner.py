"""Carry a plan out: on this machine here, or on a Dask cluster in ``cluster``."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import UTC, datetime
from functools import partial
from time import monotonic
from typing import Any, Protocol

from sparselp.study import trial
from sparselp.study.contestants import Contestant, preload
from sparselp.study.instances import Instance
from sparselp.study.isolation import Supervisor
from sparselp.study.machine import describe_machine
from sparselp.study.records import UNREADABLE, Conditions, Entrant, Plan, Run, Study


@dataclass(frozen=True)
class Heat:
    """The runs still to be made on one LP, as labels and repeats. They share a machine."""

    instance: Instance
    turns: list[tuple[str, int]]

    def lost(self, verdict: str, message: str, **facts: Any) -> list[Run]:
        """One verdict for all, when the LP never reached the contestants."""
        return [Run(self.instance.name, *turn, verdict, message, **facts) for turn in self.turns]


class Venue(Protocol):
    """Where runs are made."""

    def audition(self) -> dict[str, dict[str, str]]:
        """What ``trial.audition`` tells of each contestant, by label."""

    def run(self, heats: list[Heat]) -> Iterator[list[Run]]:
        """Runs as they finish, in groups that must be stored together."""

    def close(self) -> None: ...


class LocalVenue:
    """This machine, one run at a time."""

    def __init__(self, contestants: list[Contestant], conditions: Conditions) -> None:
        self._contestants = {contestant.label: contestant for contestant in contestants}
        self._conditions = conditions
        # OR-Tools brings a HiGHS library of its own, which may clash with highspy's in one process.
        apart = [each for each in contestants if each.name.startswith("ortools-")]
        groups = [[each for each in contestants if each not in apart], apart]
        limits = conditions.threads, conditions.memory_limit
        self._supervisors = [Supervisor(partial(preload, group), *limits) for group in groups]
        self._supervisor_of = {each.label: self._supervisors[each in apart] for each in contestants}

    def audition(self) -> dict[str, dict[str, str]]:
        return {label: self._audition(each) for label, each in self._contestants.items()}

    def run(self, heats: list[Heat]) -> Iterator[list[Run]]:
        reader = self._supervisors[0]
        machine, arrays = describe_machine(), reader.scratch / "problem.pickle"
        for heat in heats:
            instance = heat.instance
            reading = reader.run(partial(trial.stage_problem, instance, arrays))
            if reading.failure:
                yield heat.lost(UNREADABLE, reading.message, machine=machine)
                continue
            for label, repeat in heat.turns:
                task = (self._contestants[label], arrays, instance.expected, self._conditions)
                ending = self._supervisor_of[label].run(
                    partial(trial.timed_solve, *task, monotonic())
                )
                facts = reading.facts | ending.facts
                if ending.failure:
                    facts |= {"verdict": ending.failure, "message": ending.message}
                yield [Run(instance.name, label, repeat, machine=machine, **facts)]

    def close(self) -> None:
        for supervisor in self._supervisors:
            supervisor.close()

    def _audition(self, contestant: Contestant) -> dict[str, str]:
        job = partial(trial.audition, contestant, self._conditions.threads)
        ending = self._supervisor_of[contestant.label].run(job)
        if ending.failure:
            return {"absent": f"it fails on a trivial LP ({ending.message})"}
        return ending.facts


def draw_up(
    venue: Venue,
    instances: list[Instance],
    contestants: list[Contestant],
    conditions: Conditions,
    repeats: int,
) -> Plan:
    """Try every contestant out, skip the absent ones, and refuse bad options before any run."""
    solvers, skipped = {}, {}
    auditions = venue.audition()
    for contestant in contestants:
        label, facts = contestant.label, auditions[contestant.label]
        if "invalid" in facts:
            raise ValueError(f"{contestant.spec}: {facts['invalid']}")
        if "absent" in facts:
            skipped[label] = facts["absent"]
        else:
            solvers[label] = Entrant(contestant.spec, facts["version"], contestant.is_peer)
    if not solvers:
        reasons = "; ".join(f"{label}: {reason}" for label, reason in skipped.items())
        raise ValueError(f"no contestant can run: {reasons}")
    fingerprints = {instance.name: instance.fingerprint() for instance in instances}
    today = datetime.now(UTC).date().isoformat()
    return Plan(conditions, fingerprints, solvers, repeats, skipped, today)


def remaining_heats(study: Study, instances: list[Instance]) -> list[Heat]:
    return [Heat(each, turns) for each in instances if (turns := study.missing(each.name))]

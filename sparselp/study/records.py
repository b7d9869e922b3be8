"""What a study asks for and what it has measured. Reports are made from these alone."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import product

SOLVED = "solved"
REJECTED = "rejected"
UNREADABLE = "unreadable"


@dataclass(frozen=True)
class Conditions:
    """What every run gets alike. ``memory_limit`` is in bytes, and ``tol`` is the verifier's."""

    time_limit: float
    memory_limit: int | None
    threads: int
    tol: float


@dataclass(frozen=True)
class Entrant:
    """A contestant as a plan remembers it."""

    spec: str
    version: str
    peer: bool


@dataclass(frozen=True)
class Run:
    """One contestant on one LP, once. docs/studies.md describes each field."""

    instance: str
    solver: str
    repeat: int
    verdict: str
    message: str = ""
    status: str | None = None
    objective: float | None = None
    error: float | None = None
    seconds: float | None = None
    startup_seconds: float | None = None
    read_seconds: float | None = None
    iterations: int | None = None
    peak_bytes: int | None = None
    idle_bytes: int | None = None
    rows: int | None = None
    cols: int | None = None
    nonzeros: int | None = None
    phases: dict[str, float] = field(default_factory=dict)
    counts: dict[str, int] = field(default_factory=dict)
    machine: str = ""
    worker: str | None = None

    @property
    def key(self) -> tuple[str, str, int]:
        return self.instance, self.solver, self.repeat


@dataclass(frozen=True)
class Plan:
    """One command's request. ``instances`` maps each name to a fingerprint of its contents."""

    conditions: Conditions
    instances: dict[str, str]
    solvers: dict[str, Entrant]
    repeats: int
    skipped: dict[str, str]
    date: str = field(compare=False)

    @property
    def size(self) -> int:
        return len(self.instances) * len(self.solvers) * self.repeats

    def turns(self) -> list[tuple[str, int]]:
        """The runs on one LP. Contestants alternate, so a drift in speed falls on all alike."""
        return [(solver, repeat) for repeat, solver in product(range(self.repeats), self.solvers)]

    def accepts(self, run: Run, origin: Plan) -> bool:
        """Whether a run made for ``origin`` measured just what this plan asks for."""
        return (
            origin.conditions == self.conditions
            and run.instance in self.instances
            and origin.instances.get(run.instance) == self.instances[run.instance]
            and run.solver in self.solvers
            and origin.solvers.get(run.solver) == self.solvers[run.solver]
            and run.repeat < self.repeats
        )


@dataclass(frozen=True)
class Study:
    """A plan and those of its runs that have been made, by ``Run.key``."""

    plan: Plan
    runs: dict[tuple[str, str, int], Run]

    @classmethod
    def gather(cls, plan: Plan, history: Iterable[tuple[Plan, Run]]) -> Study:
        return cls(plan, {run.key: run for origin, run in history if plan.accepts(run, origin)})

    def missing(self, instance: str) -> list[tuple[str, int]]:
        """The contestants and repeats that are still to run on one LP."""
        return [turn for turn in self.plan.turns() if (instance, *turn) not in self.runs]

"""An irreducible set of row and column bounds that cannot hold together.

A Farkas ray leans on some bounds, and those alone are infeasible. A ray from the simplex method is
a row of its tableau: one bound, written in terms of the independent ones that are nonbasic. In
exact arithmetic no part of such a set is infeasible (Gleeson and Ryan). A deletion filter makes
sure: it drops each member in turn, and keeps it only on finding a point that satisfies the rest.
From the ray's own basis, that takes about one pivot a member.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from sparselp.analysis.report import json_record, table
from sparselp.analysis.slack_form import identify
from sparselp.analysis.subsystem import Subsystem
from sparselp.arrays import Mask
from sparselp.monitor import Monitor, Stopped
from sparselp.options import Options
from sparselp.problem import Problem, rechecked
from sparselp.result import Status


class Member(NamedTuple):
    """The ``"lower"`` or ``"upper"`` bound of a ``"row"`` or ``"column"``."""

    kind: str
    position: int
    name: str
    side: str
    bound: float


@dataclass(frozen=True, eq=False)
class Conflict:
    """``members`` are proven infeasible together, and empty if the problem is not.

    ``irreducible`` says that without any one of them, the others were satisfied. ``status`` is
    ``infeasible`` when there are members, ``optimal`` for a feasible problem, or else why the
    search ended. ``problem`` holds the members alone, ready to be written to a file.
    """

    status: Status
    members: list[Member]
    irreducible: bool
    message: str
    problem: Problem | None = None

    @property
    def rows(self) -> list[str]:
        return self._names("row")

    @property
    def columns(self) -> list[str]:
        return self._names("column")

    def to_json(self) -> dict[str, Any]:
        members = list(map(json_record, self.members))
        return {"irreducible": self.irreducible, "message": self.message, "members": members}

    def __str__(self) -> str:
        if not self.members:
            return self.message
        lines = (
            (f"{member.kind} {member.name}", ">=" if member.side == "lower" else "<=", member.bound)
            for member in self.members
        )
        return f"{self.message}\n{table(('member', '', 'bound'), lines)}"

    def _names(self, kind: str) -> list[str]:
        return list(dict.fromkeys(member.name for member in self.members if member.kind == kind))


def conflict(problem: Problem, *, time_limit: float | None = None) -> Conflict:
    """Explain why a problem is infeasible. When stopped early, return the smallest set so far."""
    monitor = Monitor(Options(time_limit=time_limit))
    system = Subsystem.whole(rechecked(problem))
    if (crossed := system.crossed()) is not None:
        return _found(crossed, "")
    with monitor.catching_interrupts():
        try:
            status, proof = system.decide(monitor)
        except Stopped as stop:
            status, proof = stop.status, None
        if proof is None:
            message = (
                "The problem is feasible."
                if status is Status.OPTIMAL
                else (f"The problem was not shown to be infeasible: the solve ended as {status}.")
            )
            return Conflict(status, [], False, message)
        return _filter(proof, monitor)


def _filter(system: Subsystem, monitor: Monitor) -> Conflict:
    needed: Mask = np.zeros_like(system.members)
    tried = needed.copy()
    try:
        # Presolve or an interior method may have found the ray, and then it has no basis.
        system = system.decide(monitor)[1] or system
        while (untried := np.flatnonzero(system.members & ~tried)).size:
            member = int(untried[-1])
            status, smaller = system.without(member).decide(monitor)
            tried.flat[member], needed.flat[member] = True, status is Status.OPTIMAL
            system = smaller or system
    except Stopped as stop:
        return _found(system, f"the search ended as {stop.status}")
    doubtful = np.count_nonzero(system.members & ~needed)
    return _found(system, f"the test of {doubtful} of them was inaccurate" if doubtful else "")


def _found(system: Subsystem, doubt: str) -> Conflict:
    members = [
        Member(*identify(system.source, variable), ("lower", "upper")[side], float(bound))
        for (variable, side), bound in zip(
            np.argwhere(system.members.T).tolist(), system.bounds.T[system.members.T], strict=True
        )
    ]
    members.sort(key=lambda member: member.kind != "row")
    ending = f"Some may not be needed: {doubt}." if doubt else "Without any one, the others can."
    message = f"These {len(members)} bounds cannot all hold. {ending}"
    if len(members) == 1 and not doubt:
        message = "This bound cannot hold."
    return Conflict(Status.INFEASIBLE, members, not doubt, message, system.named_problem())

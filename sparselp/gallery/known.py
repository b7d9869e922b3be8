"""An LP together with its answer."""

from __future__ import annotations

from dataclasses import dataclass

from sparselp.arrays import Vector
from sparselp.problem import Problem
from sparselp.result import Status


@dataclass(frozen=True, eq=False)
class KnownLP:
    """With ``OPTIMAL``, ``x`` and ``row_dual`` are one optimal pair; there may be others."""

    problem: Problem
    status: Status
    x: Vector | None = None
    row_dual: Vector | None = None

    @property
    def objective(self) -> float | None:
        """The optimal value in the problem's own sense, if there is one."""
        return None if self.x is None else float(self.problem.c @ self.x) + self.problem.offset

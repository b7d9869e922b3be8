"""What a solve returns."""

from __future__ import annotations

from dataclasses import dataclass, field
from enum import StrEnum
from typing import Final, NamedTuple

import numpy as np
from numpy.typing import NDArray

from sparselp.arrays import Vector

AT_LOWER: Final = 0
BASIC: Final = 1
AT_UPPER: Final = 2
FREE_AT_ZERO: Final = 3


class Status(StrEnum):
    """How a solve ended. The first three are said only after a check on the given problem."""

    OPTIMAL = "optimal"
    INFEASIBLE = "infeasible"
    UNBOUNDED = "unbounded"
    INACCURATE = "inaccurate"
    TIME_LIMIT = "time_limit"
    ITERATION_LIMIT = "iteration_limit"
    INTERRUPTED = "interrupted"

    @property
    def proven(self) -> bool:
        """Whether this is an answer to the problem rather than a reason for having none."""
        return self in (Status.OPTIMAL, Status.INFEASIBLE, Status.UNBOUNDED)

    @property
    def stopped(self) -> bool:
        """Whether a limit or an interrupt ended the solve."""
        return self in (Status.TIME_LIMIT, Status.ITERATION_LIMIT, Status.INTERRUPTED)


@dataclass(frozen=True, eq=False)
class Basis:
    """Where each row activity and column is: 0 at lower, 1 basic, 2 at upper, 3 free at zero."""

    row_status: NDArray[np.int8]
    col_status: NDArray[np.int8]


class Residuals(NamedTuple):
    """Relative errors of a point on the problem as given; ``sparselp.verify`` defines them."""

    primal: float
    dual: float
    gap: float


@dataclass(frozen=True, slots=True)
class Iteration:
    """One line of progress. A figure that a method does not have is ``None``.

    Objectives and the bound are in the problem's own sense. Infeasibilities are the method's own
    measures on the presolved and scaled problem. ``x`` is the primal-dual method's point, in the
    problem's own variables. Only a callback gets it: the history does not keep it. ``violations``
    counts the variables that simplex could pivot on next.
    """

    iteration: int
    phase: str
    seconds: float
    objective: float
    dual_objective: float | None = None
    primal_infeasibility: float | None = None
    dual_infeasibility: float | None = None
    complementarity: float | None = None
    step: float | None = None
    potential: float | None = None
    bound: float | None = None
    inner_iterations: int | None = None
    log_volume: float | None = None
    x: Vector | None = field(default=None, repr=False, compare=False)
    violations: int | None = None


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """The answer to a problem, in its own sense and scale; docs/api.md describes each field."""

    status: Status
    objective: float
    x: Vector
    row_dual: Vector
    col_dual: Vector
    row_activity: Vector
    ray: Vector | None
    basis: Basis | None
    residuals: Residuals
    method: str
    linear_solver: str | None
    iterations: int
    crossover_pivots: int
    message: str
    times: dict[str, float] = field(default_factory=dict)
    counts: dict[str, int] = field(default_factory=dict)
    history: list[Iteration] = field(default_factory=list)
    row_names: list[str] | None = None
    col_names: list[str] | None = None

    def values(self) -> dict[str, float]:
        """``x`` by column name."""
        return _by_name(self.x, self.col_names, "C")

    def reduced_costs(self) -> dict[str, float]:
        """``col_dual`` by column name."""
        return _by_name(self.col_dual, self.col_names, "C")

    def activities(self) -> dict[str, float]:
        """``A x`` by row name."""
        return _by_name(self.row_activity, self.row_names, "R")

    def duals(self) -> dict[str, float]:
        """``row_dual`` by row name."""
        return _by_name(self.row_dual, self.row_names, "R")

    def __repr__(self) -> str:
        return (
            f"<Result {self.status}: objective {self.objective:.10g}, {self.iterations} "
            f"{self.method} iterations, {self.times.get('total', 0.0):.3g} s>"
        )

    def _repr_html_(self) -> str:
        from sparselp.notebook import page, table

        if self.status is Status.INFEASIBLE or self.status is Status.UNBOUNDED:
            if self.ray is None:
                return page(self.message)
            if self.status is Status.INFEASIBLE:
                return page(self.message, table("Row", self.row_names, {"Ray": self.ray}))
            cols = {"Value": self.x, "Ray": self.ray}
            return page(self.message, table("Column", self.col_names, cols))
        cols = {"Value": self.x, "Reduced cost": self.col_dual}
        rows = {"Activity": self.row_activity, "Price": self.row_dual}
        tables = table("Column", self.col_names, cols), table("Row", self.row_names, rows)
        return page(repr(self)[1:-1], *tables)


def _by_name(values: Vector, names: list[str] | None, prefix: str) -> dict[str, float]:
    keys = names or [f"{prefix}{index}" for index in range(values.size)]
    return dict(zip(keys, values.tolist(), strict=True))

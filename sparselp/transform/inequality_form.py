"""The form that the geometric methods work on: a point among walls.

    minimise  cost·x + Σ strengthᵢ · max(0, levelᵢ - normalᵢ·x)

A *rigid* wall has infinite strength and is the constraint ``normal·x ≥ level``. The multipliers
are the forces that the walls exert, and they solve the dual:

    maximise  levels·force  subject to  normalsᵀ force = cost,  0 ≤ force ≤ strength

Either an LP or its dual can be put in this form. In the primal form x is the LP's own point, and
every wall is rigid. In the dual form the forces are the LP's standard-form variables, so a column
with two bounds is a wall of finite strength, and the dimension is the number of rows however many
bounds there are.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import scipy.sparse as sp

from sparselp.arrays import Mask, Vector, largest
from sparselp.linalg.nearest_point.span import row_lengths
from sparselp.outcome import Outcome
from sparselp.problem import Problem
from sparselp.result import Status
from sparselp.transform.standard_form import StandardForm

# An entry of a ray this far below the largest is rounding, which would spoil the ray as a proof.
RAY_NOISE = 1e-11


@dataclass(frozen=True, eq=False)
class Walls:
    """An equation is two walls that face each other, of which ``equation`` marks the first."""

    cost: Vector
    normals: sp.csr_array
    levels: Vector
    strength: Vector
    equation: Mask

    @cached_property
    def rigid(self) -> Mask:
        return np.isinf(self.strength)

    @property
    def freedom(self) -> int:
        """The dimension that the equations leave, if they are independent; else it is larger."""
        return max(0, self.cost.size - int(self.equation.sum()))

    @property
    def extent(self) -> float:
        """The distance from the origin to a typical wall, which sets the scale of lengths."""
        distances = np.abs(self.levels[self.levels != 0])
        return float(np.median(distances)) if distances.size else 1.0

    def slack(self, x: Vector) -> Vector:
        return self.normals @ x - self.levels

    def value(self, x: Vector) -> float:
        """The objective at x, whether or not x respects the rigid walls."""
        yielding = np.where(self.rigid, 0.0, self.strength)
        return float(self.cost @ x + yielding @ np.maximum(-self.slack(x), 0.0))


class InequalityForm(ABC):
    """Walls with unit normals, and the way back from them to the problem."""

    side: str

    def __init__(self, problem: Problem, walls: Walls, offset: float) -> None:
        self.problem = problem
        self.offset = offset
        self._lengths = lengths = row_lengths(walls.normals)
        self.walls = replace(
            walls,
            normals=sp.csr_array(sp.diags_array(1 / lengths) @ walls.normals),
            levels=walls.levels / lengths,
            strength=walls.strength * lengths,
        )

    @abstractmethod
    def objective(self, x: Vector) -> float:
        """The value at x in the problem's own terms: ±(the walls' value + ``offset``)."""

    @abstractmethod
    def outcome(self, status: Status, x: Vector, force: Vector, message: str = "") -> Outcome:
        """A point and its forces, as a primal-dual pair of the problem."""

    @abstractmethod
    def bottomless(self, x: Vector, direction: Vector) -> Outcome:
        """What it proves that the objective falls for ever from x along the direction."""

    @abstractmethod
    def empty(self, force: Vector, balanced: Vector) -> Outcome:
        """What it proves that the ``balanced`` forces cancel, yet lean on positive levels."""

    def _claim(self, status: Status, x: Vector, force: Vector, ray: Vector) -> Outcome:
        return replace(self.outcome(status, x, force), ray=ray)


class PrimalForm(InequalityForm):
    """One wall for each finite bound of a row or a column."""

    side = "primal"

    def __init__(self, problem: Problem) -> None:
        lower = np.concatenate([problem.row_lower, problem.col_lower])
        upper = np.concatenate([problem.row_upper, problem.col_upper])
        levels = np.concatenate([lower, -upper])
        finite = np.flatnonzero(np.isfinite(levels))
        self._bounded = _signed_selection(finite, lower.size)
        activities = sp.vstack([problem.A, sp.eye_array(problem.c.size)], format="csr")
        walls = Walls(
            problem.c,
            self._bounded @ activities,
            levels[finite],
            np.full(finite.size, np.inf),
            np.concatenate([lower == upper, np.zeros(lower.size, dtype=bool)])[finite],
        )
        super().__init__(problem, walls, problem.offset)

    def objective(self, x: Vector) -> float:
        return self.walls.value(x) + self.offset

    def outcome(self, status: Status, x: Vector, force: Vector, message: str = "") -> Outcome:
        lp = self.problem
        row_dual, col_dual = self._duals(force)
        point = np.clip(x, lp.col_lower, lp.col_upper)
        return Outcome(status, point, row_dual, col_dual, message=message)

    def bottomless(self, x: Vector, direction: Vector) -> Outcome:
        return self._claim(Status.UNBOUNDED, x, np.zeros(self._lengths.size), _clean(direction))

    def empty(self, force: Vector, balanced: Vector) -> Outcome:
        ray = self._duals(_clean(balanced))[0]
        return Outcome.without_point(self.problem, Status.INFEASIBLE, ray=ray)

    def _duals(self, force: Vector) -> list[Vector]:
        return np.split(self._bounded.T @ (force / self._lengths), [self.problem.shape[0]])


class DualForm(InequalityForm):
    """x is minus the row duals. A force is a variable's distance from its bound nearest to zero."""

    side = "dual"

    def __init__(self, problem: Problem) -> None:
        self._standard = lp = StandardForm(problem)
        free = np.isinf(lp.lower) & np.isinf(lp.upper)
        falls = np.abs(lp.upper) < np.abs(lp.lower)
        self._anchor = np.where(free, 0.0, np.where(falls, lp.upper, lp.lower))
        moves = np.flatnonzero(np.concatenate([~falls, falls | free]))
        self._moved = _signed_selection(moves, free.size)
        walls = Walls(
            lp.b - lp.A @ self._anchor,
            self._moved @ lp.A.T,
            -(self._moved @ lp.c),
            np.tile(lp.upper - lp.lower, 2)[moves],
            np.concatenate([free, np.zeros_like(free)])[moves],
        )
        super().__init__(problem, walls, -lp.offset - float(lp.c @ self._anchor))

    def objective(self, x: Vector) -> float:
        return -(self.walls.value(x) + self.offset)

    def outcome(self, status: Status, x: Vector, force: Vector, message: str = "") -> Outcome:
        point = self._anchor + self._displacement(force)
        return self._standard.outcome(status, point, -x, message=message)

    def bottomless(self, x: Vector, direction: Vector) -> Outcome:
        ray = self._standard.row_multipliers(-_clean(direction))
        return Outcome.without_point(self.problem, Status.INFEASIBLE, ray=ray)

    def empty(self, force: Vector, balanced: Vector) -> Outcome:
        ray = self._standard.direction(self._displacement(_clean(balanced)))
        return self._claim(Status.UNBOUNDED, np.zeros(self.walls.cost.size), force, ray)

    def _displacement(self, force: Vector) -> Vector:
        return self._moved.T @ (force / self._lengths)


FORMS: dict[str, type[PrimalForm | DualForm]] = {"primal": PrimalForm, "dual": DualForm}


def _signed_selection(picks: np.ndarray, size: int) -> sp.csr_array:
    """The chosen rows of [I; -I]."""
    identity = sp.eye_array(size, format="csr")
    return sp.vstack([identity, -identity], format="csr")[picks]


def _clean(ray: Vector) -> Vector:
    return np.where(np.abs(ray) > RAY_NOISE * largest(ray), ray, 0.0)

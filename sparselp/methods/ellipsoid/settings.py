"""The variants of the ellipsoid method."""

from __future__ import annotations

from dataclasses import dataclass
from numbers import Integral
from typing import ClassVar

from sparselp.methods.geometric_settings import GeometricSettings
from sparselp.options import require_choice

# The kernel indexes the shape's entries by 32-bit integers.
HIGHEST_LIMIT = 46_000


@dataclass(frozen=True, kw_only=True)
class Ellipsoid(GeometricSettings):
    """Settings of the ellipsoid method, given as ``method=``; see docs/ellipsoid.md.

    formulation: ``"objective"`` cuts on the objective of one side, and ``"primal-dual"`` looks for
        a point of the chapter's perturbed system of both.
    side: ``"primal"``, ``"dual"``, or ``"auto"`` for the one of lower dimension.
    radius: the half-width of the first box, in the scaled problem.
    max_dimension: a larger ellipsoid is refused. The work grows as the dimension's fourth power.
    """

    name: ClassVar[str] = "ellipsoid"

    formulation: str = "objective"
    max_dimension: int = 500

    def __post_init__(self) -> None:
        super().__post_init__()
        require_choice("formulation", self.formulation, ("objective", "primal-dual"))
        if self.formulation == "primal-dual" and self.side != "auto":
            raise ValueError(f"the primal-dual formulation uses both sides, not {self.side!r}")
        limit = self.max_dimension
        whole = isinstance(limit, Integral) and not isinstance(limit, bool)
        if not (whole and 1 <= limit <= HIGHEST_LIMIT):
            raise ValueError(
                f"max_dimension must be a whole number from 1 to {HIGHEST_LIMIT}, not {limit!r}"
            )

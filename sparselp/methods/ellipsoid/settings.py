"""The variants of the ellipsoid method."""

from __future__ import annotations

from dataclasses import dataclass
from typing import ClassVar

from sparselp.methods.geometric_settings import GeometricSettings
from sparselp.options import is_whole, require_choice

# The kernel indexes the shape's entries by 32-bit integers.
HIGHEST_LIMIT = 46_000


@dataclass(frozen=True, kw_only=True)
class Ellipsoid(GeometricSettings):
    """Settings of the ellipsoid method, given as ``method=``; see docs/ellipsoid.md.

    formulation: ``"objective"`` cuts on the objective of one side, and ``"primal-dual"`` looks for
        a point of the chapter's perturbed system of both.
    shape: ``"sparse"`` holds the ellipsoid as weights on the walls and moves them all at once.
        ``"dense"`` holds a k by k factor and makes single cuts. ``"auto"`` is sparse, except
        for the primal-dual formulation, which is always dense.
    side: ``"primal"``, ``"dual"``, or ``"auto"`` for the one that suits the shape.
    radius: the half-width of the first box, in the scaled problem.
    max_dimension: an LP with more dimensions than this, less its equations, is refused. By default
        that is 500 for the dense shape, whose work grows as k⁴, and the sparse one has no limit.
    """

    name: ClassVar[str] = "ellipsoid"

    formulation: str = "objective"
    shape: str = "auto"
    max_dimension: int | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        require_choice("formulation", self.formulation, ("objective", "primal-dual"))
        if self.formulation == "primal-dual" and self.side != "auto":
            raise ValueError(f"the primal-dual formulation uses both sides, not {self.side!r}")
        require_choice("shape", self.shape, ("auto", "sparse", "dense"))
        if self.formulation == "primal-dual" and self.shape == "sparse":
            raise ValueError("the primal-dual formulation has only the dense shape")
        limit = self.max_dimension
        if limit is not None and not is_whole(limit, 1, HIGHEST_LIMIT):
            raise ValueError(
                f"max_dimension must be a whole number from 1 to {HIGHEST_LIMIT}, not {limit!r}"
            )

    @property
    def chosen_shape(self) -> str:
        return "dense" if self.shape == "dense" or self.formulation == "primal-dual" else "sparse"

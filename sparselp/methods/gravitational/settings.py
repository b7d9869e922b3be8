"""The variants of the gravitational method."""

from __future__ import annotations

from dataclasses import dataclass
from typing import ClassVar

from sparselp.methods.geometric_settings import GeometricSettings
from sparselp.options import require_choice


@dataclass(frozen=True, kw_only=True)
class Gravitational(GeometricSettings):
    """Settings of the gravitational method, given as ``method=``; see docs/gravitational.md.

    direction: ``"projection"`` is the chapter's procedure, and ``"steepest"`` is steepest descent
        by nonnegative least squares.
    side: ``"primal"``, ``"dual"``, or ``"auto"`` for the one with fewer variables.
    radius: the first drop's radius, in the scaled problem.
    """

    name: ClassVar[str] = "gravitational"

    direction: str = "projection"

    def __post_init__(self) -> None:
        super().__post_init__()
        require_choice("direction", self.direction, ("projection", "steepest"))

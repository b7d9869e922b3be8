"""The settings that the gravitational and ellipsoid methods have in common."""

from __future__ import annotations

from dataclasses import dataclass

from sparselp.options import MethodSettings, is_number, require_choice


@dataclass(frozen=True, kw_only=True)
class GeometricSettings(MethodSettings):
    """``side`` is the LP that the method moves in, and ``radius`` the size that it starts with."""

    side: str = "auto"
    radius: float | None = None

    def __post_init__(self) -> None:
        require_choice("side", self.side, ("auto", "primal", "dual"))
        radius = self.radius
        if radius is not None and not is_number(radius, 1e-20, 1e20):
            raise ValueError(f"radius must be a number from 1e-20 to 1e20, or None, not {radius!r}")

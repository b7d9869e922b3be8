"""The seam for an LP whose columns are spread over several processes."""

from typing import Protocol

from sparselp.arrays import Vector


class Parts(Protocol):
    """Each part holds some columns and all the row bounds. Every part makes the same calls."""

    def sum(self, values: Vector) -> None:
        """Replace each entry by its sum over the parts."""

    def max(self, values: Vector) -> None:
        """Replace each entry by its maximum over the parts."""

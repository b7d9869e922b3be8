"""The seam between interior methods and linear algebra.

For a fixed matrix A and changing positive weights Θ (Karmarkar's D²), a method needs solutions of

    -Θ⁻¹ dx + Aᵀ dy = f
         A dx       = g

which is ``A Θ Aᵀ dy = g + A Θ f`` with ``dx = Θ (Aᵀ dy - f)``. Whether that is done by normal
equations, an augmented system or an iteration is no concern of the method's.
"""

from __future__ import annotations

from typing import Protocol

from sparselp.arrays import Vector

# Costs are counted in flops of a large matrix product. So many make one unit of a monitor's work.
FLOPS_PER_WORK = 30.0


class LinearSolverError(Exception):
    """The back end cannot do this job. The message says why, and ends the solve as inaccurate."""


class NewtonSystem(Protocol):
    """Set up once for A, updated with each iteration's weights, then solved several times."""

    @property
    def solves_per_update(self) -> float:
        """The predicted cost of ``update``, in units of one ``solve``."""

    @property
    def iteration_work(self) -> float:
        """The predicted work of one ``update`` and its solves, in the monitor's units."""

    @property
    def approximate(self) -> bool:
        """Whether ``solve`` uses its leeway. Each property may change with an ``update``."""

    def update(self, weights: Vector) -> None:
        """Take new weights Θ, all positive and finite."""

    def solve(
        self,
        f: Vector,
        g: Vector,
        tolerance: float,
        guess: Vector | None = None,
        dual_tolerance: float = 0.0,
        leeway: float = 0.0,
    ) -> tuple[Vector, Vector]:
        """Return ``dx, dy``, aiming at ``max|g - A dx| <= tolerance``.

        The first equation holds to ``dual_tolerance`` or to working accuracy, whichever is looser.
        If that is out of reach (A may have dependent rows), the best pair found is returned. An
        ``approximate`` system starts ``dy`` from ``guess``, and may also miss the first equation
        by ``leeway / √Θ`` in each column.
        """

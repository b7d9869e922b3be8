"""A step length for each column and each row, in place of a diagonal scaling of the matrix.

For any positive *shares* p and q, the Cauchy-Schwarz inequality shows that the steps

    τⱼ = pⱼ / Σᵢ |aᵢⱼ| qᵢ        σᵢ = qᵢ / Σⱼ |aᵢⱼ| pⱼ

are safe: ‖σ^½ A τ^½‖ ≤ 1. Pock and Chambolle take all shares equal. But PDHG's error bound is

    Σ Δxⱼ²/τⱼ + Σ Δyᵢ²/σᵢ  =  Σ |aᵢⱼ| (Δxⱼ² qᵢ/pⱼ + Δyᵢ² pⱼ/qᵢ)

for a way of Δx and Δy to the optimum, which is least at p = |Δx| and q = |Δy|. So the shares begin
as the factors that equilibrate the matrix, and at each restart they lean towards the move just
made. A column that rests at its bound then leaves the room in its rows to those that travel.
"""

from __future__ import annotations

import numpy as np

from sparselp.arrays import Vector
from sparselp.methods.pdhg.halpern import Halpern
from sparselp.methods.pdhg.spread import Spread

# The emphasis of a line that stands still tends to this share of the average. It may have to move.
RESTING = 0.03


class Metric:
    """A share is a line's ``scale`` times its ``emphasis``. Each list is for columns, then rows."""

    def __init__(self, halpern: Halpern, spread: Spread) -> None:
        self._sides, self._spread = (halpern.cols, halpern.rows), spread
        self._scale = [np.ones(side.lines.count) for side in self._sides]
        self.emphasis = [np.ones(side.lines.count) for side in self._sides]
        self._counts = spread.total([halpern.cols.lines.count, spread.owned])
        self.set_steps()
        self._scale = [np.sqrt(side.vectors.metric) for side in self._sides]
        self.set_steps()

    def follow_move(self) -> None:
        """Take each emphasis half way, in logarithms, to its line's move since the anchor."""
        moves = [
            np.abs(side.vectors.image - side.vectors.anchor) / scale
            for side, scale in zip(self._sides, self._scale, strict=True)
        ]
        totals = self._spread.total([moves[0].sum(), moves[1][: self._spread.owned].sum()])
        for emphasis, move, total, count in zip(
            self.emphasis, moves, totals, self._counts, strict=True
        ):
            if 0 < total < np.inf:
                np.sqrt(emphasis * (move / total * count + RESTING), out=emphasis)
        self.set_steps()

    def set_steps(self) -> None:
        cols, rows = self._sides
        p, q = map(np.multiply, self._scale, self.emphasis)
        cols.lines.times(q, cols.vectors.spare, magnitudes=True)
        rows.lines.times(p, rows.vectors.spare, magnitudes=True)
        self._spread.combine(rows.vectors.spare)
        _divide(p, cols.vectors.spare, cols.vectors.metric)
        _divide(q, rows.vectors.spare, rows.vectors.metric)


def _divide(shares: Vector, sums: Vector, steps: Vector) -> None:
    """An empty line is safe with any step."""
    steps[:] = 1.0
    np.divide(shares, sums, out=steps, where=sums > 0)

"""The chapter's rule for the gravitational direction, (11.44).

Project gravity on the walls that have blocked it so far, and add every touching wall that blocks
the projection, until none does. Only when the projection vanishes are the forces looked at: the
wall whose force is furthest out of range is let go, and if there is none the drop halts. Steepest
descent differs in letting go of a wall as soon as it would have to pull.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from sparselp.arrays import Mask
from sparselp.linalg.nearest_point.cone import LEAST_PULL, NearestPoint

# The procedure can cycle where more walls touch than there are dimensions. After this many rounds
# at one point, steepest descent finds that point's direction.
MOST_ROUNDS = 50


class Projection(NearestPoint):
    """The walls that held the drop on its last move still touch it, and are the starting set."""

    def solve(self, allowed: Mask | None = None, check: Callable[[], None] = lambda: None) -> None:
        for _ in range(MOST_ROUNDS):
            check()
            members, force = self._fit()
            self.weights[members] = force
            if self.reached:
                excess = np.maximum(-force, force - self.capacity[members])
                if excess.max(initial=0.0) <= 0:
                    return
                worst = excess.argmax()
                self._dismiss(members[worst], full=force[worst] > 0)
            elif not self._admit_blocking(allowed, check):
                return
        self._settled = False
        super().solve(allowed, check)

    def _admit_blocking(self, allowed: Mask | None, check: Callable[[], None]) -> bool:
        """Add a maximal independent set of the blocking walls, and say whether there was one."""
        pull = self.pull if allowed is None else self.pull * allowed
        blocking = np.flatnonzero(pull > LEAST_PULL)
        before = self.changes
        for wall in blocking[np.argsort(-pull[blocking], kind="stable")]:
            check()
            self.admit(wall)
        return self.changes > before

# cython: boundscheck=False, infer_types=True
"""Runs of pushes, which take a point that is not yet basic to a vertex."""

import cython
from cython.cimports.libc.math import INFINITY, fabs
from cython.cimports.sparselp.cdefs import ConstDoubles, ConstIndices, Index
from cython.cimports.sparselp.vertex.dual import DualSteps
from cython.cimports.sparselp.vertex.primal import PrimalSteps
from cython.cimports.sparselp.vertex.rays import Rays
from cython.cimports.sparselp.vertex.working import BLOCKED, MOVED, WorkingLP

from sparselp.arrays import IndexVector, Vector


def make_complementary(lp: WorkingLP, duals: ConstDoubles) -> None:
    """Each variable gives up its distance from a bound or its dual, whichever is smaller."""
    for j in range(lp.size):
        z = duals[j] * lp.data.scale[j] * lp.data.cost_scale
        bound = lp.lower[j] if z > 0.0 else lp.upper[j]
        lp.z[j] = 0.0
        if fabs(lp.x[j] - bound) <= fabs(z) < INFINITY:
            lp.z[j] = z
            lp.rest(j, bound)


@cython.final
@cython.cclass
class Pushes:
    """``count`` is the number of pushes made so far."""

    lp: WorkingLP
    primal: PrimalSteps
    rays: Rays
    count = cython.declare(cython.longlong, visibility="readonly")

    def __init__(self, lp: WorkingLP) -> None:
        self.lp, self.primal, self.rays, self.count = lp, PrimalSteps(lp), Rays(lp), 0

    def push_duals(self) -> None:
        """Leave no basic variable with a reduced cost."""
        lp: WorkingLP = self.lp
        dual: DualSteps = DualSteps(lp)
        position: Index = 0
        with cython.nogil:
            while position < lp.rows:
                if lp.z[lp.basic[position]] == 0.0:
                    position += 1
                elif lp.decayed or lp.factors.worn():
                    lp.factor()
                    position = 0
                else:
                    lp.meter.tick()
                    self.count += dual.push(lp, position) == MOVED

    def push_primals(
        self, variables: IndexVector, least_pivot: cython.double, least_profit: cython.double
    ) -> Vector | None:
        """Take each of these nonbasic variables to a bound or into the basis.

        One whose reduced cost exceeds ``least_profit`` goes downhill. If that never ends, stop and
        return the ray.
        """
        lp: WorkingLP = self.lp
        queue: ConstIndices = variables.astype("int32")
        done: Index = 0
        level: cython.bint = False
        unbounded: cython.bint = False
        with cython.nogil:
            while done < queue.shape[0] and not unbounded:
                if lp.decayed or lp.factors.worn():
                    lp.factor()
                lp.meter.tick()
                j, revealed, ending = queue[done], lp.revealed, 0
                if lp.room[j]:
                    profit = INFINITY if level else least_profit
                    ending = self.primal.push(lp, j, least_pivot, profit)
                self.count += ending == MOVED
                if ending != BLOCKED:
                    done, level = done + (not lp.decayed), False
                elif lp.factors.updates:
                    lp.decayed = True
                else:  # If this is no ray, its reduced cost must be noise.
                    unbounded = self.rays.from_column(lp, j)
                    level = lp.revealed == revealed
        return self.rays.improving_ray(lp) if unbounded else None

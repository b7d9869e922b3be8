# cython: boundscheck=False, infer_types=True
"""Temporary changes of costs and bounds, which keep a basis feasible, break ties or save work."""

import cython
from cython.cimports.libc.math import INFINITY, fabs
from cython.cimports.libc.stdint import uint64_t
from cython.cimports.sparselp.cdefs import DoublePointer, Index
from cython.cimports.sparselp.vertex.working import AT_LOWER, AT_UPPER, BASIC, RISE, WorkingLP

# Perturbations are a few tolerances wide, or Harris's test would still see ties.
PERTURBATION = cython.declare(cython.double, 5.0)
# Over a long run that test's overshoots wear them away, so a cold start takes wider ones.
LASTING_PERTURBATION = cython.declare(cython.double, 1000.0)
# A smaller wrong-signed reduced cost is not worth the primal infeasibility that a flip causes.
LEAST_FLIP = cython.declare(cython.double, 1e-5)
# A reduced cost is safe beyond these multiples of its own last change and of the mean one.
OWN_PACE = cython.declare(cython.double, 3.0)
MEAN_PACE = cython.declare(cython.double, 1.0)
# Knuth's linear congruential generator.
MULTIPLIER = cython.declare(uint64_t, 6364136223846793005)
INCREMENT = cython.declare(uint64_t, 1442695040888963407)


def flip(lp: WorkingLP) -> cython.bint:
    """Move each boxed variable whose reduced cost has the wrong sign to its other bound.

    Return whether the basis is then dual feasible.
    """
    flipped: cython.bint = False
    feasible: cython.bint = True
    for j in range(lp.size):
        if lp.profit(j) > lp.dual_tolerance:
            if lp.upper[j] - lp.lower[j] == INFINITY:
                feasible = False
            elif lp.profit(j) > LEAST_FLIP:
                lp.rest(j, lp.upper[j] if lp.z[j] < 0.0 else lp.lower[j])
                flipped = True
    if flipped:
        lp.solve_primal()
    return feasible


def mend_costs(lp: WorkingLP) -> None:
    """Make the basis dual feasible."""
    flip(lp)
    for j in range(lp.size):
        if lp.profit(j) > lp.dual_tolerance:
            mended = _inward(lp, j) * _margin(lp, lp.dual_tolerance)
            lp.cost[j] += mended - lp.z[j]
            lp.z[j] = mended


def perturb_costs(lp: WorkingLP, lasting: cython.bint) -> None:
    width = (LASTING_PERTURBATION if lasting else PERTURBATION) * lp.dual_tolerance
    for j in range(lp.size):
        size = _margin(lp, width) * (1.0 + fabs(lp.true_cost[j]))
        lp.cost[j] += _inward(lp, j) * size
        lp.z[j] += _inward(lp, j) * size


def mend_bounds(lp: WorkingLP) -> None:
    """Make the basis primal feasible."""
    for i in range(lp.rows):
        j = lp.basic[i]
        if lp.x[j] < lp.lower[j] - lp.primal_tolerance:
            lp.lower[j] = lp.x[j] - _margin(lp, lp.primal_tolerance)
        elif lp.x[j] > lp.upper[j] + lp.primal_tolerance:
            lp.upper[j] = lp.x[j] + _margin(lp, lp.primal_tolerance)


def perturb_bounds(lp: WorkingLP) -> None:
    for i in range(lp.rows):
        j = lp.basic[i]
        if lp.lower[j] < lp.upper[j]:
            size = _margin(lp, PERTURBATION * lp.primal_tolerance) * (1.0 + fabs(lp.x[j]))
            lp.lower[j] -= size
            lp.upper[j] += size


def box_in(lp: WorkingLP) -> None:
    """Move every bound to 0, and every missing one to ±1.

    Any basis is then dual feasible, and the objective is minus the total dual infeasibility under
    the true bounds. Free variables get a wider box, so that they are the first to go basic.
    """
    for j in range(lp.size):
        no_lower: cython.bint = lp.lower[j] == -INFINITY
        no_upper: cython.bint = lp.upper[j] == INFINITY
        width = 1000.0 if no_lower and no_upper else 1.0
        lp.lower[j], lp.upper[j] = -width * no_lower, width * no_upper


def follow_costs(lp: WorkingLP) -> None:
    """Put each nonbasic variable on the bound that its reduced cost asks for, if it has that."""
    for j in range(lp.size):
        if lp.status[j] != BASIC:
            lp.status[j] = AT_UPPER if lp.z[j] < 0.0 else AT_LOWER
    lp.place()
    lp.solve_primal()


def sift(lp: WorkingLP, earlier: DoublePointer, release: cython.bint) -> None:
    """Hold still the columns whose reduced costs, moving as they have since ``earlier``, stay safe.

    Held columns are left out of the tableau's rows. The next ``lp.place`` releases them all.
    """
    lp.solve_dual()
    total, moved = 0.0, 1e-9
    for j in range(0 if release else lp.cols):
        total += fabs(lp.z[j] - earlier[j])
        moved += 1.0 if lp.z[j] != earlier[j] else 0.0
    for j in range(lp.cols):
        if lp.status[j] != BASIC:
            slack: cython.double = lp.z[j] * (lp.status[j] == AT_LOWER)
            slack -= lp.z[j] * (lp.status[j] == AT_UPPER)
            if (
                release
                or slack <= OWN_PACE * fabs(lp.z[j] - earlier[j]) + MEAN_PACE * total / moved
            ):
                lp.rest(j, lp.x[j])
            elif lp.room[j]:
                lp.matrix.set_movable(j, False)
                lp.room[j] = 0
        earlier[j] = lp.z[j]
    lp.meter.work += 15 * lp.size
    lp.measure_dual()


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _inward(lp: WorkingLP, j: Index) -> cython.double:
    """The sign of a feasible reduced cost, or 0 for a basic, fixed or free variable."""
    return (lp.room[j] & RISE) - (lp.room[j] >> 1)


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _margin(lp: WorkingLP, least: cython.double) -> cython.double:
    """A random size between ``least`` and twice that."""
    lp.seed = lp.seed * MULTIPLIER + INCREMENT
    return least * (1.0 + (lp.seed >> 40) / 16777216.0)

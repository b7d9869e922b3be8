"""Presolve's decisions follow the numbers that it sums, and postsolve is exact at the bounds."""

import numpy as np
import pytest

from sparselp import solve
from sparselp.monitor import Monitor
from sparselp.outcome import Outcome
from sparselp.problem import Problem
from sparselp.result import Status
from sparselp.transform.presolve import Presolve
from tests.transform.test_presolve_properties import reducible_lp

INF = np.inf
BOUNDS = ("row_lower", "row_upper", "col_lower", "col_upper")


def in_decimals(seed):
    """A reducible LP whose ties hold only to within rounding."""
    lp, rng = reducible_lp(seed), np.random.default_rng(seed)
    row, col = (rng.choice([0.1, 0.3, 0.7, 1.1], size) for size in lp.shape)
    A = lp.A.toarray() * row[:, None] * col
    return Problem(
        lp.c * col,
        A,
        lp.row_lower * row,
        lp.row_upper * row,
        lp.col_lower / col,
        lp.col_upper / col,
    )


def leaned_on(lp, point):
    return np.where(point.col_dual > 0, lp.col_lower, lp.col_upper)


def solved(lp):
    """What presolve, a vertex of what it leaves, and postsolve without the basis give."""
    presolve = Presolve(lp, Monitor())
    if presolve.verdict:
        return presolve.verdict
    found = solve(presolve.problem, method="simplex", presolve=False)
    col_dual = np.where(found.x == leaned_on(presolve.problem, found), found.col_dual, 0.0)
    return presolve.undo(Outcome(found.status, found.x, found.row_dual, col_dual, found.ray))


@pytest.mark.parametrize("unit", [2.0**-40, 2.0**40])
def test_units_change_no_decision(unit):
    for seed in range(150):
        lp = in_decimals(seed)
        restated = lp.replace(c=lp.c / unit, **{key: getattr(lp, key) * unit for key in BOUNDS})
        one, other = Presolve(lp, Monitor()), Presolve(restated, Monitor())
        assert one.removed == other.removed
        assert (one.verdict is None) == (other.verdict is None)
        for key in BOUNDS:
            assert np.array_equal(getattr(one.problem, key) * unit, getattr(other.problem, key))


def test_rounding_is_no_contradiction_and_complementarity_is_exact():
    for seed in range(0, 1200, 2):
        lp = in_decimals(seed)
        point = solved(lp)
        assert point.status is Status.OPTIMAL
        assert (point.x == leaned_on(lp, point))[point.col_dual != 0].all()


def test_nearly_parallel_columns_leave_no_remainder():
    times = 1e7 + np.array([2.0, 4, 7])
    values = [7, 39, 87]
    presolve = Presolve(Problem([0, 0], np.c_[times, np.ones(3)], values, values, -INF), Monitor())
    assert presolve.verdict is None
    assert np.diff(presolve.problem.A.tocsr().indptr).all()


@pytest.mark.parametrize("epoch", [0.0, 1.7e9, 1.7e12])
def test_a_contradiction_between_late_times_is_not_dropped(epoch):
    lp = Problem([0, 0], [[1, -1]], 600.5, INF, epoch, epoch + 600)
    assert solved(lp).status is Status.INFEASIBLE


@pytest.mark.parametrize("idle", [1e9, 1e15])
def test_idle_bounds_cost_no_digits(idle):
    for seed in range(0, 200, 2):
        lp = reducible_lp(seed)
        boxed = lp.replace(**{key: np.clip(getattr(lp, key), -idle, idle) for key in BOUNDS})
        assert Presolve(boxed, Monitor()).verdict is None
        assert solve(boxed).objective == pytest.approx(lp.c @ solved(lp).x + lp.offset, abs=1e-6)


def test_a_tiny_cost_is_still_a_ray():
    lp = Problem([-1e-12, 1e-12], [[1, 1]], 1, INF)
    assert Presolve(lp, Monitor()).verdict.status is Status.UNBOUNDED


def test_an_exact_chain_gathers_no_doubt():
    """x₀ ≥ 1 and xₖ₊₁ ≥ 3·xₖ - 2 would magnify rounding by 3⁶⁰, but there is none."""
    A = np.eye(60) - 3 * np.eye(60, k=-1)
    sides = np.r_[1, np.full(59, -2)]
    assert solved(Problem(np.ones(60), A, sides, INF, 0, 1)).x.tolist() == [1] * 60

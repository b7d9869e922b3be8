import numpy as np
import pytest

import sparselp
from sparselp import Problem, gallery
from sparselp.verify import Verifier, crossed_bounds

INF = np.inf


def vectors(*lists):
    return [np.array(entries, float) for entries in lists]


@pytest.mark.parametrize("sign", [1, -1])
def test_an_optimum_passes_and_each_fault_shows_in_its_own_residual(sign):
    judge = Verifier(Problem([sign, 2 * sign], [[1, 1]], 3, INF, maximize=sign < 0)).residuals
    assert judge(*vectors([3, 0], [sign], [0, sign])) == (0, 0, 0)
    assert judge(*vectors([2, 0], [sign], [0, sign])).primal == pytest.approx(1 / 3)
    assert judge(*vectors([3, 0], [sign], [0, 0])).dual == pytest.approx(1 / 4)
    assert judge(*vectors([4, 0], [sign], [0, sign])) == pytest.approx((0, 0, 1 / 4), rel=0.01)
    assert judge(*vectors([3, 0], [-sign], [2 * sign, 3 * sign])).dual == pytest.approx(1 / 2)
    assert judge(*vectors([np.nan, 0], [sign], [0, sign])).primal == INF


def test_infeasibility_cannot_cancel_in_the_gap():
    problem = Problem([1, 1], [[1, 0], [0, 1]], 1, INF)
    assert Verifier(problem).residuals(*vectors([1.5, 0.5], [1, 1], [0, 0])).gap > 0.3


def test_a_point_far_along_a_ray_does_not_look_feasible():
    verifier = Verifier(Problem([0, 0], [[1, -1], [1, -1]], [1, -INF], [INF, 0]))
    far = np.array([1e14, 1e14])
    assert verifier.residuals(far, np.zeros(2), np.zeros(2)).primal > 1e-7
    assert verifier.feasibility_error(far) > 1e-4
    assert verifier.feasibility_error(far * 1e6) > 1e-4


def test_farkas_rays():
    verifier = Verifier(Problem([0, 0], [[1, 1], [1, 1]], [2, -INF], [INF, 1]))
    assert verifier.farkas_error(np.array([1.0, -1.0])) == 0
    for wrong in vectors([-1, 1], [1, -0.5], [1, -3], [0, 0], [np.nan, 1]):
        assert verifier.farkas_error(wrong) > 0.1


def test_large_solutions_are_not_taken_for_infeasibility_or_unboundedness():
    assert Verifier(Problem([1], [[1e-12]], 1, INF)).farkas_error(np.ones(1)) >= 1
    assert Verifier(Problem([-1], [[1e-12]], -INF, 1)).recession_error(np.ones(1)) >= 1


def test_improving_rays():
    verifier = Verifier(Problem([-1, 0], [[1, -1]], -INF, 1))
    assert verifier.recession_error(np.array([1.0, 1.0])) == 0
    for wrong in vectors([1, 0], [0, 1], [-1, -1], [0, 0]):
        assert verifier.recession_error(wrong) > 0.1


def test_crossed_bounds_are_named():
    assert crossed_bounds(Problem([1], [[1]], 0, 1)) is None
    assert "column x" in crossed_bounds(Problem([1], [[1]], 0, 1, 2, 1, col_names=["x"]))
    assert "row R0" in crossed_bounds(Problem([1], [[1]], INF, INF))


def test_a_chain_of_forcing_rows_may_need_multipliers_of_any_size():
    size = 60
    A = 0.7 * np.eye(size) - 2.3 * np.eye(size, k=-1)
    result = sparselp.solve(Problem(-np.ones(size), A, -np.inf, 0, 0, 1), crossover=False)
    assert (result.status, result.objective) == ("optimal", 0)
    assert abs(result.row_dual).max() > 1e30


def test_huge_multipliers_do_not_hide_a_ray():
    unbounded = Problem([-1, 0], [[1, -1], [-1, 1]], 0, np.inf)
    residuals = Verifier(unbounded).residuals(np.ones(2), np.full(2, 1e20), np.zeros(2))
    assert residuals.dual > 1e-7


@pytest.mark.parametrize("seed", range(8))
def test_a_renewed_verifier_measures_like_a_new_one(seed):
    lp, rng = gallery.random_lp(seed), np.random.default_rng(seed)
    verifier = Verifier(lp)
    point = [rng.normal(size=size) for size in (lp.c.size, *lp.shape)]
    for vector in (lp.c, lp.row_upper, lp.col_lower, lp.c, lp.row_lower, lp.col_upper):
        vector *= 10.0 ** rng.integers(-9, 9)
        lp.maximize = not lp.maximize
        verifier.renew()
        assert verifier.residuals(*point) == Verifier(lp).residuals(*point)

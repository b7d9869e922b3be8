import numpy as np
import pytest
import scipy.sparse as sp

from sparselp.linalg import memory
from sparselp.linalg.newton import LinearSolverError
from sparselp.linalg.rank_one import RankOneSystem
from sparselp.monitor import Monitor

pytest.importorskip("sksparse.cholmod")

ROWS, COLS = 60, 150


def matrix():
    """Of full row rank, with slack columns and an empty one."""
    A = sp.random_array((ROWS, COLS - ROWS - 1), density=0.08, rng=0)
    return sp.hstack([A, sp.eye_array(ROWS), sp.csc_array((ROWS, 1))], format="csc")


def factored(A):
    monitor = Monitor()
    system = RankOneSystem(A, monitor)
    weights = np.random.default_rng(1).uniform(0.1, 10, A.shape[1])
    system.update(weights.copy())
    return system, weights, monitor.counts


def assert_solves(system, A, weights, tolerance=np.inf):
    """An infinite tolerance turns refinement off, so that the factor alone must be right."""
    rng, A = np.random.default_rng(2), A.toarray()
    f, g = rng.standard_normal(A.shape[1]), rng.standard_normal(A.shape[0])
    dx, dy = system.solve(f, g, tolerance)
    expected = np.linalg.solve(A * weights @ A.T, g + A @ (weights * f))
    np.testing.assert_allclose(dy, expected, rtol=1e-7, atol=1e-9)
    np.testing.assert_allclose(dx, weights * (A.T @ expected - f), rtol=1e-7, atol=1e-7)


def test_a_few_changed_weights_are_followed_without_a_new_factor():
    A, rng = matrix(), np.random.default_rng(3)
    system, weights, counts = factored(A)
    for _ in range(20):
        weights *= rng.uniform(0.8, 1.25)
        weights[rng.choice(COLS, 4, replace=False)] *= [3, 2, 0.5, 0.3]
        system.update(weights.copy())
        assert_solves(system, A, weights)
    assert (counts["factorisations"], counts["rank_one_updates"]) == (1, 80)


def test_a_common_factor_is_free():
    A = matrix()
    system, weights, counts = factored(A)
    system.update(7 * weights)
    assert_solves(system, A, 7 * weights)
    assert (counts["factorisations"], counts["rank_one_updates"]) == (1, 0)


def test_many_changes_make_a_new_factor_that_can_be_changed_again():
    A, rng = matrix(), np.random.default_rng(4)
    system, weights, counts = factored(A)
    for changed in (2, COLS, 2):
        weights[:changed] *= rng.uniform(2, 5, changed)
        system.update(weights.copy())
        assert_solves(system, A, weights)
    assert (counts["factorisations"], counts["rank_one_updates"]) == (2, 4)


def test_a_downdate_that_loses_every_digit_is_replaced():
    A = matrix()
    system, weights, counts = factored(A)
    system.update(np.where(np.arange(COLS) < 3, 1e18, weights))
    system.update(weights.copy())
    assert_solves(system, A, weights, tolerance=1e-10)
    assert (counts["factorisations"], counts["rank_one_updates"]) == (2, 6)


def test_dense_columns_rule_out_updates():
    rows = 600
    band = sp.eye_array(rows) + 2 * sp.eye_array(rows, k=1)
    A = sp.hstack([band, sp.eye_array(rows), np.ones((rows, 1))], format="csc")
    system, weights, counts = factored(A)
    weights[0] *= 2
    system.update(weights.copy())
    assert_solves(system, A, weights)
    assert (counts["factorisations"], counts["rank_one_updates"]) == (2, 0)
    assert counts["factor_nonzeros"] < 5 * rows


def test_a_factor_too_large_for_memory_is_refused(monkeypatch):
    monkeypatch.setattr(memory, "fits", lambda size: False)
    with pytest.raises(LinearSolverError, match="nonzeros.*do not fit in memory"):
        RankOneSystem(matrix(), Monitor())

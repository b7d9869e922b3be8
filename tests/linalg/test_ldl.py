import numpy as np
import pytest
import scipy.sparse as sp

from sparselp.linalg import ldl
from sparselp.linalg.newton import FLOPS_PER_WORK
from sparselp.linalg.ordering import Ordering, Pattern, analyse, minimum_degree
from sparselp.linalg.ordering.elimination_tree import lower_triangle


def solve(K, signs, b, threads=1, spend=lambda _: None, single=False, portable=False):
    pattern = Pattern.of(sp.csc_array(K))
    ordering = analyse("", pattern, minimum_degree(pattern))
    order = ordering.order
    start, rows = lower = lower_triangle(*pattern, order)
    factor = ldl.LDL(lower, ordering, signs[order], threads, spend)
    factor.portable = portable
    factor.factor(K[order[rows], np.repeat(order, np.diff(start))], single)
    x = b[order]
    factor.solve(x)
    return x[np.argsort(order)], factor.repairs


def quasi_definite(seed, size, density):
    rng = np.random.default_rng(seed)
    K = np.tril(rng.normal(size=(size, size)) * (rng.random((size, size)) < density), -1)
    signs = rng.choice([-1.0, 1.0], size)
    K += K.T
    return K + np.diag(signs * (1 + abs(K).sum(axis=0))), signs, rng.normal(size=size)


@pytest.mark.parametrize("size", [1, 2, 7, 60, 450])
@pytest.mark.parametrize("density", [0, 0.01, 0.05, 1])
@pytest.mark.parametrize("single", [False, True])
@pytest.mark.parametrize("portable", [False, True])
def test_it_agrees_with_a_dense_solve(size, density, single, portable):
    K, signs, b = quasi_definite(size, size, density)
    x, repairs = solve(K, signs, b, single=single, portable=portable)
    assert repairs == 0
    np.testing.assert_allclose(x, np.linalg.solve(K, b), atol=1e-6 if single else 1e-12)


@pytest.mark.parametrize("single", [False, True])
@pytest.mark.parametrize("threads", [2, 5])
def test_threads_solve_it_and_repeat_exactly(threads, single):
    K, signs, b = quasi_definite(0, 1500, 0.004)
    x, _ = solve(K, signs, b, threads, single=single)
    np.testing.assert_allclose(K @ x, b, atol=1e-4 if single else 1e-11)
    assert np.array_equal(solve(K, signs, b, threads, single=single)[0], x)


@pytest.mark.parametrize("threads", [1, 3])
def test_a_long_factorisation_reports_as_it_goes_and_can_be_stopped(threads):
    K, signs, b = quasi_definite(0, 1900, 0.1)
    reports = []
    solve(K, signs, b, threads, reports.append)
    assert len(reports) > 1
    assert sum(reports) == pytest.approx(1900**3 / 3 / FLOPS_PER_WORK, rel=0.5)

    def stop(_):
        raise TimeoutError

    with pytest.raises(TimeoutError):
        solve(K, signs, b, threads, stop)


def test_a_dependent_row_is_shifted_and_an_empty_one_repaired():
    A = np.array([[1.0, 1, 0], [0, 1, 1], [1, 2, 1], [0, 0, 0]])
    K = A @ A.T
    b = K @ np.ones(4)
    x, repairs = solve(K, np.ones(4), b)
    assert repairs == 1
    np.testing.assert_allclose(K @ x, b, atol=1e-12)


def test_sizes_past_32_bits_are_predicted_without_overflow():
    n = 100_000
    parent = np.append(np.arange(1, n), -1).astype(np.int32)
    dense = Ordering("", np.arange(n), parent, np.arange(n, 0, -1, dtype=np.int32), 0, 0.0)
    assert ldl.predicted_bytes(dense) == pytest.approx(8 * n * n / 2, rel=0.02)

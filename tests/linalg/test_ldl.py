import numpy as np
import pytest
import scipy.sparse as sp

from sparselp.linalg import ldl
from sparselp.linalg.ldl.schedule import plan_tasks
from sparselp.linalg.ordering import Ordering, Pattern, analyse, minimum_degree
from sparselp.linalg.ordering.elimination_tree import lower_triangle


def solve(K, signs, b, threads=1, check=lambda: None):
    pattern = Pattern.of(sp.csc_array(K))
    ordering = analyse("", pattern, minimum_degree(pattern))
    order = ordering.order
    start, rows = lower = lower_triangle(*pattern, order)
    factor = ldl.LDL(lower, ordering, signs[order], threads, check)
    factor.factor(K[order[rows], np.repeat(order, np.diff(start))])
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
def test_it_agrees_with_a_dense_solve(size, density):
    K, signs, b = quasi_definite(size, size, density)
    x, repairs = solve(K, signs, b)
    assert repairs == 0
    np.testing.assert_allclose(x, np.linalg.solve(K, b), atol=1e-12)


def test_threads_change_no_bit():
    K, signs, b = quasi_definite(0, 1500, 0.004)
    alone, _ = solve(K, signs, b)
    np.testing.assert_allclose(K @ alone, b, atol=1e-11)
    for threads in (2, 5):
        assert np.array_equal(solve(K, signs, b, threads)[0], alone)


def test_a_stop_ends_every_thread():
    calls = iter(range(100))

    def check():
        if next(calls) > 2:
            raise TimeoutError

    with pytest.raises(TimeoutError):
        solve(*quasi_definite(0, 1500, 0.004), threads=3, check=check)


def test_dependent_rows_are_repaired():
    A = np.array([[1.0, 1, 0], [0, 1, 1], [1, 2, 1], [0, 0, 0]])
    K = A @ A.T
    b = K @ np.ones(4)
    x, repairs = solve(K, np.ones(4), b)
    assert repairs == 2
    np.testing.assert_allclose(K @ x, b, atol=1e-12)


def test_a_task_needs_only_earlier_ones():
    parent = np.array([2, 2, 6, 5, 5, 6, 7, -1, -1], np.int32)
    tasks = plan_tasks(parent, np.array([1, 2, 50, 3, 1, 1, 80, 90, 1]) * 1e7, threads=2)
    sequence = np.concatenate(tasks).tolist()
    assert len(tasks) > 2
    assert sorted(sequence) == list(range(9))
    assert all(sequence.index(node) < sequence.index(parent[node]) for node in range(7))


def test_sizes_past_32_bits_are_predicted_without_overflow():
    n = 100_000
    parent = np.append(np.arange(1, n), -1).astype(np.int32)
    dense = Ordering("", np.arange(n), parent, np.arange(n, 0, -1, dtype=np.int32), 0, 0.0)
    assert ldl.predicted_bytes(dense) == pytest.approx(8 * n * n / 2, rel=0.02)

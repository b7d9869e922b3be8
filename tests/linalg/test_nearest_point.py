import numpy as np
import pytest
import scipy.sparse as sp
from scipy.optimize import lsq_linear, nnls

from sparselp.linalg.nearest_point import NearestPoint, Span


def generators(rng, count, dimension):
    """Sparse rows of mixed lengths, with a repeat, an opposite, a sum and a zero row."""
    rows = rng.standard_normal((count, dimension)) * (rng.random((count, dimension)) < 0.4)
    rows = np.vstack([rows, rows[0], -rows[1], rows[2] + rows[3], np.zeros(dimension)])
    return rows * 10.0 ** rng.integers(-2, 3, (count + 4, 1))


@pytest.mark.parametrize("seed", range(10))
def test_a_span_fits_like_dense_least_squares_as_rows_come_and_go(seed):
    rng = np.random.default_rng(seed)
    rows, target = generators(rng, 12, 9), rng.standard_normal(9)
    span = Span(sp.csr_array(rows))
    for row in rng.integers(len(rows), size=60):
        if span.member[row]:
            span.remove(row)
        else:
            together = np.vstack([rows[span.member], rows[row]])
            independent = np.linalg.matrix_rank(together) == len(together)
            assert span.add(row) == independent
        weights, residual, leaning = span.fit(target)
        expected = np.linalg.lstsq(rows[span.member].T, target, rcond=None)[0]
        assert weights[span.member] == pytest.approx(expected, rel=1e-7, abs=1e-9)
        assert not weights[~span.member].any()
        assert residual == pytest.approx(target - rows.T @ weights, abs=1e-9)
        assert leaning == pytest.approx(rows @ residual / span.lengths, abs=1e-9)


def test_the_foot_is_the_nearest_point_of_the_members_flat():
    span = Span(sp.csr_array([[2.0, 2, 0], [0, 0, 5], [1, 0, 0]]))
    span.add(0)
    span.add(1)
    assert span.foot(np.array([1.0, 0, 0]), np.array([6.0, 10, 99])) == pytest.approx([2, 1, 2])


def test_a_tiny_residual_is_still_orthogonal_to_the_members():
    rows = np.random.default_rng(0).standard_normal((8, 10))
    span = Span(sp.csr_array(rows))
    assert all(span.add(row) for row in range(8))
    residual = span.fit(rows.sum(axis=0) + 1e-11)[1]
    assert np.abs(rows @ residual).max() <= 1e-9 * np.linalg.norm(residual)


@pytest.mark.parametrize("seed", range(20))
def test_changing_targets_give_the_residuals_of_dense_nnls(seed):
    rng = np.random.default_rng(seed)
    rows = generators(rng, 4 + seed, 10)
    cone = NearestPoint(sp.csr_array(rows))
    for target in rng.standard_normal((4, 10)):
        cone.aim(target)
        cone.solve()
        assert (cone.weights >= 0).all()
        assert cone.residual == pytest.approx(target - rows.T @ cone.weights, abs=1e-9)
        assert (rows @ cone.residual <= 1e-9).all()
        assert (
            np.linalg.norm(cone.residual)
            <= np.linalg.norm(target - rows.T @ nnls(rows.T, target)[0]) + 1e-9
        )


@pytest.mark.parametrize("seed", range(10))
def test_capacities_and_the_allowed_rows_are_respected(seed):
    rng = np.random.default_rng(seed)
    rows, target = rng.standard_normal((14, 8)), 3 * rng.standard_normal(8)
    capacity, allowed = rng.choice([0.2, 1, np.inf], 14), np.arange(14) < 10
    cone = NearestPoint(sp.csr_array(rows), capacity)
    cone.aim(target)
    cone.solve(allowed)
    expected = lsq_linear(rows[allowed].T, target, (0, capacity[allowed]), method="bvls")
    assert cone.residual == pytest.approx(-expected.fun, abs=1e-8)
    assert ((cone.weights >= 0) & (cone.weights <= capacity)).all()
    assert not cone.weights[~allowed].any()


def test_a_nearby_target_changes_no_member():
    rng = np.random.default_rng(1)
    cone, target = NearestPoint(sp.csr_array(rng.random((30, 20)))), rng.random(20)
    cone.aim(target)
    cone.solve()
    changes = cone.changes
    cone.aim(target + 1e-6)
    cone.solve()
    assert 0 < changes == cone.changes


def test_without_generators_the_residual_is_the_target():
    cone = NearestPoint(sp.csr_array((0, 2)))
    cone.aim(np.array([3.0, 4]))
    cone.solve()
    assert cone.residual.tolist() == [3, 4]

import numpy as np
import pytest
import scipy.sparse as sp

from sparselp import gallery
from sparselp.linalg.iterative.level import Level, Rows, galerkin, strong_links
from sparselp.linalg.iterative.multigrid import Hierarchy
from sparselp.linalg.iterative.normal import NormalOperator


def laplacian(side, decades):
    A = gallery.grid_flow(side, 3).A
    weights = 10 ** np.random.default_rng(0).uniform(-decades, decades, A.shape[1])
    return galerkin(Rows(A.tocsr()), Rows(sp.diags_array(weights).tocsr()), Rows(A.T))


def prolongation(rows, cols):
    return sp.random_array((rows, cols), density=0.2, random_state=0).tocsr()


def test_the_normal_operator_is_the_product_it_stands_for():
    rng, A = np.random.default_rng(0), prolongation(20, 50).tocsc()
    (weights, f), (y, g) = rng.random((2, 50)), rng.random((2, 20))
    operator, dense = NormalOperator(A, weights), A.toarray()
    np.testing.assert_allclose(operator.product(y), (dense * weights) @ dense.T @ y)
    dx, residual = operator.move(y, f, g)
    np.testing.assert_allclose(dx, weights * (dense.T @ y - f))
    np.testing.assert_allclose(residual, g - dense @ dx)


@pytest.mark.parametrize("size", [10, 200])
def test_the_coarse_matrix_is_the_triple_product_with_its_diagonal_first(size):
    L = laplacian(4, 1)
    P = prolongation(L.shape[0], size)
    coarse = galerkin(Rows(P.T.tocsr()), Rows(L), Rows(P))
    assert np.array_equal(coarse.indices[coarse.indptr[:-1]], np.arange(size))
    np.testing.assert_allclose(coarse.toarray(), P.T @ L.toarray() @ P, atol=1e-11)


def test_strong_links_are_the_heaviest_few_of_each_row():
    L = laplacian(4, 0.3)
    dense = L.toarray()
    second = np.sort(dense, axis=1)[:, [1]]
    expected = dense * (dense < 0.7 * dense.min(axis=1, keepdims=True)) * (dense <= second)
    assert np.array_equal(strong_links(Rows(L), 0.7, 2).toarray(), expected)


def test_a_level_sweeps_forwards_then_backwards():
    L, rng = laplacian(4, 1), np.random.default_rng(1)
    P, dense = prolongation(L.shape[0], 10), L.toarray()
    level, rhs, correction = Level(Rows(L), Rows(P), 10), rng.random(L.shape[0]), rng.random(10)
    x, coarse = level.descend(rhs)
    np.testing.assert_allclose(x, np.linalg.solve(np.tril(dense), rhs))
    np.testing.assert_allclose(coarse, P.T @ (rhs - dense @ x))
    corrected = x + P @ correction
    level.ascend(rhs, x, correction)
    sweep = np.linalg.solve(np.triu(dense), rhs - dense @ corrected)
    np.testing.assert_allclose(x, corrected + sweep)


@pytest.mark.parametrize("decades", [0, 2, 5])
def test_the_cycle_is_a_good_symmetric_preconditioner_however_the_weights_spread(decades):
    L = laplacian(8, decades)
    hierarchy = Hierarchy(L, lambda: None)
    inverse = np.array([hierarchy.cycle(unit) for unit in np.eye(L.shape[0])])
    root = np.linalg.cholesky(L.toarray())
    preconditioned = root.T @ inverse @ root
    np.testing.assert_allclose(preconditioned, preconditioned.T, atol=1e-5)
    values = np.linalg.eigvalsh(preconditioned)
    assert 0.1 < values[0] <= values[-1] < 1 + 1e-5


def test_a_matrix_without_links_ends_after_one_level():
    diagonal = np.arange(1.0, 201)
    hierarchy = Hierarchy(sp.diags_array(diagonal).tocsr(), lambda: None)
    np.testing.assert_allclose(hierarchy.cycle(diagonal), 1)

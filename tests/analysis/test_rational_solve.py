import math
from fractions import Fraction

import numpy as np
import pytest

from sparselp.analysis import rational_solve
from sparselp.analysis.decimals import over_one_denominator
from sparselp.analysis.integer_matrix import IntegerMatrix
from sparselp.analysis.rational_solve import ExactSolver, Singular, eliminate
from sparselp.monitor import Monitor


@pytest.fixture(autouse=True, params=["installed", "built-in"])
def _arithmetic(request, monkeypatch):
    if request.param == "built-in":
        monkeypatch.setattr(rational_solve, "Integer", int)
        monkeypatch.setattr(rational_solve, "Rational", Fraction)


def sparse(dense):
    rows, cols = np.nonzero(dense)
    return IntegerMatrix(dense.shape, rows, cols, dense[rows, cols])


def random_system(seed, n):
    """Entries of up to six digits, in rows and columns of very different scales."""
    rng = np.random.default_rng(seed)
    B = rng.integers(-(10**6), 10**6, (n, n)) * (rng.random((n, n)) < 0.2) + np.eye(n, dtype=int)
    row_scale, col_scale = 10 ** rng.integers(0, 8, (2, n)).astype(object)
    return row_scale[:, None] * B.astype(object) * col_scale, rng.integers(-9, 9, n).astype(object)


@pytest.mark.parametrize("n", [1, 2, 10, 40])
def test_lifting_alone_solves_well_conditioned_systems(n, monkeypatch):
    monkeypatch.delattr(rational_solve, "eliminate")
    for seed in range(3):
        B, b = random_system(seed, n)
        solver = ExactSolver(sparse(B), 10**6, Monitor())
        for matrix, transposed in (B, False), (B.T, True):
            x, denominator = solver.solve(b, transposed)
            assert denominator > 0
            assert (matrix @ x == b * denominator).all()


def test_elimination():
    B, b = random_system(0, 15)
    x, denominator = eliminate(sparse(B), b, Monitor())
    assert (B @ x == b * denominator).all()


def test_a_hilbert_matrix_is_beyond_floating_point_but_is_solved():
    n = 20
    B, unit = over_one_denominator([[Fraction(1, i + j + 1) for j in range(n)] for i in range(n)])
    b = np.array([unit] + [0] * (n - 1), dtype=object)
    x, denominator = ExactSolver(sparse(B), unit, Monitor()).solve(b)
    assert x[0] == n * n * denominator
    assert x[-1] == -n * math.comb(2 * n - 1, n) * denominator


def test_a_singular_matrix_names_a_dependent_column():
    B = np.array([[1, 2, 0], [2, 4, 0], [3, 6, 1]], dtype=object)
    with pytest.raises(Singular) as raised:
        ExactSolver(sparse(B), 1, Monitor()).solve(np.array([1, 1, 1], dtype=object))
    assert raised.value.column in (0, 1)

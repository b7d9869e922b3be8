import numpy as np
import pytest

from sparselp.linalg.lu import BasisLU


def random_matrix(rng, rows, cols, density):
    return rng.normal(size=(rows, cols)) * (rng.random((rows, cols)) < density)


def regular_matrix(rng, rows, density):
    return random_matrix(rng, rows, rows, density) + 3 * np.eye(rows)[rng.permutation(rows)]


def assert_solves(lu, matrix, rng):
    rows = matrix.shape[0]
    B = np.hstack([matrix, np.eye(rows)])[:, lu.columns]
    for rhs in (rng.normal(size=rows), np.eye(rows)[rng.integers(rows)]):
        for operator, x in ((B, lu.solve(rhs)), (B.T, lu.solve_transposed(rhs))):
            assert abs(operator @ x - rhs).max() <= 1e-10 * (abs(operator) @ abs(x)).max()


@pytest.mark.parametrize(
    ("rows", "density"), [(1, 1), (5, 0.5), (300, 0.003), (300, 0.02), (100, 1)]
)
def test_solves_hold_through_many_replacements(rows, density):
    rng = np.random.default_rng(rows)
    matrix = np.hstack([regular_matrix(rng, rows, density) for _ in range(3)])
    lu = BasisLU(matrix)
    assert lu.repaired.size == 0
    assert_solves(lu, matrix, rng)
    for column in rng.integers(3 * rows, size=200):
        position = abs(lu.solve(matrix[:, column])).argmax()
        lu.replace(position, column)
        assert lu.columns[position] == column
        assert_solves(lu, matrix, rng)


@pytest.mark.parametrize(("rows", "rank", "density"), [(6, 0, 1), (20, 12, 0.2), (90, 50, 1)])
def test_a_singular_basis_keeps_as_many_columns_as_its_rank(rows, rank, density):
    rng = np.random.default_rng(rank)
    matrix = random_matrix(rng, rows, rank, density) @ random_matrix(rng, rank, rows, density)
    lu = BasisLU(matrix)
    assert lu.repaired.size == rows - np.linalg.matrix_rank(matrix)
    kept = np.setdiff1d(np.arange(rows), lu.repaired)
    assert (lu.columns[kept] == kept).all()
    assert_solves(lu, matrix, rng)


@pytest.mark.parametrize("dependent", [0, 1, 2])
@pytest.mark.parametrize("density", [0, 0.01])
def test_long_columns_catch_up_with_the_elimination(density, dependent):
    rng, rows = np.random.default_rng(1), 400
    ring = 3 * np.eye(rows) + np.roll(np.eye(rows), 1, axis=0) + np.roll(np.eye(rows), 2, axis=0)
    matrix = ring + random_matrix(rng, rows, rows, density)
    matrix[:, :4] = rng.normal(size=(rows, 4))
    matrix[:, :dependent] = matrix[:, 2:] @ rng.normal(size=(rows - 2, dependent))
    lu = BasisLU(matrix)
    assert lu.repaired.size == dependent
    assert_solves(lu, matrix, rng)


def test_a_repeated_column_is_repaired():
    lu = BasisLU([[1.0, 2.0], [3.0, 4.0]], [1, 1])
    assert lu.repaired.size == 1


def test_a_replacement_that_would_be_singular_changes_nothing():
    matrix = np.array([[1.0, 0.0, 2.0], [1.0, 1.0, 2.0]])
    lu = BasisLU(matrix)
    with pytest.raises(np.linalg.LinAlgError):
        lu.replace(1, 2)
    assert lu.columns.tolist() == [0, 1]
    assert lu.solve([1, 3]) == pytest.approx([1, 2])


def test_scale_does_not_matter():
    lu = BasisLU(np.array([[1e-30, 2e-30], [3e20, 4e20]]))
    assert lu.solve([5e-60, 11e-10]) == pytest.approx([1e-30, 2e-30], rel=1e-12, abs=0)


def test_an_empty_basis_solves():
    assert BasisLU(np.zeros((0, 3))).solve([]).size == 0


def test_bad_input_is_refused():
    with pytest.raises(ValueError, match="2 column indices below 2"):
        BasisLU(np.eye(2), [0, 2])
    with pytest.raises(ValueError, match="not finite"):
        BasisLU([[np.nan]])
    with pytest.raises(ValueError, match="2 finite numbers"):
        BasisLU(np.eye(2)).solve([1.0])
    with pytest.raises(IndexError):
        BasisLU(np.eye(2)).replace(2, 0)

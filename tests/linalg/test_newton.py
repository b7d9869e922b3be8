"""The contract of ``NewtonSystem``, which every back end must keep."""

import numpy as np
import pytest
import scipy.sparse as sp

import sparselp
from sparselp import gallery
from sparselp.linalg import cholmod
from sparselp.linalg.select import newton_system
from sparselp.monitor import Monitor
from sparselp.options import Options

TOLERANCE = 1e-8
GRID = gallery.grid_flow(7, 3).A


@pytest.fixture(params=["ldl", "cholmod", "cg", "amg"])
def back_end(request):
    if request.param == "cholmod" and not cholmod.available():
        pytest.skip("needs scikit-sparse")
    return request.param


def matrices():
    rng = np.random.default_rng(0)
    rows, cols = GRID.shape
    side = sp.random_array((3, cols), density=0.3, random_state=rng)
    general = sp.random_array((25, 60), density=0.2, random_state=rng)
    return {
        "network": GRID,
        "singular": sp.vstack([GRID, -GRID.sum(axis=0)[None]]),
        "scaled": sp.diags_array(rng.choice([-8, -0.3, 1, 5], rows)) @ GRID,
        "side rows": sp.vstack([side, GRID]),
        "dependent side rows": sp.vstack(
            [GRID, side, side.tocsr()[:1], GRID[:40].sum(axis=0)[None]]
        ),
        "general": sp.hstack([general, sp.eye_array(25), np.ones((25, 1))]),
        "empty row and column": sp.block_diag([GRID, sp.csc_array((1, 1))]),
        "one entry": sp.csc_array([[2.0]]),
    }


MATRICES = {
    name: sparselp.Problem(np.zeros(A.shape[1]), A, 0, 0).A for name, A in matrices().items()
}
every_matrix = pytest.mark.parametrize("A", MATRICES.values(), ids=MATRICES)


def system_for(A, back_end):
    return newton_system(A, Options(linear_solver=back_end, threads=1), Monitor())


def equations(A, decades, seed=1):
    """Weights, and right-hand sides that have a solution of a moderate size."""
    rng = np.random.default_rng(seed)
    weights = 10 ** rng.uniform(-decades, decades, A.shape[1])
    dx = np.sqrt(weights / weights.max()) * rng.normal(size=A.shape[1])
    return weights, A.T @ rng.normal(size=A.shape[0]) - dx / weights, A @ dx


def errors(A, weights, f, g, dx, dy):
    """In the rows, and in the first equation on the leeway's scale."""
    return abs(g - A @ dx).max(), abs(np.sqrt(weights) * (A.T @ dy - dx / weights - f)).max()


@every_matrix
def test_both_equations_hold_as_the_weights_spread(back_end, A):
    system = system_for(A, back_end)
    for decades in (0, 1, 3, 5):
        weights, f, g = equations(A, decades)
        system.update(weights)
        rows, columns = errors(A, weights, f, g, *system.solve(f, g, TOLERANCE))
        assert rows <= TOLERANCE
        assert columns <= TOLERANCE
        assert 0 <= system.solves_per_update < np.inf


@every_matrix
def test_only_an_approximate_system_uses_its_leeway(back_end, A):
    system, (weights, f, g) = system_for(A, back_end), equations(A, 3)
    system.update(weights)
    rows, columns = errors(A, weights, f, g, *system.solve(f, g, TOLERANCE, leeway=1e-2))
    assert system.approximate == (back_end in ("cg", "amg"))
    assert rows <= TOLERANCE
    assert columns <= TOLERANCE + 1e-2 * system.approximate


@pytest.mark.parametrize("size", [0.0, 1.0, 1e12])
def test_a_poor_guess_does_no_harm_and_no_argument_changes(back_end, size):
    system, (weights, f, g) = system_for(GRID, back_end), equations(GRID, 2)
    guess = size * np.random.default_rng(2).normal(size=g.size)
    given = weights, f, g, guess
    copies = [array.copy() for array in given]
    system.update(weights)
    assert max(errors(GRID, weights, f, g, *system.solve(f, g, TOLERANCE, guess))) <= TOLERANCE
    assert all(map(np.array_equal, given, copies))


@every_matrix
def test_zero_gives_zero(back_end, A):
    system = system_for(A, back_end)
    system.update(np.ones(A.shape[1]))
    dx, dy = system.solve(np.zeros(A.shape[1]), np.zeros(A.shape[0]), TOLERANCE)
    assert not dx.any()
    assert not dy.any()


def test_inconsistent_rows_still_give_a_finite_answer(back_end):
    A = MATRICES["singular"]
    system, (weights, f, g) = system_for(A, back_end), equations(A, 1)
    system.update(weights)
    assert all(np.isfinite(part).all() for part in system.solve(f, g + 1, TOLERANCE))


@pytest.mark.parametrize("method", ["primal-dual", "karmarkar"])
def test_both_methods_reach_the_optimum_and_repeat_exactly(back_end, method):
    problem = gallery.grid_flow(6, 3)
    optimum = sparselp.solve(problem, method="simplex").objective
    first, second = (
        sparselp.solve(problem, method=method, linear_solver=back_end, crossover=False)
        for _ in range(2)
    )
    assert (first.status, first.linear_solver) == ("optimal", back_end)
    assert first.objective == pytest.approx(optimum, rel=1e-7)
    assert np.array_equal(first.x, second.x)


@pytest.mark.parametrize("name", gallery.tiny_lps())
def test_the_tiny_lps_get_their_status(back_end, name):
    known = gallery.tiny_lps()[name]
    result = sparselp.solve(known.problem, linear_solver=back_end, presolve=False)
    assert result.status == known.status


def test_numpys_global_random_state_is_left_alone(back_end):
    before = np.random.get_state()  # noqa: NPY002
    assert sparselp.solve(gallery.grid_flow(8, 3), linear_solver=back_end).status == "optimal"
    np.testing.assert_equal(np.random.get_state(), before)  # noqa: NPY002

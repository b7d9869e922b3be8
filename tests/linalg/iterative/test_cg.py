import numpy as np
import pytest
import scipy.sparse as sp

import sparselp
from sparselp import gallery
from sparselp.linalg import memory
from sparselp.linalg.iterative.cg import BasisSystem, DiagonalSystem
from sparselp.linalg.iterative.heavy_basis import HeavyBasis
from sparselp.linalg.newton import LinearSolverError
from sparselp.monitor import Monitor, Stopped
from sparselp.options import Options

A = gallery.planted_lp(150).problem.A


def spread_weights(decades, seed=0):
    return 10 ** np.random.default_rng(seed).uniform(-decades, decades, A.shape[1])


def solve(problem, **options):
    return sparselp.solve(problem, linear_solver="cg", crossover=False, **options)


def test_the_basis_keeps_the_scaled_tableau_small_as_the_weights_move():
    full = sp.hstack([A, sp.eye_array(A.shape[0])], "csc")
    basis, rng = HeavyBasis(full, Monitor()), np.random.default_rng(0)
    for decades in (1, 4, 8):
        weights = 10 ** rng.uniform(-decades, decades, full.shape[1])
        basis.follow(weights)
        scaled = full.toarray() * np.sqrt(weights)
        assert abs(np.linalg.solve(scaled[:, basis.columns], scaled)).max() < 20


def test_dependent_rows_keep_their_unit_columns():
    grid = gallery.grid_flow(6).A
    basis = HeavyBasis(sp.vstack([grid, grid[:3] + grid[3:6]], "csc"), Monitor())
    basis.follow(np.ones(grid.shape[1]))
    assert np.count_nonzero(basis.inverse_scale == 0) == 3


def test_the_diagonal_stalls_where_a_basis_is_quick():
    weights, monitor = spread_weights(6), Monitor()
    f, g = np.zeros(A.shape[1]), A @ np.sqrt(weights)
    diagonal, basis = DiagonalSystem(A, Monitor()), BasisSystem(A, monitor)
    diagonal.update(weights)
    with pytest.raises(LinearSolverError, match="stalled with the diagonal"):
        diagonal.solve(f, g, 1e-8)
    basis.update(weights)
    dx, _ = basis.solve(f, g, 1e-8, leeway=1e-6)
    assert abs(g - A @ dx).max() <= 1e-8
    assert monitor.counts["cg_iterations"] < 40


def test_a_good_guess_saves_the_iterations():
    weights, monitor = spread_weights(2), Monitor()
    f, g = np.zeros(A.shape[1]), A @ np.sqrt(weights)
    system = BasisSystem(A, monitor)
    system.update(weights)
    _, dy = system.solve(f, g, 1e-8, leeway=1e-9)
    spent = monitor.counts["cg_iterations"]
    system.solve(f, g, 1e-8, 3 * dy, leeway=1e-6)
    assert monitor.counts["cg_iterations"] == spent > 0


def test_the_time_limit_is_heeded_inside_a_solve_and_an_update():
    monitor, weights = Monitor(Options(time_limit=0)), spread_weights(1)
    diagonal = DiagonalSystem(A, monitor)
    diagonal.update(weights)
    with pytest.raises(Stopped):
        diagonal.solve(np.zeros(A.shape[1]), A @ weights, 1e-8)
    with pytest.raises(Stopped):
        BasisSystem(A, monitor).update(weights)


def test_the_preconditioner_is_far_smaller_than_a_factor():
    problem = gallery.multicommodity(10)
    result, factored = solve(problem), sparselp.solve(problem, linear_solver="ldl")
    assert result.status == "optimal"
    assert "factorisations" not in result.counts
    assert result.counts["preconditioner_nonzeros"] < factored.counts["factor_nonzeros"] / 3
    inner = sum(line.inner_iterations for line in result.history)
    assert 0 < inner <= result.counts["cg_iterations"]


def test_a_basis_that_outgrows_the_memory_is_a_clear_failure(monkeypatch):
    monkeypatch.setattr(memory, "ALWAYS_AVAILABLE", 0)
    monkeypatch.setattr(memory, "available_bytes", lambda: 2000)
    result = solve(gallery.multicommodity(6))
    assert result.status == "inaccurate"
    assert "outgrew the 0.002 MB of memory" in result.message


@pytest.mark.parametrize("method", ["primal-dual", "karmarkar"])
@pytest.mark.parametrize("name", ["afiro", "share2b", "bandm", "brandy", "israel", "degen2"])
def test_netlib(benchmark_lp, name, method):
    problem, optimum = benchmark_lp(f"netlib/{name}")
    result = solve(problem, method=method)
    assert result.status == "optimal"
    assert result.objective == pytest.approx(optimum, rel=1e-7)

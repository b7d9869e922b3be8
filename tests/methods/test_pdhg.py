import numpy as np
import pytest
import scipy.sparse as sp

import sparselp
from sparselp import gallery
from sparselp.methods.pdhg.halpern import Halpern
from sparselp.methods.pdhg.lines import Lines
from sparselp.methods.pdhg.metric import Metric
from sparselp.methods.pdhg.spread import Spread

ALONE = {"method": "pdhg", "crossover": False}


@pytest.mark.parametrize("shape", [(0, 3), (3, 0), (1, 1), (7, 1300), (1300, 90)])
def test_packed_lines_multiply_like_the_matrix(shape):
    rng = np.random.default_rng(0)
    dense = rng.normal(size=shape) * (rng.random(shape) < rng.random((shape[0], 1)) ** 3)
    for matrix, expected in ((sp.csr_array(dense), dense), (sp.csc_array(dense), dense.T)):
        lines = Lines(matrix)
        vector, out = rng.normal(size=lines.width), np.full(lines.count, np.nan)
        lines.times(vector, out)
        np.testing.assert_allclose(out, expected @ vector, atol=1e-10)
        lines.times(vector, out, magnitudes=True)
        np.testing.assert_allclose(out, abs(expected) @ vector, atol=1e-10)
        with pytest.raises(ValueError, match="expected vectors"):
            lines.times(np.ones(lines.width + 1), out)


def test_the_kernel_takes_reflected_halpern_steps_in_a_safe_metric():
    lp = gallery.planted_lp(30).problem
    A, halpern = lp.A.toarray(), Halpern(lp, Spread(lp), threads=1)
    metric = Metric(halpern, Spread(lp))
    cols, rows = halpern.cols.vectors, halpern.rows.vectors
    halpern.cols.step, halpern.rows.step = 0.5, 1.9
    for _ in range(5):
        assert np.linalg.norm(np.sqrt(np.outer(rows.metric, cols.metric)) * A, 2) <= 1 + 1e-12
        tau, sigma = 0.5 * cols.metric, 1.9 * rows.metric
        x, y = cols.anchor, rows.anchor
        for k in range(6):
            new_x = np.clip(x - tau * (lp.c - A.T @ y), lp.col_lower, lp.col_upper)
            shifted = A @ (2 * new_x - x) - y / sigma
            new_y = sigma * (np.clip(shifted, lp.row_lower, lp.row_upper) - shifted)
            x = ((k + 1) * (2 * new_x - x) + cols.anchor) / (k + 2)
            y = ((k + 1) * (2 * new_y - y) + rows.anchor) / (k + 2)
        halpern.advance(6)
        np.testing.assert_allclose(cols.image, new_x, atol=1e-10)
        np.testing.assert_allclose(rows.image, new_y, atol=1e-10)
        metric.follow_move()
        halpern.restart()


@pytest.mark.parametrize("presolve", [True, False])
def test_random_lps_end_as_under_the_simplex_method(presolve):
    for seed in range(70):
        problem = gallery.random_lp(seed)
        expected = sparselp.solve(problem, method="simplex")
        result = sparselp.solve(problem, presolve=presolve, max_iterations=200_000, **ALONE)
        assert (result.status, result.method) == (expected.status, "pdhg"), seed
        if result.status == "optimal":
            assert result.objective == pytest.approx(expected.objective, rel=1e-6, abs=1e-6)


@pytest.mark.parametrize("name", ["afiro", "bandm", "czprob", "finnis", "gfrd-pnc", "shell"])
def test_netlib_needs_few_iterations(benchmark_lp, name):
    problem, optimum = benchmark_lp(f"netlib/{name}")
    result = sparselp.solve(problem, max_iterations=10_000, **ALONE)
    assert result.status == "optimal"
    assert result.objective == pytest.approx(optimum, rel=1e-7)


@pytest.mark.parametrize("name", ["bgprtr", "box1", "chemcom", "forest6"])
def test_infeasible_lps_get_a_ray(benchmark_lp, name):
    problem, _ = benchmark_lp(f"infeasible/{name}")
    result = sparselp.solve(problem, presolve=False, max_iterations=50_000, **ALONE)
    assert result.status == "infeasible"
    assert result.ray is not None


def test_threads_do_not_change_the_result():
    problem = gallery.planted_lp(6000).problem
    one, three = (sparselp.solve(problem, threads=n, max_iterations=150, **ALONE) for n in (1, 3))
    assert (one.status, one.iterations) == ("iteration_limit", 150)
    assert np.array_equal(one.x, three.x)
    assert np.array_equal(one.row_dual, three.row_dual)


def test_a_callback_stops_it_at_its_best_point():
    problem = gallery.planted_lp(300).problem
    early = sparselp.solve(problem, max_iterations=1, **ALONE)
    result = sparselp.solve(problem, callback=lambda line: line.iteration > 100, **ALONE)
    assert result.status == "interrupted"
    assert result.iterations < 200
    assert max(result.residuals) < max(early.residuals)


def test_crossover_finishes_from_it():
    known = gallery.planted_lp(100)
    result = sparselp.solve(known.problem, method="pdhg", tol=1e-5, crossover=True)
    assert (result.status, result.method) == ("optimal", "pdhg")
    assert result.basis is not None
    assert result.objective == pytest.approx(known.objective, rel=1e-9)


@pytest.mark.parametrize("maximize", [False, True])
def test_it_starts_from_an_earlier_result(maximize):
    lp = gallery.planted_lp(200).problem
    lp = lp.replace(c=(-1e3 if maximize else 1e-3) * lp.c, A=100 * lp.A, maximize=maximize)
    lp = lp.replace(col_lower=lp.col_lower / 100, col_upper=lp.col_upper / 100)
    cold = sparselp.solve(lp, presolve=False, **ALONE)
    rough = sparselp.solve(lp, tol=1e-5, **ALONE)
    warm = sparselp.solve(lp, start=rough, **ALONE)
    assert warm.status == "optimal"
    assert warm.iterations < cold.iterations
    again = sparselp.solve(lp, start=sparselp.solve(lp, method="simplex"))
    assert (again.status, again.method, again.iterations) == ("optimal", "pdhg", 1)


def test_a_start_must_suit_the_lp_and_the_method():
    lp = gallery.planted_lp(10).problem
    result = sparselp.solve(lp)
    with pytest.raises(ValueError, match=r"shape \(10, 20\), but this one has \(11, 22\)"):
        sparselp.solve(gallery.planted_lp(11).problem, start=result)
    with pytest.raises(ValueError, match="start warm-starts pdhg, not karmarkar"):
        sparselp.solve(lp, start=result, method="karmarkar")
    with pytest.raises(ValueError, match="start must be an earlier Result"):
        sparselp.solve(lp, start=result.x)

import tracemalloc

import numpy as np
import pytest
import scipy.sparse as sp
from threadpoolctl import threadpool_limits

import sparselp
from sparselp import Ellipsoid, Problem, gallery
from sparselp.linalg import memory
from sparselp.methods.ellipsoid.shape import Shape
from sparselp.methods.ellipsoid.weighted import WeightedEllipsoid
from sparselp.monitor import Monitor
from sparselp.transform.inequality_form import FORMS
from sparselp.transform.scaling import Scaling


@pytest.mark.parametrize("dense_walls", [0, 2])
def test_the_shape_agrees_with_a_dense_inverse(dense_walls):
    rng, k = np.random.default_rng(0), 250
    blocks = [sp.random_array((400, k), density=0.01, rng=rng), sp.eye_array(k)]
    normals = sp.vstack([*blocks, sp.csr_array(rng.random((dense_walls, k)))], format="csr")
    weights, rhs = 10 ** rng.uniform(-2, 2, normals.shape[0]), rng.random(k)
    shape = Shape(normals, monitor := Monitor())
    shape.weigh(weights)
    A = normals.toarray()
    H = A.T * weights @ A
    assert shape.solve(rhs) == pytest.approx(np.linalg.solve(H, rhs))
    assert shape.squared_widths() == pytest.approx((A @ np.linalg.inv(H) * A).sum(axis=1))
    assert shape.log_determinant() == pytest.approx(np.linalg.slogdet(H)[1])
    assert monitor.counts["factor_nonzeros"] < k * k / 5


@pytest.mark.parametrize("side", FORMS)
@pytest.mark.parametrize("source", ["planted", "netlib/afiro", "netlib/kb2", "netlib/recipe"])
@threadpool_limits.wrap(1)  # On a busy machine BLAS's threads make these small SVDs crawl.
def test_every_ellipsoid_holds_an_optimum_and_has_the_stated_volume(benchmark_lp, source, side):
    lp = gallery.planted_lp(25).problem if source == "planted" else benchmark_lp(source)[0]
    lp = Scaling(lp).problem
    known = sparselp.solve(lp, method="simplex", presolve=False)
    optimum = np.append(known.x if side == "primal" else -known.row_dual, 0.0)
    forces = np.abs(np.concatenate([known.x, known.row_activity, known.row_dual, known.col_dual]))
    box, penalty = 10 * np.abs(optimum).max(), 100 * forces.sum()
    ellipsoid = WeightedEllipsoid(FORMS[side](lp).walls, box, penalty, Monitor())
    first, normals = ellipsoid.log_volume, ellipsoid.normals.toarray()
    for _ in range(150):
        root = np.sqrt(ellipsoid.weights / ellipsoid.radius2)[:, None] * normals
        assert np.linalg.norm(root @ (optimum - ellipsoid.centre)) <= 1
        axes = 1 / np.linalg.svd(root, compute_uv=False)
        if axes.max() < 1e5 * axes.min():
            assert ellipsoid.log_volume == pytest.approx(np.log(axes).sum(), abs=1e-2)
        if ellipsoid.gap < 1e-6 * abs(known.objective):
            break
        ellipsoid.step()
    assert ellipsoid.gap < 1e-6 * abs(known.objective)
    assert ellipsoid.log_volume < first - 5 * optimum.size


@pytest.mark.parametrize("shape", ["sparse", "dense"])
def test_the_log_shows_the_volume_falling(shape, capsys):
    method = Ellipsoid(shape=shape)
    result = sparselp.solve(
        gallery.planted_lp(20).problem, method=method, crossover=False, log=True
    )
    volumes = [line.log_volume for line in result.history]
    assert result.status == "optimal"
    assert len(volumes) > 10
    assert (np.diff(volumes[:-1]) < 0).all()
    assert "Log volume" in capsys.readouterr().err


# Degenerate, free columns, boxes with a growing penalty, dense columns, and bad scaling.
@pytest.mark.parametrize("name", ["degen2", "capri", "grow7", "fit1p", "pilot4"])
def test_the_ellipsoids_alone_solve_hard_netlib_lps(benchmark_lp, name):
    problem, optimum = benchmark_lp(f"netlib/{name}")
    result = sparselp.solve(problem, method="ellipsoid", crossover=False)
    assert (result.status, result.crossover_pivots) == ("optimal", 0)
    assert result.objective == pytest.approx(optimum, rel=1e-7)


def test_a_box_that_is_too_small_grows():
    problem = Problem([-1, -1], [[1, 2], [2, 1]], -np.inf, 3000)
    method = Ellipsoid(side="primal", radius=0.01)
    result = sparselp.solve(problem, method=method, presolve=False, crossover=False)
    assert (result.status, result.objective) == ("optimal", pytest.approx(-2000))


def test_no_array_is_k_by_k_even_with_a_dense_wall():
    k = 4000
    A = sp.hstack([sp.eye_array(k) + sp.eye_array(k, k=1), np.ones((k, 1))])
    problem = Problem(
        np.append(np.ones(k), k), A, np.random.default_rng(0).uniform(1, 2, k), np.inf
    )
    options = {"method": "ellipsoid", "presolve": False, "crossover": False}
    sparselp.solve(problem, max_iterations=1, **options)  # imports take memory too
    tracemalloc.start()
    try:
        result = sparselp.solve(problem, **options)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert result.status == "optimal"
    assert peak < 8 * k * k / 10


def test_a_matrix_that_cannot_fit_is_refused(monkeypatch):
    monkeypatch.setattr(memory, "fits", lambda size: False)
    result = sparselp.solve(gallery.staircase(40), method="ellipsoid")
    assert (result.status, result.iterations) == ("inaccurate", 0)
    assert "does not fit" in result.message

import numpy as np
import pytest
import scipy.sparse as sp

import sparselp
from sparselp import Ellipsoid, Problem, gallery
from sparselp.methods.ellipsoid.cuts import Cutter
from sparselp.methods.ellipsoid.flat import Flat
from sparselp.transform.inequality_form import PrimalForm, Walls


def rigid_walls(cost, normals, levels):
    count = len(levels)
    return Walls(
        np.array(cost, float),
        sp.csr_array(normals, dtype=float),
        np.array(levels, float),
        np.full(count, np.inf),
        np.zeros(count, bool),
    )


@pytest.mark.parametrize("k", [2, 3, 9])
def test_the_kernel_makes_the_deepest_cuts_of_the_textbook_update(k):
    rng = np.random.default_rng(k)
    normals, cost = rng.standard_normal((4 * k, k)), rng.standard_normal(k)
    levels = normals @ rng.standard_normal(k) - 0.3 * rng.random(4 * k)
    x, shape, ceiling = np.zeros(k), 100 * np.eye(k), np.inf
    for _ in range(8 * k):
        if (normals @ x >= levels).all():
            ceiling = min(ceiling, cost @ x)
        rows = np.vstack([normals, -cost])
        widths = np.sqrt(np.einsum("ij,jk,ik->i", rows, shape, rows))
        depths = np.append(levels - normals @ x, cost @ x - ceiling) / widths
        i, h = depths.argmax(), depths.max()
        step, tau = shape @ rows[i] / widths[i], (1 + k * h) / (k + 1)
        x = x + tau * step
        shape = (
            k * k * (1 - h * h) / (k * k - 1) * (shape - 2 * tau / (1 + h) * np.outer(step, step))
        )
    cutter = Cutter(rigid_walls(cost, normals, levels), 10.0, np.inf, 0.0, 0.0)
    assert cutter.cut(8 * k) == 8 * k
    assert cutter.centre == pytest.approx(x)
    assert cutter.factor @ cutter.factor.T == pytest.approx(shape)
    assert 2 * cutter.log_volume == pytest.approx(np.linalg.slogdet(shape)[1])


def test_in_one_dimension_a_cut_keeps_exactly_the_rest_of_the_interval():
    cutter = Cutter(rigid_walls([1], [[1]], [2]), 10.0, np.inf, 1e-9, 0.0)
    cutter.cut(1)
    assert (cutter.centre[0], cutter.factor[0, 0]) == pytest.approx((6, 4))
    cutter.cut(100)
    assert cutter.exhausted
    assert cutter.best[0] == pytest.approx(2, abs=1e-8)


def test_contradictory_walls_exhaust_the_ellipsoid_without_a_point():
    cutter = Cutter(rigid_walls([1, 1], [[1, 0], [-1, 0]], [1, 0]), 10.0, np.inf, 0.0, 0.0)
    assert cutter.cut(100) < 100
    assert cutter.best_value == np.inf


def test_dependent_equations_are_eliminated_and_other_walls_stay_sparse():
    A = [[1, 1, 0, 0, 0], [0, 1, 1, 0, 0], [1, 2, 1, 0, 0]]
    walls = PrimalForm(Problem(np.arange(5), A, [1, 2, 3], [1, 2, 3])).walls
    flat = Flat(walls, lambda: None)
    restricted, constant = flat.restrict()
    u = np.array([0.3, -2, 5])
    assert (walls.freedom, flat.dimension, restricted.normals.nnz) == (2, 3, 5)
    assert A @ flat.point(u) == pytest.approx([1, 2, 3])
    assert restricted.slack(u) == pytest.approx(walls.slack(flat.point(u)), abs=1e-12)
    assert restricted.value(u) + constant == pytest.approx(walls.value(flat.point(u)))


@pytest.mark.parametrize("settings", [{}, {"shape": "dense"}, {"formulation": "primal-dual"}])
def test_the_terminal_step_gives_an_exact_vertex_and_its_duals(settings):
    problem = Problem([-3, -5], [[1, 0], [0, 2], [3, 2]], -np.inf, [4, 12, 18])
    result = sparselp.solve(problem, method=Ellipsoid(**settings), presolve=False)
    assert result.basis is not None
    assert result.x == pytest.approx([2, 6], abs=1e-14)
    assert result.row_dual == pytest.approx([0, -1.5, -1], abs=1e-14)


def test_a_box_that_is_too_small_grows(capsys):
    problem = Problem([1, 1], [[1, 2], [2, 1]], 3000, np.inf)
    method = Ellipsoid(shape="dense", side="primal", radius=1e-5)
    result = sparselp.solve(problem, method=method, presolve=False, crossover=False, log=True)
    assert result.objective == pytest.approx(2000)
    assert capsys.readouterr().err.count("around a box") == 3


def test_past_the_limit_it_refuses_before_any_cut():
    problem = Problem(np.ones(900), sp.eye_array(800, 900) + sp.eye_array(800, 900, k=9), 1, np.inf)
    result = sparselp.solve(problem, method=Ellipsoid(shape="dense"), presolve=False)
    assert (result.status, result.iterations) == ("inaccurate", 0)
    assert "dimension 800, past its limit of 500; method 'primal-dual'" in result.message


@pytest.mark.parametrize("shape", ["auto", "dense"])
def test_repeated_equations_do_not_slip_past_the_limit(shape):
    problem = Problem(np.arange(6), np.ones((5, 6)), 1, 1)
    result = sparselp.solve(
        problem, method=Ellipsoid(shape=shape, side="primal", max_dimension=3), presolve=False
    )
    assert "dimension 5" in result.message


@pytest.mark.parametrize(
    ("bad", "named"),
    [
        ({"shape": "round"}, "auto, sparse, dense"),
        ({"formulation": "primal-dual", "shape": "sparse"}, "only the dense"),
        ({"formulation": "dual"}, "objective, primal-dual"),
        ({"formulation": "primal-dual", "side": "dual"}, "both sides"),
        *(({"max_dimension": limit}, "max_dimension") for limit in (0, 2.5, True, 10**6)),
    ],
)
def test_bad_settings_are_named(bad, named):
    with pytest.raises(ValueError, match=named):
        Ellipsoid(**bad)


def test_a_stopped_search_returns_its_best_feasible_point():
    problem = gallery.transport(3)
    result = sparselp.solve(
        problem, method=Ellipsoid(shape="dense", side="primal"), max_iterations=1200, presolve=False
    )
    assert result.status == "iteration_limit"
    assert result.residuals.primal < 1e-7

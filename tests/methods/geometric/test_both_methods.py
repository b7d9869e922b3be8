"""What the gravitational and ellipsoid methods must both do, in each of their variants."""

import runpy
from functools import cache
from pathlib import Path

import numpy as np
import pytest

import sparselp
from sparselp import Ellipsoid, Gravitational, Problem, gallery

VARIANTS = {
    "projection-primal": Gravitational(direction="projection", side="primal"),
    "projection-dual": Gravitational(direction="projection", side="dual"),
    "steepest-primal": Gravitational(direction="steepest", side="primal"),
    "steepest-dual": Gravitational(direction="steepest", side="dual"),
    "sparse-primal": Ellipsoid(side="primal"),
    "sparse-dual": Ellipsoid(side="dual"),
    "dense-primal": Ellipsoid(shape="dense", side="primal"),
    "dense-dual": Ellipsoid(shape="dense", side="dual"),
    "ellipsoid-system": Ellipsoid(formulation="primal-dual"),
}
each_variant = pytest.mark.parametrize("method", VARIANTS.values(), ids=VARIANTS)
each_method = pytest.mark.parametrize("method", ["gravitational", "ellipsoid"])


@cache
def random_case(seed):
    problem = gallery.random_lp(seed)
    return problem, sparselp.solve(problem, method="simplex")


def assert_agrees(problem, expected, method):
    crossover = False if isinstance(method, Gravitational) else None
    result = sparselp.solve(problem, method=method, presolve=False, crossover=crossover)
    assert (result.status, result.method) == (expected.status, method.name), problem
    if expected.status == "optimal":
        assert result.objective == pytest.approx(expected.objective, rel=1e-7, abs=1e-7), problem


@each_variant
def test_tiny_lps(method):
    for known in gallery.tiny_lps().values():
        assert_agrees(known.problem, known, method)


@each_variant
def test_random_lps_of_every_status(method):
    for seed in range(42):
        assert_agrees(*random_case(seed), method)


@pytest.mark.parametrize(
    "method",
    [
        Gravitational(),
        Gravitational(direction="steepest"),
        Ellipsoid(),
        Ellipsoid(shape="dense"),
        VARIANTS["ellipsoid-system"],
    ],
    ids=["projection", "steepest", "sparse", "dense", "system"],
)
@pytest.mark.parametrize("name", ["afiro", "kb2", "sc50a"])
def test_its_own_last_point_is_optimal_before_any_pivot(name, method, benchmark_lp):
    problem, optimum = benchmark_lp(f"netlib/{name}")
    result = sparselp.solve(problem, method=method, presolve=False, crossover=False)
    assert result.crossover_pivots == 0
    assert result.basis is None
    assert result.history[-1].objective == pytest.approx(optimum, rel=1e-6)
    assert result.objective == pytest.approx(optimum, rel=1e-6)


@each_method
@pytest.mark.parametrize("limit", [0, 1, 7])
def test_the_iteration_limit_is_exact(method, limit):
    result = sparselp.solve(gallery.staircase(40), method=method, max_iterations=limit)
    assert (result.status, result.iterations) == ("iteration_limit", limit)
    assert np.isfinite(result.x).all()


@each_method
def test_a_callback_stops_it(method):
    result = sparselp.solve(gallery.staircase(40), method=method, callback=lambda line: True)
    assert (result.status, len(result.history)) == ("interrupted", 1)


@each_method
def test_repeat_runs_are_identical(method):
    first, second = (sparselp.solve(gallery.transport(5), method=method) for _ in range(2))
    assert first.iterations == second.iterations
    assert np.array_equal(first.x, second.x)


@each_variant
def test_an_optimum_far_beyond_the_walls_levels(method):
    # Each variable may be ten times the last, so the optimum lies at 10⁷ though no level passes 1.
    A = np.eye(8) - 10 * np.eye(8, k=-1)
    problem = Problem(-np.eye(8)[-1], A, -np.inf, np.eye(8)[0])
    result = sparselp.solve(problem, method=method, presolve=False)
    assert (result.status, result.objective) == ("optimal", pytest.approx(-1e7))


@pytest.mark.parametrize("settings", [Gravitational, Ellipsoid])
@pytest.mark.parametrize(
    "bad", [{"side": "both"}, *({"radius": r} for r in (0, -1, np.nan, np.inf, "1", True))], ids=str
)
def test_bad_shared_settings_are_named(settings, bad):
    with pytest.raises(ValueError, match=next(iter(bad))):
        settings(**bad)


def test_the_example_draws_its_picture(tmp_path):
    pytest.importorskip("matplotlib")
    example = runpy.run_path(str(Path(__file__).parents[3] / "examples" / "three_paths.py"))
    example["main"](tmp_path / "paths.svg")
    assert "Karmarkar" in (tmp_path / "paths.svg").read_text()

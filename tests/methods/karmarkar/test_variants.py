"""The settings of ``Karmarkar``, on whole solves."""

from itertools import pairwise, takewhile

import numpy as np
import pytest

import sparselp
from sparselp import Karmarkar, gallery
from sparselp.linalg import cholmod

NAMES = ("afiro", "adlittle", "sc50a", "blend", "share2b")
STEPS = ("subspace", "potential", "ratio", "insphere")
BOUNDS = ("dual", "known", "sliding", "primal-dual")
# The insphere takes hundreds of steps, so it meets lazy scaling with one bound only.
VARIANTS = [
    (step, bound, lazy)
    for step in STEPS
    for bound in BOUNDS
    for lazy in (False, True)
    if not (lazy and step == "insphere" and bound != "known")
]


def solve(problem, optimum=None, options=None, **settings):
    method = Karmarkar(optimum=optimum if settings.get("bound") == "known" else None, **settings)
    return sparselp.solve(problem, method=method, crossover=False, threads=1, **options or {})


def maximised(lp):
    bounds = lp.row_lower, lp.row_upper, lp.col_lower, lp.col_upper
    return sparselp.Problem(-lp.c, lp.A, *bounds, offset=100 - lp.offset, maximize=True)


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize(("step", "bound", "lazy"), VARIANTS)
def test_every_variant_solves(benchmark_lp, name, step, bound, lazy):
    problem, optimum = benchmark_lp(f"netlib/{name}")
    result = solve(problem, optimum, step=step, bound=bound, lazy=lazy)
    assert (result.status, result.method, result.crossover_pivots) == ("optimal", "karmarkar", 0)
    assert result.objective == pytest.approx(optimum, rel=1e-7)
    assert "wrong" not in result.message


@pytest.mark.parametrize("bound", BOUNDS)
@pytest.mark.parametrize("name", gallery.tiny_lps())
def test_every_bound_settles_the_tiny_lps(name, bound):
    known = gallery.tiny_lps()[name]
    result = solve(known.problem, known.objective or 0.0, {"presolve": False}, bound=bound)
    assert result.status == known.status
    if known.status == "optimal":
        assert result.objective == pytest.approx(known.objective, rel=1e-7, abs=1e-7)
    else:
        assert result.ray is not None


@pytest.mark.parametrize("source", ["planted", "netlib/afiro", "netlib/sc50a"])
def test_theorem_11_4(benchmark_lp, source):
    """With α = 1/4 and a known optimum, each step lowers the potential by 1/32 or more."""
    known = gallery.planted_lp(10)
    planted = known.problem, known.objective
    problem, optimum = planted if source == "planted" else benchmark_lp(source)
    settings = {"step": "insphere", "alpha": 0.25, "bound": "known"}
    result = solve(problem, optimum, {"presolve": False}, **settings)
    assert result.status == "optimal"
    # Once the optimum is reached, any last steps for the multipliers' sake use the dual bound.
    steps = list(takewhile(lambda line: line.bound == optimum, result.history))
    assert len(steps) > 100
    assert steps[-1].objective == pytest.approx(optimum, rel=1e-7)
    assert np.diff([line.potential for line in steps]).max() <= -1 / 32


@pytest.mark.parametrize("bound", BOUNDS)
@pytest.mark.parametrize("maximize", [False, True])
def test_the_history_is_in_the_users_terms(bound, maximize):
    known = gallery.planted_lp(30)
    problem, optimum = known.problem, known.objective
    if maximize:
        problem, optimum = maximised(problem), 100 - optimum
    result = solve(problem, optimum, bound=bound)
    history, sign = result.history, -1 if maximize else 1
    assert [line.iteration for line in history] == list(range(1, result.iterations + 1))
    assert all(sign * line.bound <= sign * line.objective for line in history)
    assert all(0 < line.step <= 0.99 + 1e-12 and line.inner_iterations is None for line in history)
    assert history[-1].potential < history[0].potential
    assert [history[-1].objective, history[-1].bound] == pytest.approx([optimum] * 2, rel=1e-6)


def test_the_dual_bound_rises_as_the_potential_falls():
    known = gallery.planted_lp(60)
    history = solve(known.problem).history
    for before, after in pairwise(history):
        assert before.bound <= after.bound <= known.objective + 1e-9 * abs(known.objective)
        assert after.potential < before.potential


@pytest.mark.parametrize("error", [-50.0, 50.0])
def test_a_wrong_optimum_is_reported_and_does_no_harm(error):
    known = gallery.planted_lp(30)
    result = solve(known.problem, known.objective + error, bound="known")
    assert result.status == "optimal"
    assert result.objective == pytest.approx(known.objective, rel=1e-7)
    assert "is wrong" in result.message


@pytest.mark.parametrize(("seed", "shape"), [(107, (30, 40)), (122, ())])
def test_a_sliding_bound_survives_rounding(seed, shape):
    problem = gallery.random_lp(seed, *shape)
    assert solve(problem, options={"presolve": False}, bound="sliding").status == "optimal"


def test_lazy_scaling_trades_factorisations_for_counted_updates():
    pytest.importorskip("sksparse.cholmod")
    known = gallery.planted_lp(20)
    eager, lazy = (solve(known.problem, step="insphere", lazy=lazy) for lazy in (False, True))
    assert (lazy.status, lazy.linear_solver) == ("optimal", "cholmod")
    assert "rank_one_updates" not in eager.counts
    assert lazy.counts["rank_one_updates"] > lazy.iterations / 2
    assert lazy.counts["factorisations"] < eager.counts["factorisations"] / 3
    assert lazy.iterations < 1.2 * eager.iterations


@pytest.mark.parametrize(("asked", "used"), [("auto", "ldl"), ("ldl", "ldl"), ("cg", "cg")])
def test_lazy_scaling_works_without_cholmod(monkeypatch, asked, used):
    monkeypatch.setattr(cholmod, "available", lambda: False)
    result = solve(gallery.planted_lp(20).problem, options={"linear_solver": asked}, lazy=True)
    assert (result.status, result.linear_solver) == ("optimal", used)
    assert "rank_one_updates" not in result.counts


@pytest.mark.parametrize(
    ("settings", "complaint"),
    [
        ({"step": "long"}, "insphere"),
        ({"bound": "guess"}, "sliding"),
        ({"alpha": 1}, "between 0 and 1"),
        ({"alpha": "0.5"}, "between 0 and 1"),
        ({"bound": "known"}, "finite optimum"),
        ({"bound": "known", "optimum": np.nan}, "finite optimum"),
        ({"optimum": 3}, "goes with"),
        ({"weight": 0.5}, "1 or more"),
        ({"lazy": "yes"}, "True or False"),
    ],
)
def test_bad_settings_are_refused(settings, complaint):
    with pytest.raises(ValueError, match=complaint):
        Karmarkar(**settings)

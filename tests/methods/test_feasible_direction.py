import numpy as np
import pytest

import sparselp
from sparselp import Problem, gallery
from sparselp.methods.feasible_direction import STAGES


def solve(problem, **options):
    return sparselp.solve(problem, method="feasible-direction", presolve=False, **options)


@pytest.mark.parametrize("name", gallery.tiny_lps())
def test_tiny_lps(name):
    known = gallery.tiny_lps()[name]
    result = solve(known.problem)
    assert result.status == known.status
    if known.status == "optimal":
        assert result.objective == pytest.approx(known.objective, abs=1e-9)


@pytest.mark.parametrize("seed", range(70))
def test_it_agrees_with_simplex(seed):
    problem = gallery.random_lp(seed)
    result, expected = solve(problem), sparselp.solve(problem, method="simplex")
    assert result.status == expected.status
    if expected.status == "optimal":
        assert result.objective == pytest.approx(expected.objective, abs=1e-8)


@pytest.mark.parametrize("seed", [2, 22, 52, 177, 197, 302])
def test_huge_bounds_only_scale_the_optimum(seed):
    problem = gallery.random_lp(seed, 30, 40).replace(offset=0.0)
    sides = ("row_lower", "row_upper", "col_lower", "col_upper")
    huge = solve(problem.replace(**{side: 1e9 * getattr(problem, side) for side in sides}))
    assert huge.status == "optimal"
    assert huge.objective == pytest.approx(1e9 * solve(problem).objective, rel=1e-8)


def test_one_iteration_crosses_a_cube():
    result = solve(Problem(-np.ones(8), np.eye(8), -np.inf, 1))
    assert (result.iterations, result.objective) == (1, -8)
    # The fastest coordinate crosses a whole side, and a margin of 1 to 2 widenings at each end.
    assert 2 <= (result.history[0].step - 1) / STAGES[0][0] <= 4


@pytest.mark.parametrize("name", ["afiro", "degen2", "boeing2"])
def test_netlib_without_help_from_simplex(name, benchmark_lp):
    problem, optimum = benchmark_lp(f"netlib/{name}")
    result = solve(problem)
    assert (result.status, result.crossover_pivots) == ("optimal", 0)
    assert result.objective == pytest.approx(optimum, rel=1e-9)
    feasible = [line.objective for line in result.history if line.primal_infeasibility == 0]
    assert (np.diff(feasible) <= 1e-5 * abs(optimum)).all()


def test_the_iteration_limit_leaves_a_basis():
    result = solve(gallery.staircase(100), max_iterations=2)
    assert (result.status, result.iterations) == ("iteration_limit", 2)
    assert result.basis is not None

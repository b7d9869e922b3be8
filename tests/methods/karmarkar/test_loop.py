"""The default variant: its answers, its stops, and inexact projections."""

import numpy as np
import pytest

import sparselp
from sparselp import gallery
from sparselp.linalg.newton import LinearSolverError
from sparselp.methods.karmarkar import form, loop

ALONE = {"method": "karmarkar", "crossover": False, "threads": 1}


@pytest.fixture(scope="module")
def known():
    return gallery.planted_lp(60)


def wrap_solves(monkeypatch, wrapper):
    """Pass each Newton solve's ``dx, dy`` through ``wrapper``."""
    build = loop.newton_system

    class Wrapped:
        def __init__(self, *arguments):
            self._system = build(*arguments)

        def __getattr__(self, name):
            return getattr(self._system, name)

        def solve(self, *given, **named):
            return wrapper(*self._system.solve(*given, **named))

    monkeypatch.setattr(loop, "newton_system", Wrapped)


# Dense columns, dependent rows, no interior, free columns, boxes, and bad scaling.
@pytest.mark.parametrize(
    "name", ["fit2p", "degen2", "brandy", "greenbea", "cycle", "perold", "grow7", "pilot4"]
)
def test_hard_netlib_lps(benchmark_lp, name):
    problem, optimum = benchmark_lp(f"netlib/{name}")
    result = sparselp.solve(problem, **ALONE)
    assert result.status == "optimal"
    assert result.objective == pytest.approx(optimum, rel=1e-7)


def test_a_cap_on_the_scaling_does_not_stall_the_descent(benchmark_lp):
    problem, _ = benchmark_lp("kennington/osa-07")
    assert sparselp.solve(problem, max_iterations=90, **ALONE).status == "optimal"


@pytest.mark.parametrize("seed", range(70))
def test_random_lps_agree_with_simplex(seed):
    problem = gallery.random_lp(seed)
    result = sparselp.solve(problem, presolve=False, **ALONE)
    expected = sparselp.solve(problem, method="simplex")
    assert result.status == expected.status
    if result.status == "optimal":
        assert result.objective == pytest.approx(expected.objective, rel=1e-6, abs=1e-6)


@pytest.mark.parametrize("linear_solver", ["ldl", "cg"])
@pytest.mark.parametrize("offset", [0, 1e6])
def test_the_rows_are_met_when_no_variable_tends_to_zero(linear_solver, offset):
    rng = np.random.default_rng(0)
    A = rng.uniform(1, 2, (8, 20))
    b = A @ rng.uniform(0.1, 5, 20) ** 2
    for c in (np.zeros(20), A.sum(axis=0)):
        problem = sparselp.Problem(c, A, b, b, offset=offset)
        result = sparselp.solve(problem, linear_solver=linear_solver, presolve=False, **ALONE)
        assert result.status == "optimal"
        np.testing.assert_allclose(A @ result.x, b, rtol=1e-7)


def test_an_infeasible_lp_gets_a_farkas_ray():
    A, upper = np.array([[1.0, 2], [2, 1], [-1, -1]]), np.array([3.0, 3, -3])
    result = sparselp.solve(sparselp.Problem([1, 1], A, -np.inf, upper), presolve=False, **ALONE)
    assert result.status == "infeasible"
    assert result.ray.max() <= 0
    assert (result.ray @ A).max() <= 1e-9 < result.ray @ upper


def test_an_unbounded_lp_gets_a_ray_and_a_feasible_point():
    A = np.array([[1.0, -2], [-2, 1]])
    result = sparselp.solve(sparselp.Problem([-1, -1], A, -np.inf, 2), presolve=False, **ALONE)
    assert result.status == "unbounded"
    assert (A @ result.ray).max() <= 1e-9 < result.ray.min()
    assert (A @ result.x).max() <= 2 + 1e-8


@pytest.mark.parametrize(("constant", "value"), [("ROOM_FACTOR", 1.5), ("PENALTY_FACTOR", 1e-6)])
def test_m_and_the_artificial_cost_grow_when_too_small(monkeypatch, constant, value):
    # x₁ ≥ 1 and each variable is at least twice the last, so the optimum is far from the start.
    A = np.eye(12) - 2 * np.eye(12, k=-1)
    problem = sparselp.Problem(np.eye(12)[-1], A, np.eye(12)[0], np.inf)
    monkeypatch.setattr(form, constant, value)
    result = sparselp.solve(problem, presolve=False, **ALONE)
    assert (result.status, result.objective) == ("optimal", pytest.approx(2**11, rel=1e-7))
    assert {line.phase for line in result.history} == {"karmarkar"}
    monkeypatch.setattr(loop, "MOST_GROWTH", 1.0)
    assert sparselp.solve(problem, presolve=False, **ALONE).status == "inaccurate"


def test_crossover_ends_at_a_vertex(known):
    result = sparselp.solve(known.problem, method="karmarkar", crossover=True)
    assert (result.status, result.method) == ("optimal", "karmarkar")
    assert result.basis is not None
    assert result.objective == pytest.approx(known.objective, rel=1e-11)


def test_a_repeat_is_identical(known):
    first, second = (sparselp.solve(known.problem, **ALONE) for _ in range(2))
    np.testing.assert_array_equal(first.x, second.x)
    np.testing.assert_array_equal(first.row_dual, second.row_dual)


@pytest.mark.parametrize("bound", ["dual", "sliding", "primal-dual"])
def test_a_later_stop_returns_a_better_point(known, bound):
    options = ALONE | {"method": sparselp.Karmarkar(bound=bound)}
    needed, errors = sparselp.solve(known.problem, **options).iterations, []
    for limit in (0, needed // 2, needed - 1):
        result = sparselp.solve(known.problem, max_iterations=limit, **options)
        assert (result.status, result.iterations) == ("iteration_limit", limit)
        errors.append(max(result.residuals))
    assert errors[0] > errors[1] > errors[2]
    assert errors[2] < 1e-5


def test_a_callback_stops_at_the_point_it_saw(known):
    stopped = sparselp.solve(known.problem, callback=lambda line: line.iteration == 6, **ALONE)
    limited = sparselp.solve(known.problem, max_iterations=6, **ALONE)
    assert (stopped.status, stopped.iterations) == ("interrupted", 6)
    np.testing.assert_array_equal(stopped.x, limited.x)


@pytest.mark.parametrize("cause", ["time_limit", "inaccurate"])
def test_an_end_within_a_step_returns_the_last_point(monkeypatch, known, cause):
    limited = sparselp.solve(known.problem, max_iterations=6, presolve=False, **ALONE)
    seen = []

    def end(dx, dy):
        if len(seen) >= 6 and cause == "inaccurate":
            raise LinearSolverError("the back end broke")
        if len(seen) >= 6:
            monkeypatch.setattr("sparselp.monitor.perf_counter", lambda: 1e12)
        return dx, dy

    wrap_solves(monkeypatch, end)
    result = sparselp.solve(
        known.problem, callback=seen.append, time_limit=1e6, presolve=False, **ALONE
    )
    assert (result.status, result.iterations) == (cause, 6)
    assert ("the back end broke" in result.message) == (cause == "inaccurate")
    np.testing.assert_array_equal(result.x, limited.x)


def test_an_unreachable_tolerance_ends_with_the_best_point(known):
    result = sparselp.solve(known.problem, tol=1e-30, **ALONE)
    assert result.status == "inaccurate"
    assert max(result.residuals) < 1e-9


@pytest.mark.parametrize("linear_solver", ["cg", "amg"])
def test_iterative_projections_reach_the_same_optimum(linear_solver):
    problem = gallery.grid_flow(8, 3)
    result = sparselp.solve(problem, linear_solver=linear_solver, **ALONE)
    assert (result.status, result.linear_solver) == ("optimal", linear_solver)
    assert result.objective == pytest.approx(sparselp.solve(problem).objective, rel=1e-7)
    assert "factorisations" not in result.counts
    inner = sum(line.inner_iterations for line in result.history)
    assert result.iterations <= inner <= result.counts["cg_iterations"]


def test_inexact_projections_descend_and_leave_no_residual(monkeypatch, known):
    rng = np.random.default_rng(0)
    wrap_solves(monkeypatch, lambda dx, dy: (dx * rng.normal(1, 1e-4, dx.size), dy))
    result = sparselp.solve(known.problem, tol=1e-9, **ALONE)
    assert result.status == "optimal"
    assert np.diff([line.potential for line in result.history]).max() <= 0
    assert result.history[-1].primal_infeasibility < 1e-8


def test_a_direction_that_climbs_is_never_taken(monkeypatch, known):
    rng = np.random.default_rng(0)
    wrap_solves(monkeypatch, lambda dx, dy: (rng.permutation(dx), dy))
    result = sparselp.solve(known.problem, presolve=False, max_iterations=2000, **ALONE)
    assert result.status == "inaccurate"
    assert 0.0 in [line.step for line in result.history]
    assert np.isfinite(result.x).all()

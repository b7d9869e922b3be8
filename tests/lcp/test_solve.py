import numpy as np
import pytest
import scipy.sparse as sp

from sparselp import lcp
from sparselp.lcp.descent import RULES
from sparselp.lcp.monotone_system import MonotoneSystem
from sparselp.monitor import Monitor
from sparselp.options import Options


def assert_solved(M, q, result, tol=1e-8):
    assert result.status == "solved", result.message
    assert min(result.w.min(), result.z.min()) >= 0
    assert result.w @ result.z == 0
    assert np.abs(result.w - M @ result.z - q).max() < tol


def semidefinite(rng, n, rank, skew):
    B, K = rng.standard_normal((n, rank)), rng.standard_normal((n, n))
    return B @ B.T / n + skew * (K - K.T) / np.sqrt(n)


def p_matrix(rng, n):
    """Scaling the rows keeps the minors positive, but not the matrix semidefinite."""
    return np.exp(rng.standard_normal((n, 1))) * semidefinite(rng, n, n, 1.0)


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize("n", [2, 7, 30])
def test_descent_solves_p_matrices_with_a_falling_distance(rule, n):
    rng = np.random.default_rng(n)
    for _ in range(4):
        M, q = p_matrix(rng, n), rng.standard_normal(n)
        result = lcp.solve(M, q, "descent", rule=rule)
        assert_solved(M, q, result)
        assert (np.diff(result.history) < 0).all()


@pytest.mark.parametrize("scale", [1e-200, 1e200])
def test_descent_at_extreme_scales(scale):
    result = lcp.solve(scale * np.array([[1, 3], [0, 1]]), [-scale, -scale], "descent")
    assert result.status == "solved"
    assert result.z == pytest.approx([0, 1])


def test_descent_at_order_200():
    rng = np.random.default_rng(0)
    M, q = p_matrix(rng, 200), rng.standard_normal(200)
    result = lcp.solve(M, q)
    assert_solved(M, q, result)
    assert result.method == "descent"


@pytest.mark.parametrize(
    ("rule", "chosen"),
    [("block", [1, 4, 6]), ("least-index", [1]), ("least-recently-considered", [6])],
)
def test_rules(rule, chosen):
    assert RULES[rule](np.array([1, 4, 6]), 4).tolist() == chosen


def test_descent_solves_or_proves_that_it_need_not():
    rng = np.random.default_rng(1)
    seen = set()
    for _ in range(60):
        M, q = rng.integers(-3, 4, (4, 4)), rng.integers(-3, 4, 4)
        result = lcp.solve(M, q, "descent")
        seen.add(result.status)
        if result.status == "not_p_matrix":
            assert np.abs(result.witness).max() == pytest.approx(1)
            assert (result.witness * (M.T @ result.witness)).max() < 1e-10
            assert not lcp.classify(M).p
        else:
            assert_solved(M, q, result)
    assert seen == {"solved", "not_p_matrix"}


@pytest.mark.parametrize("skew", [0.0, 1.0])
def test_monotone_system_against_dense(skew):
    rng = np.random.default_rng(2)
    M, diagonal, b = semidefinite(rng, 20, 5, skew), 10 ** rng.uniform(-3, 3, 20), rng.random(20)
    system = MonotoneSystem(sp.csc_array(M), Options(), Monitor())
    system.update(diagonal)
    assert system.solve(b) == pytest.approx(np.linalg.solve(M + np.diag(diagonal), b))


@pytest.mark.parametrize("skew", [0.0, 1.0])
@pytest.mark.parametrize("rank", [0, 3, 25])
@pytest.mark.parametrize("size", [1e-6, 1.0, 1e6])
def test_interior_on_planted_degenerate_problems(rank, skew, size):
    rng = np.random.default_rng(rank)
    for _ in range(3):
        M, kind = semidefinite(rng, 25, rank, skew), rng.integers(3, size=25)
        q = size * ((kind == 0) * rng.random(25) - M @ ((kind == 1) * rng.random(25)))
        assert_solved(M, q, lcp.solve(M, q, "interior"), 1e-8 * size)


def test_interior_on_a_sparse_non_symmetric_grid():
    line = sp.diags_array([-1.5, 2, -0.5], offsets=[-1, 0, 1], shape=(50, 50))
    M, q = sp.kronsum(line, line), np.random.default_rng(0).standard_normal(2500)
    result = lcp.solve(M, q)
    assert_solved(M, q, result)
    assert result.method == "interior"


def test_interior_on_a_degenerate_lp_that_needs_more_regularisation(benchmark_lp):
    lp, optimum = benchmark_lp("netlib/blend")
    lower, upper = np.isfinite(lp.row_lower), np.isfinite(lp.row_upper)
    A = sp.vstack([lp.A[lower], -lp.A[upper]])
    q = np.concatenate([lp.c, -lp.row_lower[lower], lp.row_upper[upper]])
    result = lcp.solve(sp.block_array([[None, -A.T], [A, None]]), q, "interior")
    assert result.status == "solved"
    assert lp.c @ result.z[: lp.c.size] == pytest.approx(optimum)


@pytest.mark.parametrize("M", [[[1, -1], [-1, 1]], [[0, 1], [-1, 0]], [[0, 0], [0, 0]]])
def test_interior_proves_infeasibility(M):
    M, q = np.array(M), np.array([0.5, -1.0])
    result = lcp.solve(M, q, "interior")
    assert result.status == "infeasible"
    assert result.witness.min() >= 0 > q @ result.witness
    assert (M.T @ result.witness).max() <= 1e-9


def test_auto_enumerates_a_small_problem_of_no_class():
    rng = np.random.default_rng(4)
    methods = set()
    for _ in range(40):
        M, q = rng.standard_normal((4, 4)), rng.standard_normal(4)
        result = lcp.solve(M, q)
        methods.add(result.method)
        if lcp.all_solutions(M, q):
            assert_solved(M, q, result)
        else:
            assert result.status == "infeasible"
    assert {"descent", "enumeration"} <= methods


@pytest.mark.parametrize("method", ["descent", "interior"])
@pytest.mark.parametrize(
    ("limit", "status"),
    [({"time_limit": 0}, "time_limit"), ({"max_iterations": 1}, "iteration_limit")],
)
def test_a_limit_returns_a_complementary_point(method, limit, status):
    rng = np.random.default_rng(5)
    result = lcp.solve(semidefinite(rng, 30, 30, 1.0), rng.standard_normal(30), method, **limit)
    assert result.status == status
    assert result.w @ result.z == 0 < result.residual


def test_order_zero():
    assert lcp.solve(np.zeros((0, 0)), []).status == "solved"
    assert len(lcp.all_solutions(np.zeros((0, 0)), [])) == 1
    assert lcp.classify(np.zeros((0, 0))).p


@pytest.mark.parametrize(
    ("M", "q", "options", "message"),
    [
        ([[1, 2]], [1], {}, "M must be a square matrix"),
        ([[1]], [1, 2], {}, "q has shape"),
        ([[np.nan]], [1], {}, r"M\[0, 0\] is nan"),
        ([[1]], [np.inf], {}, r"q\[0\] is inf"),
        ([[1j]], [1], {}, "M must hold real numbers"),
        ([[1]], [1], {"method": "lemke"}, "choose from auto, descent, interior"),
        ([[1]], [1], {"rule": "first"}, "unknown rule"),
        ([[1, 3], [0, 1]], [-1, -1], {"method": "interior"}, "positive semidefinite"),
        ([[0, 1], [1, 0]], [-1, -1], {"method": "interior"}, "positive semidefinite"),
    ],
)
def test_bad_input_is_named(M, q, options, message):
    with pytest.raises(ValueError, match=message):
        lcp.solve(M, q, **options)

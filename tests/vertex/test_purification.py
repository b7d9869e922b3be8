import numpy as np
import pytest

from sparselp import Problem, purify
from sparselp.verify import Verifier

COSTS = np.array([-10, 4, 6, 2, 4, 8, 10])
EXAMPLE = Problem(
    COSTS,
    [[1, 0, 0, 1, 0, 1, -1], [0, 1, 0, 0, -1, 2, -1], [0, 0, 1, -1, 1, 1, -2]],
    [3, 5, 7],
    [3, 5, 7],
)
START = [2.5, 6, 6.5, 0.5, 1, 0, 0]


@pytest.mark.parametrize("sign", [1, -1])
def test_murtys_example_11_1(sign):
    vertex = purify(EXAMPLE.replace(c=sign * COSTS, maximize=sign < 0), START)
    assert vertex.x == pytest.approx([3, 5, 7, 0, 0, 0, 0])
    assert vertex.objective == pytest.approx(sign * 32)
    assert vertex.basis.col_status.tolist() == [1, 1, 1, 0, 0, 0, 0]
    assert vertex.ray is None


def around_a_point(seed):
    """An LP with every pattern of bounds, and a feasible point that lies on some of them."""
    rng = np.random.default_rng(seed)
    rows, cols = rng.integers(1, 15, size=2)
    A = rng.integers(-3, 4, (rows, cols)) * (rng.random((rows, cols)) < 0.5)
    x = rng.normal(size=cols)
    bounds = [
        value + side * rng.choice([0, 1, 2, np.inf], value.size)
        for value in (A @ x, x)
        for side in (-1, 1)
    ]
    return Problem(rng.integers(-2, 3, cols), A, *bounds, maximize=seed % 2), x


@pytest.mark.parametrize("seed", range(100))
def test_the_result_is_a_vertex_no_worse_or_a_ray(seed, assert_vertex):
    problem, x = around_a_point(seed)
    found, verifier = purify(problem, x), Verifier(problem)
    assert verifier.feasibility_error(found.x) < 1e-10
    assert (problem.c @ x - found.objective) * (-1 if problem.maximize else 1) > -1e-9
    if found.ray is None:
        assert_vertex(problem, found.basis, found.x)
    else:
        assert verifier.recession_error(found.ray) < 1e-10


def test_a_vertex_stays_where_it_is_even_if_not_optimal():
    assert purify(Problem([1, 2], [[1, 1]], 1, 1), [0, 1]).x.tolist() == [0, 1]


def test_an_unbounded_direction_is_returned():
    found = purify(Problem([-1, 0], [[1, -1]], 0, 0), [1, 1])
    assert found.ray / found.ray[0] == pytest.approx([1, 1])
    assert found.basis is None


def test_a_free_variable_at_zero_moves_to_a_true_vertex():
    assert purify(Problem([0], [[1]], -np.inf, 3, -np.inf), [0]).x.tolist() == [3]


def test_a_line_leaves_its_variable_at_zero():
    found = purify(Problem([1, 0], [[1, 0]], 1, 2, -np.inf), [1.5, 7])
    assert found.x.tolist() == [1, 0]
    assert found.basis.col_status.tolist() == [1, 3]


def test_a_slight_violation_is_not_passed_on():
    problem = Problem([0, 0], [[1, 1], [1, 0]], [1, -np.inf], [1, 1 - 1e-8])
    assert Verifier(problem).feasibility_error(purify(problem, [1, 0]).x) < 1e-14


@pytest.mark.parametrize(
    ("x", "message"),
    [
        ([3, 5, 8, 0, 0, 0, 0], r"row R2 is 8.0, outside \[7.0, 7.0\]"),
        ([4, 5, 6, -1, 0, 0, 0], "column C3 is -1.0"),
        ([3, 5, 7], r"x has shape \(3,\)"),
        ([3, np.nan, 7, 0, 0, 0, 0], r"x\[1\] is nan"),
    ],
)
def test_a_bad_point_is_refused(x, message):
    with pytest.raises(ValueError, match=message):
        purify(EXAMPLE, x)


@pytest.mark.parametrize("tol", [-1e-9, 1, np.nan, "1e-7", None])
def test_a_bad_tolerance_is_refused(tol):
    with pytest.raises(ValueError, match="tol must be"):
        purify(EXAMPLE, START, tol=tol)


def test_a_problem_feasible_only_within_the_tolerance_is_refused():
    with pytest.raises(ValueError, match="the problem itself is infeasible"):
        purify(Problem([1], [[1]], 1.001, 2, 0, 1), [1], tol=0.01)


def test_a_problem_without_rows_goes_to_its_bounds():
    box = Problem([1, -1], np.zeros((0, 2)), [], [], 0, 2)
    assert purify(box, [1, 1]).x.tolist() == [0, 2]

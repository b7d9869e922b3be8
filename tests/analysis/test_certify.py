import json
from fractions import Fraction

import numpy as np
import pytest

import sparselp
from sparselp import Basis, Problem, gallery
from sparselp.analysis.certificate import Certificate
from sparselp.formats import read_exact
from sparselp.study.datasets import instance_path

INF = np.inf


def basis(rows, cols):
    return Basis(np.array(rows, np.int8), np.array(cols, np.int8))


def exact(values):
    return np.vectorize(lambda v: Fraction(repr(float(v))), otypes=[object])(values)


def assert_optimal_pair(problem, proof):
    """The optimality conditions again, in dense fractions."""
    A, c, x = exact(problem.A.toarray()), exact(problem.c), np.array(proof.x, object)
    y, z = np.array(proof.row_dual, object), np.array(proof.col_dual, object)
    assert (A.T @ y + z == c).all()
    assert proof.objective == c @ x + exact(problem.offset)
    for values, duals, lower, upper in (
        (x, z, problem.col_lower, problem.col_upper),
        (A @ x, y, problem.row_lower, problem.row_upper),
    ):
        for value, dual, *bounds in zip(values, duals, lower, upper, strict=True):
            least, most = (exact(b).item() if np.isfinite(b) else b for b in bounds)
            assert least <= value <= most
            assert dual == 0 or value == (least if (dual > 0) != problem.maximize else most)


@pytest.mark.parametrize("kind", ["plain", "degenerate", "rank-deficient"])
def test_random_optima_are_proven_in_either_sense(kind):
    for seed in range(15):
        problem = gallery.random_lp(seed, kind=kind)
        result = sparselp.solve(problem, method="simplex")
        proof = sparselp.certify(problem, result.basis, improve=True)
        assert proof, proof.message
        assert_optimal_pair(problem, proof)


def test_tiny_lps_with_empty_parts():
    for known in gallery.tiny_lps().values():
        if known.status == "optimal":
            result = sparselp.solve(known.problem, method="simplex")
            proof = sparselp.certify(known.problem, result.basis, improve=True)
            assert float(proof.objective) == pytest.approx(known.objective)


@pytest.mark.parametrize("name", ["afiro", "boeing2", "etamacro", "scsd6"])
def test_netlib_optima_agree_with_the_index_to_the_last_digit(benchmark_lp, name):
    problem, optimum = benchmark_lp(f"netlib/{name}")
    source = instance_path(f"netlib/{name}")
    result = sparselp.solve(problem, method="simplex")
    proof = sparselp.certify(problem, result.basis, source=source, improve=True)
    assert float(proof.objective) == optimum


def test_a_cost_that_is_only_nearly_optimal_is_rejected_and_then_improved():
    problem = Problem([1.000000000000001, 1], [[1, 1]], 1, INF, col_names=["dear", "cheap"])
    proof = sparselp.certify(problem, basis([0], [1, 0]))
    assert (proof.proven, proof.objective, proof.x) == (False, None, None)
    assert proof.violations == [("column", 1, "cheap", "should_rise", 1e-15)]
    assert "column cheap would gain 1e-15 for each unit that it rose" in str(proof)
    better = sparselp.certify(problem, basis([0], [1, 0]), improve=True)
    assert (better.objective, better.x, better.pivots) == (1, [0, 1], 1)
    assert better.basis.col_status.tolist() == [0, 1]
    assert "was changed (pivots: 1)" in str(better)


def test_a_point_that_is_only_nearly_feasible_is_rejected_and_then_improved():
    problem = Problem([1], [[1], [3]], [0.3333333333333333, 1], INF)
    proof = sparselp.certify(problem, basis([0, 1], [1]))
    assert proof.violations == [("row", 1, "R1", "below_lower", 1e-16)]
    assert sparselp.certify(problem, proof.basis, improve=True).objective == Fraction(1, 3)


@pytest.mark.parametrize("seed", range(10))
def test_improvement_resolves_ties_that_only_the_last_digits_break(seed):
    problem = gallery.random_lp(seed, kind="degenerate")
    rng = np.random.default_rng(seed)
    rows, cols = (10 ** rng.uniform(-14, -11, size) for size in problem.shape)
    nearby = problem.replace(
        c=problem.c + cols * rng.choice([-1, 1], cols.size),
        row_lower=problem.row_lower - rows,
        row_upper=problem.row_upper + rows,
        col_lower=np.maximum(problem.col_lower, -1e3),
        col_upper=np.minimum(problem.col_upper, 1e3),
    )
    start = sparselp.solve(problem, method="simplex").basis
    assert_optimal_pair(nearby, sparselp.certify(nearby, start, improve=True))


def test_a_problem_that_is_only_nearly_feasible_cannot_be_improved():
    problem = Problem([1], [[3]], 1, INF, 0, 0.3333333333333333)
    proof = sparselp.certify(problem, basis([0], [1]), improve=True)
    assert not proof
    assert "ended as infeasible" in proof.message


MODEL = """NAME
ROWS
 N cost
 G ranged
COLUMNS
 x cost -1 ranged 1
 y cost 0.10000000000000000001
RHS
 rhs ranged 0.1
RANGES
 range ranged 0.2
BOUNDS
 LO bound y 1
ENDATA
"""


def test_the_numbers_of_the_file_are_used(tmp_path):
    path = tmp_path / "model.mps"
    path.write_text(MODEL)
    problem, vertex = sparselp.read(path), basis([2], [1, 0])
    for source in path, read_exact(path):
        proof = sparselp.certify(problem, vertex, source=source)
        assert proof.objective == Fraction("0.10000000000000000001") - Fraction("0.3")
    with pytest.raises(ValueError, match="differs from its source in row_upper"):
        sparselp.certify(problem.replace(row_upper=0.4), vertex, source=path)


@pytest.mark.parametrize(
    ("rows", "cols", "reason"),
    [
        ([0, 0], [1, 1], "the basis is singular"),
        ([0, 0], [1, 0], "1 basic variables, but there are 2 rows"),
        ([1, 1], [0, 2], "column C1 is put at its upper bound, which is infinite"),
        ([1, 1], [3, 0], "fails 2 of the conditions"),
    ],
)
def test_a_bad_basis_is_explained(rows, cols, reason):
    proof = sparselp.certify(Problem([1, 1], [[1, 2], [2, 4]], [1, 3], INF), basis(rows, cols))
    assert not proof
    assert reason in proof.message
    assert json.loads(json.dumps(proof.to_json(), allow_nan=False))["proven"] is False


@pytest.mark.parametrize(
    ("given", "message"),
    [
        (None, "crossover=True"),
        (basis([0], [1, 0]), r"col_status has shape \(2,\)"),
        (basis([7], [1]), r"row_status\[0\] is 7"),
    ],
)
def test_what_is_no_basis_raises(given, message):
    with pytest.raises(ValueError, match=message):
        sparselp.certify(Problem([1], [[1]], 1, INF), given)


def test_time_limit():
    proof = sparselp.certify(Problem([1], [[3]], 1, INF), basis([0], [1]), time_limit=0)
    assert not proof
    assert "time limit" in proof.message


def test_an_objective_of_many_thousand_digits_can_be_shown():
    proof = Certificate("Proven.", basis([], []), 0, Fraction(10**5000 + 1, 10**5000))
    assert "a fraction of 10003 characters" in str(proof)
    assert len(proof.to_json()["exact_objective"]) == 10003

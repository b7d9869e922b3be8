from math import inf
from pathlib import Path

import highspy
import numpy as np
import pytest

import sparselp
from sparselp import FormatError, FormatWarning, Problem, Status
from sparselp.formats import read_basis, read_solution, write_basis, write_solution

MODEL = Path(__file__).parents[2] / "examples/roastery.mps"
# Rows: at most, at least, ranged. Columns: nonnegative, at most, free, boxed.
SMALL = Problem(
    *(np.ones(4), np.ones((3, 4)), [-inf, 1, 1], [2, inf, 2], [0, -inf, -inf, 0], [inf, 1, inf, 1]),
    row_names=["le", "ge", "a range"],
    col_names=["p", "m", "f", "a box"],
)


@pytest.fixture(scope="module")
def solved():
    problem = sparselp.read(MODEL)
    return problem, sparselp.solve(problem, method="simplex")


@pytest.fixture
def highs():
    highs = highspy.Highs()
    highs.silent()
    highs.readModel(str(MODEL))
    return highs


@pytest.fixture
def file(tmp_path):
    def holding(text):
        (tmp_path / "file").write_text(text)
        return tmp_path / "file"

    return holding


@pytest.mark.parametrize("style", ["highs", "gurobi"])
def test_a_solution_reads_back_exactly(style, solved, tmp_path):
    problem, result = solved
    write_solution(problem, result, tmp_path / "a.sol", style)
    solution = read_solution(problem, tmp_path / "a.sol")
    assert (solution.objective, solution.x.tolist()) == (result.objective, result.x.tolist())
    if style == "highs":
        assert solution.status is Status.OPTIMAL
        assert solution.row_dual.tolist() == result.row_dual.tolist()
        assert solution.col_dual.tolist() == result.col_dual.tolist()


def test_highs_reads_our_solution(solved, highs, tmp_path):
    problem, result = solved
    write_solution(problem, result, tmp_path / "a.sol")
    assert highs.readSolution(str(tmp_path / "a.sol"), 0) == highspy.HighsStatus.kOk
    assert highs.getSolution().col_value == result.x.tolist()


@pytest.mark.parametrize("style", [0, 4], ids=["plain", "sparse"])
@pytest.mark.filterwarnings("error")
def test_we_read_the_solution_of_highs(style, solved, highs, tmp_path):
    highs.run()
    highs.writeSolution(str(tmp_path / "a.sol"), style)
    solution = read_solution(solved[0], tmp_path / "a.sol")
    assert solution.x == pytest.approx(highs.getSolution().col_value)
    if style == 0:
        assert solution.row_dual == pytest.approx(highs.getSolution().row_dual)


@pytest.mark.parametrize("problem", [Problem([1], [[1]], -inf, -1), Problem([-1], [[1]], 1, inf)])
def test_a_ray_travels_with_the_solution(problem, tmp_path):
    result = sparselp.solve(problem)
    write_solution(problem, result, tmp_path / "a.sol")
    solution = read_solution(problem, tmp_path / "a.sol")
    assert (solution.status, solution.ray.tolist()) == (result.status, result.ray.tolist())


@pytest.mark.parametrize("name", ["a box", "a_box"])
def test_a_list_in_any_order_with_zeros_left_out(name, file):
    with pytest.warns(FormatWarning, match="not listed.*2 times"):
        solution = read_solution(SMALL, file(f"# remark\n=obj= 3\n{name}\t1\np 2e0\n"))
    assert (solution.objective, solution.x.tolist()) == (3, [2, 0, 0, 1])


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("p 1\nq 2", "line 2: the model has no column 'q'"),
        ("p 1\np 2", "line 2: column 'p' is listed twice"),
        ("p 1,5", "decimal comma"),
        ("p nan", "not a number"),
        ("p", "its value"),
        ("", "empty"),
        ("Model status\nOptimal\n# Primal solution values\n# Columns 4\np 1", "cut short"),
    ],
)
def test_bad_solutions(text, words, file):
    with pytest.raises(FormatError, match=words):
        read_solution(SMALL, file(text))


def test_a_stored_basis_restarts_without_a_pivot(solved, tmp_path):
    problem, result = solved
    write_basis(problem, result.basis, tmp_path / "a.bas")
    basis = read_basis(problem, tmp_path / "a.bas")
    assert basis.row_status.tolist() == result.basis.row_status.tolist()
    assert basis.col_status.tolist() == result.basis.col_status.tolist()
    assert sparselp.solve(problem, basis=basis).iterations == 0


@pytest.mark.parametrize(
    ("records", "rows", "cols"),
    [
        ("", [1, 1, 1], [0, 2, 3, 0]),
        (" XL p le\n XU m ge\n UL a_box", [2, 0, 1], [1, 1, 3, 2]),
        (" xu p le 1.5\n XL f a_range", [2, 1, 0], [1, 2, 1, 0]),
        (" XU a box     a range", [1, 1, 2], [0, 2, 3, 1]),
    ],
)
def test_nonbasic_means_at_a_finite_bound(records, rows, cols, file):
    basis = read_basis(SMALL, file(f"* remark\nNAME small\n{records}\nENDATA\n"))
    assert (basis.row_status.tolist(), basis.col_status.tolist()) == (rows, cols)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (" XL p le", "cut short"),
        (" XL p\nENDATA", "missing"),
        (" ZZ p le\nENDATA", "expected XL"),
        (" XL p nil\nENDATA", "no row 'nil'"),
        (" XL p le\n XL m le\nENDATA", "line 2: row 'le' is listed twice"),
    ],
)
def test_bad_bases(text, words, file):
    with pytest.raises(FormatError, match=words):
        read_basis(SMALL, file(text))


def test_a_missing_basis_says_how_to_get_one(tmp_path):
    with pytest.raises(ValueError, match="crossover=True"):
        write_basis(SMALL, None, tmp_path / "a.bas")

"""What we write means the same to other solvers, and what they write, we read."""

import string
import warnings
from math import inf
from pathlib import Path

import numpy as np
import pytest

import sparselp
from sparselp import Problem
from tests.formats import programs

CASES = Path(__file__).parent / "cases"
ROASTERY = Path(__file__).parents[2] / "examples/roastery.lp"
KEYWORDS = [
    *("bin", "binary", "gen", "general", "end", "st", "bounds", "max", "min", "free", "semi"),
    *("sos", "subject", "to"),
]
NAMES = [
    *KEYWORDS,
    *("e", "E", "e1", "ee", "e.1", "E9x", "int", "Ints", "integer", "pwl", "scenario", "Constant"),
    *("obj", "filler", "inflow", "nan", "1x", "é", "日本", "東京", "x[1,2]", "a-b", "L" * 300),
    *(pattern.format(mark) for mark in string.punctuation for pattern in ("{}p", "q{}r")),
]


def optimum(problem):
    with warnings.catch_warnings(action="ignore"):
        result = sparselp.solve(problem, crossover=True)
    assert result.status == "optimal"
    return result.objective


def with_names(names, **more):
    """Each column ends at its own number, held by a row of its own name; its bounds matter too."""
    numbers = np.arange(1.0, len(names) + 1)
    labels = {"row_names": names, "col_names": names}
    return Problem(-numbers, 2 * np.eye(len(names)), -9, 2 * numbers, -1, 999, **labels, **more)


MODELS = {
    "constant": lambda: sparselp.read(CASES / "constant.mps"),
    "e1": lambda: sparselp.read(CASES / "name_e1.mps"),
    "int": lambda: sparselp.read(CASES / "name_int.mps"),
    "names": lambda: with_names(NAMES, offset=0.5, integer=True),
    "no rows": lambda: Problem([1, -1], [], [], [], [2, -inf], [inf, -3]),
    "no columns": lambda: Problem([], np.zeros((1, 0)), -1, 1, offset=4),
    "odd rows": lambda: Problem([1, 1], [[0, 0], [1, 1], [1, -1]], [-1, -inf, 2], inf, [-inf, 1]),
}


@pytest.mark.parametrize("solver", programs.OPTIMUM)
@pytest.mark.filterwarnings("ignore::sparselp.FormatWarning")
def test_our_lp_files_mean_the_same_to_all(solver, tmp_path, assert_same):
    path = tmp_path / "model.lp"
    for label, build in MODELS.items():
        sparselp.write(build(), path)
        assert programs.OPTIMUM[solver](path) == pytest.approx(optimum(build())), label
        assert_same(sparselp.read(path), build(), names=False)
    path.write_bytes(ROASTERY.read_bytes())
    assert programs.OPTIMUM[solver](path) == pytest.approx(12157)


@pytest.mark.parametrize(
    ("solver", "keeps_sense", "constant"),
    [
        *((solver, True, 7.5) for solver in ("highs", "gurobi", "cplex", "scip")),
        ("cbc", False, 7.5),
        ("glpk", None, -7.5),
    ],
)
def test_what_the_manual_says_of_mps_dialects(solver, keeps_sense, constant, tmp_path):
    path, problem = tmp_path / "model.mps", MODELS["constant"]()
    sparselp.write(problem.replace(maximize=False), path)
    assert programs.OPTIMUM[solver](path) == constant
    sparselp.write(problem.replace(offset=0), path)
    if keeps_sense is None:
        assert "processing error" in programs.glpsol(path)
    else:
        assert programs.OPTIMUM[solver](path) == 12 * keeps_sense


REWRITERS = {
    "highs": lambda mps, lp: programs.highs_model(mps).writeModel(str(lp)),
    "gurobi": lambda mps, lp: programs.gurobi_model(mps).write(str(lp)),
    "cplex": lambda mps, lp: programs.cplex_model(mps).write(str(lp)),
    "scip": lambda mps, lp: programs.scip_model(mps).writeProblem(str(lp), verbose=False),
    "glpk": lambda mps, lp: programs.glpsol(mps, "--wlp", lp),
    "cbc": lambda mps, lp: programs.run("cbc", mps, "presolve", "off", "export", lp),
}
INDEXED = ["ship[Saint-Denis]", "ship[Saint-Malo]", "p[2024-01-01]", "p[-1]", "q(-1,a)", "x"]


@pytest.mark.parametrize("solver", REWRITERS)
@pytest.mark.parametrize("names", [INDEXED, KEYWORDS], ids=["indices", "keywords"])
def test_we_read_their_lp_files(solver, names, tmp_path):
    for integer in (False, True):
        for first in range(0, len(names), 3):
            # A cost of 1 leaves the objective's first name alone at the start of a line.
            problem = with_names(names[first:] + names[:first], integer=integer)
            problem.c[0], problem.col_lower[1], problem.col_upper[1] = 1, -inf, -1
            problem.row_lower[:] = -inf
            sparselp.write(problem, tmp_path / "model.mps")
            REWRITERS[solver](tmp_path / "model.mps", tmp_path / "model.lp")
            with warnings.catch_warnings():
                warnings.simplefilter("error")
                warnings.filterwarnings("ignore", ".*what Cbc means")
                theirs = sparselp.read(tmp_path / "model.lp")
            assert theirs.shape == problem.shape
            assert (0 if theirs.integer is None else theirs.integer.sum()) == integer * len(names)
            assert optimum(theirs) == pytest.approx(optimum(problem))


@pytest.mark.parametrize("name", KEYWORDS)
@pytest.mark.parametrize("kind", ["Integer", "Binary"])
@pytest.mark.filterwarnings("ignore:.*both a variable and a keyword")
def test_pulp_lists_keywords_without_an_indent(name, kind, tmp_path):
    pulp = pytest.importorskip("pulp")
    model = pulp.LpProblem("model", pulp.LpMaximize)
    variables = [model.add_variable(each, 0, 5, kind) for each in (name, "z")]
    model += variables[0] + 2 * variables[1]
    model += pulp.lpSum(variables) <= 20
    model.writeLP(tmp_path / "model.lp")
    problem = sparselp.read(tmp_path / "model.lp")
    assert problem.integer.tolist() == [True, True]
    assert optimum(problem) == pytest.approx(15 if kind == "Integer" else 3)


@pytest.mark.parametrize(
    ("name", "objective", "cols", "doubt"),
    [
        ("hyphen_name.lp", 16, 2, ""),
        ("date_name.lp", 7, 2, ""),
        ("integer_named_bin.lp", 7, 2, ""),
        ("text_after_end.lp", 3, 2, ""),
        ("gurobi_constant.lp", 19.5, 2, ""),
        ("cbc_upper_then_free.lp", 1, 1, "the bound is kept, which is what Cbc means"),
        ("star_comment.mps", 2, 1, ""),
    ],
)
def test_files_that_are_easy_to_misread(name, objective, cols, doubt, parse):
    problem, doubts = parse((CASES / name).read_bytes())
    assert (optimum(problem), problem.shape[1]) == (pytest.approx(objective), cols)
    assert [doubt in each for each in doubts] == [True] * bool(doubt)


@pytest.mark.parametrize(
    ("name", "cause"), [("typed_brackets.lp", "no brackets"), ("c_comment.lp", "opens no comment")]
)
def test_mistyped_files(name, cause):
    with pytest.raises(sparselp.FormatError, match=cause):
        sparselp.read(CASES / name)

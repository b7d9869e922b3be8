"""Solutions and bases as the real programs write them, about an LP file that we wrote."""

import io
import json
from math import inf
from pathlib import Path

import pytest

import sparselp
from sparselp import FormatError, Problem
from sparselp.cli import main
from sparselp.formats import read_basis, read_solution
from tests.formats import programs
from tests.formats.programs import cplex_model, glpsol, gurobi_model, highs_model, run, scip_model

CASES = Path(__file__).parent / "cases"
# A constant, a range at each side, a name that must change, and a long one. The optimum is unique.
MODEL = Problem(
    [3, 2.5, -1, -2, 0],
    [[1, 0, -1, 0, 0], [1, 1, 0, 0, 0], [0, 1, 0, 1, 0], [1, 1, 1, 1, 1]],
    [-1, 5, 4, -inf],
    [1, 5, 9, 99],
    [0, -inf, -inf, 0, 0],
    [4, 3, inf, inf, 0],
    offset=7.5,
    maximize=True,
    row_names=["gap", "total", "x", "a_very_long_row_name"],
    col_names=["x", "e1", "a_very_long_column_name", "w", "idle"],
)
X, OPTIMUM = [2, 3, 1, 1, 0], 18


def cplex_solution(lp, out):
    model = cplex_model(lp)
    model.solution.write(str(out))


def cplex_basis(lp, out):
    model = cplex_model(lp)
    model.solution.basis.write(str(out))


def coin(program, *options):
    return lambda lp, out: run(program, lp, "solve", *options, "solution", out)


SOLUTIONS = {
    "highs": (lambda lp, out: highs_model(lp).writeSolution(str(out), 0), "optimal"),
    "gurobi": (lambda lp, out: gurobi_model(lp).write(str(out)), "feasible"),
    "cplex": (cplex_solution, "optimal"),
    "scip": (lambda lp, out: scip_model(lp).writeBestSol(str(out)), "feasible"),
    "cbc": (coin("cbc"), "feasible"),
    "cbc with rows": (coin("cbc", "printingOptions", "all"), "optimal"),
    "clp": (coin("clp"), "feasible"),
    "clp with rows": (coin("clp", "printingOptions", "rows"), "optimal"),
    "glpk": (lambda lp, out: glpsol(lp, "--write", out), "optimal"),
    "glpk interior": (lambda lp, out: glpsol(lp, "--interior", "--write", out), "optimal"),
    "glpk report": (lambda lp, out: glpsol(lp, "--output", out), "feasible"),
}
BASES = {
    "highs": lambda lp, out: highs_model(lp).writeBasis(str(out)),
    "gurobi": lambda lp, out: gurobi_model(lp).write(str(out)),
    "cplex": cplex_basis,
    "clp": lambda lp, out: run("clp", lp, "solve", "basisOut", out),
}

pytestmark = pytest.mark.filterwarnings("ignore:.*(were changed|rounds to 6 digits)")


@pytest.fixture
def lp(tmp_path):
    sparselp.write(MODEL, tmp_path / "model.lp")
    return tmp_path / "model.lp"


def check(model, solution, capsys):
    capsys.readouterr()
    main(["check", str(model), str(solution), "--json"])
    told = json.loads(capsys.readouterr().out)
    return told["verdict"], told["objective"]


def as_windows_saves(path):
    text = path.read_text().replace("\n", " \r\n")
    return [io.BytesIO(f"\r\n{text}\r\n".encode(encoding)) for encoding in ("utf-8-sig", "utf-16")]


@pytest.mark.parametrize("solver", SOLUTIONS)
def test_solutions(solver, lp, capsys):
    (write, verdict), out = SOLUTIONS[solver], lp.with_suffix(".sol")
    write(lp, out)
    assert check(lp, out, capsys) == (verdict, pytest.approx(OPTIMUM))
    for file in (out, *as_windows_saves(out)):
        solution = read_solution(MODEL, file)
        assert solution.x == pytest.approx(X, abs=1e-6)
        assert solution.objective == pytest.approx(OPTIMUM)
    sparselp.write(MODEL.replace(col_upper=[1.5, 3.5, inf, inf, 0]), lp)
    assert check(lp, out, capsys)[0] == "rejected"


@pytest.mark.parametrize("solver", ["cplex", "scip", "cbc with rows", "glpk", "glpk report"])
def test_solutions_of_integer_models_claim_only_their_point(solver, lp):
    sparselp.write(MODEL.replace(integer=True), lp)
    SOLUTIONS[solver][0](lp, lp.with_suffix(".sol"))
    solution = read_solution(MODEL, lp.with_suffix(".sol"))
    assert solution.x == pytest.approx(X)
    assert solution.status is None or solver == "cbc with rows"


@pytest.mark.parametrize("solver", SOLUTIONS)
@pytest.mark.filterwarnings("ignore::sparselp.FormatWarning")
def test_a_file_that_is_cut_anywhere_raises_nothing_but_a_format_error(solver, lp):
    SOLUTIONS[solver][0](lp, lp.with_suffix(".sol"))
    text, refused = lp.with_suffix(".sol").read_bytes(), 0
    for size in range(0, len(text), 1 + len(text) // 100):
        try:
            read_solution(MODEL, io.BytesIO(text[:size]))
        except FormatError:
            refused += 1
    assert refused > 10


def test_glpk_on_an_mps_file(tmp_path, capsys):
    mps, out = tmp_path / "model.mps", tmp_path / "model.sol"
    sparselp.write(MODEL.replace(c=-MODEL.c, offset=0, maximize=False), mps)
    programs.glpsol(mps, "--write", out)
    assert check(mps, out, capsys) == ("optimal", pytest.approx(7.5 - OPTIMUM))


@pytest.mark.parametrize(
    "write", [coin("cbc"), lambda lp, out: glpsol(lp, "--nopresol", "--write", out)]
)
def test_a_claim_of_infeasibility(write, lp):
    sparselp.write(MODEL.replace(col_upper=[1, 1, inf, inf, 0]), lp)
    write(lp, lp.with_suffix(".sol"))
    assert read_solution(MODEL, lp.with_suffix(".sol")).status == "infeasible"


@pytest.mark.parametrize("solver", BASES)
def test_bases(solver, lp):
    out = lp.with_suffix(".bas")
    BASES[solver](lp, out)
    for file in (out, *as_windows_saves(out)):
        result = sparselp.solve(MODEL, basis=read_basis(MODEL, file))
        assert (result.objective, result.iterations) == (pytest.approx(OPTIMUM), 0)


@pytest.mark.parametrize(
    ("model", "solution"),
    [
        ("gurobi_constant.lp", "gurobi_constant.sol"),
        ("constant.mps", "scip.sol"),
        ("constant.mps", "cbc.sol"),
    ],
)
def test_sparse_solutions(model, solution, capsys):
    assert check(CASES / model, CASES / solution, capsys) == ("feasible", 19.5)


@pytest.mark.parametrize(
    "text", [(CASES / "highs.bas").read_bytes(), b"HiGHS v1\nValid\n# Columns 1\n1\n# Rows 1\n2\n"]
)
def test_both_versions_of_the_basis_file_of_highs(text):
    problem = sparselp.read(CASES / "constant.mps")
    result = sparselp.solve(problem, basis=read_basis(problem, io.BytesIO(text)))
    assert (result.objective, result.iterations) == (19.5, 0)


@pytest.mark.parametrize(
    "text",
    [
        '{"SolutionInfo": {"Status": 2}}',
        "Columns\n Index Status Lower Upper Primal Dual Name",
        "\nValue of objective function: 18\n\nActual values of the variables:\nx 2",
        '<?xml version="1.0"?>\n<osrl/>',
        "name,value\nx,2",
    ],
)
def test_other_formats_are_refused_with_a_list_of_ours(text):
    with pytest.raises(FormatError, match=r"HiGHS.*Gurobi.*SCIP.*Cbc.*GLPK.*CPLEX"):
        read_solution(MODEL, io.BytesIO(text.encode()))


def test_xml_entities_are_refused():
    text = b'<!DOCTYPE a [<!ENTITY b "x">]>\n<CPLEXSolution/>'
    with pytest.raises(FormatError, match="no DOCTYPE"):
        read_solution(MODEL, io.BytesIO(text))

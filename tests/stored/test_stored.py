"""Files as each release wrote them, in a folder named after it. All must open whole, for good."""

import json
from dataclasses import asdict
from math import inf
from pathlib import Path

import pytest

import sparselp
from sparselp.formats import read_basis, read_solution
from sparselp.study.journal import load_study

FIRST = Path(__file__).parent / "0.1.0"
MODEL = sparselp.Problem(
    [3, 2.5, -1, -2, 0, 0.1],
    [
        [1, 0, -1, 0, 0, 0],
        [1, 1, 0, 0, 0, 0],
        [0, 1, 0, 1, 0, 0],
        [1, 1, 1, 1, 1 / 3, 0],
        [0, 0, 0, 0, 1, 1],
    ],
    [-1, 5, 4, -inf, -inf],
    [1, 5, 9, 99, inf],
    [0, -inf, -inf, 0, 0, -2],
    [4, 3, inf, inf, 0, 7],
    offset=7.5,
    maximize=True,
    name="stored model",
    row_names=["gap", "total", "a range", "cap[1]", "idle"],
    col_names=["x", "e1", "int", "café", "bin", "a|b"],
    integer=[0, 0, 0, 0, 0, 1],
)
X = pytest.approx([2, 3, 1, 1, 0, 7])

pytestmark = pytest.mark.filterwarnings("error")


@pytest.mark.parametrize(
    ("suffix", "cap", "bin"), [("mps", "cap[1]", "bin"), ("lp", "cap_1_", "_bin")]
)
def test_models(suffix, cap, bin):
    problem = sparselp.read(FIRST / f"model.{suffix}")
    for field in ("c", "row_lower", "row_upper", "col_lower", "col_upper", "integer"):
        assert getattr(problem, field).tolist() == getattr(MODEL, field).tolist(), field
    assert problem.A.toarray().tolist() == MODEL.A.toarray().tolist()
    assert (problem.offset, problem.maximize, problem.name) == (7.5, True, "stored model")
    assert problem.row_names == ["gap", "total", "a_range", cap, "idle"]
    assert problem.col_names == ["x", "e1", "int", "café", bin, "a|b"]


def test_optimal_solutions():
    full, short = (read_solution(MODEL, FIRST / name) for name in ("optimal.sol", "gurobi.sol"))
    assert (full.status, full.objective, full.x) == ("optimal", pytest.approx(18.7), X)
    assert full.row_dual == pytest.approx([1, 2, -2, 0, 0])
    assert full.col_dual == pytest.approx([0, 2.5, 0, 0, 0, 0.1])
    assert (short.objective, short.x) == (pytest.approx(18.7), X)


def test_solutions_with_a_ray():
    infeasible = read_solution(MODEL, FIRST / "infeasible.sol")
    assert (infeasible.status, infeasible.ray.tolist()) == ("infeasible", [0, 1, 0, 0, 0])
    unbounded = read_solution(MODEL, FIRST / "unbounded.sol")
    assert (unbounded.status, unbounded.ray.tolist()) == ("unbounded", [0, 0, 0, 0, 0, 1])
    assert unbounded.x[[0, 5]].tolist() == [2.8484883847683187, 16.93382980645253]


def test_basis():
    basis = read_basis(MODEL, FIRST / "model.bas")
    assert basis.row_status.tolist() == [2, 2, 0, 1, 1]
    assert basis.col_status.tolist() == [1, 2, 1, 1, 0, 2]


def test_study():
    study = load_study(FIRST / "study.jsonl")
    plan, *runs = map(json.loads, (FIRST / "study.jsonl").read_text().splitlines())
    del plan["format"], plan["version"]
    for stored, loaded in zip([plan, *runs], [study.plan, *study.runs.values()], strict=True):
        assert {key: asdict(loaded)[key] for key in stored} == stored
    assert len(runs) == 2

import json

import numpy as np
import pytest
import scipy.sparse as sp
from scipy.optimize import linprog

import sparselp
from sparselp import Problem, gallery
from sparselp.analysis.subsystem import Subsystem
from sparselp.monitor import Stopped

INF = np.inf


def feasible(problem, members):
    """SciPy's verdict on these bounds alone."""
    if not members:
        return True
    rows, cols = problem.shape
    normals = sp.vstack([problem.A, sp.eye_array(cols)], format="csr")
    chosen = normals[[member.position + rows * (member.kind == "column") for member in members]]
    signs = np.array([1.0 if member.side == "upper" else -1.0 for member in members])
    limits = signs * [member.bound for member in members]
    answer = linprog(np.zeros(cols), sp.diags_array(signs) @ chosen, limits, bounds=(None, None))
    assert answer.status in (0, 2)
    return answer.status == 0


def assert_irreducible(problem):
    found = sparselp.conflict(problem)
    members = found.members
    assert found.irreducible, found.message
    for member in members:
        assert member.bound == getattr(problem, f"{member.kind[:3]}_{member.side}")[member.position]
    assert not feasible(problem, members)
    for dropped in range(len(members)):
        assert feasible(problem, members[:dropped] + members[dropped + 1 :])
    assert sparselp.solve(found.problem).status == "infeasible"


@pytest.mark.parametrize("seed", range(25))
def test_dropping_any_member_makes_a_random_conflict_feasible(seed):
    assert_irreducible(gallery.random_lp(seed, kind="infeasible"))


@pytest.mark.parametrize("name", ["galenet", "itest6", "bgprtr", "woodinfe", "forest6", "klein1"])
def test_dropping_any_member_makes_a_netlib_conflict_feasible(benchmark_lp, name):
    assert_irreducible(benchmark_lp(f"infeasible/{name}")[0])


def test_tiny_lps():
    for known in gallery.tiny_lps().values():
        if known.status == "infeasible":
            assert_irreducible(known.problem)
        else:
            found = sparselp.conflict(known.problem)
            assert (found.members, str(found)) == ([], "The problem is feasible.")


@pytest.fixture
def short_supply():
    A = [[1, 1, 0], [0, 1, 1], [1, 0, 0]]
    names = {"row_names": ["demand", "idle", "plant"], "col_names": "xyz"}
    return Problem([1, 1, 1], A, [10, 0, -INF], [INF, 99, 4], 0, [INF, 5, 1], **names)


def test_members_are_named(short_supply):
    found = sparselp.conflict(short_supply)
    assert (found.rows, found.columns) == (["demand", "plant"], ["y"])
    assert ["column", "y", "<=", "5"] in map(str.split, str(found).splitlines())
    first = json.loads(json.dumps(found.to_json(), allow_nan=False))["members"][0]
    assert first == {"kind": "row", "position": 0, "name": "demand", "side": "lower", "bound": 10}
    assert found.problem.row_names == ["demand", "plant"]


@pytest.mark.parametrize(
    ("lower", "upper", "sides"), [(2, 1, ["lower", "upper"]), (INF, INF, ["lower"])]
)
def test_crossed_bounds(lower, upper, sides):
    found = sparselp.conflict(Problem([1, 1], [[1, 1]], 0, 5, [0, lower], [1, upper]))
    assert found.irreducible
    assert [(member.name, member.side) for member in found.members] == [("C1", s) for s in sides]


def test_no_time_gives_no_members(short_supply):
    found = sparselp.conflict(short_supply, time_limit=0)
    assert (found.status, found.members, found.irreducible) == ("time_limit", [], False)


def test_a_stopped_filter_keeps_the_set_so_far(short_supply, monkeypatch):
    def stop(*_):
        raise Stopped(sparselp.Status.TIME_LIMIT)

    monkeypatch.setattr(Subsystem, "without", stop)
    found = sparselp.conflict(short_supply)
    assert not found.irreducible
    assert "time_limit" in found.message
    assert not feasible(short_supply, found.members)


def test_a_conflict_of_one_bound():
    found = sparselp.conflict(Problem([1], [[0]], 1, 3))
    assert (found.rows, found.message) == (["R0"], "This bound cannot hold.")

import copy
import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import scipy.sparse as sp

import sparselp
from sparselp import Basis, Model, Problem, gallery
from sparselp.model import resolve
from sparselp.model.warm import Warm
from sparselp.outcome import Outcome


@pytest.fixture
def model():
    names = {"row_names": ["labour", "wood"], "col_names": ["tables", "chairs"]}
    lp = Problem([3, 2], [[1, 1], [1, 3]], -np.inf, [4, 6], 0, [3, np.inf], maximize=True, **names)
    solved = Model(lp)
    assert solved.solve().objective == pytest.approx(11)
    return solved


def tampered(**parts):
    A = sp.csr_array([[1.0, 2.0]])
    vars(A).update({name: np.array(part) for name, part in parts.items()})
    return A


@pytest.mark.parametrize(
    ("edit", "arguments", "message"),
    [
        ("set_costs", ([0, 2], 1), "no column 2"),
        ("set_costs", ([-1], 1), "no column -1"),
        ("set_costs", ([0, 10**30], 1), "no column 1000"),
        ("set_costs", ([0.5], 1), "index or name"),
        ("set_costs", ([True, False], 1), "index or name"),
        ("set_costs", (None, 1), "index or name"),
        ("set_costs", ([[0]], 1), "flat sequence"),
        ("set_costs", (["tables", "stools"], 1), "no column named 'stools'"),
        ("set_costs", ([0, 1], [1, np.inf]), r"values\[1\] is inf"),
        ("set_costs", ([0, 1], [1, 2, 3]), "values has shape"),
        ("set_costs", ([0], [1j]), "real numbers"),
        ("set_col_bounds", ([0], 1, np.nan), r"upper\[0\] is nan"),
        ("set_row_bounds", ([0], "low", 1), "lower must hold real numbers"),
        ("set_coefficients", ([0, 1], [0, 1, 1], 1), "rows has 2 entries"),
        ("set_coefficients", ([0], [0], np.nan), "is nan"),
        ("add_rows", ([[1, 2, 3]], 0, 1), "the model has 2 columns"),
        ("add_rows", ([[1, np.inf]], 0, 1), r"A\[0, 1\] is inf"),
        ("add_rows", (tampered(indices=[0, 7]), 0, 1), "not a valid sparse matrix"),
        ("add_rows", (tampered(indptr=[0, 9]), 0, 1), "not a valid sparse matrix"),
        ("add_rows", ([[1, 2]], 0, 1, ["wood"]), "already a row named 'wood'"),
        ("add_rows", ([[1, 2]], 0, 1, ["a", "b"]), "names has 2 entries"),
        ("add_cols", ([1, 2], [[1], [2]]), "c has shape"),
        ("add_cols", (1, np.eye(2), 0, 1, ["a", "a"]), "already a column named 'a'"),
        ("delete_rows", ([0, 2],), "no row 2"),
        ("__setattr__", ("offset", np.nan), "offset must be"),
        ("__setattr__", ("maximize", "no"), "maximize must be"),
        ("__setattr__", ("basis", Basis([1, 1, 1], [0, 0])), "row_status has shape"),
        ("tableau_row", (2,), "no row of the tableau 2"),
        ("tableau_col", (4,), "no variable 4"),
    ],
)
def test_a_bad_edit_changes_nothing(model, edit, arguments, message):
    before = pickle.dumps(model)
    with pytest.raises(ValueError, match=message):
        getattr(model, edit)(*arguments)
    assert pickle.dumps(model) == before
    assert model.solve().iterations == 0


def test_names_follow_their_lines(model):
    model.add_cols([5, 0], [[2, 0], [2, 0]], names=["desks", "C3"])
    model.delete_cols(["tables"])
    model.add_cols(0, [0, 0])
    model.set_col_bounds("desks", 0, 1)
    assert model.solve().values() == pytest.approx(
        {"chairs": 4 / 3, "desks": 1, "C3": 0, "C3_4": 0}
    )


def test_a_named_line_gives_the_others_their_default_names():
    model = Model(Problem([1, 1], [[1, 1]], 1, 2))
    with pytest.raises(ValueError, match="already a row named 'R0'"):
        model.add_rows([1, 0], 0, 1, names=["R0"])
    model.add_rows([1, 0], 0, 1, names=["cap"])
    assert model.problem.row_names == ["R0", "cap"]


def test_repeated_entries_of_a_sparse_matrix_add_up(model):
    model.add_rows(sp.csr_array(([1.0, 2.0], [1, 1], [0, 2]), shape=(1, 2)), 0, 1e30)
    assert model.problem.A.toarray()[2].tolist() == [0, 3]
    assert model.problem.row_upper[2] == np.inf


def test_nothing_is_shared_with_the_caller(model):
    problem, result, twin = model.problem, model.solve(), copy.copy(model)
    model.set_costs([0], 1)
    model.set_coefficients([0], [0], 7)
    model.delete_rows([1])
    model.solve().x[:] = 9
    assert (problem.c[0], problem.A[0, 0], result.row_names) == (3, 1, ["labour", "wood"])
    assert (twin.solve().objective, twin.solve().iterations) == (pytest.approx(11), 0)


def test_rays_and_crossed_bounds(model):
    model.set_row_bounds(["labour"], 9, np.inf)
    result = model.solve()
    assert (result.status, result.method) == ("infeasible", "simplex")
    assert result.ray[0] > 0 > result.ray[1]
    model.delete_rows(["wood"])
    result = model.solve()
    assert (result.status, result.ray[0]) == ("unbounded", 0)
    model.set_col_bounds(["chairs"], 2, 1)
    assert "chairs has lower bound 2" in model.solve().message
    model.set_col_bounds(["chairs"], 0, 7)
    assert model.solve().objective == pytest.approx(23)


def test_a_model_grows_from_nothing():
    model = Model()
    assert model.solve().status == "optimal"
    model.add_cols(np.ones(50), None)
    for k in range(2000):
        model.add_rows(np.eye(1, 50, k % 50), k, np.inf)
    assert model.solve().objective == pytest.approx(sum(range(1950, 2000)))


@pytest.mark.parametrize("unit", [1e-12, 1e12])
def test_a_change_of_units_needs_no_pivot(model, unit):
    model.set_costs([0, 1], [3 * unit, 2 * unit])
    model.set_row_bounds([0, 1], -np.inf, [4 * unit, 6 * unit])
    model.set_col_bounds([0], 0, 3 * unit)
    result = model.solve()
    assert (result.objective / unit**2, result.iterations) == (pytest.approx(11), 0)


@pytest.mark.parametrize("method", ["auto", "simplex"])
def test_a_stopped_solve_resumes(method):
    problem = gallery.staircase(100)
    model = Model(problem)
    results = [model.solve(method=method, max_iterations=3)]
    while results[-1].status == "iteration_limit" and len(results) < 500:
        results.append(model.solve(method=method, max_iterations=20))
    assert len(results) > 2
    assert results[-1].objective == pytest.approx(sparselp.solve(problem).objective)


def test_ctrl_c_stops_a_solve_and_a_callback_cannot_edit(model):
    def interrupt(_):
        raise KeyboardInterrupt

    model.set_costs([1], 20)
    assert model.solve(callback=interrupt).status == "interrupted"
    model.set_costs([1], 2)
    with pytest.raises(RuntimeError, match="in use"):
        model.solve(callback=lambda _: model.delete_rows([0]))
    assert model.solve().objective == pytest.approx(11)


def test_a_named_method_does_the_work_itself(model):
    result = model.solve(method="karmarkar", presolve=False)
    assert (result.method, result.basis is None) == ("karmarkar", False)


def test_a_false_claim_is_not_passed_on(model, monkeypatch):
    false = Outcome(sparselp.Status.OPTIMAL, np.zeros(2), np.zeros(2), np.zeros(2))
    monkeypatch.setattr(Warm, "solve", lambda *_: false)
    assert model.solve().objective == pytest.approx(11)


def test_a_poor_start_is_given_up_by_auto_alone(monkeypatch):
    monkeypatch.setattr(resolve, "LEAST_PATIENCE", 0)
    monkeypatch.setattr(resolve, "PATIENCE_PER_NONZERO", 0)
    results = []
    for method in ("auto", "simplex"):
        model = Model(gallery.staircase(1000))
        model.basis = Basis([], [])
        results.append(model.solve(method=method))
    assert ["presolve" in result.times for result in results] == [True, False]
    assert results[0].objective == pytest.approx(results[1].objective)


def test_models_solve_in_threads():
    def play(model):
        values = []
        for j in range(20):
            model.set_costs([7 * j], -1)
            values.append(model.solve().objective)
        return values

    first = Model(gallery.staircase(300))
    first.solve()
    with ThreadPoolExecutor(3) as pool:
        runs = list(pool.map(play, [copy.deepcopy(first) for _ in range(3)]))
    assert runs[0] == runs[1] == runs[2]

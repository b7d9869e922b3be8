import os
import sys
import types

import numpy as np
import pytest
import scipy.sparse as sp

import sparselp
from sparselp import gallery
from sparselp.linalg import cholmod, memory
from sparselp.linalg.direct import plan as planning
from sparselp.linalg.direct.graph import Graph
from sparselp.linalg.direct.system import DirectSystem
from sparselp.monitor import Monitor


def sparse_matrix(rows, cols, per_column, seed=0):
    rng = np.random.default_rng(seed)
    places = rng.integers(0, rows, cols * per_column), np.repeat(np.arange(cols), per_column)
    return sp.csc_array((rng.normal(size=cols * per_column), places), shape=(rows, cols))


def with_slacks(*blocks):
    return sp.hstack([*blocks, sp.eye_array(blocks[0].shape[0])], format="csc")


def chosen(A, bordered=False):
    return planning.choose_plan(Graph(A), Monitor(), bordered=bordered)


def test_every_form_solves_the_same_system():
    A = with_slacks(sparse_matrix(90, 40, 3), np.ones((90, 1)))[:, :-5]
    rows, cols = A.shape
    rng = np.random.default_rng(1)
    weights, f, g = 10 ** rng.uniform(-3, 3, cols), rng.normal(size=cols), rng.normal(size=rows)
    W = np.block([[-np.diag(1 / weights), A.T.toarray()], [A.toarray(), np.zeros((rows, rows))]])
    graph, monitor = Graph(A), Monitor()
    forms = graph.forms()
    assert len(forms) == 4
    for form in forms:
        system = DirectSystem(planning.plan_for(form, monitor.spend), 1, monitor)
        system.update(weights)
        solution = np.concatenate(system.solve(f, g, 1e-10))
        np.testing.assert_allclose(W @ solution, np.concatenate([f, g]), atol=1e-8)


def test_normal_equations_are_the_usual_choice():
    assert chosen(with_slacks(sparse_matrix(300, 900, 3))).form.name == "normal equations"


@pytest.mark.parametrize("bordered", [False, True])
def test_dense_columns_stay_out_of_the_factor(bordered):
    band = sp.eye_array(2000) + sp.eye_array(2000, k=1)
    assert chosen(sp.hstack([band, np.ones((2000, 3))], "csc"), bordered).ordering.nonzeros < 20_000


def test_many_more_rows_than_columns_choose_the_dual():
    plan = chosen(with_slacks(sparse_matrix(100, 3000, 4).T))
    assert plan.form.name == "normal equations of the dual"
    assert plan.pattern.size == 100


def test_a_row_with_only_dense_columns_is_pivoted_after_them():
    band = sp.eye_array(500) + sp.eye_array(500, k=1)
    A = sp.block_array([[band, np.ones((500, 3))], [None, [[1.0, 2.0, 3.0]]]], format="csc")
    plan = chosen(A)
    assert plan.form.dense_columns >= 3
    pivots = list(plan.form.kept(plan.ordering.order))
    assert pivots.index(sum(A.shape) - 1) > max(pivots.index(j) for j in (500, 501, 502))


def test_a_factor_that_cannot_fit_is_refused_with_the_figures(monkeypatch):
    monkeypatch.setattr(memory, "ALWAYS_AVAILABLE", 0)
    monkeypatch.setattr(memory, "available_bytes", lambda: 2000)
    result = sparselp.solve(gallery.grid_flow(12, 2), linear_solver="ldl")
    assert result.status == "inaccurate"
    assert "nonzeros and needs" in result.message
    assert "0.002 MB" in result.message


def test_this_machine_reports_its_memory():
    assert 1e7 < memory.available_bytes() < 1e15


def test_cholmod_is_present_where_it_is_required():
    if not os.environ.get("SPARSELP_REQUIRE_ALL"):
        pytest.importorskip("sksparse.cholmod")
    assert cholmod.available()


def test_a_missing_cholmod_is_one_clear_error(monkeypatch):
    monkeypatch.setattr(cholmod, "available", lambda: False)
    problem = gallery.transport(4)
    with pytest.raises(ImportError, match=r"\[cholmod\]"):
        sparselp.solve(problem, linear_solver="cholmod")
    assert sparselp.solve(problem).linear_solver == "ldl"


def test_the_adapter_speaks_the_api_of_scikit_sparse_0_5(monkeypatch):
    class CholeskyFactor:
        def __init__(self, A, *, lower, order, supernodal_mode):
            assert (lower, order, supernodal_mode) == (True, "natural", "supernodal")

        def factorize(self, A, ldl=None, beta=0.0):
            self.L = np.linalg.cholesky(A.toarray() + beta * np.eye(A.shape[0]))

        def solve(self, b):
            return np.linalg.solve(self.L.T, np.linalg.solve(self.L, b))

    api = types.SimpleNamespace(
        CholeskyFactor=CholeskyFactor,
        CholmodNotPositiveDefiniteError=np.linalg.LinAlgError,
        CholmodWarning=UserWarning,
    )
    monkeypatch.setitem(sys.modules, "sksparse", types.SimpleNamespace(cholmod=api))
    monkeypatch.setattr(cholmod, "available", lambda: True)
    monkeypatch.setattr(cholmod, "_libraries", lambda: ([], []))
    known = gallery.planted_lp(40)
    result = sparselp.solve(known.problem, linear_solver="cholmod", crossover=False)
    assert (result.status, result.linear_solver) == ("optimal", "cholmod")
    assert result.objective == pytest.approx(known.objective)

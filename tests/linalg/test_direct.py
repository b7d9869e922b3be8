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
    result = sparselp.solve(gallery.grid_flow(12, 2), method="primal-dual", linear_solver="ldl")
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
    assert sparselp.solve(problem, method="primal-dual").linear_solver == "ldl"


class CholmodError(Exception):
    pass


class CholmodOutOfMemoryError(CholmodError):
    pass


class CholeskyFactor:
    """The part of scikit-sparse 0.5's class that is used."""

    def __init__(self, A, *, lower, order, supernodal_mode):
        assert (lower, order, supernodal_mode) == (True, "natural", "supernodal")

    def factorize(self, A, ldl=None, beta=0.0):
        self.L = np.linalg.cholesky(A.toarray() + beta * np.eye(A.shape[0]))

    def solve(self, b):
        return np.linalg.solve(self.L.T, np.linalg.solve(self.L, b))


@pytest.fixture
def scikit_sparse_0_5(monkeypatch):
    api = types.SimpleNamespace(
        CholeskyFactor=CholeskyFactor,
        CholmodError=CholmodError,
        CholmodOutOfMemoryError=CholmodOutOfMemoryError,
        CholmodNotPositiveDefiniteError=np.linalg.LinAlgError,
        CholmodWarning=UserWarning,
    )
    monkeypatch.setitem(sys.modules, "sksparse", types.SimpleNamespace(cholmod=api))
    monkeypatch.setattr(cholmod, "available", lambda: True)
    monkeypatch.setattr(cholmod, "_libraries", lambda: ([], []))


@pytest.mark.usefixtures("scikit_sparse_0_5")
def test_the_adapter_speaks_the_api_of_scikit_sparse_0_5():
    known = gallery.planted_lp(40)
    result = sparselp.solve(known.problem, method="primal-dual", linear_solver="cholmod")
    assert (result.status, result.linear_solver) == ("optimal", "cholmod")
    assert result.objective == pytest.approx(known.objective)


@pytest.mark.usefixtures("scikit_sparse_0_5")
@pytest.mark.parametrize(
    ("call", "error", "words"),
    [
        ("factorize", CholmodOutOfMemoryError, "ran out of memory"),
        ("solve", CholmodOutOfMemoryError, "ran out of memory"),
        ("solve", np.linalg.LinAlgError, "singular"),
        ("__init__", CholmodError, "CHOLMOD failed"),
    ],
)
def test_an_error_of_cholmod_ends_the_solve_with_its_cause(monkeypatch, call, error, words):
    def fail(*_, **__):
        raise error("no")

    monkeypatch.setattr(CholeskyFactor, call, fail)
    problem = gallery.planted_lp(40).problem
    result = sparselp.solve(problem, method="primal-dual", linear_solver="cholmod", crossover=False)
    assert result.status == "inaccurate"
    assert words in result.message


def test_cholmod_0_4_out_of_memory_is_a_memory_error(monkeypatch):
    api = pytest.importorskip("sksparse.cholmod")
    if hasattr(api, "CholeskyFactor"):
        pytest.skip("needs scikit-sparse 0.4")

    def fail(*_, **__):
        raise api.CholmodOutOfMemoryError("no")

    monkeypatch.setattr(api, "analyze", fail)
    with pytest.raises(MemoryError):
        cholmod.Cholesky(sp.csc_matrix(sp.eye(3)), 1)


@pytest.mark.parametrize("form", range(4))
def test_threads_share_a_system_and_repeat_exactly(form):
    ring = sp.eye_array(9000, 3000) + sp.eye_array(9000, 3000, k=-3000)
    band = sp.diags_array([1.0, 2.0, -1.0], offsets=[0, -1, -6000], shape=(9000, 3000))
    A = with_slacks(ring + band, sp.eye_array(9000, 1) + sparse_matrix(9000, 1, 90))
    rng = np.random.default_rng(2)
    weights, f = 10 ** rng.uniform(-4, 4, A.shape[1]), rng.normal(size=A.shape[1])
    g, monitor, answers = rng.normal(size=9000), Monitor(), []
    plan = planning.plan_for(Graph(A).forms()[form], monitor.spend)
    for _ in range(2):
        system = DirectSystem(plan, 3, monitor)
        system.update(weights)
        answers.append(system.solve(f, g, 1e-9))
    dx, dy = answers[0]
    np.testing.assert_allclose(A @ dx, g, atol=1e-9)
    np.testing.assert_allclose(A.T @ dy - dx / weights, f, atol=1e-9)
    assert all(map(np.array_equal, *answers))


def test_threads_do_not_change_the_plan_or_its_work(monkeypatch):
    monkeypatch.setattr(planning, "DISSECTION_BUDGET", np.inf)
    A = with_slacks(sparse_matrix(2500, 3000, 3), sparse_matrix(2500, 3, 300))
    alone, together = Monitor(), Monitor()
    first = planning.choose_plan(Graph(A), alone)
    second = planning.choose_plan(Graph(A), together, threads=3)
    assert any("multisection" in plan for plan in first.beaten)
    assert (str(first), first.beaten, alone.work) == (str(second), second.beaten, together.work)


def test_single_precision_serves_until_the_weights_defeat_it():
    A = sparse_matrix(1500, 4000, 6)
    rng, monitor = np.random.default_rng(3), Monitor()
    system = DirectSystem(planning.minimum_degree_plan(Graph(A), monitor), 1, monitor)
    heavy = np.arange(4000) < 1000
    for spread, singles in (1.0, 1), (1e10, 2), (1.0, 2):
        weights = np.where(heavy, 1.0, 1 / spread)
        g = A @ (np.sqrt(weights) * rng.normal(size=4000))
        system.update(weights)
        np.testing.assert_allclose(A @ system.solve(np.zeros(4000), g, 1e-10)[0], g, atol=1e-10)
        assert monitor.counts["single_factorisations"] == singles


@pytest.mark.parametrize("seed", range(12))
def test_a_tall_lp_with_free_columns_and_equations_needs_no_crossover(seed):
    rng = np.random.default_rng(seed)
    rows, cols, equations = 3000, 1000, 700
    near = rng.integers(0, cols, (rows + equations, 1)) + rng.integers(0, 40, (rows + equations, 4))
    values = rng.normal(size=near.size) * 10 ** rng.uniform(-1, 1, near.size)
    A = sp.csr_array((values, (np.arange(rows + equations).repeat(4), near.ravel() % cols)))
    x, tight = 10 * rng.normal(size=cols), rng.random(rows) < 0.1
    y = np.append(tight * rng.random(rows), rng.normal(size=equations))
    lower = A @ x - np.append(~tight * 10 * rng.random(rows), np.zeros(equations))
    upper = np.append(np.full(rows, np.inf), lower[rows:])
    problem = sparselp.Problem(A.T @ y, A, lower, upper, -np.inf, np.inf)
    result = sparselp.solve(problem, method="primal-dual", crossover=False)
    assert result.status == "optimal"
    assert result.objective == pytest.approx(y @ A @ x, rel=1e-7)


def test_the_predicted_work_is_about_what_is_spent():
    A, monitor = with_slacks(sparse_matrix(1000, 3000, 3)), Monitor()
    system = DirectSystem(planning.minimum_degree_plan(Graph(A), monitor), 1, monitor)
    before = monitor.work
    system.update(np.ones(4000))
    for _ in range(planning.SOLVES_PER_ITERATION):
        system.solve(np.ones(4000), np.ones(1000), np.inf)
    assert monitor.work - before == pytest.approx(system.iteration_work, rel=0.3)


@pytest.mark.parametrize("threads", [1, 3])
def test_a_wide_matrix_is_assembled_exactly(threads):
    A, monitor, rng = sparse_matrix(40, 5000, 7), Monitor(), np.random.default_rng(4)
    system = DirectSystem(chosen(A), threads, monitor)
    for _ in range(2):
        weights, g = rng.uniform(0.1, 10, 5000), rng.normal(size=40)
        system.update(weights)
        dy = system.solve(np.zeros(5000), g, np.inf)[1]
        np.testing.assert_allclose(A @ (weights * (A.T @ dy)), g, atol=1e-12)

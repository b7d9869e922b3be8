import signal
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest
import threadpoolctl

import sparselp
from bench.differential import judge
from sparselp import Problem, Status, gallery
from sparselp.methods import primal_dual
from sparselp.options import METHODS, literal
from sparselp.outcome import Outcome
from sparselp.vertex import crossover

PROBLEM = gallery.multicommodity(5)


@pytest.mark.parametrize("presolve", [True, False])
@pytest.mark.parametrize("name", gallery.tiny_lps())
def test_tiny_lps(name, presolve):
    known = gallery.tiny_lps()[name]
    result = sparselp.solve(known.problem, presolve=presolve, crossover=False)
    assert result.status == known.status
    if known.status == "optimal":
        assert result.objective == pytest.approx(known.objective, abs=1e-6)
        duals = known.problem.A.T @ result.row_dual + result.col_dual
        np.testing.assert_allclose(duals, known.problem.c, atol=1e-6)


@pytest.mark.parametrize("options", [{}, {"presolve": False, "crossover": False}])
def test_statuses_agree_with_highs(options):
    # The last seeds: infeasible with an improving ray, and infeasible through an empty row.
    verdicts = {judge(seed, **options) for seed in [*range(200), 830, 1140]}
    assert verdicts == {"optimal", "infeasible", "unbounded"}


def test_crossed_bounds_are_infeasible_by_name():
    result = sparselp.solve(Problem([1], [[1]], 0, 1, 3, 2, col_names=["stock"]))
    assert (result.status, result.ray) == ("infeasible", None)
    assert "column stock" in result.message


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"tolerance": 1}, "unknown option 'tolerance'; choose from method, "),
        ({"method": "barrier"}, "choose from auto, primal-dual"),
        ({"linear_solver": None}, "choose from auto, cholmod"),
        ({"tol": np.nan}, "tol must be between 0 and 1"),
        ({"threads": 0}, "threads must be a whole number"),
        ({"time_limit": -1}, "time_limit must be"),
        ({"max_iterations": 2.5}, "max_iterations must be"),
        ({"presolve": "no"}, "presolve must be True or False"),
    ],
)
def test_a_bad_option_lists_the_valid_ones(options, message):
    with pytest.raises(ValueError, match=message):
        sparselp.solve(PROBLEM, **options)


def test_integer_markers_warn():
    with pytest.warns(UserWarning, match="relaxation"):
        result = sparselp.solve(Problem([-1], [[2]], 0, 1, integer=[True]))
    assert result.objective == pytest.approx(-0.5)


def test_each_stop_returns_the_best_point_so_far():
    def interrupt(line):
        if line.iteration == 4:
            signal.raise_signal(signal.SIGINT)

    start = sparselp.solve(PROBLEM, max_iterations=0)
    limited = sparselp.solve(PROBLEM, max_iterations=4)
    assert (limited.status, limited.iterations) == ("iteration_limit", 4)
    assert max(limited.residuals) < max(start.residuals)
    handler = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        for callback in (lambda line: line.iteration == 4, interrupt):
            stopped = sparselp.solve(PROBLEM, callback=callback)
            assert (stopped.status, stopped.iterations) == ("interrupted", 4)
            assert np.array_equal(stopped.x, limited.x)
        assert signal.getsignal(signal.SIGINT) is signal.default_int_handler
    finally:
        signal.signal(signal.SIGINT, handler)


@pytest.mark.parametrize("presolve", [True, False])
def test_no_time_still_gives_a_point(presolve):
    result = sparselp.solve(PROBLEM, time_limit=0, presolve=presolve)
    assert result.status == "time_limit"
    assert result.x.shape == PROBLEM.c.shape


def test_the_log_goes_to_standard_error_and_says_what_was_chosen(capsys):
    result = sparselp.solve(
        PROBLEM.replace(c=-PROBLEM.c, maximize=True), method="primal-dual", log=True
    )
    out, err = capsys.readouterr()
    assert out == ""
    for text in ("Factor: ldl on normal equations", "Correctors", "Primal obj", "Optimal"):
        assert text in err
    assert result.history[-1].objective == pytest.approx(result.objective)


def test_solves_repeat_exactly_from_any_thread_and_restore_blas():
    problem = gallery.multicommodity(12)
    first = sparselp.solve(problem, threads=2)
    with threadpoolctl.threadpool_limits(2):
        before = threadpoolctl.threadpool_info()
        with ThreadPoolExecutor(3) as pool:
            results = list(pool.map(lambda _: sparselp.solve(problem, threads=2), range(3)))
        assert threadpoolctl.threadpool_info() == before
    assert all(np.array_equal(result.x, first.x) for result in results)


@pytest.mark.parametrize("claim", [Status.OPTIMAL, Status.INFEASIBLE, Status.UNBOUNDED])
def test_a_false_claim_is_not_passed_on_and_only_auto_changes_method(monkeypatch, claim):
    def liar(problem, context):
        context.monitor.record(0.0)
        ray = {Status.INFEASIBLE: problem.row_lower, Status.UNBOUNDED: problem.c}.get(claim)
        return Outcome.without_point(problem, claim, ray=None if ray is None else np.ones(ray.size))

    monkeypatch.setattr(primal_dual, "run", liar)
    named = sparselp.solve(PROBLEM, method="primal-dual")
    assert (named.status, named.method, named.ray) == ("inaccurate", "primal-dual", None)
    auto = sparselp.solve(PROBLEM, max_iterations=1000)
    assert (auto.status, auto.method) == ("optimal", "simplex")


@pytest.mark.parametrize("ending", [Status.INACCURATE, Status.TIME_LIMIT])
def test_the_interior_point_is_kept_when_crossover_fails(monkeypatch, ending):
    def failing(problem, outcome, monitor):
        return replace(outcome, status=ending, x=0 * outcome.x)

    monkeypatch.setattr(crossover, "crossover", failing)
    result = sparselp.solve(PROBLEM, method="primal-dual", crossover=True)
    assert (result.status, result.basis) == ("optimal", None)
    assert "crossover" in result.message


def test_crossover_runs_by_default_only_when_the_tolerance_is_missed(monkeypatch):
    assert sparselp.solve(PROBLEM, method="primal-dual").basis is None
    run = primal_dual.run

    def loose(problem, context):
        options = replace(context.options, tol=1e-5, crossover=False)
        return run(problem, replace(context, options=options))

    monkeypatch.setattr(primal_dual, "run", loose)
    assert sparselp.solve(PROBLEM, method="primal-dual", tol=1e-12).basis is not None
    assert (
        sparselp.solve(PROBLEM, method="primal-dual", tol=1e-12, crossover=False).status
        == "inaccurate"
    )


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("method", METHODS)
def test_wild_magnitudes_end_in_a_status(method):
    for seed in range(8):
        lp, rng = gallery.random_lp(seed), np.random.default_rng(seed)
        A = lp.A.copy()
        A.data *= 10.0 ** rng.uniform(-200, 200, A.nnz)
        result = sparselp.solve(lp.replace(A=A), method=method, presolve=False, max_iterations=200)
        assert result.x.shape == lp.c.shape
        assert result.status != "optimal" or max(result.residuals) <= 1e-8


@pytest.mark.parametrize("text", ["{[1]: 2}", "(" * 500, "1 +", "a b", "\0"])
def test_option_text_that_is_no_literal_stays_text(text):
    assert literal(text) == text

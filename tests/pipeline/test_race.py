import threading
import time
from dataclasses import replace

import numpy as np
import pytest

import sparselp
from sparselp import gallery
from sparselp.methods import primal_dual, simplex
from sparselp.monitor import Monitor
from sparselp.options import Options
from sparselp.pipeline import choice
from sparselp.pipeline.choice import Odds, Report
from sparselp.result import Iteration

LP = gallery.multicommodity(9)


@pytest.fixture(autouse=True)
def _on_two_threads(monkeypatch):
    monkeypatch.setattr(choice, "LARGE", 0)


@pytest.fixture
def favour(monkeypatch):
    """Give one challenger an unlimited budget, and make the leader's work count a hundredfold."""

    def favour(name):
        budgets = {"pdhg": 0.0, "simplex": 0.0, name: np.inf}
        monkeypatch.setattr(Odds, "budgets", lambda *_: budgets)
        monkeypatch.setattr(primal_dual, "FIXED_WORK", 1e9)

    return favour


def delayed(monkeypatch, module):
    run = module.run
    monkeypatch.setattr(module, "run", lambda *arguments: time.sleep(0.1) or run(*arguments))


def test_a_tiny_lp_goes_to_simplex_unless_the_options_are_for_the_primal_dual_method():
    lp = gallery.multicommodity(4)
    assert sparselp.solve(lp).method == "simplex"
    for options in (
        {"callback": lambda line: None},
        {"max_iterations": 100},
        {"crossover": False},
        {"linear_solver": "ldl"},
    ):
        assert sparselp.solve(lp, **options).method == "primal-dual"


def test_a_small_network_goes_to_simplex_whose_violations_end_at_zero(monkeypatch, capsys):
    monkeypatch.undo()
    result = sparselp.solve(gallery.grid_flow(30), log=True)
    assert (result.status, result.method) == ("optimal", "simplex")
    assert result.history[0].violations > result.history[-1].violations == 0
    assert "as the LP has short columns" in capsys.readouterr().err
    assert sparselp.solve(gallery.planted_lp(400, per_column=6).problem).method == "primal-dual"


@pytest.mark.parametrize("threads", [1, 2, 8])
@pytest.mark.parametrize("name", ["simplex", "pdhg"])
def test_a_challenger_that_wins_is_named_and_no_thread_is_left(favour, capsys, name, threads):
    expected, before = sparselp.solve(LP, method=name, threads=1), threading.active_count()
    favour(name)
    result = sparselp.solve(LP, threads=threads, log=True)
    assert (result.status, result.method, result.linear_solver) == ("optimal", name, None)
    assert result.iterations == expected.iterations == result.history[-1].iteration
    np.testing.assert_array_equal(result.x, expected.x)
    assert name in result.times
    assert f"{name} won" in capsys.readouterr().err
    assert threading.active_count() == before


@pytest.mark.parametrize("budget", [0.05, 100.0])
@pytest.mark.parametrize("slowed", [primal_dual, simplex])
def test_timing_does_not_change_the_winner(monkeypatch, slowed, budget):
    monkeypatch.setattr(choice, "ITERATIONS", 25 * budget)
    expected = sparselp.solve(LP, threads=2)
    delayed(monkeypatch, slowed)
    result = sparselp.solve(LP, threads=2)
    assert (result.method, result.iterations) == (expected.method, expected.iterations)
    np.testing.assert_array_equal(result.x, expected.x)


def test_a_challenger_wins_only_with_a_proof(favour, monkeypatch):
    run = simplex.run
    favour("simplex")
    monkeypatch.setattr(
        simplex, "run", lambda *given: replace(run(*given), x=np.ones(given[0].c.size))
    )
    result = sparselp.solve(LP, threads=2)
    assert (result.status, result.method) == ("optimal", "primal-dual")


def test_an_interrupt_stops_every_racer(favour, monkeypatch):
    favour("pdhg")
    monitors, start = [], Monitor.__init__

    def remembered(self, *arguments):
        start(self, *arguments)
        monitors.append(self)

    def interrupting(self, *arguments, **figures):
        monitors[0]._interrupted = True
        record(self, *arguments, **figures)

    record, before = Monitor.record, threading.active_count()
    monkeypatch.setattr(Monitor, "__init__", remembered)
    monkeypatch.setattr(Monitor, "record", interrupting)
    assert sparselp.solve(LP, threads=2).status == "interrupted"
    assert threading.active_count() == before


def test_a_fault_in_a_challenger_reaches_the_caller(favour, monkeypatch):
    favour("simplex")
    monkeypatch.setattr(simplex, "run", lambda *_: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        sparselp.solve(LP, threads=2)


def test_dear_pivots_many_violations_and_slow_convergence_need_larger_budgets():
    odds = Odds(LP, Options())

    def need(name, *reports, violations=100):
        lines = [
            Report(work, Iteration(count, "", 0, 1, None, error, violations=violations))
            for work, count, error in reports
        ]
        return odds.need(name, reports[-1][0], lines)

    assert need("simplex", (5e5, 10, 1), (1e6, 20, 1)) > 5 * need(
        "simplex", (5e5, 500, 1), (1e6, 1000, 1)
    )
    pivots = (5e5, 500, 1), (1e6, 1000, 1)
    assert need("simplex", *pivots, violations=3000) > 5 * need("simplex", *pivots, violations=3)
    assert need("pdhg", (1, 1, 1), (1e6, 100, 0.5)) == 4 * need("pdhg", (1, 1, 1), (1e6, 100, 1e-4))


def test_simplex_is_not_dropped_at_the_finish_for_the_cost_of_its_last_pivots():
    odds, pivots = Odds(LP, Options()), LP.shape[0]
    before, last = (Iteration(count, "", 0, 1, violations=0) for count in (pivots, pivots + 1))
    assert odds.need("simplex", 2e8, [Report(1e8, before), Report(2e8, last)]) == 2e8


def test_a_burst_of_dear_pivots_does_not_drop_simplex():
    odds = Odds(LP, Options())
    steady = [Report(1e7 * k, Iteration(1000 * k, "", 0, 1, violations=500)) for k in range(1, 40)]
    burst = Report(4e8, Iteration(39_010, "", 0, 1, violations=500))
    assert odds.need("simplex", 4e8, [*steady, burst]) < 1.1 * odds.need("simplex", 4e8, steady)

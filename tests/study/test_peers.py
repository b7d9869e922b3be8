import os
import sys
from contextlib import closing
from dataclasses import replace

import numpy as np
import pytest

from sparselp import Problem, Status, gallery
from sparselp.outcome import Outcome
from sparselp.study import peers
from sparselp.study.contestants import parse_contestants
from sparselp.study.isolation import Stage
from sparselp.study.records import Conditions
from sparselp.study.runner import LocalVenue
from sparselp.study.trial import judge

TINY = gallery.tiny_lps()
WITH_RAYS = ["highs-simplex", "clarabel", "ortools-pdlp", "ortools-glop", "gurobi", "copt"]


def installed(name):
    try:
        peers.version(name)
    except ImportError as error:
        pytest.skip(str(error))
    return name


@pytest.mark.parametrize("name", peers.NAMES)
@pytest.mark.parametrize("lp", ["maximisation", "free", "ranged", "every-bound", "equalities"])
def test_a_peers_optimum_comes_back_in_our_signs(name, lp, capfd):
    known = TINY[lp]
    answer = peers.solve(installed(name), known.problem, time_limit=10, threads=1)
    assert judge(known.problem, answer, known.objective, 1e-5)[:2] == ("solved", "")
    assert answer.outcome.row_dual == pytest.approx(known.row_dual, abs=1e-4)
    assert capfd.readouterr().out == ""


@pytest.mark.parametrize("name", ["highs-ipx", *WITH_RAYS])
@pytest.mark.parametrize("lp", ["infeasible", "infeasible-maximisation", "infeasible-bounds"])
def test_a_peers_farkas_ray_is_a_proof(name, lp):
    answer = peers.solve(installed(name), TINY[lp].problem, threads=1)
    assert judge(TINY[lp].problem, answer, "infeasible", 1e-6)[:2] == ("solved", "")


@pytest.mark.parametrize("name", WITH_RAYS)
@pytest.mark.parametrize("lp", ["unbounded", "unbounded-maximisation"])
def test_a_peers_improving_ray_is_a_proof(name, lp):
    answer = peers.solve(installed(name), TINY[lp].problem, threads=1)
    assert judge(TINY[lp].problem, answer, "unbounded", 1e-6)[:2] == ("solved", "")


@pytest.mark.parametrize("name", WITH_RAYS)
def test_an_unknown_native_option_is_refused(name):
    with pytest.raises(ValueError, match="refuses the option colour=red"):
        peers.solve(installed(name), TINY["free"].problem, colour="red")


def test_highs_changes_its_thread_count_within_one_process():
    for threads in (1, 2, 1):
        answer = peers.solve("highs", TINY["free"].problem, threads=threads)
        assert answer.outcome.status is Status.OPTIMAL


def test_highs_keeps_tiny_entries():
    problem = Problem([-1], [[1e-10]], -np.inf, 1e-10, 0, 5)
    assert peers.solve("highs-simplex", problem, presolve="off").outcome.row_dual[0] < 0


def test_highs_keeps_its_default_for_a_matrix_without_tiny_entries(monkeypatch):
    from sparselp.study.peers import highs

    made, configured = [], highs._configured
    monkeypatch.setattr(highs, "_configured", lambda o: made.append(configured(o)) or made[-1])
    peers.solve("highs-simplex", TINY["free"].problem)
    assert made[0].getOptionValue("small_matrix_value")[1] == 1e-9


def test_an_improving_ray_does_not_make_an_infeasible_lp_unbounded():
    problem = Problem([-1, 0], [[0, 1], [0, 1]], [2, -np.inf], [np.inf, 1])
    assert peers.solve(installed("clarabel"), problem).outcome.status is Status.INFEASIBLE


def loaded_modules():
    yield Stage(
        {"loaded": {"ortools", "highspy"} & set(sys.modules), "environment": dict(os.environ)}
    )


def test_runs_are_shielded_from_each_other_and_from_a_dask_worker(monkeypatch):
    monkeypatch.setenv("MALLOC_TRIM_THRESHOLD_", "65536")
    contestants = parse_contestants(["highs", installed("ortools-glop")])
    with closing(LocalVenue(contestants, Conditions(10, None, 1, 1e-6))) as venue:
        assert all("version" in facts for facts in venue.audition().values())
        told = [supervisor.run(loaded_modules).facts for supervisor in venue._supervisors]
    assert [facts["loaded"] for facts in told] == [{"highspy"}, {"ortools"}]
    assert "MALLOC_TRIM_THRESHOLD_" not in told[0]["environment"]


def test_the_false_optimum_of_highs_on_ganges_is_rejected(benchmark_lp):
    problem, optimum = benchmark_lp("netlib/ganges")
    answer = peers.solve("highs-ipx", problem, threads=1)
    wrong = abs(answer.objective - optimum) > 1e-6 * abs(optimum)  # It is, in HiGHS 1.16.0.
    assert judge(problem, answer, None, 1e-6)[0] == ("rejected" if wrong else "solved")


@pytest.mark.parametrize(
    ("changes", "objective", "expected", "reason"),
    [
        ({"x": np.array([2.0, 1.0])}, 7.0, None, "primal error"),
        ({"row_dual": np.zeros(2)}, 9.0, None, "dual error"),
        ({"x": np.array([np.nan, 1.0])}, 9.0, None, "primal error inf"),
        ({}, 8.0, None, "reported objective error"),
        ({}, np.nan, None, "reported objective error"),
        ({}, 9.0, 9.1, "but: objective error"),
        ({}, 9.0, "infeasible", "the published status is infeasible"),
        ({"status": Status.INFEASIBLE}, 9.0, None, "no ray"),
        ({"status": Status.UNBOUNDED, "ray": np.ones(2)}, 9.0, None, "ray error"),
    ],
)
def test_a_false_claim_is_rejected_with_its_reason(changes, objective, expected, reason):
    known = TINY["inequalities"]
    outcome = replace(Outcome(Status.OPTIMAL, known.x, known.row_dual, np.zeros(2)), **changes)
    verdict, message, _ = judge(
        known.problem, peers.Answer(outcome, objective, 1, 1), expected, 1e-6
    )
    assert verdict == "rejected"
    assert reason in message

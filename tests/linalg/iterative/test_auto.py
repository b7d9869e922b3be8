import pytest

import sparselp
from sparselp import gallery
from sparselp.linalg import memory, select
from sparselp.linalg.iterative import amg
from sparselp.linalg.newton import LinearSolverError
from sparselp.monitor import Monitor
from sparselp.options import Options


@pytest.fixture
def logged(capsys):
    def solve(problem, **options):
        result = sparselp.solve(problem, log=True, crossover=False, **options)
        assert result.status == "optimal"
        return result, capsys.readouterr().err

    return solve


@pytest.fixture
def no_room_for_a_factor(monkeypatch):
    monkeypatch.setattr(select, "required_bytes", lambda plan: 2 * memory.available_bytes())


@pytest.fixture
def cheap_multigrid(monkeypatch):
    monkeypatch.setattr(select, "AMG_COST", 0.0)
    monkeypatch.setattr(select, "AMG_OVERHEAD", 0.0)


def fail_from_call(monkeypatch, name, first_failure):
    """Make a method of ``AmgSystem`` work at first, then fail."""
    working, calls = getattr(amg.AmgSystem, name), []

    def failing(*arguments):
        calls.append(arguments)
        if len(calls) >= first_failure:
            raise LinearSolverError("CG stalled")
        return working(*arguments)

    monkeypatch.setattr(amg.AmgSystem, name, failing)


@pytest.mark.parametrize(
    ("matrix", "expected"),
    [
        (lambda: gallery.grid_flow(28, 3).A, "amg"),
        (lambda: gallery.grid_flow(12, 3).A, "ldl"),
        (lambda: gallery.grid_flow(150, 2).A, "ldl"),
        (lambda: gallery.multicommodity(30, 8).A, "ldl"),
        (lambda: gallery.planted_lp(20_000, band=20_000).problem.A, "cg"),
    ],
    ids=["cube", "small cube", "square", "multicommodity", "no structure"],
)
def test_the_choice_follows_the_predicted_costs(matrix, expected):
    monitor = Monitor()
    select.newton_system(matrix(), Options(), monitor)
    assert monitor.linear_solver == expected


def test_no_network_is_sought_while_the_factor_is_cheap(monkeypatch, logged):
    monkeypatch.setattr(select, "find_network", lambda A: pytest.fail("it was sought"))
    result, log = logged(gallery.grid_flow(8, 3))
    assert result.linear_solver == "ldl"
    assert "Iterative" not in log


@pytest.mark.usefixtures("cheap_multigrid")
@pytest.mark.parametrize("method", ["auto", "karmarkar"])
def test_the_log_says_what_was_chosen_and_why(logged, method):
    result, log = logged(gallery.grid_flow(7, 3), method=method)
    assert result.linear_solver == "amg"
    assert "factorisations" not in result.counts
    assert "Iterative: CG is predicted to cost" in log
    assert "multigrid, on a network of 342 nodes" in log


@pytest.mark.usefixtures("cheap_multigrid")
@pytest.mark.parametrize("method", ["auto", "karmarkar"])
@pytest.mark.parametrize(("failing", "call"), [("solve", 1), ("solve", 12), ("update", 5)])
def test_a_failure_brings_back_the_factor_in_mid_solve(monkeypatch, logged, method, failing, call):
    fail_from_call(monkeypatch, failing, call)
    result, log = logged(gallery.grid_flow(7, 3), method=method)
    assert result.linear_solver == "ldl"
    assert log.count("CG stalled: turning to a factor") == 1
    assert "Unproven" not in log


def test_a_real_stall_of_the_diagonal_brings_back_the_factor(monkeypatch, logged):
    monkeypatch.setattr(select, "DIAGONAL_COST", 0.0)
    result, log = logged(gallery.multicommodity(8))
    assert result.linear_solver == "ldl"
    assert result.counts["cg_iterations"] > 0
    assert "CG stalled with the diagonal as its preconditioner: turning to a factor" in log


@pytest.mark.usefixtures("no_room_for_a_factor")
@pytest.mark.parametrize(
    ("problem", "expected"), [(gallery.grid_flow(7, 3), "amg"), (gallery.multicommodity(6), "cg")]
)
def test_a_factor_that_cannot_fit_is_done_without(logged, problem, expected):
    result, log = logged(problem)
    assert result.linear_solver == expected
    assert "factorisations" not in result.counts
    assert "Iterative: the factor has" in log


@pytest.mark.usefixtures("no_room_for_a_factor", "cheap_multigrid")
def test_without_room_for_a_factor_cg_follows_multigrid(monkeypatch, logged):
    fail_from_call(monkeypatch, "solve", 8)
    result, log = logged(gallery.grid_flow(7, 3))
    assert result.linear_solver == "cg"
    assert "CG stalled: turning to cg" in log

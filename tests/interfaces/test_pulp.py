"""These pass with PuLP 3 and with PuLP 4, whose ``solve`` returns a record in place of a code."""

import numpy as np
import pytest

pulp = pytest.importorskip("pulp")

from sparselp.interfaces.pulp import SPARSELP  # noqa: E402


def solve(model, solver):
    ending = model.solve(solver)
    return getattr(ending, "status", ending)


def transport_model(transport, sense=pulp.LpMinimize):
    model = pulp.LpProblem("transport", sense)
    ship = np.array([[model.add_variable(f"s{i}_{j}", 0) for j in range(4)] for i in range(3)])
    model += pulp.lpDot((sense * transport.cost).ravel().tolist(), list(ship.flat)) + 7
    for row, supply in zip(ship, transport.supply.tolist(), strict=True):
        model += pulp.lpSum(list(row)) <= supply
    for column, demand in zip(ship.T, transport.demand.tolist(), strict=True):
        model += pulp.lpSum(list(column)) >= demand
    return model


def figures(model, solver, dual_sign=1):
    assert solve(model, solver) == 1
    columns = [(v.varValue, dual_sign * v.dj) for v in model.variables()]
    rows = [(c.slack, dual_sign * c.pi) for c in model.constraints()]
    return [pulp.value(model.objective), *np.ravel(columns + rows)]


def test_the_transport_model_agrees_with_highs(transport):
    theirs = figures(transport_model(transport), pulp.HiGHS(msg=False))
    assert figures(transport_model(transport), SPARSELP()) == pytest.approx(theirs, abs=1e-5)


def test_duals_of_a_maximisation_are_rates_of_its_own_objective(transport):
    least = figures(transport_model(transport), SPARSELP())
    most = figures(transport_model(transport, pulp.LpMaximize), SPARSELP(), dual_sign=-1)
    assert most == pytest.approx([14 - least[0], *least[1:]], abs=1e-5)


def test_statuses_follow_the_model_and_leave_no_stale_values():
    model = pulp.LpProblem("growing", pulp.LpMaximize)
    x = model.add_variable("x")
    model += x
    assert solve(model, SPARSELP()) == -2
    model += x <= 1
    assert (solve(model, SPARSELP()), x.varValue) == (1, pytest.approx(1))
    model += x >= 2
    assert (solve(model, SPARSELP()), x.varValue) == (-1, None)


def test_a_model_needs_no_objective():
    model = pulp.LpProblem("feasibility")
    x = model.add_variable("x")
    model += 2 * x == 3
    assert (solve(model, SPARSELP()), x.varValue) == (1, pytest.approx(1.5))


def test_a_limit_is_not_called_optimal_and_options_survive_a_copy(transport):
    solver = SPARSELP(timeLimit=0, method="karmarkar").copy()
    assert solve(transport_model(transport), solver) in (0, -4)
    assert (solver.result.status, solver.result.method) == ("time_limit", "karmarkar")


@pytest.mark.parametrize("relaxed", [{"relax_integers": True}, {"mip": False}])
def test_integers_are_refused_unless_relaxed(relaxed):
    model = pulp.LpProblem("whole", pulp.LpMaximize)
    n, flag = model.add_variable("n", cat="Integer"), model.add_variable("on", cat="Binary")
    model += n + flag
    model += n <= 1.5
    with pytest.raises(pulp.PulpSolverError, match="n is an integer variable"):
        model.solve(SPARSELP())
    assert solve(model, SPARSELP(**relaxed)) == 1
    assert pulp.value(model.objective) == pytest.approx(2.5)


def test_pulp_finds_the_solver_by_name_and_restores_it(tmp_path, transport):
    solver = pulp.getSolver("SPARSELP", timeLimit=9, mip=False, options=["tol=1e-7"], gapRel=0.1)
    solver.toJson(tmp_path / "solver.json")
    for twin in (
        pulp.getSolverFromDict(solver.toDict()),
        pulp.getSolverFromJson(tmp_path / "solver.json"),
        solver.copy(),
    ):
        assert (type(twin), twin.toDict()) == (SPARSELP, solver.toDict())
        assert solve(transport_model(transport), twin) == 1


@pytest.mark.parametrize("msg", [False, True])
def test_the_usual_keywords(msg, tmp_path, transport, capsys):
    log = tmp_path / "solve.log"
    usual = {"gapRel": 0.5, "warmStart": True, "keepFiles": True, "logPath": str(log), "threads": 1}
    solver = SPARSELP(msg=msg, options=["method karmarkar"], **usual)
    assert (solve(transport_model(transport), solver), solver.result.method) == (1, "karmarkar")
    assert "Optimal" in log.read_text()
    assert capsys.readouterr().err == log.read_text() * msg


def test_an_edited_model_starts_from_the_last_basis(transport):
    model, solver = transport_model(transport), SPARSELP(warmStart=True)
    solve(model, SPARSELP())
    model += model.add_variable("a_first_column", 0, 1) + model.variables()[0] <= 99
    solve(model, solver)
    assert (solver.result.method, solver.result.iterations) == ("simplex", 0)
    cold = SPARSELP(warmStart=False, method="simplex", presolve=False)
    solve(model, cold)
    assert cold.result.iterations > 0

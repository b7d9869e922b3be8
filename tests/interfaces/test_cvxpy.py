import numpy as np
import pytest

cp = pytest.importorskip("cvxpy")

from sparselp.interfaces.cvxpy import SPARSELP  # noqa: E402


@pytest.mark.parametrize("maximize", [False, True])
def test_the_transport_model_agrees_with_highs(transport, maximize):
    def solved(solver):
        ship = cp.Variable(transport.cost.shape, nonneg=True)
        rows = [ship.sum(axis=1) <= transport.supply, ship.sum(axis=0) == transport.demand]
        cost = cp.sum(cp.multiply(transport.cost, ship)) + 7
        model = cp.Problem(cp.Maximize(-cost) if maximize else cp.Minimize(cost), rows)
        model.solve(solver=solver)
        assert model.status == "optimal"
        values = (model.solution.opt_val, ship.value.ravel(), *(row.dual_value for row in rows))
        return np.hstack(values)

    assert solved(SPARSELP()) == pytest.approx(solved(cp.HIGHS), abs=1e-5)


def test_a_parameter_can_change_between_solves():
    x, centre = cp.Variable(2, bounds=[-1, 2]), cp.Parameter(2)
    model, solver = cp.Problem(cp.Minimize(cp.norm1(x - centre))), SPARSELP(crossover=True)
    for centre.value, distance in (([5, 0], 3), ([-2, 4], 3), ([1, 1], 0)):
        assert model.solve(solver=solver) == pytest.approx(distance)
    assert model.solver_stats.extra_stats.basis is not None


def test_infeasible_comes_with_its_certificate_and_unbounded_with_no_point():
    x = cp.Variable()
    rows = [x >= 2, x <= 1]
    model = cp.Problem(cp.Minimize(x), rows)
    assert (model.solve(solver=SPARSELP()), model.status) == (np.inf, "infeasible")
    assert rows[0].dual_value == pytest.approx(rows[1].dual_value)
    assert rows[0].dual_value > 0
    model = cp.Problem(cp.Maximize(x))
    assert (model.solve(solver=SPARSELP()), model.status, x.value) == (np.inf, "unbounded", None)


def test_a_limit_is_not_called_optimal():
    x = cp.Variable(5)
    model = cp.Problem(cp.Minimize(cp.norm1(np.vander(np.arange(8.0), 5) @ x - np.arange(8) % 2)))
    with pytest.warns(UserWarning, match="inaccurate"):
        model.solve(solver=SPARSELP(), max_iterations=1)
    assert model.status == "user_limit"


def test_integers_are_refused_unless_relaxed():
    whole, flag = cp.Variable(integer=True), cp.Variable(boolean=True)
    model = cp.Problem(cp.Maximize(whole + flag), [whole <= 1.5])
    with pytest.raises(cp.SolverError, match="relax_integers=True"):
        model.solve(solver=SPARSELP())
    assert model.solve(solver=SPARSELP(relax_integers=True)) == pytest.approx(2.5)
    assert whole.value == pytest.approx(1.5)


def test_a_cone_is_refused():
    with pytest.raises(cp.SolverError):
        cp.Problem(cp.Minimize(cp.norm2(cp.Variable(2) - 1))).solve(solver=SPARSELP())


def test_a_changed_parameter_starts_from_the_last_basis(transport):
    ship, demand = cp.Variable((3, 4), nonneg=True), cp.Parameter(4, value=transport.demand)
    rows = [ship.sum(axis=1) <= transport.supply, ship.sum(axis=0) >= demand]
    problem = cp.Problem(cp.Minimize(cp.sum(cp.multiply(transport.cost, ship))), rows)
    problem.solve(solver=SPARSELP())
    demand.value = transport.demand + 0.25
    warm = problem.solve(solver=SPARSELP(), warm_start=True)
    assert problem.solver_stats.num_iters == 0
    assert problem.solve(solver=SPARSELP(), warm_start=False) == pytest.approx(warm)
    assert problem.solver_stats.num_iters > 0

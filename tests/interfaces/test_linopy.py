import numpy as np
import pytest

linopy = pytest.importorskip("linopy")

from xarray import DataArray  # noqa: E402

from sparselp.interfaces.linopy import solve  # noqa: E402


def transport_model(transport, sense="min", masked=False):
    model = linopy.Model()
    cost = DataArray(transport.cost, {"plant": range(3), "market": range(4)})
    supply = DataArray(transport.supply, {"plant": range(3)})
    demand = DataArray(transport.demand, {"market": range(4)})
    ship = model.add_variables(
        0, coords=cost.coords, name="ship", mask=cost < 9 if masked else None
    )
    model.add_constraints(ship.sum("market") <= supply, name="supply")
    wanted = demand > 31 if masked else None
    model.add_constraints(ship.sum("plant") == demand, name="demand", mask=wanted)
    model.add_objective((ship.fillna(0) * (cost if sense == "min" else -cost)).sum(), sense=sense)
    return model


def figures(model):
    duals = [model.constraints[name].dual for name in ("supply", "demand")]
    return np.hstack([model.objective.value, model.solution["ship"].values.ravel(), *duals])


@pytest.mark.parametrize(("sense", "masked"), [("min", False), ("max", False), ("min", True)])
def test_the_transport_model_agrees_with_highs(transport, sense, masked):
    theirs, ours = (transport_model(transport, sense, masked) for _ in range(2))
    assert solve(ours) == theirs.solve("highs", io_api="direct", output_flag=False)
    assert figures(ours) == pytest.approx(figures(theirs), abs=1e-5, nan_ok=True)


def test_statuses_follow_the_model():
    model = linopy.Model()
    x = model.add_variables(name="x")
    model.add_objective(1 * x, sense="max")
    assert solve(model) == ("warning", "unbounded")
    model.add_constraints(x <= 1)
    assert solve(model) == ("ok", "optimal")
    assert x.solution.item() == pytest.approx(1)
    model.add_constraints(x >= 2)
    assert solve(model) == ("warning", "infeasible")
    assert np.isnan(model.objective.value)


def test_a_limit_without_a_feasible_point_is_not_ok(transport):
    assert solve(transport_model(transport), time_limit=0) == ("warning", "time_limit")


def test_integers_are_refused_unless_relaxed_and_curves_always():
    model = linopy.Model()
    n = model.add_variables(0, 1.5, name="n", integer=True)
    model.add_objective(n + model.add_variables(name="flag", binary=True), sense="max")
    with pytest.raises(ValueError, match="n is an integer variable"):
        solve(model)
    solve(model, relax_integers=True)
    assert model.objective.value == pytest.approx(2.5)
    model.add_objective(n * n, overwrite=True)
    with pytest.raises(ValueError, match="a quadratic objective"):
        solve(model, relax_integers=True)


def test_the_solver_has_a_name_and_takes_the_usual_files(transport, tmp_path):
    theirs, ours = transport_model(transport), transport_model(transport)
    theirs.solve("highs", io_api="direct", output_flag=False)
    log, basis = tmp_path / "solve.log", tmp_path / "model.bas"
    assert ours.solve("sparselp", io_api="direct", basis_fn=basis, tol=1e-7) == ("ok", "optimal")
    assert figures(ours) == pytest.approx(figures(theirs))
    ours.solve(solver_name="sparselp", warmstart_fn=basis, log_fn=log)
    assert "(0 iterations" in log.read_text()


@pytest.mark.filterwarnings("ignore")
def test_a_pypsa_network_with_a_congested_line_gets_its_prices():
    network = pytest.importorskip("pypsa").Network()
    network.set_snapshots(range(2))
    network.add("Bus", ["north", "south"])
    network.add("Line", "line", bus0="north", bus1="south", x=0.1, s_nom=50)
    network.add("Generator", "wind", bus="north", p_nom=100, marginal_cost=10)
    network.add("Generator", "gas", bus="south", p_nom=100, marginal_cost=40)
    network.add("Load", "town", bus="south", p_set=[30, 80])
    ending = network.optimize(solver_name="sparselp", solver_options={"time_limit": 60})
    assert (ending, network.objective) == (("ok", "optimal"), pytest.approx(2000))
    assert network.generators_t.p.to_numpy() == pytest.approx(np.array([[30, 0], [50, 30]]))
    prices = network.buses_t.marginal_price.to_numpy()
    assert prices == pytest.approx(np.array([[10, 10], [10, 40]]))

import pytest

pyo = pytest.importorskip("pyomo.environ")

import sparselp.interfaces.pyomo  # noqa: E402, F401


def solve(model, **keywords):
    return pyo.SolverFactory("sparselp").solve(model, **keywords)


def transport_model(transport, sense=pyo.minimize):
    m = pyo.ConcreteModel()
    plants, markets = range(3), range(4)
    m.ship = pyo.Var(plants, markets, domain=pyo.NonNegativeReals)
    cost = sum(transport.cost[key] * m.ship[key] for key in m.ship) + 7
    m.goal = pyo.Objective(expr=int(sense) * cost, sense=sense)
    m.supply = pyo.Constraint(plants, rule=lambda m, i: (1, sum(m.ship[i, :]), transport.supply[i]))
    m.demand = pyo.Constraint(markets, rule=lambda m, j: sum(m.ship[:, j]) >= transport.demand[j])
    m.dual, m.rc = pyo.Suffix(direction=pyo.Suffix.IMPORT), pyo.Suffix(direction=pyo.Suffix.IMPORT)
    return m


def figures(m):
    duals = [m.dual[row] for row in m.component_data_objects(pyo.Constraint)]
    return [m.goal(), *duals, *(each for v in m.ship.values() for each in (v.value, m.rc[v]))]


@pytest.mark.parametrize("sense", [pyo.minimize, pyo.maximize])
@pytest.mark.parametrize("load_later", [False, True])
def test_the_transport_model_agrees_with_highs(transport, sense, load_later):
    theirs, ours = transport_model(transport, sense), transport_model(transport, sense)
    pyo.SolverFactory("highs").solve(theirs)
    results = solve(ours, load_solutions=not load_later)
    pyo.assert_optimal_termination(results)
    if load_later:
        assert ours.ship[0, 0].value is None
        ours.solutions.load_from(results)
    assert figures(ours) == pytest.approx(figures(theirs), abs=1e-5)
    assert results.problem.upper_bound == pytest.approx(theirs.goal())


def test_statuses_follow_parameters_fixed_variables_and_blocks():
    m = pyo.ConcreteModel()
    m.x, m.y, m.cap = pyo.Var(), pyo.Var(domain=pyo.Integers), pyo.Param(default=9, mutable=True)
    m.y.fix(2)
    m.goal = pyo.Objective(expr=m.x, sense=pyo.maximize)
    assert solve(m).solver.termination_condition == "unbounded"
    m.block = pyo.Block()
    m.block.row = pyo.Constraint(expr=m.y * m.x + m.y <= m.cap)
    solve(m)
    assert m.x.value == pytest.approx(3.5)
    m.constant = pyo.Constraint(expr=m.y >= 3)
    assert solve(m).solver.termination_condition == "infeasible"
    m.constant.deactivate()
    m.cap = 4
    solve(m)
    assert m.x.value == pytest.approx(1)


def test_options_reach_the_solver_and_a_limit_is_not_called_optimal(transport):
    solver = pyo.SolverFactory("sparselp", options={"method": "karmarkar"})
    solver.options["max_iterations"] = 1
    results = solver.solve(transport_model(transport), keepfiles=False)
    assert results.solver.termination_condition == "maxIterations"
    assert solver.result.method == "karmarkar"
    assert not pyo.check_optimal_termination(results)


def test_integers_are_refused_unless_relaxed_and_curves_always():
    m = pyo.ConcreteModel()
    m.n, m.flag = pyo.Var(domain=pyo.Integers, bounds=(0, 1.5)), pyo.Var(domain=pyo.Binary)
    m.goal = pyo.Objective(expr=m.n + m.flag, sense=pyo.maximize)
    with pytest.raises(ValueError, match="n is an integer variable"):
        solve(m)
    solve(m, relax_integers=True)
    assert m.goal() == pytest.approx(2.5)
    m.curve = pyo.Constraint(expr=m.n**2 <= 1)
    with pytest.raises(ValueError, match="curve is nonlinear"):
        solve(m, relax_integers=True)


def test_no_other_kind_of_constraint_is_silently_ignored():
    from pyomo.gdp import Disjunction

    m = pyo.ConcreteModel()
    m.x, m.choice = pyo.Var([1, 2], bounds=(0, 9)), pyo.BooleanVar()
    m.goal = pyo.Objective(expr=m.x[1])
    m.pieces = pyo.Piecewise(
        m.x[1], m.x[2], pw_pts=[0, 4, 9], f_rule=[6, 2, 7], pw_constr_type="LB", pw_repn="SOS2"
    )
    for extra in (
        pyo.SOSConstraint(var=m.x, sos=1),
        pyo.LogicalConstraint(expr=m.choice),
        Disjunction(expr=[[m.x[1] >= 5], [m.x[2] >= 8]]),
    ):
        solve(m)
        assert m.goal() == pytest.approx(2)
        m.extra = extra
        with pytest.raises(ValueError, match="the model has (SOS|Logical|Disjunct)"):
            solve(m)
        m.del_component("extra")


def small_model():
    model = pyo.ConcreteModel()
    model.x, model.y = pyo.Var(bounds=(0, 3)), pyo.Var(bounds=(0, 9))
    model.idle = pyo.Var(initialize=1)
    model.cost = pyo.Objective(expr=2 * model.x + 3 * model.y)
    model.demand = pyo.Constraint(expr=model.x + model.y >= 4)
    model.dual = pyo.Suffix(direction=pyo.Suffix.IMPORT)
    return model


def test_a_failed_solve_leaves_nothing_that_looks_fresh():
    model, solver = small_model(), pyo.SolverFactory("sparselp")
    solver.solve(model)
    assert (model.x.stale, model.idle.stale, len(model.dual)) == (False, True, 1)
    model.too_much = pyo.Constraint(expr=model.x + model.y >= 99)
    assert solver.solve(model).solver.termination_condition == "infeasible"
    assert (model.x.stale, len(model.dual)) == (True, 0)


def test_the_usual_keywords(tmp_path, capsys):
    solver, log = pyo.SolverFactory("sparselp"), tmp_path / "solve.log"
    usual = {"tee": None, "logfile": str(log), "warmstart": True, "keepfiles": True}
    solver.solve(small_model(), options_string="method=karmarkar tol=1e-7", **usual)
    assert (solver.result.method, capsys.readouterr().err) == ("karmarkar", "")
    assert "Optimal" in log.read_text()


def test_a_solver_goes_on_from_its_last_basis():
    model, solver = small_model(), pyo.SolverFactory("sparselp")
    solver.solve(model)
    model.z = pyo.Var(bounds=(0, 1))
    model.cost.expr = model.z + model.cost.expr  # so the old columns move
    solver.solve(model, presolve=False)
    assert (solver.result.method, solver.result.iterations, model.cost()) == ("simplex", 0, 9)
    solver.solve(model, presolve=False, warmstart=False)
    assert solver.result.iterations > 0


@pytest.mark.parametrize("load", [True, False])
def test_a_kernel_model(load):
    import pyomo.kernel as pmo

    model = pmo.block()
    model.x, model.y = pmo.variable(lb=0, ub=3), pmo.variable(lb=0)
    model.cost = pmo.objective(2 * model.x + 3 * model.y)
    model.inner = pmo.block()
    model.inner.demand = pmo.linear_constraint([model.x, model.y], [1, 1], lb=4)
    model.dual = pmo.suffix(direction=pmo.suffix.IMPORT)
    results = pyo.SolverFactory("sparselp").solve(model, load_solutions=load)
    if not load:
        model.load_solution(results.solution(0))
    assert (model.cost(), model.dual[model.inner.demand]) == pytest.approx((9, 3))
    model.choice = pmo.sos1([model.x, model.y])
    with pytest.raises(ValueError, match="has ISOS"):
        pyo.SolverFactory("sparselp").solve(model)

import numpy as np
import pytest
import scipy.sparse as sp

import sparselp
from sparselp import gallery
from sparselp.linalg.iterative import amg
from sparselp.linalg.iterative.network import find_network
from sparselp.linalg.newton import LinearSolverError
from sparselp.monitor import Monitor

GRID = gallery.grid_flow(10, 3).A
WHOLE_GRID = sp.vstack([GRID, -GRID.sum(axis=0)[None]], "csc")


def solve(problem, **options):
    return sparselp.solve(problem, linear_solver="amg", crossover=False, **options)


def assert_solved_briskly(problem, **options):
    result, factored = solve(problem, **options), sparselp.solve(problem, linear_solver="ldl")
    assert (result.status, result.linear_solver) == ("optimal", "amg")
    assert result.objective == pytest.approx(factored.objective, rel=1e-7)
    assert "factorisations" not in result.counts
    assert result.iterations <= 2 * factored.iterations
    assert max(line.inner_iterations for line in result.history) <= 20
    return result


def test_the_work_and_the_hierarchy_stay_in_proportion_to_the_grid(flow_lp):
    counts = assert_solved_briskly(flow_lp(GRID)).counts
    assert GRID.shape[0] < counts["preconditioner_nonzeros"] < 2 * GRID.nnz


def test_several_islands_and_a_grounded_part(flow_lp):
    A = sp.block_diag([WHOLE_GRID, GRID, WHOLE_GRID, sp.csc_array((1, 1))])
    assert_solved_briskly(flow_lp(A), presolve=False)


@pytest.mark.parametrize("decades", [1, 6])
def test_rounding_in_the_supplies_of_a_singular_network_is_not_chased(
    flow_lp, hub_network, decades
):
    assert_solved_briskly(flow_lp(hub_network, decades))


@pytest.mark.parametrize("method", ["primal-dual", "karmarkar"])
def test_unequal_supply_and_demand_is_proved_infeasible(flow_lp, method):
    lp = flow_lp(WHOLE_GRID)
    supply = lp.row_lower + np.eye(1, lp.shape[0])[0]
    problem = sparselp.Problem(lp.c, lp.A, supply, supply, 0, lp.col_upper)
    assert solve(problem, method=method).status == "infeasible"


def test_a_negative_cycle_is_proved_unbounded(flow_lp):
    lp = flow_lp(GRID)
    problem = sparselp.Problem(lp.c - 3, lp.A, lp.row_lower, lp.row_upper)
    assert solve(problem).status == "unbounded"


@pytest.mark.parametrize("count", [1, 8])
@pytest.mark.parametrize("nodes", [GRID, WHOLE_GRID], ids=["grounded", "singular"])
def test_side_rows_cost_few_more_iterations(flow_lp, nodes, count):
    side = sp.random_array((count, GRID.shape[1]), density=0.3, random_state=0)
    assert_solved_briskly(flow_lp(sp.vstack([nodes, side])))


def test_side_rows_that_repeat_other_rows(flow_lp):
    side = sp.random_array((2, GRID.shape[1]), density=0.3, random_state=0)
    A = sp.vstack([GRID, side, side.sum(axis=0)[None], GRID[:300].sum(axis=0)[None]])
    assert_solved_briskly(flow_lp(A), presolve=False)


def test_an_unsuitable_matrix_is_refused_at_once_with_the_reason():
    result = solve(gallery.multicommodity(8))
    assert (result.status, result.linear_solver, result.iterations) == ("inaccurate", "amg", 0)
    assert "amg needs a network with at most 32 side rows" in result.message
    assert "cg takes any matrix" in result.message


def test_the_hierarchy_is_kept_while_the_weights_stay_in_proportion():
    monitor, rng = Monitor(), np.random.default_rng(0)
    system = amg.AmgSystem(GRID, find_network(GRID), monitor, patient=False)
    f, g = rng.normal(size=GRID.shape[1]), rng.normal(size=GRID.shape[0])
    for most, hierarchies in ((1, 1), (5, 1), (1e4, 2)):
        system.update(most * most ** rng.random(f.size))
        dx, _ = system.solve(f, g, 1e-4)
        assert abs(g - GRID @ dx).max() <= 1e-4
        assert monitor.counts["hierarchies"] == hierarchies


def test_weights_that_overflow_are_a_clear_failure():
    system = amg.AmgSystem(GRID, find_network(GRID), Monitor(), patient=True)
    with np.errstate(all="ignore"), pytest.raises(LinearSolverError, match="overflow"):
        system.update(np.full(GRID.shape[1], 1e308))


def test_a_named_back_end_reports_a_stall_and_hands_over_to_no_other(monkeypatch, flow_lp):
    monkeypatch.setattr(amg.AmgSystem, "_precondition", lambda self, residual: -residual)
    result = solve(flow_lp(GRID))
    assert (result.status, result.linear_solver) == ("inaccurate", "amg")
    assert "CG stalled with multigrid" in result.message
    assert "factorisations" not in result.counts

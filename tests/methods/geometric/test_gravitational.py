import tracemalloc

import numpy as np
import pytest
import scipy.sparse as sp

import sparselp
from sparselp import Gravitational, Problem, gallery
from sparselp.methods.gravitational.drop import GIVE, RULES, Drop
from sparselp.methods.gravitational.projection import Projection
from sparselp.monitor import Stopped
from sparselp.transform.inequality_form import DualForm, PrimalForm

each_rule = pytest.mark.parametrize("direction", RULES)


def solve(problem, **settings):
    return sparselp.solve(
        problem, method=Gravitational(**settings), presolve=False, crossover=False
    )


@each_rule
@pytest.mark.parametrize("form", [PrimalForm, DualForm])
def test_the_drop_descends_clear_of_the_walls_and_halts_with_a_dual_solution(form, direction):
    radius = 0.01
    walls = form(gallery.planted_lp(15).problem).walls
    drop = Drop(walls, direction, radius, penalty=1e4, spend=lambda work: None)
    vessel, heights = drop.vessel, []
    while (state := drop.roll(1)) == "falling":
        assert vessel.slack(drop.centre)[vessel.rigid].min() >= radius
        shifted = vessel.slack(drop.centre) - drop.margins
        broken = ~vessel.rigid & (shifted < 0)
        heights.append(vessel.cost @ drop.centre - vessel.strength[broken] @ shifted[broken])
    assert state == "at rest"
    assert (np.diff(heights) < 1e-9).all()
    forces = drop.forces.weights
    assert forces == pytest.approx(forces.clip(0, vessel.strength), abs=1e-10)
    assert vessel.normals.T @ forces == pytest.approx(vessel.cost, abs=1e-8)
    # (11.46), where the drop may press into each margin a little.
    expected = forces @ (vessel.levels + drop.margins)
    assert heights[-1] == pytest.approx(expected, abs=GIVE * radius * forces[:-1].sum())


@each_rule
def test_a_drop_stuck_above_a_narrow_floor_shrinks(direction):
    funnel = Problem([0, 1], [[4, 1], [-4, 1], [0.1, 1]], [-8, -8, -7], np.inf, -np.inf, np.inf)
    wide, narrow = (solve(funnel, direction=direction, side="primal", radius=r) for r in (2, 0.01))
    assert (wide.counts["halts"], narrow.counts["halts"]) == (2, 1)
    assert wide.x == pytest.approx([10 / 41, -288 / 41], abs=1e-12)


@each_rule
@pytest.mark.parametrize("side", ["primal", "dual"])
@pytest.mark.parametrize("kind", ["infeasible", "unbounded"])
def test_it_finds_rays_itself(kind, side, direction):
    result = solve(gallery.random_lp(3, 8, 8, kind=kind), direction=direction, side=side)
    assert result.status == kind
    assert {line.phase for line in result.history} == {"gravitational"}


@pytest.mark.parametrize("seed", [2, 37, 203])
def test_an_empty_wall_is_not_mistaken_for_the_floor(seed):
    assert solve(gallery.random_lp(seed)).status == "optimal"


@pytest.mark.parametrize("seed", [218, 520])
def test_a_descent_that_levels_out_is_not_endless(seed):
    assert solve(gallery.random_lp(seed), direction="projection").status == "optimal"


@each_rule
def test_many_walls_through_one_point(direction):
    rows = np.random.default_rng(0).integers(0, 2, (120, 10))
    result = solve(Problem(rows.sum(axis=0), rows, 0, np.inf, -np.inf), direction=direction)
    assert (result.status, result.objective) == ("optimal", pytest.approx(0, abs=1e-9))


def test_one_move_passes_many_bounded_columns():
    rng = np.random.default_rng(0)
    result = solve(Problem(-rng.random(2000), rng.random((2, 2000)), -np.inf, 300, 0, 1))
    assert result.status == "optimal"
    assert result.iterations < 60


def test_memory_grows_with_the_nonzeros_not_with_rows_times_columns():
    def peak(rows):
        problem = gallery.planted_lp(rows).problem
        tracemalloc.start()
        sparselp.solve(problem, method="gravitational", presolve=False, max_iterations=20)
        used = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return used

    peak(10)  # loads the modules
    assert peak(4000) < 5 * peak(1000)


def test_the_updated_fit_is_the_least_squares_one_and_the_steepest_release_is_taken():
    rng = np.random.default_rng(0)
    rows = rng.standard_normal((40, 8))
    rows /= np.linalg.norm(rows, axis=1)[:, None]
    forces, target = Projection(sp.csr_array(rows), np.full(40, np.inf), None), rng.random(8)
    forces.aim(target)
    forces.solve()
    releases = 0
    while not forces.reached and (forces.pull > 1e-3).any():
        forces.admit(np.flatnonzero(forces.pull > 1e-3)[0])
        members = np.flatnonzero(forces.member)
        E = rows[members]
        weights = np.linalg.lstsq(E.T, target)[0]
        assert forces.weights[members] == pytest.approx(weights)
        assert forces.residual == pytest.approx(target - E.T @ weights, abs=1e-9)
        forces.solve()
        if members.size == 8 and weights.min() < 0:
            slopes = weights / np.sqrt(np.diag(np.linalg.inv(E @ E.T)))
            assert not forces.member[members[slopes.argmin()]]
            releases += 1
    assert releases > 2


@pytest.mark.parametrize("name", ["pilotnov", "perold"])
def test_it_does_not_creep_on_ill_conditioned_lps(benchmark_lp, name):
    problem, optimum = benchmark_lp(f"netlib/{name}")
    result = sparselp.solve(problem, method="gravitational", crossover=False, max_iterations=10_000)
    assert (result.status, result.objective) == ("optimal", pytest.approx(optimum, rel=1e-8))


def test_the_set_up_can_be_stopped_at_several_points():
    walls, reports = DualForm(gallery.staircase(3000)).walls, []
    Drop(walls, "projection", 1e-6, 1.0, reports.append)
    assert len(reports) >= 3

    def stop(work):
        raise Stopped("interrupted")

    with pytest.raises(Stopped):
        Drop(walls, "projection", 1e-6, 1.0, stop)


def test_an_unknown_direction_lists_the_choices():
    with pytest.raises(ValueError, match="projection, steepest"):
        Gravitational(direction="down")

import numpy as np
import pytest

import sparselp
from sparselp import Problem, Status, gallery
from sparselp.monitor import Monitor
from sparselp.options import Options
from sparselp.outcome import Outcome
from sparselp.problem import minimisation
from sparselp.verify import Verifier
from sparselp.vertex.crossover import crossover


def interior(problem, tol=1e-8):
    result = sparselp.solve(problem, method="primal-dual", crossover=False, presolve=False, tol=tol)
    return Outcome(result.status, result.x, result.row_dual, result.col_dual)


@pytest.mark.parametrize("tol", [1e-8, 1e-4])
@pytest.mark.parametrize("kind", gallery.RANDOM_KINDS[:4])
@pytest.mark.parametrize("seed", range(6))
def test_it_reaches_an_optimal_vertex(seed, kind, tol, assert_vertex):
    problem = minimisation(gallery.random_lp(seed, 20, 30, kind=kind))
    vertex = crossover(problem, interior(problem, tol), Monitor())
    assert vertex.status == "optimal"
    assert Verifier(problem).proves(vertex, 1e-10)
    assert_vertex(problem, vertex.basis, vertex.x)


def test_the_centre_of_an_optimal_face_takes_one_push_for_each_dimension():
    problem = Problem(np.ones(5), np.ones((1, 5)), 1, 1)
    centre = Outcome(Status.OPTIMAL, np.full(5, 0.2), np.ones(1), np.zeros(5))
    monitor = Monitor(Options(max_iterations=0))
    assert sorted(crossover(problem, centre, monitor).x) == [0, 0, 0, 0, 1]
    assert (monitor.crossover_pivots, monitor.iterations) == (4, 0)


def test_a_degenerate_vertex_takes_a_dual_push():
    problem = Problem([2.0], [[1.0], [1.0]], 1, np.inf)
    centre = Outcome(Status.OPTIMAL, np.ones(1), np.ones(2), np.zeros(1))
    monitor = Monitor()
    assert sorted(crossover(problem, centre, monitor).row_dual) == [0, 2]
    assert monitor.crossover_pivots == 1


@pytest.mark.parametrize("name", ["degen2", "grow7", "scsd6", "sctap1"])
def test_the_basis_holds_for_the_problem_as_given(name, benchmark_lp, assert_vertex):
    problem, optimum = benchmark_lp(f"netlib/{name}")
    result = sparselp.solve(problem, method="primal-dual", crossover=True)
    assert result.objective == pytest.approx(optimum, rel=1e-9)
    assert 0 < result.crossover_pivots < sum(problem.shape) / 2
    assert_vertex(problem, result.basis, result.x)


def test_a_stop_hands_back_the_interior_point():
    problem = gallery.transport(5)
    point = interior(problem)
    stopped = crossover(problem, point, Monitor(Options(time_limit=0)))
    assert (stopped.status, stopped.basis) == ("time_limit", None)
    assert (stopped.x == point.x).all()

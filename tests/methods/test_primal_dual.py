from types import SimpleNamespace

import numpy as np
import pytest
import scipy.sparse as sp

import sparselp
from sparselp import gallery
from sparselp.methods.primal_dual.direction import Direction
from sparselp.methods.primal_dual.equations import Equations
from sparselp.methods.primal_dual.iterate import Iterate
from sparselp.study import datasets
from sparselp.transform.standard_form import StandardForm

ALONE = {"method": "primal-dual", "crossover": False}
# These take seconds each, and are left to the benchmarks.
SLOW = {"dfl001", "qap12", "qap15"}


def random_point():
    point, rng = Iterate(StandardForm(gallery.planted_lp(12).problem), 1), np.random.default_rng(0)
    for part in point.arrays()[:4]:
        part[:] = rng.uniform(0.5, 2, part.size)
    return point, point.measure()


def predicted(point):
    """The predictor, its equations, and a dense solver for their correctors."""
    direction, A = Direction(point), point.form.A.toarray()
    equations = Equations(direction, SimpleNamespace(approximate=False))
    weights = equations.weights(1e-12, 1.0, 1.0, 0.0)
    W = np.block([[-np.diag(1 / weights), A.T], [A, np.zeros((len(A), len(A)))]])

    def solve(f, g):
        return np.split(np.linalg.lstsq(W, np.append(f, g))[0], [f.size])

    equations.aim_at_optimum(solve)
    return direction, equations, solve


@pytest.mark.parametrize(("tilt", "give"), [(0, 0), (0.3, 0.2)])
def test_the_kernels_solve_newtons_equations(tilt, give):
    point, now = random_point()
    form, (x, y, s, z) = point.form, point.arrays()[:4]
    A, E = form.A.toarray(), np.eye(x.size)[point.column_array] * point.sign_array[:, None]
    signed_bounds = point.sign_array * point.bound_array
    assert now.complementarity == pytest.approx(np.mean(s * z))
    assert now.dual_infeasibility == pytest.approx(abs(form.c - A.T @ y - E.T @ z).max())
    assert now.dual_objective == pytest.approx(form.offset + form.b @ y + signed_bounds @ z)

    direction, equations, solve = predicted(point)
    ds, dz = direction.vectors()[2:]
    aim = 0.1 - s * z - ds * dz
    equations.aim_at_path(solve, 0.1, tilt, give, (1.0, 1.0))
    np.testing.assert_allclose(z * ds + s * dz, aim, atol=1e-8)
    after = direction.complementarity_after(0.01, 0.02)
    assert point.advance((0.01, 0.02), *direction.vectors()).complementarity == pytest.approx(after)
    point.take_back()
    assert point.measure() == now
    point.advance((1.0, 1.0), *direction.vectors())
    x, y, s, z = point.arrays()[:4]
    dual_residual = form.c - A.T @ y - E.T @ (z - tilt)
    for residual in (A @ x - form.b, E @ x - signed_bounds + give - s, dual_residual):
        np.testing.assert_allclose(residual, 0, atol=1e-8)


def test_each_side_takes_the_weight_that_allows_its_longest_step():
    def steps(*weights):
        direction, equations, solve = predicted(random_point()[0])
        equations.aim_at_outliers(solve, 0.5, 3.0, (0.8, 0.8), weights)
        return direction.full_steps()

    longest = np.max([steps(weight, weight) for weight in np.arange(1, 9) / 4], axis=0)
    assert steps(0.0, 2.0) == pytest.approx(longest, rel=0.01)
    assert (longest > predicted(random_point()[0])[0].full_steps()).all()


def test_threads_share_the_vectors_without_changing_the_sums():
    form = StandardForm(gallery.planted_lp(7000).problem)
    alone, shared = Iterate(form, threads=1), Iterate(form, threads=3)
    for point in (alone, shared):
        for part in point.arrays()[:4]:
            part[:] = np.random.default_rng(0).uniform(0.5, 2, part.size)
    assert shared.measure() == pytest.approx(alone.measure(), rel=1e-12)


@pytest.mark.parametrize("name", sorted(set(datasets.load_index("netlib")) - SLOW))
def test_netlib(benchmark_lp, name):
    problem, optimum = benchmark_lp(f"netlib/{name}")
    for presolve in (True, False):
        result = sparselp.solve(problem, presolve=presolve, threads=1, **ALONE)
        assert result.status == "optimal"
        assert result.objective == pytest.approx(optimum, rel=1e-7, abs=1e-7)


@pytest.mark.parametrize("name", ["fit2p", "degen3", "greenbea", "israel", "perold"])
def test_netlib_on_cholmod(benchmark_lp, name):
    pytest.importorskip("sksparse.cholmod")
    problem, optimum = benchmark_lp(f"netlib/{name}")
    result = sparselp.solve(problem, linear_solver="cholmod", **ALONE)
    assert (result.status, result.linear_solver) == ("optimal", "cholmod")
    assert result.objective == pytest.approx(optimum, rel=1e-7)
    assert result.counts["factor_nonzeros"] < 200_000


def rewritten(lp, costs=1.0, bounds=1.0, infinity=np.inf):
    lower, upper = (np.clip(bounds * b, -infinity, infinity) for b in (lp.col_lower, lp.col_upper))
    rows = bounds * lp.row_lower, bounds * lp.row_upper
    return sparselp.Problem(costs * lp.c, lp.A, *rows, lower, upper)


@pytest.mark.parametrize("name", ["grow7", "sc205", "perold", "pilot4", "pilot-ja"])
@pytest.mark.parametrize(
    ("costs", "bounds", "infinity"), [(1e6, 1, np.inf), (1, 1e5, np.inf), (1, 1, 1e12)]
)
def test_units_and_stand_ins_for_infinity_do_no_harm(benchmark_lp, name, costs, bounds, infinity):
    problem, optimum = benchmark_lp(f"netlib/{name}")
    result = sparselp.solve(rewritten(problem, costs, bounds, infinity), threads=1, **ALONE)
    assert result.status == "optimal"
    assert result.objective == pytest.approx(costs * bounds * optimum, rel=1e-7)


@pytest.mark.parametrize("name", ["greenbeb", "finnis", "80bau3b", "brandy"])
def test_the_point_does_not_drift_along_an_unbounded_optimal_face(benchmark_lp, name):
    problem, _ = benchmark_lp(f"netlib/{name}")
    vertex = sparselp.solve(problem, crossover=True, threads=1)
    interior = sparselp.solve(problem, presolve=False, threads=1, **ALONE)
    assert interior.status == "optimal"
    assert abs(interior.x).max() < 200 * abs(vertex.x).max()


def dual_of(lp):
    """With a free column for each equation. Its optimum is minus the primal's, less the offset."""
    A = sp.vstack([lp.A, sp.eye_array(lp.c.size)], format="csr")
    lower, upper = np.r_[lp.row_lower, lp.col_lower], np.r_[lp.row_upper, lp.col_upper]
    below, above = np.isfinite(lower), np.isfinite(upper) & (lower < upper)
    least = np.r_[np.where(lower == upper, -np.inf, 0)[below], np.zeros(above.sum())]
    matrix = sp.vstack([A[below], -A[above]]).T
    return sparselp.Problem(np.r_[-lower[below], upper[above]], matrix, lp.c, lp.c, least, np.inf)


@pytest.mark.parametrize("name", ["pilot4", "perold", "greenbea", "finnis", "scrs8", "tuff"])
@pytest.mark.parametrize("presolve", [True, False])
def test_duals_of_netlib(benchmark_lp, name, presolve):
    problem, optimum = benchmark_lp(f"netlib/{name}")
    result = sparselp.solve(dual_of(problem), presolve=presolve, threads=1, **ALONE)
    assert result.status == "optimal"
    assert problem.offset - result.objective == pytest.approx(optimum, rel=1e-7, abs=1e-7)


# cplex2 is infeasible by less than the tolerance.
@pytest.mark.parametrize("name", sorted(set(datasets.load_index("infeasible")) - {"cplex2"}))
def test_infeasible_set(benchmark_lp, name):
    problem, _ = benchmark_lp(f"infeasible/{name}")
    result = sparselp.solve(problem, threads=1, **ALONE)
    assert result.status == "infeasible"
    assert result.ray.shape == problem.row_lower.shape

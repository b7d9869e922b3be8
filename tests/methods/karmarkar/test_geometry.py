"""The pieces of a step, against the dense formulas of the textbook."""

import tracemalloc

import numpy as np
import pytest
import scipy.sparse as sp
from scipy.linalg import null_space
from scipy.sparse.linalg import LinearOperator

import sparselp
from sparselp.linalg.select import newton_system
from sparselp.methods.karmarkar import steps
from sparselp.methods.karmarkar.bounds import SlidingObjective
from sparselp.methods.karmarkar.coordinates import Coordinates
from sparselp.methods.karmarkar.direction import Directions
from sparselp.methods.karmarkar.duals import best_on_line, dual_of
from sparselp.methods.karmarkar.form import KarmarkarForm
from sparselp.methods.karmarkar.metric import Metric
from sparselp.methods.karmarkar.projection import Projector
from sparselp.monitor import Monitor
from sparselp.options import Options
from sparselp.transform.standard_form import StandardForm

ROWS, COLS = 5, 12
BOUNDS = {
    "nonnegative": (0, np.inf),
    "every-kind": (
        np.resize([1, -np.inf, -np.inf, -2], COLS),
        np.resize([np.inf, 4, np.inf, 3], COLS),
    ),
}


class Case:
    """A random LP in Karmarkar's form, at a random interior point, with its dense matrix."""

    def __init__(self, lower, upper):
        self.rng = rng = np.random.default_rng(0)
        G, b = rng.standard_normal((ROWS, COLS)), rng.standard_normal(ROWS)
        standard = StandardForm(sparselp.Problem(rng.standard_normal(COLS), G, b, b, lower, upper))
        at = Coordinates(standard.lower, standard.upper)
        start = rng.uniform(0.2, 5, at.size)
        at.close_boxes(start)
        self.form = form = KarmarkarForm(standard, at, start)
        self.x, self.N = form.start, form.start.size
        self._system = newton_system(standard.A, Options(), Monitor())

        # The textbook writes each box as a row, and sums every variable.
        signed, identity = G * at.sign, np.eye(at.size)
        self.G = np.vstack(
            [
                np.hstack([signed, -G[:, at.free], np.zeros((ROWS, at.boxed.size))]),
                identity[at.boxed] + identity[at.boxed_partners],
            ]
        )
        self.d = np.concatenate([b - G @ at.anchor, at.width])
        self.G = np.column_stack([self.G, self.d - self.G @ start, np.zeros(self.d.size)])
        self.M = self.x.sum()
        self.A = self.G - np.outer(self.d, np.ones(self.N)) / self.M
        self.gap = dual_of(form, np.zeros(ROWS)).gap(self.x)
        self.cost = form.c - (form.c @ self.x - self.gap) / self.M

    def projector(self, scaling, exact=True):
        projector = Projector(self.form.A, self._system, lambda: None)
        projector.rescale(scaling, tolerance=1e-13, leeway=0.0, exact=exact)
        return projector

    def direction(self, weight=1, scaling=None):
        projector = self.projector(self.x if scaling is None else scaling)
        last_multipliers = self.rng.standard_normal(ROWS)
        directions = Directions(self.form, projector, self.x, last_multipliers, mu=3.0)
        return directions.steepest(self.gap, weight * self.N)[0]

    def projected_cost(self):
        """c_p = (I - Bᵀ(BBᵀ)⁻¹B) D c, with B = [A D; eᵀ]."""
        B = np.vstack([self.A * self.x, np.ones(self.N)])
        scaled = self.x * self.cost
        return scaled - B.T @ np.linalg.solve(B @ B.T, B @ scaled)

    def potential(self, x):
        return self.N * np.log(self.cost @ x) - np.log(x).sum()


@pytest.fixture(params=BOUNDS)
def case(request):
    return Case(*BOUNDS[request.param])


def unit(v):
    return v / np.linalg.norm(v)


def test_the_operator_is_g_less_d_e_over_m():
    case = Case(*BOUNDS["nonnegative"])
    A = case.form.A
    assert isinstance(A, LinearOperator)
    np.testing.assert_allclose(A @ np.eye(case.N), case.A, atol=1e-12)
    np.testing.assert_allclose(A.T @ np.eye(ROWS), case.A.T, atol=1e-12)


def test_the_start_is_feasible(case):
    np.testing.assert_allclose(case.form.A @ case.x, 0, atol=1e-12)
    assert case.form.A.e @ case.x == pytest.approx(case.form.A.M)
    assert case.x.min() > 0


def test_the_dense_matrix_is_never_formed():
    rows = 4000
    G = sp.hstack([sp.eye_array(rows) + sp.eye_array(rows, k=1), sp.eye_array(rows)])
    d = np.random.default_rng(0).uniform(1, 2, rows)
    problem = sparselp.Problem(np.ones(2 * rows), G, d, d)
    options = {"method": "karmarkar", "presolve": False, "crossover": False}
    sparselp.solve(problem, max_iterations=1, **options)  # imports take memory too
    tracemalloc.start()
    try:
        result = sparselp.solve(problem, **options)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert result.status == "optimal"
    assert peak < 8 * rows * rows / 10
    assert result.counts["factor_nonzeros"] < 5 * rows


def test_the_direction_is_the_textbooks(case):
    u = case.direction().relative
    np.testing.assert_allclose(unit(u - u.mean()), -unit(case.projected_cost()), atol=1e-9)


def test_the_insphere_step_reaches_the_textbooks_point(case):
    N, direction = case.N, case.direction()
    mapped = 1 / N - 0.25 / np.sqrt(N * (N - 1)) * unit(case.projected_cost())
    expected = case.x * mapped / (case.x @ mapped)
    ours = case.x * (1 + steps.insphere_step(direction, 0.25) * direction.relative)
    np.testing.assert_allclose(ours / ours.sum(), expected, rtol=1e-9)


def test_the_ratio_step_goes_its_share_of_the_way_to_the_boundary(case):
    direction = case.direction()
    mapped = 1 + steps.ratio_step(direction, 0.6) * direction.relative
    assert mapped.min() / mapped.mean() == pytest.approx(0.4)


def test_the_line_search_finds_the_least_potential(case):
    direction = case.direction()
    u = direction.relative

    def change(t):
        return case.potential(case.x * (1 + t * u)) - case.potential(case.x)

    t = steps.potential_step(direction, 0.999)
    least = min(change(s) for s in np.linspace(0, 0.999 / -u.min(), 2000))
    assert direction.potential_change(t) == pytest.approx(change(t))
    assert change(t) <= 0.99 * least < 0


def test_each_move_of_the_subspace_lowers_the_potential_further(case):
    direction, falls = case.direction(), []
    t = steps.potential_step(direction, 0.99)
    for exact, bends in [(True, 0), (True, 1), (True, 2), (False, 1)]:
        projector = case.projector(case.x, exact)
        directions = Directions(case.form, projector, case.x, np.zeros(ROWS), mu=3.0)
        moved = case.x * directions.searched(case.gap, case.N, 0.99, bends)[0]
        np.testing.assert_allclose(case.G @ moved, case.d, atol=1e-8)
        assert moved.sum() == pytest.approx(case.M)
        falls.append(case.potential(case.x) - case.potential(moved))
    assert 0 < max(-direction.potential_change(t), falls[0]) < falls[1] < falls[2]
    assert falls[3] == pytest.approx(falls[1], rel=0.05)


def test_a_heavier_weight_projects_its_own_gradient(case):
    Z = null_space(np.vstack([case.G, np.ones(case.N)]) * case.x)
    gradient = 2 * case.N * case.x * case.form.c / case.gap - 1
    np.testing.assert_allclose(case.direction(weight=2).relative, -Z @ Z.T @ gradient, atol=1e-8)


def test_an_inexact_scaling_descends_in_its_own_ellipsoid(case):
    scaling = case.x * case.rng.uniform(2**-0.5, 2**0.5, case.N)
    Z = null_space(np.vstack([case.A * case.x, np.ones(case.N)]))
    u = case.direction(scaling=scaling).relative
    ratio = scaling / case.x
    cone = null_space(case.A * scaling)
    expected = -ratio * (cone @ cone.T @ (scaling * (case.N * case.cost / case.gap - 1 / case.x)))
    np.testing.assert_allclose(unit(u - u.mean()), unit(expected - expected.mean()), atol=1e-8)
    np.testing.assert_allclose(Z @ Z.T @ (u - u.mean()), u - u.mean(), atol=1e-9)
    assert unit(u - u.mean()) @ -unit(case.projected_cost()) > 0.7


def test_a_repair_is_the_shortest_way_back(case):
    residual = case.rng.standard_normal(ROWS)
    rows = np.vstack([case.G, np.ones(case.N)]) * case.x
    wanted = np.append(-residual, np.zeros(rows.shape[0] - ROWS))
    expected = case.x * np.linalg.lstsq(rows, wanted)[0]
    np.testing.assert_allclose(case.projector(case.x).repair(residual), expected, atol=1e-9)


def test_any_multipliers_give_a_true_bound(case):
    form = case.form
    rows, right = np.vstack([case.G, np.ones(case.N)]), np.append(case.d, case.M)
    optimum = sparselp.solve(sparselp.Problem(form.c, rows, right, right), method="simplex")
    origin, along = case.rng.standard_normal((2, ROWS))
    gaps = [dual_of(form, origin + t * along).gap(case.x) for t in np.linspace(-20, 20, 401)]
    best = best_on_line(form, case.x, origin, along).gap(case.x)
    assert form.c @ case.x - optimum.objective <= best <= 1.001 * min(gaps)
    exact = dual_of(form, optimum.row_dual[:ROWS]).gap(case.x)
    assert form.c @ case.x - exact == pytest.approx(optimum.objective)


def test_the_sliding_range_shrinks_from_either_end():
    rule = SlidingObjective()
    assert rule.bound(9.0, 0.0, 1e-9, lambda value: False) == 3
    assert rule.bound(7.0, 0.0, 1e-9, lambda value: False) == 3
    assert rule.bound(4.5, 0.0, 1e-9, lambda value: False) == 1.5
    assert rule.bound(4.5, 0.0, 1e-9, lambda value: value < 2) == 2.5
    assert rule.bound(4.5, 0.0, 1e-9, lambda value: True) is None


def test_a_lazy_scaling_stays_within_root_two_and_seldom_changes():
    rng = np.random.default_rng(0)
    x = rng.uniform(1, 2, 200)
    metric, last, resets = Metric(x, lazy=True), x, 0
    for _ in range(100):
        x = x * np.exp(rng.normal(-0.1, 0.05, x.size))
        metric.move_to(x, mu=1.0)
        assert np.abs(np.log2(metric.scaling / x)).max() <= 0.5
        change, last = metric.scaling / last, metric.scaling
        resets += np.count_nonzero(~np.isclose(change, np.median(change)))
    assert 0 < resets < 0.05 * 100 * x.size

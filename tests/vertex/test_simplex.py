import numpy as np
import pytest
import scipy.sparse as sp

import sparselp
from sparselp import Basis, Problem, gallery
from sparselp.monitor import Monitor
from sparselp.options import Options
from sparselp.problem import minimisation
from sparselp.verify import Verifier, crossed_bounds
from sparselp.vertex.simplex import simplex, working_lp
from sparselp.vertex.start import warm_start

TINY = {name: lp for name, lp in gallery.tiny_lps().items() if not crossed_bounds(lp.problem)}


def solve(problem, **options):
    return sparselp.solve(problem, method="simplex", presolve=False, **options)


@pytest.mark.parametrize("name", TINY)
def test_tiny_lps(name):
    problem = minimisation(TINY[name].problem)
    outcome = simplex(problem, Monitor())
    assert Verifier(problem).proves(outcome, 1e-10)
    assert outcome.status == TINY[name].status


@pytest.mark.parametrize("seed", range(140))
def test_any_start_leads_to_a_proof_and_a_basis(seed, assert_vertex):
    problem = minimisation(gallery.random_lp(seed))
    rng = np.random.default_rng(seed)
    for basis in (None, Basis(*(rng.integers(4, size=size) for size in problem.shape))):
        outcome = simplex(problem, Monitor(), basis)
        assert outcome.status.proven
        assert Verifier(problem).proves(outcome, 1e-10)
        if outcome.status == "optimal":
            assert_vertex(problem, outcome.basis, outcome.x)
        statuses = np.concatenate([outcome.basis.row_status, outcome.basis.col_status])
        assert (statuses == 1).sum() == problem.shape[0]


@pytest.mark.parametrize("name", ["degen2", "perold", "fit1d", "grow7", "pilot4"])
def test_netlib(name, benchmark_lp):
    problem, optimum = benchmark_lp(f"netlib/{name}")
    result = solve(problem)
    assert result.status == "optimal"
    assert result.objective == pytest.approx(optimum, rel=1e-9)


@pytest.mark.parametrize("name", ["klein2", "refinery", "vol1"])
def test_infeasible_netlib(name, benchmark_lp):
    assert solve(benchmark_lp(f"infeasible/{name}")[0]).status == "infeasible"


def test_beales_cycling_example():
    A = [[0.25, -60, -0.04, 9], [0.5, -90, -0.02, 3], [0, 0, 1, 0]]
    problem = Problem([-0.75, 150, -0.02, 6], A, -np.inf, [0, 0, 1])
    assert problem.c @ simplex(problem, Monitor()).x == pytest.approx(-0.05)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("method", ["simplex", "feasible-direction"])
@pytest.mark.parametrize(("seed", "digits"), [(74, 15), (384, 15), (119, 150), (4, 150)])
def test_an_lp_beyond_floating_point_ends_soon_and_quietly(seed, digits, method):
    problem, rng = gallery.random_lp(seed, 30, 40), np.random.default_rng(seed)
    A = problem.A.copy()
    A.data *= 10 ** (rng.uniform(-digits, digits, A.nnz) * (rng.random(A.nnz) < 0.3))
    problem = problem.replace(A=A)
    result = sparselp.solve(problem, method=method, presolve=False, max_iterations=10_000)
    assert not result.status.stopped


@pytest.mark.parametrize("shape", [(150, 40), (40, 150)])
@pytest.mark.parametrize("density", [0.02, 0.6])
def test_a_crash_keeps_as_many_columns_as_their_rank(shape, density):
    rng = np.random.default_rng(0)
    A = rng.normal(size=shape) * (rng.random(shape) < density)
    A[:, 1], A[1] = A[:, 0], 0
    lp = working_lp(Problem(np.zeros(shape[1]), A, 0, 0), Monitor())
    warm_start(lp, np.repeat(np.int8([1, 0]), shape[::-1]))
    kept = A[:, lp.statuses[: shape[1]] == 1]
    assert kept.shape[1] == np.linalg.matrix_rank(kept) == np.linalg.matrix_rank(A)


@pytest.mark.parametrize("huge", [1e9, 1e13, 1e15])
@pytest.mark.parametrize("seed", range(10))
def test_huge_bounds_that_stand_for_none_cost_no_digit(seed, huge):
    plain = minimisation(gallery.random_lp(seed, kind=gallery.RANDOM_KINDS[seed % 4]))
    boxed = plain.replace(
        col_lower=np.maximum(plain.col_lower, -huge), col_upper=np.minimum(plain.col_upper, huge)
    )
    outcome = simplex(boxed, Monitor())
    assert Verifier(boxed).proves(outcome, 1e-10)
    assert boxed.c @ outcome.x == pytest.approx(plain.c @ simplex(plain, Monitor()).x, rel=1e-10)


@pytest.mark.parametrize("seed", range(10))
def test_the_point_depends_on_the_basis_and_not_on_the_path(seed):
    problem = minimisation(gallery.random_lp(seed, 20, 30, kind=gallery.RANDOM_KINDS[0]))
    cold = simplex(problem, Monitor())
    assert (simplex(problem, Monitor(), cold.basis).x == cold.x).all()


@pytest.mark.parametrize("reachable", [True, False])
def test_a_wide_lp_is_sifted_to_the_right_answer(reachable):
    rng = np.random.default_rng(0)
    A = sp.csr_array(rng.random((80, 3000)) * (rng.random((80, 3000)) < 0.1))
    x, y = rng.random(3000) * (rng.random(3000) < 0.03), rng.random(80)
    c = A.T @ y + 0.1 * rng.random(3000) * (x == 0)
    budget = c @ x * (2 if reachable else 0.999)
    problem = Problem(c, sp.vstack([A, c[None]]), [*(A @ x), -np.inf], [*(A @ x), budget])
    outcome = simplex(problem, Monitor())
    assert outcome.status == ("optimal" if reachable else "infeasible")
    assert Verifier(problem).proves(outcome, 1e-10)


def test_one_pivot_flips_many_bounds():
    costs = np.arange(1.0, 101)
    result = solve(Problem(costs, np.ones((1, 100)), 60.5, np.inf, 0, 1))
    assert result.iterations == 1
    assert result.objective == pytest.approx(costs[:60].sum() + 0.5 * costs[60])


@pytest.fixture(scope="module")
def solved():
    problem = gallery.staircase(300)
    return problem, solve(problem)


def test_an_optimal_basis_needs_no_pivot(solved):
    problem, cold = solved
    warm = solve(problem, basis=cold.basis, max_iterations=0)
    assert (warm.status, warm.iterations) == ("optimal", 0)


def new_costs(problem, x):
    return problem.replace(c=problem.c * np.where(np.arange(x.size) % 40, 1, 1.5))


def new_bound(problem, x):
    return problem.replace(col_upper=np.where(x == x.max(), 0.95 * x, problem.col_upper))


def new_row(problem, x):
    return problem.replace(
        A=sp.vstack([problem.A, sp.csr_array([problem.c])]),
        row_lower=np.append(problem.row_lower, problem.c @ x + 1),
        row_upper=np.append(problem.row_upper, np.inf),
        row_names=None,
    )


def new_column(problem, x):
    return problem.replace(
        c=np.append(problem.c, problem.c[x.argmax()] - 1),
        A=sp.hstack([problem.A, problem.A[:, [x.argmax()]]]),
        col_lower=np.append(problem.col_lower, 0),
        col_upper=np.append(problem.col_upper, 1),
        col_names=None,
    )


@pytest.mark.parametrize("change", [new_costs, new_bound, new_row, new_column])
def test_a_warm_start_saves_most_pivots(change, solved):
    problem = change(solved[0], solved[1].x)
    cold, warm = solve(problem), solve(problem, basis=solved[1].basis)
    assert warm.status == cold.status == "optimal"
    assert warm.objective == pytest.approx(cold.objective, rel=1e-10)
    assert warm.iterations < cold.iterations / 4


@pytest.mark.parametrize(
    ("basis", "message"),
    [
        (Basis([1, 1], [0, 0]), r"row_status has shape \(2,\)"),
        (Basis([1], [[0, 0]]), "col_status has shape"),
        (Basis([1], [0, 7]), r"col_status\[1\] is 7"),
        (Basis([0.5], [0, 0]), r"row_status\[0\] is 0.5"),
    ],
)
def test_a_malformed_basis_is_refused(basis, message):
    with pytest.raises(ValueError, match=message):
        solve(Problem([1, 1], [[1, 1]], 1, 2), basis=basis)


def test_a_stopped_solve_resumes_from_its_basis(solved):
    problem, cold = solved
    stopped = solve(problem, max_iterations=cold.iterations // 2)
    assert (stopped.status, stopped.iterations) == ("iteration_limit", cold.iterations // 2)
    resumed = solve(problem, basis=stopped.basis)
    assert resumed.objective == pytest.approx(cold.objective, rel=1e-10)
    assert resumed.iterations < cold.iterations


def test_the_callback_and_the_deadline_stop_it(solved):
    assert solve(solved[0], callback=lambda _: True).status == "interrupted"
    assert simplex(solved[0], Monitor(Options(time_limit=0))).status == "time_limit"


def test_cleanup_pivots_are_not_iterations(solved):
    monitor = Monitor(Options(max_iterations=0))
    assert simplex(solved[0], monitor, cleanup=True).status == "optimal"
    assert monitor.iterations == 0 < monitor.crossover_pivots


def test_a_repeat_is_identical(solved):
    again = solve(solved[0])
    assert again.iterations == solved[1].iterations
    assert (again.x == solved[1].x).all()


def test_a_pivot_that_flips_many_bounds_takes_linear_work():
    def work(size):
        worth, weight = np.random.default_rng(0).uniform(1, 2, (2, size))
        result = solve(Problem(-worth, [weight], -np.inf, size / 2, 0, 1))
        best_first = np.argsort(-worth / weight)
        greedy = np.interp(size / 2, weight[best_first].cumsum(), worth[best_first].cumsum())
        assert result.objective == pytest.approx(-greedy, rel=1e-9)
        return result.counts["work"]

    assert work(20_000) < 20 * work(2000)


def test_pricing_by_cost_keeps_the_pivots_of_a_network_cheap():
    """By steepest edge alone this takes 1.5e8."""
    result = solve(gallery.multicommodity(30))
    assert result.status == "optimal"
    assert result.counts["work"] < 1.1e8

"""Whatever the rules do, a proof about the reduced problem must undo into one about the original.

HiGHS solves the reduced problems, so that no fault of our methods can hide one of presolve.
"""

import highspy
import numpy as np
import pytest

from sparselp import gallery
from sparselp.monitor import Monitor
from sparselp.outcome import Outcome
from sparselp.pipeline.cleaning import cleaned
from sparselp.problem import Problem, minimisation
from sparselp.result import AT_LOWER, AT_UPPER, BASIC, FREE_AT_ZERO, Basis, Status
from sparselp.transform.presolve import ALL, Presolve
from sparselp.verify import Verifier, crossed_bounds

STATUSES = {
    highspy.HighsModelStatus.kOptimal: Status.OPTIMAL,
    highspy.HighsModelStatus.kInfeasible: Status.INFEASIBLE,
    highspy.HighsModelStatus.kUnbounded: Status.UNBOUNDED,
}
RULE_SETS = [pytest.param((rule,), 250, id=rule.__name__) for rule in ALL]
RULE_SETS.append(pytest.param(ALL, 1500, id="all"))


def reducible_lp(seed):
    """A small sparse LP, rich in parallel lines and ties. Three in four have an optimum."""
    rng = np.random.default_rng(seed)
    rows, cols = rng.integers(1, 12, 2)
    A = rng.integers(-3, 4, (rows, cols)) * (rng.random((rows, cols)) < rng.uniform(0.2, 0.7))
    for _ in range(2):
        copies = rng.integers(len(A), size=rng.integers(3))
        A = np.vstack([A, A[copies] * rng.choice([-2, -1, 0.5, 1, 3], (copies.size, 1))]).T
    rows, cols = A.shape

    def bounds_and_duals(value):
        lower = value - rng.choice([0, 0, 1, 4, np.inf, np.inf], value.size)
        upper = value + rng.choice([0, 1, 4, np.inf, np.inf], value.size)
        up, down = rng.integers(3, size=(2, value.size)) * (rng.random((2, value.size)) < 0.5)
        return lower, upper, up * np.isfinite(lower) - down * np.isfinite(upper)

    x = rng.integers(-2, 3, cols)
    col_lower, col_upper, z = bounds_and_duals(x)
    row_lower, row_upper, y = bounds_and_duals(A @ x)
    c = A.T @ y + z
    if seed % 8 == 3:
        c = rng.integers(-2, 3, cols)
    if seed % 8 == 7:
        row_lower, row_upper, _ = bounds_and_duals(rng.integers(-5, 6, rows))
    return Problem(c, A, row_lower, row_upper, col_lower, col_upper, offset=1.5)


def problems(count):
    for seed in range(count):
        yield reducible_lp(seed)
        if seed % 4 == 0:
            yield minimisation(gallery.random_lp(seed // 4))


def highs_outcome(lp, solver="simplex"):
    """A verified outcome, or None if HiGHS gives none."""
    rows, cols = lp.shape
    if not cols:
        basis = Basis(np.full(rows, BASIC, np.int8), np.zeros(0, np.int8))
        outcome = Outcome(Status.OPTIMAL, np.zeros(0), np.zeros(rows), np.zeros(0), None, basis)
        return outcome if Verifier(lp).proves(outcome, 1e-9) else None
    highs = highspy._Highs()
    options = {"output_flag": False, "presolve": "off", "run_crossover": "off"}
    for key, value in (options | {"solver": solver, "ipm_optimality_tolerance": 1e-12}).items():
        highs.setOptionValue(key, value)
    model = highspy.HighsLp()
    model.num_row_, model.num_col_ = lp.shape
    model.col_cost_, model.offset_ = lp.c, lp.offset
    model.col_lower_, model.col_upper_ = lp.col_lower, lp.col_upper
    model.row_lower_, model.row_upper_ = lp.row_lower, lp.row_upper
    matrix = model.a_matrix_
    matrix.start_, matrix.index_, matrix.value_ = lp.A.indptr, lp.A.indices, lp.A.data
    highs.passModel(model)
    highs.run()
    status, solution, ray, basis = (
        STATUSES.get(highs.getModelStatus()),
        highs.getSolution(),
        None,
        None,
    )
    if status is None or not solution.value_valid:
        return None
    if status is not Status.OPTIMAL:
        ray = np.array(
            (highs.getDualRay if status is Status.INFEASIBLE else highs.getPrimalRay)()[2]
        )
    elif (found := highs.getBasis()).valid:
        basis = Basis(
            *(np.array(list(map(int, s)), np.int8) for s in (found.row_status, found.col_status))
        )
    point = map(np.array, (solution.col_value, solution.row_dual, solution.col_dual))
    outcome = Outcome(status, *point, ray, basis)
    return outcome if Verifier(lp).proves(outcome, 1e-9) else None


def assert_optimal_basis(lp, outcome):
    rows = lp.shape[0]
    status = np.concatenate([outcome.basis.col_status, outcome.basis.row_status])
    value = np.concatenate([outcome.x, lp.A @ outcome.x])
    dual = np.concatenate([outcome.col_dual, outcome.row_dual])
    lower = np.concatenate([lp.col_lower, lp.row_lower])
    upper = np.concatenate([lp.col_upper, lp.row_upper])
    basic, free = status == BASIC, status == FREE_AT_ZERO
    assert basic.sum() == rows
    assert (
        not rows
        or np.linalg.matrix_rank(np.hstack([lp.A.toarray(), -np.eye(rows)])[:, basic]) == rows
    )
    resting = np.select([status == AT_LOWER, status == AT_UPPER, free], [lower, upper, 0.0], value)
    np.testing.assert_allclose(value, resting, rtol=1e-7, atol=1e-7)
    assert np.isinf(lower[free]).all()
    assert np.isinf(upper[free]).all()
    assert (dual[status != AT_LOWER] <= 1e-7).all()
    assert (dual[status != AT_UPPER] >= -1e-7).all()


def assert_verdict_holds(lp, verdict):
    judge = Verifier(lp)
    error = judge.farkas_error if verdict.status is Status.INFEASIBLE else judge.recession_error
    assert error(verdict.ray) <= 1e-9


@pytest.mark.parametrize(("rules", "count"), RULE_SETS)
def test_vertices_and_rays_are_restored(rules, count):
    changed = 0
    for lp in problems(count):
        presolve = Presolve(lp, Monitor(), rules)
        reduced = presolve.problem
        assert crossed_bounds(reduced) is None
        if presolve.verdict:
            assert_verdict_holds(lp, presolve.verdict)
            continue
        if (
            reduced.shape == lp.shape
            and (reduced.row_lower == reduced.row_upper).sum()
            == (lp.row_lower == lp.row_upper).sum()
        ):
            continue
        if outcome := highs_outcome(reduced):
            changed += 1
            restored = presolve.undo(outcome)
            if restored.ray is not None:
                assert_verdict_holds(lp, restored)
            assert Verifier(lp).error(cleaned(Verifier(lp), restored)) <= 1e-8
            if outcome.status is Status.OPTIMAL:
                assert lp.c @ restored.x + lp.offset == pytest.approx(
                    reduced.c @ outcome.x + reduced.offset, abs=1e-7
                )
                assert_optimal_basis(lp, restored)
    assert changed >= 5


@pytest.mark.parametrize(("rules", "count"), RULE_SETS)
def test_interior_points_are_restored(rules, count):
    solved = 0
    for lp in problems(count // 3):
        presolve = Presolve(lp, Monitor(), rules)
        outcome = None if presolve.verdict else highs_outcome(presolve.problem, "ipx")
        if outcome and outcome.status is Status.OPTIMAL:
            solved += 1
            assert Verifier(lp).error(presolve.undo(outcome)) <= 1e-8
    assert solved >= 30


@pytest.mark.parametrize("name", ["afiro", "bore3d", "brandy", "finnis", "scorpion", "vtp-base"])
def test_netlib_bases_are_restored(benchmark_lp, name):
    lp, optimum = benchmark_lp(f"netlib/{name}")
    presolve = Presolve(lp, Monitor())
    restored = presolve.undo(highs_outcome(presolve.problem))
    assert presolve.problem.shape[0] < 0.8 * lp.shape[0]
    assert Verifier(lp).error(restored) <= 1e-8
    assert lp.c @ restored.x + lp.offset == pytest.approx(optimum, rel=1e-8)
    assert_optimal_basis(lp, restored)

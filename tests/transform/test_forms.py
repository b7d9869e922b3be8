import numpy as np
import pytest

from sparselp import Problem, Status, gallery
from sparselp.outcome import Outcome
from sparselp.transform.scaling import Scaling
from sparselp.transform.standard_form import StandardForm

INF = np.inf


def test_scaling_finds_a_hidden_scale_and_changes_no_digit():
    rng = np.random.default_rng(0)
    rows, cols = 10.0 ** rng.integers(-5, 5, (2, 8))
    problem = Problem(cols, rows[:, None] * rng.uniform(1, 2, (8, 8)) * cols, 0, rows)
    scaling = Scaling(problem)
    scaled = scaling.problem
    assert 0.2 < scaled.A.data.min() <= scaled.A.data.max() < 2
    assert np.array_equal(np.frexp(scaled.A.data)[0], np.frexp(problem.A.data)[0])
    x, y = rng.random((2, 8))
    undone = scaling.undo(Outcome(Status.OPTIMAL, x, y, scaled.c - scaled.A.T @ y))
    assert problem.c @ undone.x == scaled.c @ x
    np.testing.assert_allclose(problem.A.T @ undone.row_dual + undone.col_dual, problem.c)


def test_the_standard_form_adds_no_row():
    A = [[1, 2, 3], [4, 5, 6], [7, 8, 9]]
    form = StandardForm(Problem([1, 1, 1], A, [9, -INF, 1], [9, INF, 5], [-INF, 2, 0], [INF, 2, 7]))
    assert form.A.toarray().tolist() == [[1, 3, 0], [7, 9, -1]]
    assert (form.b.tolist(), form.offset) == ([5, -16], 2)
    assert (form.lower.tolist(), form.upper.tolist()) == ([-INF, 0, 1], [INF, 7, 5])
    outcome = form.outcome(Status.OPTIMAL, np.array([1.0, 3.0, 4.0]), np.array([1.0, 2.0]))
    assert (outcome.x.tolist(), outcome.row_dual.tolist()) == ([1, 2, 3], [1, 0, 2])


@pytest.mark.parametrize("seed", range(10))
def test_the_standard_form_keeps_the_objective(seed):
    problem = gallery.random_lp(seed)
    form = StandardForm(problem)
    x = np.clip(1.0, form.lower, form.upper)
    outcome = form.outcome(Status.OPTIMAL, x, np.zeros(form.b.size))
    assert form.c @ x + form.offset == pytest.approx(problem.c @ outcome.x + problem.offset)

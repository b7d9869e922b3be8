import numpy as np
import pytest

import sparselp
from sparselp.outcome import Outcome
from sparselp.result import Status
from sparselp.transform.centring import centre

STAMPS = 1.7e9 + np.array([37.0, 61.0, -29.0, 5.0, 80.0])
OTHER = np.array([3.0, -1.0, 4.0, 1.0, -5.0])


def fit(*columns, lower=-np.inf):
    costs = np.arange(1.0, len(columns) + 1)
    return sparselp.Problem(costs, np.column_stack(columns), 0, np.inf, lower, np.inf)


@pytest.mark.parametrize("sign", [1, -1])
def test_points_and_rays_keep_their_rows_and_cost(sign):
    problem = fit(np.ones(5), sign * STAMPS, OTHER, 2 * STAMPS + OTHER)
    centring = centre(problem)
    assert np.linalg.matrix_rank(problem.A.toarray()[:, :2], rtol=1e-9) == 1
    directions = centring.problem.A.toarray()[:, [0, 1, 3]]
    assert np.linalg.cond(directions / abs(directions).max(axis=0)) < 1e3
    x = np.array([1.0, 2.0, 3.0, 4.0])
    found = centring.undo(Outcome(Status.UNBOUNDED, x, np.zeros(5), np.zeros(4), ray=x))
    for restored in (found.x, found.ray):
        np.testing.assert_allclose(problem.A @ restored, centring.problem.A @ x, 1e-12, 1e-4)
        assert problem.c @ restored == pytest.approx(centring.problem.c @ x)


def test_other_columns_are_left_alone():
    assert centre(fit(np.ones(5), OTHER, OTHER + 1)) is None
    assert centre(fit(OTHER, OTHER / 3)) is None
    assert centre(fit(np.ones(5), STAMPS, lower=0)) is None

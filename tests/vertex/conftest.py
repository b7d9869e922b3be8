import numpy as np
import pytest


@pytest.fixture
def assert_vertex():
    """Check by dense algebra that a basis is regular and defines the point x."""

    def check(problem, basis, x):
        rows, cols = problem.shape
        status = np.concatenate([basis.col_status, basis.row_status])
        lower = np.concatenate([problem.col_lower, problem.row_lower])
        upper = np.concatenate([problem.col_upper, problem.row_upper])
        assert np.isinf(lower[status == 3]).all()
        assert np.isinf(upper[status == 3]).all()
        point = np.select([status == 0, status == 2], [lower, upper], 0.0)
        full = np.hstack([problem.A.toarray(), -np.eye(rows)])
        point[status == 1] = np.linalg.solve(full[:, status == 1], -full @ point)
        assert point[:cols] == pytest.approx(x, rel=1e-8, abs=1e-8)

    return check

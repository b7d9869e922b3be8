"""A proof about the differences of rows must undo into one about the rows themselves."""

import numpy as np
import pytest

from sparselp import solve
from sparselp.monitor import Monitor
from sparselp.outcome import Outcome
from sparselp.problem import Problem
from sparselp.result import Status
from sparselp.transform.cancellation import cancel, differences
from sparselp.verify import Verifier


def windows(rows, width):
    offset = np.arange(rows + width - 1) - np.arange(rows)[:, None]
    return ((offset >= 0) & (offset < width)).astype(float)


def window_lp(seed):
    """Shuffled, scaled rows over a sliding window, with every kind of bound."""
    rng = np.random.default_rng(seed)
    A = windows(20, 12)[rng.permutation(20)]
    A *= rng.choice([1, -1, 0.1, 3], (20, 1)) * rng.choice([1, -2, 0.7], 31)
    activity = A @ rng.random(31)
    lower = activity - rng.choice([0, 1, np.inf], 20)
    upper = activity + rng.choice([0, 1, np.inf], 20)
    col_lower = [0.0, 0.0, -np.inf][seed % 3]
    col_upper = [1.0, 0.2, np.inf][seed % 3]
    return Problem(rng.normal(size=31), A, lower, upper, col_lower, col_upper, offset=2.0)


def test_points_and_rays_are_restored(monkeypatch):
    monkeypatch.setattr(differences, "MIN_NONZEROS", 0)
    seen = set()
    for seed in range(45):
        lp = window_lp(seed)
        cancellation = cancel(lp, Monitor())
        assert cancellation.problem.A.nnz < 0.45 * lp.A.nnz
        found = solve(cancellation.problem, method="simplex")
        restored = cancellation.undo(
            Outcome(found.status, found.x, found.row_dual, found.col_dual, found.ray, found.basis)
        )
        judge = Verifier(lp)
        if found.status is Status.OPTIMAL:
            assert judge.proves(restored, 1e-9)
            assert lp.c @ restored.x + lp.offset == pytest.approx(found.objective)
        else:
            assert max(judge.ray_errors(found.status, restored.ray)) <= 1e-9
        assert restored.basis is None
        seen.add(found.status)
    assert seen == {Status.OPTIMAL, Status.INFEASIBLE, Status.UNBOUNDED}


def test_a_sliding_window_becomes_a_network():
    A = windows(600, 40)
    monitor = Monitor()
    sparser = cancel(Problem(np.ones(639), A, 1.0, np.inf), monitor).problem
    assert np.diff(sparser.A.indptr).max() == 2
    assert monitor.work < 60 * A.sum()


def test_rows_that_only_share_a_pattern_are_left_alone():
    A = windows(600, 40) * np.random.default_rng(0).random((600, 639))
    monitor = Monitor()
    assert cancel(Problem(np.ones(639), A, 1.0, np.inf), monitor) is None
    assert monitor.work == 0

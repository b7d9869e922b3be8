"""A proof about the folded problem must spread into one about the original."""

import numpy as np
import pytest
import scipy.sparse as sp

from sparselp import gallery, solve
from sparselp.monitor import Monitor
from sparselp.outcome import Outcome
from sparselp.problem import Problem
from sparselp.result import Status
from sparselp.transform.folding import fold
from sparselp.transform.folding.refinement import Partition
from sparselp.verify import Verifier


def symmetric_lp(seed):
    """A shuffled LP of circulant blocks, and the shape that it folds to at most."""
    rng = np.random.default_rng(seed)
    shape = rng.integers(1, 5, 2)
    heights, widths = (rng.choice([2, 4, 6], count) for count in shape)

    def block(height, width):
        period = np.gcd(height, width)
        entries = rng.choice([0, 0, 0.1, -0.1, 1, -2], period)
        return entries[np.subtract.outer(range(height), range(width)) % period]

    def spread(sizes, *choices):
        order = rng.permutation(sizes.sum())
        return order, *(np.repeat(rng.choice(c, sizes.size), sizes)[order] for c in choices)

    A = np.block([[block(height, width) for width in widths] for height in heights])
    bounds = [-np.inf, -3, 0, 1], [1, 5, np.inf]
    rows, *row_bounds = spread(heights, *bounds)
    cols, c, *col_bounds = spread(widths, [-1, 0, 2], *bounds)
    return Problem(c, A[rows][:, cols], *row_bounds, *col_bounds, offset=2.0), shape


def path_lp(length):
    """Cover the edges of a path. Only its mirror image is alike, which takes many rounds to see."""
    A = sp.eye_array(length - 1, length) + sp.eye_array(length - 1, length, k=1)
    return Problem(np.ones(length), A, 1.0, np.inf)


def test_points_and_rays_are_spread():
    seen = set()
    for seed in range(120):
        lp, shape = symmetric_lp(seed)
        folding = fold(lp, Monitor())
        assert (folding.problem.shape <= shape).all()
        assert folding.problem.A.data.all()
        found = solve(folding.problem, method="simplex")
        outcome = Outcome(
            found.status, found.x, found.row_dual, found.col_dual, found.ray, found.basis
        )
        spread = folding.undo(outcome)
        assert Verifier(lp).proves(spread, 1e-9)
        assert spread.basis is None
        assert lp.c @ spread.x + lp.offset == pytest.approx(found.objective)
        seen.add(found.status)
    assert seen == {Status.OPTIMAL, Status.INFEASIBLE, Status.UNBOUNDED}


def test_many_rounds_cost_little_work():
    monitor = Monitor()
    assert fold(path_lp(20_000), monitor).problem.shape == (10_000, 10_000)
    assert monitor.work < 100 * 20_000


def test_the_last_bit_tells_lines_apart():
    lp = path_lp(50)
    lp.A.data[0] = np.nextafter(1.0, 2.0)
    assert fold(lp, Monitor()) is None


def test_the_two_zeros_are_alike():
    lp = path_lp(50)
    lp.col_lower[0] = -0.0
    assert fold(lp, Monitor()).problem.shape == (25, 25)


@pytest.mark.parametrize("changed", [lambda lp: lp.c, lambda lp: lp.A.data])
def test_the_check_does_not_trust_the_hashes(changed):
    lp = path_lp(50)
    partition = Partition(lp)
    assert partition.refine(Monitor())
    assert partition.is_equitable()
    changed(lp)[-1] += 1e-12
    assert not partition.is_equitable()


def test_what_does_not_fold_is_left_alone():
    overflowing = path_lp(10).replace(c=np.full(10, 1e308))
    empty = [Problem(np.ones(n), np.zeros((m, n)), 0, 1) for m, n in [(0, 0), (0, 3), (3, 0)]]
    for lp in (gallery.random_lp(1), overflowing, *empty):
        assert fold(lp, Monitor()) is None


def test_a_quadratic_assignment_lp_folds(benchmark_lp):
    lp, optimum = benchmark_lp("netlib/qap8")
    folded = fold(lp, Monitor()).problem
    assert folded.shape == (210, 324)
    assert solve(folded).objective == pytest.approx(optimum, rel=1e-7)

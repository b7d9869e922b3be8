"""The gallery's claims, checked by the verifier and by SciPy's LP solver as a peer."""

import numpy as np
import pytest
from scipy.optimize import Bounds, LinearConstraint, milp

from sparselp import Status, gallery
from sparselp.verify import Verifier

TINY = gallery.tiny_lps()


def peer_status(lp):
    """Feasibility is settled first, since the peer may say only "infeasible or unbounded"."""
    rows = LinearConstraint(lp.A, lp.row_lower, lp.row_upper) if lp.shape[0] else ()

    def solves(c):
        return milp(c, constraints=rows, bounds=Bounds(lp.col_lower, lp.col_upper)).success

    if not solves(0 * lp.c):
        return Status.INFEASIBLE
    return Status.OPTIMAL if solves(-lp.c if lp.maximize else lp.c) else Status.UNBOUNDED


def residuals(known):
    lp = known.problem
    return Verifier(lp).residuals(known.x, known.row_dual, lp.c - lp.A.T @ known.row_dual)


@pytest.mark.parametrize("name", TINY)
def test_tiny_answers_are_right(name):
    known = TINY[name]
    if known.status is Status.OPTIMAL:
        assert residuals(known) == (0, 0, 0)
    else:
        assert peer_status(known.problem) is known.status
        assert known.objective is None


@pytest.mark.parametrize("shape", [(1, 1), (7, 3), (500, 1200)])
def test_planted_optimum_is_exact(shape):
    known = gallery.planted_lp(*shape, seed=3)
    assert known.problem.shape == shape
    assert residuals(known) == (0, 0, 0)


@pytest.mark.parametrize("kind", gallery.RANDOM_KINDS)
def test_random_lps_have_the_status_of_their_kind(kind):
    expected = {
        "infeasible": {Status.INFEASIBLE},
        "unbounded": {Status.UNBOUNDED},
        "arbitrary": {Status.OPTIMAL, Status.INFEASIBLE, Status.UNBOUNDED},
    }.get(kind, {Status.OPTIMAL})
    assert {peer_status(gallery.random_lp(seed, kind=kind)) for seed in range(25)} == expected


def test_random_lps_cover_bound_patterns_and_senses():
    def patterns(lower, upper):
        return set(zip(np.isfinite(lower), np.isfinite(upper), lower == upper, strict=True))

    lps = [gallery.random_lp(seed, 6, 9) for seed in range(14)]
    assert {lp.shape for lp in lps} == {(6, 9)}
    assert {lp.maximize for lp in lps} == {False, True}
    assert len(set().union(*(patterns(lp.col_lower, lp.col_upper) for lp in lps))) == 5
    assert len(set().union(*(patterns(lp.row_lower, lp.row_upper) for lp in lps))) == 5


@pytest.mark.parametrize("family", gallery.FAMILIES)
@pytest.mark.parametrize("size", [2, 5])
def test_families_have_an_optimum_and_repeat(family, size):
    lp, again = gallery.FAMILIES[family](size), gallery.FAMILIES[family](size)
    assert peer_status(lp) is Status.OPTIMAL
    assert (lp.A != again.A).nnz == 0
    assert np.array_equal(lp.c, again.c)


def test_staircase_links_only_neighbouring_periods():
    lp = gallery.staircase(207)
    entries = lp.A.tocoo()
    assert lp.shape[0] == 207
    assert set(entries.row // 20 - entries.col // 45) == {-1, 0, 1}
    assert peer_status(lp) is Status.OPTIMAL


def test_grid_has_arcs_both_ways_and_full_rank():
    lp = gallery.grid_flow(4, 3)
    assert lp.shape == (63, 2 * 3 * 4 * 4 * 3)
    assert np.linalg.matrix_rank(lp.A.toarray()) == 63
    assert not lp.A.sum(axis=1).any()


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: gallery.staircase(0), "rows must be a whole number"),
        (lambda: gallery.transport(2.5), "sources must be a whole number"),
        (lambda: gallery.grid_flow(3, 4), "dimensions must be 2 or 3"),
        (lambda: gallery.grid_flow(10**4, 3), "the limit is"),
        (lambda: gallery.random_lp(0, kind="odd"), "choose from plain"),
    ],
)
def test_bad_sizes_are_refused(make, message):
    with pytest.raises(ValueError, match=message):
        make()

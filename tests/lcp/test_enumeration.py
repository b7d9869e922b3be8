import itertools
import warnings

import numpy as np
import pytest
import scipy.sparse as sp
from scipy.optimize import nnls

from sparselp import lcp


def complementary_matrices(M):
    for basic in map(np.array, itertools.product([False, True], repeat=len(M))):
        yield basic, np.where(basic, -M, np.eye(len(M)))


@pytest.mark.parametrize("n", range(2, 11))
def test_equals_brute_force_and_examines_fewer_bases(n):
    rng = np.random.default_rng(n)
    examined = []
    for _ in range(8):
        M, q = rng.standard_normal((n, n)), rng.standard_normal(n) + 0.5
        bases = ((basic, np.linalg.solve(A, q)) for basic, A in complementary_matrices(M))
        expected = sorted(tuple(basic * y) for basic, y in bases if y.min() >= 0)
        found = lcp.all_solutions(M, q)
        assert found.complete
        assert not found.degenerate
        assert len(found) == len(expected)
        assert np.allclose(sorted(tuple(solution.z) for solution in found), expected)
        assert all(np.allclose(solution.w - M @ solution.z, q) for solution in found)
        examined.append(found.examined)
    assert np.mean(examined) < 2**n


def test_every_cone_may_hold_q():
    found = lcp.all_solutions(-sp.eye_array(4), np.ones(4))
    assert {tuple(solution.z) for solution in found} == set(itertools.product([0, 1], repeat=4))


def test_degenerate_problems_get_a_solution_from_every_cone_that_holds_q():
    rng = np.random.default_rng(0)
    seen = set()
    for _ in range(150):
        M, q = rng.integers(-1, 2, (4, 4)), rng.integers(-1, 3, 4)
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            found = lcp.all_solutions(M, q)
        cones = [(b, A) for b, A in complementary_matrices(M) if nnls(A, q)[1] < 1e-9]
        for basic, _ in cones:
            assert any(not s.w[basic].any() and not s.z[~basic].any() for s in found)
        assert all(np.allclose(s.w - M @ s.z, q) and s.w @ s.z == 0 for s in found)
        assert len({tuple(s.z) for s in found}) == len(found)
        assert found.complete == all(np.linalg.matrix_rank(A) == 4 for _, A in cones)
        assert found.complete != bool(caught)
        seen.add((found.degenerate, found.complete))
    assert seen == {(False, True), (True, True), (True, False)}


def test_decimal_data_are_taken_as_written():
    found = lcp.all_solutions([[1, 0, 0], [0, 1, 0], [1, 1, 1]], [-0.1, -0.2, -0.3])
    assert found.degenerate
    assert [solution.z.tolist() for solution in found] == [[0.1, 0.2, 0.0]]


def test_limits():
    with pytest.raises(ValueError, match="the limit for enumeration is 24"):
        lcp.all_solutions(np.eye(25), np.ones(25))
    with pytest.warns(RuntimeWarning, match="unfinished"):
        assert not lcp.all_solutions(np.eye(3), np.ones(3), time_limit=0).complete

import numpy as np
import pytest
import scipy.sparse as sp

from sparselp import lcp
from sparselp.lcp.minors import principal_minors


def minor(M, subset):
    return round(np.linalg.det(M[np.ix_(subset, subset)]))


def all_minors(M):
    return [minor(M, [j for j in range(len(M)) if s >> j & 1]) for s in range(2 ** len(M))]


def small_matrices():
    rng = np.random.default_rng(0)
    for n in rng.integers(1, 6, 100):
        M, B = rng.integers(-1, 2, (n, n)), rng.integers(-1, 2, (n, rng.integers(1, 6)))
        yield from (M, M + 2 * np.eye(n, dtype=int), B @ B.T + M - M.T)


def test_minors_survive_zero_pivots():
    for M in small_matrices():
        assert principal_minors(M.astype(object)).tolist() == all_minors(M)


def test_verdicts_and_witnesses():
    refuted = set()
    for M in small_matrices():
        found, minors = lcp.classify(M), np.array(all_minors(M))
        least = np.linalg.eigvalsh(M + M.T)[0]
        classes = {
            "positive_definite": (least > 1e-9, lambda x, M=M: any(x) and x @ M @ x <= 0),
            "positive_semidefinite": (least > -1e-9, lambda x, M=M: x @ M @ x < 0),
            "z": ((M - np.diag(M.diagonal())).max() <= 0, lambda at, M=M: M[tuple(at)] > 0),
            "p": (minors.min() > 0, lambda subset, M=M: minor(M, subset) <= 0),
            "p0": (minors.min() >= 0, lambda subset, M=M: minor(M, subset) < 0),
            "nondegenerate": (minors.all(), lambda subset, M=M: minor(M, subset) == 0),
        }
        for name, (holds, refutes) in classes.items():
            assert getattr(found, name) is bool(holds)
            assert name not in found.witnesses if holds else refutes(found.witnesses[name])
        refuted |= set(found.witnesses)
    assert refuted == set(classes)


@pytest.mark.parametrize(("target", "subset"), [(10**30 + 12, [0, 1, 3, 4]), (10**30 + 13, None)])
def test_the_subset_sum_matrix(target, subset):
    M = np.eye(5, dtype=object)
    M[1:, 0], M[0] = 1, [target, 10**30, 3, 5, 7]
    found = lcp.classify(M)
    assert found.nondegenerate == (subset is None)
    assert found.witnesses.get("nondegenerate") == subset


def test_a_zero_pivot_beside_huge_integers():
    M = np.array([[0, 1], [1, 10**30]])
    x = np.array(lcp.classify(M).witnesses["positive_semidefinite"], dtype=object)
    assert x @ M @ x < 0


def test_past_the_limit_only_definiteness_settles_the_minors():
    definite, triangular = np.eye(30), np.eye(30) + 2 * np.tri(30, k=-1)
    assert lcp.classify(definite).p
    found = lcp.classify(triangular)
    assert (found.p, found.p0, found.nondegenerate) == (None, True, None)


@pytest.mark.parametrize(("shift", "verdicts"), [(1e-6, [1, 1]), (0, [0, 1]), (-1e-6, [0, 0])])
def test_large_matrices_are_pivoted_in_floating_point(shift, verdicts):
    B = np.random.default_rng(1).standard_normal((80, 40))
    M = B @ B.T + shift * np.eye(80)
    found = lcp.classify(M)
    assert [found.positive_definite, found.positive_semidefinite] == verdicts
    assert not found.exact
    if shift < 0:
        x = found.witnesses["positive_semidefinite"]
        assert x @ M @ x < 0


def test_a_huge_matrix_is_refused():
    with pytest.raises(ValueError, match="the limit for classification"):
        lcp.classify(sp.eye_array(10**5))

import random
from fractions import Fraction

import numpy as np
import pytest
import scipy.sparse as sp

from sparselp.network import tardos_general, tardos_lp


def exact(values):
    return np.array(values, dtype=object)


def matrix(rng, m, n):
    return exact([[rng.randint(-2, 2) for _ in range(n)] for _ in range(m)])


def planted(seed, digits, m=3, n=7):
    """An LP and its optimal value. Entries of many lengths keep one rounding from seeing all."""
    rng = random.Random(seed)
    A = matrix(rng, m, n)
    lengths = [digits * rng.randint(0, 4) // 4 for _ in range(n)]
    sizes = exact([rng.randint(10**length, 9 * 10**length) for length in lengths])
    x, slack = sizes * (np.arange(n) >= n - m), sizes * (np.arange(n) < n - m)
    c = A.T @ exact([rng.randint(0, 10**digits) for _ in range(m)]) + slack
    return (c, A, A @ x), c @ x


def assert_proved(c, A, b, answer):
    if answer.status == "infeasible":
        assert (A.T @ exact(answer.ray) <= 0).all()
        assert b @ exact(answer.ray) > 0
        return
    x = exact(answer.x)
    assert (A @ x == b).all()
    assert (x >= 0).all()
    if answer.status == "unbounded":
        ray = exact(answer.ray)
        assert not (A @ ray).any()
        assert c @ ray < 0 <= ray.min()
    else:
        assert (A.T @ exact(answer.dual) <= c).all()
        assert c @ x == b @ exact(answer.dual) == answer.objective


def test_the_optimum_is_a_fraction():
    answer = tardos_lp([-1, -1, 0, 0], sp.csr_array([[2, 1, 1, 0], [1, 2, 0, 1]]), [1, 1])
    assert (answer.status, answer.objective) == ("optimal", Fraction(-2, 3))
    assert answer.x == [Fraction(1, 3), Fraction(1, 3), 0, 0]


def test_every_status_comes_with_its_proof():
    statuses = set()
    for seed in range(150):
        rng = random.Random(seed)
        m, n = rng.randint(1, 4), rng.randint(1, 7)
        c, b = (
            exact([rng.randint(-2, 4) * 10 ** rng.choice([0, 90, 200]) for _ in range(size)])
            for size in (n, m)
        )
        A = matrix(rng, m, n)
        answer = tardos_lp(c, A, b)
        assert_proved(c, A, b, answer)
        statuses.add(answer.status)
    assert statuses == {"optimal", "infeasible", "unbounded"}


def test_the_rounds_and_their_numbers_do_not_grow_with_b_and_c(monkeypatch):
    solve, bits = tardos_general._Scheme._criss_cross, []

    def watched(scheme, lp):
        bits.append(int(abs(lp.table).max()).bit_length())
        solve(scheme, lp)

    monkeypatch.setattr(tardos_general._Scheme, "_criss_cross", watched)
    rounds = {}
    for digits in (200, 800, 3200):
        for seed in range(10):
            lp, optimum = planted(seed, digits)
            answer = tardos_lp(*lp)
            assert answer.objective == optimum
            assert_proved(*lp, answer)
            rounds.setdefault(digits, []).append(answer.rounds)
    assert 1 < max(rounds[3200]) <= max(rounds[200]) <= 2 * 3 * 7
    assert max(bits) < 130


@pytest.mark.parametrize(("shape", "status"), [((0, 2), "unbounded"), ((2, 0), "infeasible")])
def test_an_empty_matrix(shape, status):
    assert tardos_lp(-1, np.zeros(shape), 1).status == status


@pytest.mark.parametrize(
    ("lp", "complaint"),
    [
        (([1, 1], [[1, 0.5]], [1]), r"A\[0\]\[1\] is 0.5"),
        (([1, 1], [[1, 1], [1]], [1, 1]), "rows of equal length"),
        (([1], [[1, 1]], [1]), "there are 2 columns"),
        (([1, 1], [[1, 1]], [np.inf]), r"b\[0\] is inf"),
    ],
)
def test_bad_input_is_named(lp, complaint):
    with pytest.raises(ValueError, match=complaint):
        tardos_lp(*lp)

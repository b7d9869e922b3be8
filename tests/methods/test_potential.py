import numpy as np
import pytest
from scipy.optimize import minimize

from sparselp.methods.potential import Search


def case(seed, alpha, repeat=False):
    rng = np.random.default_rng(seed)
    x, weights = rng.uniform(0.3, 1, (2, 40))
    U, gap_changes = rng.standard_normal((3, 40)), 0.1 * rng.standard_normal(3)
    if repeat:
        U[1], gap_changes[1], U[2], gap_changes[2] = U[0], gap_changes[0], 0, 0
    search = Search(weights, 60.0, alpha, 3)
    for row, change in zip(U, gap_changes, strict=True):
        search.add(row * x, x, change)

    def potential(t):
        factors = np.append(1 + t @ U, 1 + t @ gap_changes)
        return np.append(-weights, 60) @ np.log(factors) if factors.min() > 0 else np.inf

    return search, U, potential


@pytest.mark.parametrize("repeat", [False, True])
@pytest.mark.parametrize("seed", range(5))
def test_it_comes_near_the_least_potential(seed, repeat):
    search, U, potential = case(seed, 0.999, repeat)
    search.descend(5)
    least = minimize(potential, np.zeros(3), method="Nelder-Mead").fun
    assert potential(search.amounts) <= 0.95 * least < 0
    search.retreat(0.5)
    assert search.factors == pytest.approx(1 + search.amounts @ U)


def test_no_entry_loses_more_than_its_share():
    search, _, potential = case(0, 0.05)
    search.descend(5)
    assert search.factors.min() == pytest.approx(0.95)
    assert potential(search.amounts) < 0

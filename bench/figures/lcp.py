"""docs/lcp.md: bases examined, pivots and residuals on seeded random problems."""

import itertools

import numpy as np
import scipy.sparse as sp

from sparselp import lcp
from sparselp.lcp.descent import RULES


def brute_force(M, q):
    """The z of every complementary basis that is feasible."""
    found = []
    for basic in map(np.array, itertools.product([False, True], repeat=len(q))):
        values = np.linalg.solve(np.where(basic, -M, np.eye(len(q))), q)
        if (values >= 0).all():
            found.append(np.where(basic, values, 0.0))
    return found


def enumeration(problems=100):
    print("n   2^n   mean examined  most  mean solutions  equal to brute force")
    for n in (4, 6, 8, 10):
        rng = np.random.default_rng(n)
        examined, counts, equal = [], [], 0
        for _ in range(problems):
            M, q = rng.standard_normal((n, n)), rng.standard_normal(n)
            found, expected = lcp.all_solutions(M, q), brute_force(M, q)
            examined.append(found.examined)
            counts.append(len(found))
            equal += len(found) == len(expected) and all(
                any(np.allclose(solution.z, z) for solution in found) for z in expected
            )
        print(
            f"{n:<3} {2**n:<5} {np.mean(examined):13.1f} {max(examined):5} "
            f"{np.mean(counts):15.2f}  {equal}/{problems}"
        )


def residual(M, q, result):
    return max(np.abs(result.w - M @ result.z - q).max(), abs(result.w @ result.z))


def descent(n=200, problems=5):
    print(f"\nn = {n}: rule, solved, median pivots, largest residual")
    for rule in RULES:
        rng = np.random.default_rng(0)
        runs = []
        for _ in range(problems):
            # Positive definite, with its rows scaled: a P-matrix that is not semidefinite.
            B, K = rng.standard_normal((2, n, n))
            M = np.exp(rng.standard_normal((n, 1))) * (B @ B.T / n + (K - K.T) / np.sqrt(n))
            q = rng.standard_normal(n)
            result = lcp.solve(M, q, "descent", rule=rule)
            runs.append((result.status == "solved", result.iterations, residual(M, q, result)))
        solved, pivots, residuals = zip(*runs, strict=True)
        print(f"{rule:26} {sum(solved)}/{problems} {np.median(pivots):6.0f} {max(residuals):9.1e}")


def interior(shape=(250, 400)):
    """An obstacle problem on a grid, with and without a drift that makes M non-symmetric."""
    print(f"\nn = {np.prod(shape)}: drift, status, iterations, residual")
    for drift in (0.0, 0.5):
        stencil = [-1 - drift, 2, -1 + drift]
        lines = [sp.diags_array(stencil, offsets=[-1, 0, 1], shape=(k, k)) for k in shape]
        M = sp.kronsum(*lines, format="csc")
        q = np.random.default_rng(0).standard_normal(M.shape[0])
        result = lcp.solve(M, q, "interior", threads=1)
        print(f"{drift} {result.status} {result.iterations} {residual(M, q, result):.1e}")


def main():
    enumeration()
    descent()
    interior()

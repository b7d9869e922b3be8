"""Prove the Netlib optima in rational arithmetic, as `sparselp solve --exact` does.

Usage: python bench/proofs.py [NAME ...]
"""

import sys
import time

import sparselp
from sparselp.study.datasets import instance_path, load_index

SECONDS = 60


def main(names):
    index = load_index("netlib")
    names = names or list(index)
    proven = identical = improved = 0
    print("name         seconds  pivots  objective, and its relative distance from the index")
    for name in names:
        start = time.perf_counter()
        path = instance_path(f"netlib/{name}")
        problem = sparselp.read(path)
        result = sparselp.solve(problem, crossover=True, time_limit=SECONDS, threads=1)
        if result.basis is None:
            print(f"{name:12} no basis: {result.message}", flush=True)
            continue
        left = max(0.0, start + SECONDS - time.perf_counter())
        proof = sparselp.certify(problem, result.basis, source=path, improve=True, time_limit=left)
        verdict = proof.message
        if proof.proven:
            value, listed = float(proof.objective), index[name].optimum
            verdict = f"{value!r}  {abs(value / listed - 1):.0e}"
            proven += 1
            identical += value == listed
            improved += proof.pivots > 0
        print(
            f"{name:12} {time.perf_counter() - start:7.1f} {proof.pivots:7}  {verdict}", flush=True
        )
    print(
        f"{proven}/{len(names)} proven within {SECONDS} s each; {identical} round to the index's "
        f"very float; {improved} needed further pivots"
    )


if __name__ == "__main__":
    main(sys.argv[1:])

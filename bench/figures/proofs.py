"""docs/analysis.md: the Netlib optima, proved as by `sparselp solve --exact`."""

import time

import sparselp
from bench.common import listed

SECONDS = 60


def main(*names):
    lps = listed("netlib", *names)
    proven = identical = improved = 0
    print("name         seconds  pivots  objective, and its relative distance from the index")
    for lp in lps:
        start = time.perf_counter()
        name, path, problem = lp.entry.name, lp.path, lp.read()
        result = sparselp.solve(problem, crossover=True, time_limit=SECONDS, threads=1)
        if result.basis is None:
            print(f"{name:12} no basis: {result.message}", flush=True)
            continue
        left = max(0.0, start + SECONDS - time.perf_counter())
        proof = sparselp.certify(problem, result.basis, source=path, improve=True, time_limit=left)
        verdict = proof.message
        if proof.proven:
            value, known = float(proof.objective), lp.entry.optimum
            verdict = f"{value!r}  {abs(value / known - 1):.0e}"
            proven += 1
            identical += value == known
            improved += proof.pivots > 0
        print(
            f"{name:12} {time.perf_counter() - start:7.1f} {proof.pivots:7}  {verdict}", flush=True
        )
    print(
        f"{proven}/{len(lps)} proven within {SECONDS} s each; {identical} round to the index's "
        f"very float; {improved} needed further pivots"
    )

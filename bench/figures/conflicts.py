"""docs/analysis.md: an irreducible conflict in each LP of the infeasible set."""

import time

import sparselp
from bench.common import listed

SECONDS = 60


def main(*names):
    lps = listed("infeasible", *names)
    irreducible = 0
    print("name         seconds    rows  columns")
    for lp in lps:
        name, problem = lp.entry.name, lp.read()
        start = time.perf_counter()
        found = sparselp.conflict(problem, time_limit=SECONDS)
        irreducible += found.irreducible
        sizes = f"{time.perf_counter() - start:7.1f} {len(found.rows):7} {len(found.columns):8}"
        print(f"{name:12} {sizes}  {'' if found.irreducible else found.message}", flush=True)
    print(f"{irreducible}/{len(lps)} irreducible within {SECONDS} s each")

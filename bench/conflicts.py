"""Find an irreducible conflict in each LP of the infeasible set.

Usage: python bench/conflicts.py [NAME ...]
"""

import sys
import time

import sparselp
from sparselp.study.datasets import instance_path, load_index

SECONDS = 60


def main(names):
    names = names or list(load_index("infeasible"))
    irreducible = 0
    print("name         seconds    rows  columns")
    for name in names:
        problem = sparselp.read(instance_path(f"infeasible/{name}"))
        start = time.perf_counter()
        found = sparselp.conflict(problem, time_limit=SECONDS)
        irreducible += found.irreducible
        sizes = f"{time.perf_counter() - start:7.1f} {len(found.rows):7} {len(found.columns):8}"
        print(f"{name:12} {sizes}  {'' if found.irreducible else found.message}", flush=True)
    print(f"{irreducible}/{len(names)} irreducible within {SECONDS} s each")


if __name__ == "__main__":
    main(sys.argv[1:])

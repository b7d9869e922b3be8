"""Look for wrong answers on seeded LPs. One in four is random, and HiGHS's simplex is its judge.
The rest come from families.py, with answers known by construction.

python -m bench.differential 2000 method=karmarkar
"""

import argparse
import ast
import sys
from collections import Counter

import highspy
import numpy as np

import sparselp
from bench import families
from sparselp import gallery

# Every fourth LP is larger, so that presolve leaves more of it to the method.
LARGER = (30, 40)


def highs_simplex(problem, costs):
    highs = highspy.Highs()
    for key, value in {"output_flag": False, "solver": "simplex", "presolve": "off"}.items():
        highs.setOptionValue(key, value)
    A = problem.A.tocsr()
    highs.addVars(costs.size, problem.col_lower, problem.col_upper)
    highs.changeColsCost(costs.size, np.arange(costs.size), costs)
    bounds = problem.row_lower, problem.row_upper
    highs.addRows(A.shape[0], *bounds, A.nnz, A.indptr[:-1], A.indices, A.data)
    highs.run()
    return highs.getModelStatus().name, highs.getObjectiveValue()


def reference(problem):
    """HiGHS's status and objective. Feasibility is asked apart, as it may blur the two failures."""
    if highs_simplex(problem, 0 * problem.c)[0] == "kInfeasible":
        return "infeasible", None
    sign = -1 if problem.maximize else 1
    status, value = highs_simplex(problem, sign * problem.c)
    if status == "kOptimal":
        return "optimal", sign * value + problem.offset
    return "unbounded" if "Unbounded" in status else "unknown", None


def judge(seed, **options):
    """The agreed status, else "unproven" (ours), "no reference" (HiGHS's) or "WRONG"."""
    problem = gallery.random_lp(seed, *(LARGER if seed // 7 % 4 == 3 else ()))
    status, objective = reference(problem)
    result = sparselp.solve(problem, **options)
    if not result.status.proven:
        return "unproven"
    if status == "unknown":
        return "no reference"
    close = objective is None or abs(result.objective - objective) <= 1e-6 * (1 + abs(objective))
    return status if result.status == status and close else "WRONG"


def judge_known(seed, **options):
    """The same verdicts, for an LP of a family."""
    case = families.case(seed)
    result = sparselp.solve(case.problem, **options)
    if not result.status.proven:
        return "unproven"
    return "WRONG" if families.fault(case, result) else case.status


def option(text):
    key, value = text.split("=")
    try:
        return key, ast.literal_eval(value)
    except (ValueError, SyntaxError):
        return key, value


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("count", type=int)
    parser.add_argument("options", nargs="*", type=option, metavar="KEY=VALUE")
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    args = parser.parse_args()
    seeds, options = range(args.first, args.first + args.count), dict(args.options)
    verdicts = [judge_known(s, **options) if s % 4 else judge(s // 4, **options) for s in seeds]
    print(", ".join(f"{count} {verdict}" for verdict, count in sorted(Counter(verdicts).items())))
    for kind in ("unproven", "WRONG"):
        if found := [s for s, verdict in zip(seeds, verdicts, strict=True) if verdict == kind]:
            print(f"{kind} seeds:", *found[:20])
    return "WRONG" in verdicts


if __name__ == "__main__":
    sys.exit(main())

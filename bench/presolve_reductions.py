"""What presolve leaves of each benchmark set, beside what HiGHS's presolve leaves.

Usage: python bench/presolve_reductions.py [SET ...]
"""

import sys
import warnings

import highspy
import numpy as np

import sparselp
from sparselp.monitor import Monitor
from sparselp.study.datasets import instance_path, load_index
from sparselp.transform.presolve import Presolve
from sparselp.transform.sense import Minimisation


def sizes(problem):
    return (*problem.shape, problem.A.nnz)


def left_by_highs(path):
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("solve_relaxation", True)
    highs.readModel(str(path))
    highs.presolve()
    lp = highs.getPresolvedLp()
    return lp.num_row_, lp.num_col_, len(lp.a_matrix_.value_)


def shares_left(instance):
    path = instance_path(instance)
    problem = Minimisation(sparselp.read(path)).problem
    ours = sizes(Presolve(problem, Monitor()).problem)
    return np.divide([ours, left_by_highs(path)], sizes(problem))


def main(sets):
    warnings.simplefilter("ignore", sparselp.FormatWarning)
    print("| Set | Rows | HiGHS | Columns | HiGHS | Nonzeros | HiGHS |")
    print("| --- |" + " ---: |" * 6)
    for name in sets or ("netlib", "kennington", "large", "hard"):
        means = np.mean([shares_left(f"{name}/{lp}") for lp in load_index(name)], axis=0)
        print(f"| {name} |", *(f"{share:.0%} |" for share in means.T.ravel()), flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])

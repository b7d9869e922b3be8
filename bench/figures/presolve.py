"""docs/presolve.md: what presolve leaves of each set, beside what HiGHS's leaves."""

import warnings

import numpy as np

import sparselp
from bench.common import listed, print_table, read_by_highs
from sparselp.monitor import Monitor
from sparselp.problem import minimisation
from sparselp.transform.presolve import Presolve


def sizes(problem):
    return (*problem.shape, problem.A.nnz)


def left_by_highs(path):
    highs = read_by_highs(path, solve_relaxation=True)
    highs.presolve()
    lp = highs.getPresolvedLp()
    return lp.num_row_, lp.num_col_, len(lp.a_matrix_.value_)


def shares_left(lp):
    problem = minimisation(lp.read())
    ours = sizes(Presolve(problem, Monitor()).problem)
    return np.divide([ours, left_by_highs(lp.path)], sizes(problem))


def row(set_name):
    means = np.mean([shares_left(lp) for lp in listed(set_name)], axis=0)
    return set_name, *(f"{share:.0%}" for share in means.T.ravel())


def main(*sets):
    warnings.simplefilter("ignore", sparselp.FormatWarning)
    heading = ("Set", "Rows", "HiGHS", "Columns", "HiGHS", "Nonzeros", "HiGHS")
    print_table(heading, map(row, sets or ("netlib", "kennington", "large", "hard")))

import itertools
import runpy
from pathlib import Path

import numpy as np
import pytest

import sparselp


def example(name):
    return runpy.run_path(str(Path(__file__).parents[2] / "examples" / f"{name}.py"))


def test_column_generation_matches_the_lp_of_all_patterns():
    names = example("cutting_stock")
    patterns = np.array(list(itertools.product(range(8), repeat=4)))
    A = patterns[patterns @ names["WIDTHS"] <= names["ROLL"]].T
    whole = sparselp.solve(sparselp.Problem(np.ones(A.shape[1]), A, names["ORDERS"], np.inf))
    assert names["main"]() == pytest.approx(whole.objective) == pytest.approx(452.25)


def test_benders_cuts_match_the_lp_of_all_scenarios():
    names = example("benders")
    demands, count = names["DEMANDS"], names["DEMANDS"].size
    each = np.append(names["RUNNING"], names["SHORTAGE"]) / count
    A = np.block(
        [
            [np.zeros((count, 4)), np.kron(np.eye(count), np.ones(5))],
            [np.tile(np.eye(4), (count, 1)), -np.kron(np.eye(count), np.eye(4, 5))],
        ]
    )
    c, lower = [*names["BUILDING"], *np.tile(each, count)], [*demands, *np.zeros(4 * count)]
    whole = sparselp.solve(sparselp.Problem(c, A, lower, np.inf))
    assert names["main"]() == pytest.approx(whole.objective)


def test_gomory_cuts_match_enumeration():
    names = example("gomory")
    points = np.array(list(itertools.product(range(11), repeat=3)))
    feasible = points[(points @ np.transpose(names["NEEDS"]) <= names["STOCK"]).all(axis=1)]
    x = names["main"]()
    assert x.tolist() in feasible.tolist()
    assert x @ names["PROFITS"] == (feasible @ names["PROFITS"]).max()

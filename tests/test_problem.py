import pickle

import numpy as np
import pytest
import scipy.sparse as sp

import sparselp
from sparselp import Problem

GOOD = {"c": [1, 2], "A": [[1, 0], [3, 4]], "row_lower": 0, "row_upper": [5, 1e20]}


def test_bounds_broadcast_and_huge_ones_are_infinite():
    problem = Problem(**GOOD, col_lower=-1e30)
    assert problem.row_lower.tolist() == [0, 0]
    assert problem.row_upper.tolist() == [5, np.inf]
    assert problem.col_lower.tolist() == [-np.inf, -np.inf]
    assert isinstance(problem.A, sp.csc_array)


def test_the_callers_arrays_are_left_alone():
    A = sp.csc_array(([2.0, 0.0, 1.0, 1.0], [1, 0, 0, 0], [0, 2, 4]), shape=(2, 2))
    upper = np.array([1e25, 1.0])
    problem = Problem([1, 1], A, 0, upper)
    sparselp.solve(problem)
    assert problem.A.toarray().tolist() == [[0, 2], [2, 0]]
    assert A.data.tolist() == [2, 0, 1, 1]
    assert upper[0] == 1e25


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"c": [1, np.nan]}, r"c\[1\] is nan"),
        ({"c": [np.inf, 1]}, r"c\[0\] is inf"),
        ({"c": [[1, 2]]}, "c must be a vector"),
        ({"c": [1j, 2]}, "c must hold real numbers"),
        ({"A": [[1, 0], [np.inf, 4]]}, r"A\[1, 0\] is inf"),
        ({"A": [[1, 2, 3]]}, r"A has shape \(1, 3\)"),
        ({"A": [[1, 2], [3]]}, "A must hold real numbers"),
        ({"row_lower": [1, 2, 3]}, r"row_lower has shape \(3,\)"),
        ({"col_upper": [1, np.nan]}, r"col_upper\[1\] is nan"),
        ({"offset": np.inf}, "offset must be one finite number"),
        ({"row_names": ["only"]}, "row_names has 1 entries"),
    ],
)
def test_a_bad_argument_is_named(change, message):
    with pytest.raises(ValueError, match=message):
        Problem(**GOOD | change)


def test_an_index_out_of_range_never_reaches_a_kernel():
    problem = Problem(**GOOD)
    problem.A.indices[0] = 10**9
    with pytest.raises(ValueError, match="not a valid sparse matrix"):
        sparselp.solve(problem)


def test_changed_attributes_are_solved_as_changed():
    problem = Problem(**GOOD)
    problem.c, problem.row_lower = [-1, 2], 1
    assert sparselp.solve(problem).objective == pytest.approx(-5)


def test_problems_and_results_print_pickle_and_give_values_by_name():
    problem = Problem(**GOOD | {"row_lower": [2, 0]}, name="toy", col_names=["a", "b"])
    result = pickle.loads(pickle.dumps(sparselp.solve(pickle.loads(pickle.dumps(problem)))))
    assert repr(problem) == "<Problem 'toy': minimise, 2 rows, 2 columns, 3 nonzeros>"
    assert repr(result).startswith("<Result optimal: objective 2")
    assert result.values() == pytest.approx({"a": 2, "b": 0}, abs=1e-7)
    assert result.reduced_costs() == pytest.approx({"a": 0, "b": 2}, abs=1e-7)
    assert result.activities() == pytest.approx({"R0": 2, "R1": 6}, abs=1e-7)
    assert result.duals() == pytest.approx({"R0": 1, "R1": 0}, abs=1e-7)

import numpy as np
import pytest
import scipy.sparse as sp

from sparselp.linalg.ldl import LDL
from sparselp.linalg.ordering import Pattern, analyse, minimum_degree
from sparselp.linalg.ordering.elimination_tree import lower_triangle
from sparselp.linalg.selected_inverse import SelectedInverse


# From a diagonal to a front that is split into several supernodes.
@pytest.mark.parametrize(("size", "density"), [(1, 0), (9, 0), (60, 0.02), (90, 0.1), (450, 0.1)])
@pytest.mark.parametrize("negative", [0, 0.3])
def test_the_entries_are_those_of_the_dense_inverse(size, density, negative):
    rng = np.random.default_rng(size)
    below = np.tril(rng.standard_normal((size, size)) * (rng.random((size, size)) < density), -1)
    signs = np.where(rng.random(size) < negative, -1.0, 1.0)
    pattern = Pattern.of(sp.csc_array(below + below.T))
    ordering = analyse("minimum degree", pattern, minimum_degree(pattern))
    order = ordering.order
    start, rows = lower = lower_triangle(*pattern, order)
    columns = np.repeat(np.arange(size), np.diff(start))
    factor = LDL(lower, ordering, signs[order])
    inverse = SelectedInverse(factor, lower, lambda: None)
    for shift in (1.0, 7.0):
        diagonal = signs * (shift + np.abs(below + below.T).sum(axis=0))
        K = (below + below.T + np.diag(diagonal))[np.ix_(order, order)]
        factor.factor(K[rows, columns])
        assert inverse.entries() == pytest.approx(np.linalg.inv(K)[rows, columns], abs=1e-13)

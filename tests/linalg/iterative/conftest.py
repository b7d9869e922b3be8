import numpy as np
import pytest
import scipy.sparse as sp

import sparselp


@pytest.fixture
def flow_lp():
    """A feasible LP on the rows of a matrix, with costs and capacities spread over ``decades``."""

    def build(A, decades=1):
        rng = np.random.default_rng(0)
        cost, capacity = 10 ** rng.uniform(0, decades, (2, A.shape[1]))
        supply = A @ rng.uniform(0, capacity)
        return sparselp.Problem(cost, A, supply, supply, 0, capacity)

    return build


@pytest.fixture
def hub_network():
    """The incidence matrix, with every row, of a random graph where a few nodes have most arcs."""
    rng, nodes, arcs = np.random.default_rng(0), 1500, 7500
    tail, head = rng.integers(0, nodes, arcs), (nodes * rng.random(arcs) ** 4).astype(int)
    identity = sp.eye_array(nodes, format="csc")
    return identity[:, tail] - identity[:, head]

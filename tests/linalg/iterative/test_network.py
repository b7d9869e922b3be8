import numpy as np
import pytest
import scipy.sparse as sp

from sparselp import gallery
from sparselp.linalg.iterative.forest import Forest
from sparselp.linalg.iterative.network import MOST_SIDE_ROWS, find_network
from sparselp.linalg.newton import LinearSolverError

GRID = gallery.grid_flow(9, 2).A


def assert_describes(network, A):
    columns = np.arange(A.shape[1])
    expected = np.zeros((network.node_rows.size + 1, A.shape[1]))
    expected[network.tail, columns] += network.entry
    expected[network.head, columns] -= network.entry
    scaled = network.node_scale[:, None] * A.toarray()[network.node_rows]
    np.testing.assert_allclose(scaled, expected[:-1], rtol=1e-9)


def test_a_network_is_found_under_any_scales_and_signs():
    rng = np.random.default_rng(0)
    rows, cols = (sp.diags_array(rng.normal(size=size)) for size in GRID.shape)
    A = sp.csc_array(rows @ GRID @ cols)
    network = find_network(A)
    assert network.side_rows.size == 0
    assert_describes(network, A)


def test_transport_is_a_network_though_its_entries_are_all_positive():
    A = gallery.transport(6, 9).A
    assert find_network(A).side_rows.size == 0
    assert_describes(find_network(A), A)


def test_side_rows_are_found_wherever_they_stand():
    side = sp.random_array((2, GRID.shape[1]), density=0.5, random_state=0).tocsr()
    A = sp.vstack([side[:1], GRID[:30], side[1:], GRID[30:]], "csc")
    network = find_network(A)
    assert network.side_rows.tolist() == [0, 31]
    assert_describes(network, A)


def test_an_odd_cycle_costs_one_side_row():
    A = sp.csc_array([[1.0, 1, 0], [0, 1, 1], [1, 0, 1]])
    assert find_network(A).side_rows.size == 1
    assert_describes(find_network(A), A)


def test_the_limit_on_side_rows_is_exact():
    def with_side_rows(count):
        return sp.vstack([GRID, np.ones((count, GRID.shape[1]))], "csc")

    assert find_network(with_side_rows(MOST_SIDE_ROWS)).side_rows.size == MOST_SIDE_ROWS
    with pytest.raises(LinearSolverError, match="more than two entries"):
        find_network(with_side_rows(MOST_SIDE_ROWS + 1))


def test_arcs_with_gains_are_no_network():
    A = gallery.grid_flow(20, 2).A.copy()
    A.data *= np.random.default_rng(0).uniform(0.5, 1, A.nnz)
    with pytest.raises(LinearSolverError, match="no scaling of the rows can cancel"):
        find_network(A)


def test_a_forest_skips_cycles_and_routes_what_its_arcs_can_carry():
    # The path 0, 1, 2 to the ground, 3. The last arc would close a cycle.
    tail, head = np.array([[0, 1, 2, 0], [1, 2, 3, 2]], np.int32)
    forest = Forest(3, tail, head, np.arange(4, dtype=np.int32))
    assert forest.arc.tolist() == [0, 1, 2]
    excess = np.array([1.0, 2.0, 4.0, 0.0])
    assert forest.route(excess, np.array([9, 2.5, 9])).tolist() == [1, 2.5, 6.5]
    assert excess.tolist() == [0, 0.5, 0, 6.5]

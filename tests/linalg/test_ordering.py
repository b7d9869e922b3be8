import signal
import sys

import numpy as np
import pytest
import scipy.sparse as sp

from sparselp.linalg.ordering import Pattern, analyse, minimum_degree, multisection
from sparselp.linalg.ordering.dissection import nested_dissection


def random_graph(seed):
    rng = np.random.default_rng(seed)
    size = rng.integers(1, 150)
    edges = np.triu(rng.random((size, size)) < rng.choice([0.01, 0.04, 0.3]), 1)
    edges[0, 1:] |= seed % 3 == 0
    return edges | edges.T


def filled(edges):
    """The pattern of L, by eliminating on a dense matrix."""
    lower = edges | np.eye(len(edges), dtype=bool)
    for j in range(len(edges)):
        lower[j:, j:] |= np.outer(lower[j:, j], lower[j:, j])
    return np.tril(lower)


def grid(side):
    path = sp.diags_array([np.ones(side - 1)] * 2, offsets=[-1, 1])
    return Pattern.of(sp.csc_array(sp.kronsum(path, path)))


@pytest.mark.parametrize("seed", range(40))
def test_the_prediction_is_the_true_factor(seed):
    edges = random_graph(seed)
    pattern = Pattern.of(sp.csc_array(edges))
    ordering = analyse("", pattern, minimum_degree(pattern))
    assert sorted(ordering.order) == list(range(len(edges)))
    factor = filled(edges[np.ix_(ordering.order, ordering.order)])
    assert ordering.counts.tolist() == factor.sum(axis=0).tolist()
    below = np.tril(factor, -1)
    assert ordering.parent.tolist() == np.where(below.any(0), below.argmax(0), -1).tolist()


def test_a_tree_gets_no_fill():
    children = np.arange(1, 500)
    parents = np.random.default_rng(0).integers(0, children)
    edges = sp.csc_array((np.ones(499), (children, parents)), shape=(500, 500))
    pattern = Pattern.of(sp.csc_array(edges + edges.T))
    assert analyse("", pattern, minimum_degree(pattern)).nonzeros == 999


@pytest.mark.parametrize("order", [minimum_degree, nested_dissection])
def test_a_grid_gets_far_less_fill_than_its_band(order):
    pattern = grid(80)
    banded = analyse("", pattern, np.arange(pattern.size, dtype=np.int32))
    assert analyse("", pattern, order(pattern)).flops < banded.flops / 5


def test_hubs_cost_no_fill_and_no_quadratic_time():
    leaves, hubs = 20_000, 40
    rng = np.random.default_rng(0)
    ends = np.repeat(np.arange(leaves), 2), leaves + rng.integers(0, hubs, 2 * leaves)
    edges = sp.csc_array((np.ones(2 * leaves), ends), shape=(leaves + hubs,) * 2)
    pattern, work = Pattern.of(sp.csc_array(edges + edges.T)), []
    ordering = analyse("", pattern, minimum_degree(pattern, work.append))
    assert ordering.nonzeros <= 3 * leaves + hubs * (hubs + 1) / 2
    assert sum(work) < 500 * leaves


@pytest.mark.parametrize("seed", range(30))
def test_graphs_with_hubs_of_every_size_get_a_permutation(seed):
    rng = np.random.default_rng(seed)
    size = rng.integers(100, 1500)
    count = size * rng.integers(1, 5)
    ends = rng.integers(0, size, count), (size * rng.random(count) ** rng.uniform(1, 6)).astype(int)
    edges = sp.csc_array((np.ones(count), ends), shape=(size, size))
    assert sorted(minimum_degree(sp.csc_array(edges + edges.T))) == list(range(size))


def test_metis_can_be_stopped_and_leaves_sigterm_to_us():
    def terminate(*_):
        raise SystemExit(143)

    before = signal.signal(signal.SIGTERM, terminate)
    try:
        with pytest.raises(SystemExit):
            nested_dissection(grid(400), lambda: signal.raise_signal(signal.SIGTERM))
    finally:
        signal.signal(signal.SIGTERM, before)


@pytest.mark.parametrize("name", ["application", "python-that-is-gone"])
def test_without_an_interpreter_there_is_no_dissection(monkeypatch, tmp_path, name):
    monkeypatch.setattr(sys, "executable", str(tmp_path / name))
    assert nested_dissection(grid(5)) is None


def test_a_multisection_keeps_the_top_separator_for_last_and_saves_fill():
    pattern = grid(80)
    dissection = analyse("", pattern, nested_dissection(pattern))
    order = multisection(pattern, dissection, (256, 32, 8, 2), lambda _: None)
    assert sorted(order) == list(range(pattern.size))
    assert dissection.order[-1] in order[-300:]
    assert analyse("", pattern, order).nonzeros < dissection.nonzeros

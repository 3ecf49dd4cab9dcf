"""Graphs that only the tracked pairs can take."""

import networkx as nx
import numpy as np
import pytest

import treealign as ta
from treealign_kernels.graph.graph import Graph
from treealign_kernels.matching.method import match

pytestmark = pytest.mark.slow


def relabelled(n, edges, seed=0):
    truth = np.random.default_rng(seed).permutation(n)
    return Graph(n, truth[edges]), truth


def right(result, truth):
    return np.array([result.mapping.get(i) == j for i, j in enumerate(truth)])


def test_ten_thousand_vertices_are_calibrated_on_any_number_of_threads():
    a, b, truth = ta.correlated_er(10_000, 3, 0.85, 0)
    result = ta.align(a, b, threads=1)
    hits, chances = right(result, truth), np.array([result.probability.get(i, 0) for i in range(a.n)])
    assert result.significant and hits.mean() > 0.85 and result == ta.align(a, b, threads=3)
    for low, high in ((0.1, 0.45), (0.45, 0.9), (0.9, 1.0)):
        band = (low < chances) & (chances <= high)
        assert hits[band].mean() == pytest.approx(chances[band].mean(), abs=0.08)


def test_unequal_keep_rates_and_vertices_of_each_graph_alone():
    rng, edges = np.random.default_rng(0), np.array(nx.barabasi_albert_graph(4000, 5, 0).edges)
    side = rng.choice(3, 4000, p=(0.8, 0.1, 0.1))  # in both, only in A, only in B
    a, b = (
        edges[(side[edges] != out).all(1) & (rng.random(len(edges)) < s)] for out, s in ((2, 0.95), (1, 0.7))
    )
    b, truth = relabelled(4000, b)
    result = ta.align(Graph(4000, a), b, effort=0.25)
    assert right(result, truth)[side == 0].mean() > 0.9
    assert np.mean([i in result.mapping for i in np.flatnonzero(side == 1)]) < 0.25


def test_a_hub_with_too_many_leaves_to_track():
    edges = np.vstack((nx.gnm_random_graph(500, 1500, 0).edges, [(0, it) for it in range(500, 30_000)]))
    result = ta.align(Graph(30_000, edges), relabelled(30_000, edges)[0], effort=0.25)
    assert result.matched_edges > 0.999 * len(edges) and result.probability[20_000] < 1e-3


def test_every_large_component_is_reached():
    parts = [np.array(nx.gnm_random_graph(1500, m, 0).edges) + 1500 * k for k, m in enumerate((9000, 3000))]
    b, truth = relabelled(3000, np.vstack(parts))
    assert right(ta.align(Graph(3000, np.vstack(parts)), b), truth).mean() > 0.95


def test_unrelated_graphs_end_as_not_significant():
    result = ta.align(ta.correlated_er(5000, 4, 0.8, 0).a, ta.correlated_er(5000, 4, 0.8, 1).b, effort=0.03)
    assert not result.significant and sum(result.probability.values()) < 50


@pytest.mark.parametrize(("n", "edges"), [(1, []), (3, []), (3, [(0, 1)])])
def test_a_sweep_may_draw_next_to_nothing(n, edges):
    a = Graph(n, np.array(edges, int).reshape(-1, 2))
    for b in (a, Graph(4, np.array([[0, 1], [1, 2]]))):
        found = match(a, b).estimate
        assert not found.significant and ((found.probability >= 0) & (found.probability <= 1)).all()


def test_probabilities_are_fair_where_seeds_reach_only_part_of_a_sparse_graph():
    a, b, truth = ta.correlated_er(5000, 4, 0.5, 0)
    result = ta.align(a, b, seeds={i: truth[i] for i in range(500)}, effort=0.25)
    found = right(result, truth)[500:].mean()
    assert result.significant and found > 0.3
    assert np.mean([result.probability.get(i, 0) for i in range(500, 5000)]) == pytest.approx(found, abs=0.06)


def test_a_low_effort_does_not_let_an_illusion_through():
    a, b, _ = ta.correlated_er(1000, 3, 0.5, 0)
    result = ta.align(a, b, effort=0.02, threads=1)
    assert not result.significant and sum(result.probability.values()) < 30


def test_soft_rounds_find_a_pair_near_the_threshold():
    a, b, truth = ta.correlated_er(5000, 4, 0.67, 0)
    result = ta.align(a, b)
    hits = right(result, truth)
    assert result.significant and hits.mean() > 0.8
    assert sum(result.probability.values()) / a.n == pytest.approx(hits.mean(), abs=0.03)


def test_wrong_patches_that_outlast_their_null_run_are_not_significant():
    assert not ta.align(*ta.correlated_er(4000, 2, 0, 6)[:2]).significant

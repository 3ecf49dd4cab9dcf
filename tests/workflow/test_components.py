"""Large graphs whose parts are too much alike for any one pair to be likely."""

import networkx as nx
import numpy as np
import pytest

import treealign as ta


def forest_and_near_copy(kind=nx.Graph):
    """Too large for the dense finish, which would give every vertex a partner."""
    rng = np.random.default_rng(0)
    edges = rng.permuted(ta.correlated_er(12_000, 0.9, 1.0, 0).a.edges, axis=1)
    truth = rng.permutation(12_000)
    return kind(edges.tolist()), kind(rng.permutation(truth[edges[1:]]).tolist()), truth


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph])
def test_a_near_copy_keeps_its_edges_and_the_guesses_are_honest(kind):
    a, b, truth = forest_and_near_copy(kind)
    result = ta.align(a, b, directed=kind is nx.DiGraph, effort=0.1, threads=1)
    mapping = result.mapping
    assert len(set(mapping.values())) == len(mapping) > 0.99 * len(a)
    assert np.mean([b.has_edge(mapping.get(i), mapping.get(k)) for i, k in a.edges]) > 0.99
    right = np.mean([truth[i] == j for i, j in mapping.items()])
    assert np.mean(list(result.probability.values())) == pytest.approx(right, abs=0.03)


def test_like_components_go_together_unless_that_is_forbidden():
    core = nx.gnm_random_graph(3000, 9000, 0)
    a, b = (
        nx.disjoint_union_all([core, *(nx.path_graph(2) for _ in range(300)), nx.complete_graph(4), own])
        for own in (nx.cycle_graph(7), nx.cycle_graph(8))
    )
    clique = range(3600, 3604)
    result = ta.align(a, b, threads=1)
    assert {result.mapping[i] for i in clique} == set(clique)
    assert {result.mapping[i] for i in range(3000, 3600)} == set(range(3000, 3600))
    assert result.probability[3000] == pytest.approx(1 / 600, rel=0.2)
    mapping = ta.align(a, b, prior={(i, j): 0 for i in clique for j in clique}, threads=1).mapping
    assert not {mapping.get(i) for i in clique} & set(clique)


@pytest.mark.parametrize(
    ("graph", "orbits"),
    [(nx.grid_2d_graph(70, 50), 35 * 25), (nx.balanced_tree(3, 8), 9), (nx.star_graph(8000), 2)],
)
def test_a_symmetric_copy_keeps_every_edge_and_expects_one_right_in_each_orbit(graph, orbits):
    a, rng = nx.convert_node_labels_to_integers(graph), np.random.default_rng(0)
    b = nx.Graph(rng.permutation(rng.permutation(len(a))[np.array(a.edges)]).tolist())
    result = ta.align(a, b)
    assert len(set(result.mapping.values())) == len(a)
    assert result.significant == (orbits > 300)
    assert all(b.has_edge(result.mapping[i], result.mapping[k]) for i, k in a.edges)
    assert sum(result.probability.values()) == pytest.approx(orbits, rel=1e-3)


def test_equal_colours_do_not_make_a_copy():
    a, b = (nx.random_regular_graph(3, 1000, seed) for seed in (0, 1))
    assert not ta.align(a, b, effort=0.02).significant

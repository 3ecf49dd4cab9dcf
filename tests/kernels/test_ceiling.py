"""The sampler of the exact posterior, against enumeration."""

import itertools
import math

import networkx as nx
import numpy as np
import pytest

from treealign_kernels.ceiling.chain import commonest, sample_matchings
from treealign_kernels.ceiling.finite import log_odds, overlap_bounds
from treealign_kernels.ceiling.limit import giant_and_core
from treealign_kernels.graph.graph import Graph, Pair
from treealign_kernels.models.catalogue import build_model

EVERY = np.array(list(itertools.permutations(range(7))))


def posterior(pair, chances):
    """Of each of EVERY, from the chance [in A][in B] of what lies between each two vertices."""
    a, b = (graph.adjacency().toarray().astype(int) for graph in pair[:2])
    u, v = np.triu_indices(7, 1)
    weights = np.array(chances)[a[u, v], b[EVERY[:, u], EVERY[:, v]]].prod(1)
    return weights / weights.sum()


@pytest.mark.parametrize(
    ("law", "only_a", "only_b", "both", "pinned"),
    [
        ({"lam": 1.8, "s": 0.7}, 0.54, 0.54, 1.26, 0),
        ({"lam": 3, "s": 0.6}, 1.2, 1.2, 1.8, 0),
        ({"lam": 2, "s": 0.7}, 0.6, 0.6, 1.4, 2),
        ({"lam": 1.5, "s": 1}, 0, 0, 1.5, 0),
        ({"ensemble": "asymmetric", "lam": 1.8, "s_a": 0.9, "s_b": 0.4}, 1.62, 0.12, 1.08, 0),
    ],
)
def test_marginals_agree_with_enumeration(law, only_a, only_b, both, pinned):
    model = build_model(law)
    for seed in range(2):
        a, b, truth = model.pair(7, seed)
        pair = Pair(a, Graph(7, np.argsort(truth)[b.edges]), np.arange(7))
        chances = posterior(pair, [[7 - only_a - only_b - both, only_b], [only_a, both]])
        chances *= (EVERY[:, :pinned] == np.arange(pinned)).all(1)
        exact = np.einsum("p,pij->ij", chances / chances.sum(), EVERY[..., None] == np.arange(7))
        samples = sample_matchings(pair, log_odds(model.edges, 7), 60_000, 20_000, seed, pinned)
        assert abs((samples[..., None] == np.arange(7)).mean(1) - exact[pinned:]).max() < 0.025


def test_whole_branches_change_places():
    """Without noise no edge may be lost on the way, so no exchange of two vertices could do it."""
    spider = Graph(10, np.array([(0, 1), (1, 2), (2, 3), (0, 4), (4, 5), (5, 6), (0, 7), (7, 8), (8, 9)]))
    samples = sample_matchings(Pair(spider, spider, np.arange(10)), 700.0, 20_000, 2000, 0)
    assert (samples[0] == 0).all()
    assert np.allclose(np.bincount(samples[3])[[3, 6, 9]] / 2000, 1 / 3, atol=0.05)


def test_the_bound_falls_to_the_best_overlap_from_above():
    model = build_model({"lam": 2, "s": 0.8})
    pairs = [model.pair(7, seed) for seed in range(12)]
    one_hot = EVERY[..., None] == np.arange(7)
    marginals = (np.einsum("p,pij->ij", posterior(pair, [[4.6, 0.4], [0.4, 1.6]]), one_hot) for pair in pairs)
    best = np.mean([it.max(1) for it in marginals])
    short, long = (
        np.mean([overlap_bounds(pair, model.edges, moves, key) for key, pair in enumerate(pairs)], 0)
        for moves in (150, 10_000)
    )
    assert short[2] > short[1] > short[0] > long[0] > best - 0.005 and long[0] < best + 0.03


def test_commonest():
    values, counts = commonest(np.array([[5, 2, 5, 2, 5], [9, 9, 1, 3, 4]], np.int32))
    assert values.tolist() == [5, 9] and counts.tolist() == [3, 2]


def test_the_giant_and_its_core_are_those_of_a_large_graph():
    graph = nx.fast_gnp_random_graph(10_000, 2 / 10_000, seed=0)
    giant = max(nx.connected_components(graph), key=len)
    found = len(giant), len(giant & set(nx.k_core(graph, 2)))
    assert np.allclose(giant_and_core(2), np.divide(found, 10_000), atol=0.025)
    assert giant_and_core(1) == (0, 0) and math.isclose(giant_and_core(1.001)[0], 0.002, rel_tol=0.01)

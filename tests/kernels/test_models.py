from collections import Counter

import numpy as np
import pytest

from treealign_kernels.models.catalogue import build_model
from treealign_kernels.models.model import ModelError


def edge_sets(pair):
    a = {frozenset(edge): k for k, edge in enumerate(pair.truth[pair.a.edges].tolist())}
    b = {frozenset(edge): k for k, edge in enumerate(pair.b.edges.tolist())}
    assert len(a) == len(pair.a.edges) and len(b) == len(pair.b.edges)
    assert all(len(edge) == 2 for edge in a | b)
    return a, b


@pytest.mark.parametrize("n", [5, 6])
def test_every_pair_of_vertices_has_the_right_chances(n):
    model, draws, counts = build_model({"lam": 2.0, "s": 0.6}), 3000, np.zeros((3, n, n))
    for seed in range(draws):
        for colour, edges in enumerate(model.edges.sample(n, np.random.default_rng(seed))):
            np.add.at(counts[colour], tuple(np.sort(edges).T), 1)
    found = counts[:, *np.triu_indices(n, 1)] / draws
    assert np.abs(found - np.array([[0.8], [0.8], [1.2]]) / n).max() < 4 * np.sqrt(0.2 / draws)


def test_a_million_vertices_and_a_random_truth():
    pair = build_model({"lam": 1.0, "s": 0.7}).pair(10**6, 0)
    codes = np.sort(pair.truth[pair.a.edges]) @ [10**6, 1]
    assert len(codes) == pytest.approx(500_000, rel=0.01)
    assert np.isin(codes, pair.b.edges @ [10**6, 1]).mean() == pytest.approx(0.7, abs=0.005)
    assert (pair.truth == np.arange(10**6)).sum() < 10


@pytest.mark.parametrize(
    "settings",
    [
        {"ensemble": "regular", "degree": 12, "s": 0.6},
        {"ensemble": "power-law", "exponent": 2.1, "max_degree": 40, "s": 0.6},
        {"ensemble": "subsampled", "parent": [0, 0, 0.5, 0, 0.5], "s": 0.6},
        {"ensemble": "poisson", "lam": 3, "s": 0.6},
    ],
)
def test_configuration_graphs_are_simple_and_follow_q(settings):
    model, n = build_model(settings), 4000
    a, b = edge_sets(model.pair(n, 0))
    assert len(a.keys() & b.keys()) / len(a) == pytest.approx(0.6, abs=0.03)
    degrees = [
        Counter(v for edge in edges for v in edge) for edges in (a.keys() - b, b.keys() - a, a.keys() & b)
    ]
    found = np.zeros_like(model.edges.q)
    np.add.at(found, tuple([count[v] for v in range(n)] for count in degrees), 1 / n)
    assert model.edges.q.sum() == pytest.approx(1)
    assert (np.abs(found - model.edges.q) < 4.5 * np.sqrt(model.edges.q / n) + 2 / n).all()
    assert not found[model.edges.q == 0].any()


def test_shared_edges_carry_correlated_weights():
    pair = build_model({"lam": 4.0, "s": 0.5, "weights": "gaussian", "rho": 0.8}).pair(5000, 0)
    a, b = edge_sets(pair)
    x, y = np.array([(pair.a.weights[a[edge]], pair.b.weights[b[edge]]) for edge in a.keys() & b]).T
    assert np.corrcoef(x, y)[0, 1] == pytest.approx(0.8, abs=0.03)
    assert pair.b.weights.std() == pytest.approx(1, abs=0.03)


@pytest.mark.parametrize(
    ("q", "fault"),
    [
        ([[1, 0, 1, 0.6], [0, 1, 1, 0.4]], "q: is not symmetric"),
        ([[1, 1, 1, 0.6]], "q: is not normalised"),
        ([[1, 1, 1.5, 1.0]], "q: must be"),
        ([[1, 1, 1, 2.0], [0, 0, 0, -1.0]], "q: has a negative"),
        ("poisson", "q: must be"),
    ],
)
def test_a_bad_law_is_refused_by_name(q, fault):
    with pytest.raises(ModelError, match=fault):
        build_model({"ensemble": "table", "q": q})


def test_impossible_parity_is_refused():
    law = build_model({"ensemble": "regular", "degree": 3, "s": 0.5}).edges
    law.check(20)
    with pytest.raises(ModelError, match="even n"):
        law.check(21)

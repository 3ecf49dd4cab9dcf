import itertools

import numba
import numpy as np
import pytest
from treealign_kernels.matching.balance import Balancer
from treealign_kernels.matching.polish import Polisher
from treealign_kernels.matching.sampler import Landscape, sample

import brute
from treealign_kernels.blocks.bethe import bethe
from treealign_kernels.compiled.numbers import unpack_logs
from treealign_kernels.compiled.threads import Team
from treealign_kernels.compiled.vectors import LANES, store
from treealign_kernels.graph.chance import matched_edges, shuffled
from treealign_kernels.graph.graph import Graph
from treealign_kernels.matching.problem import Problem
from treealign_kernels.models.catalogue import build_model


@numba.njit
def run_bethe(rows, cols, work, out):
    store(out, 0, bethe(rows, cols, work))


def total(w, rows, cols):
    return sum(np.prod([w[pair] for pair in pairs], axis=0) for pairs in brute.matchings(rows, cols))


@pytest.mark.parametrize(
    ("rows", "cols", "scale", "tolerance"), [(1, 5, 30, 2e-3), (5, 1, 30, 2e-3), (4, 5, 0.2, 0.03)]
)
def test_bethe_is_exact_on_a_star_and_close_on_a_weak_block(rows, cols, scale, tolerance):
    w = scale * np.random.default_rng(0).random((rows, cols, LANES))
    work, out = np.zeros(2 * (rows + 1) * cols * LANES), np.empty(LANES)
    work[: w.size] = w.ravel()
    run_bethe(rows, cols, work, out)
    z = total(w, range(rows), range(cols))
    np.testing.assert_allclose(np.exp(unpack_logs(out)), z, rtol=tolerance)
    for r, c in np.ndindex(rows, cols):
        expected = total(w, {*range(rows)} - {r}, {*range(cols)} - {c}) / z
        np.testing.assert_allclose(work[: w.size].reshape(w.shape)[r, c], expected, rtol=5 * tolerance)


def test_balanced_beliefs_sum_to_one_and_keep_cross_ratios():
    scores = np.random.default_rng(0).integers(-3, 3, (12, 16)).astype(np.float32) + 500
    beliefs, weights = np.zeros_like(scores), 2 ** (scores[:, :14] - 500)
    with Team(1) as team:
        Balancer(11, 14, 16, team).update(scores, scores[:0], beliefs, 0.0, 100)
    np.testing.assert_allclose(beliefs.sum(1), 1, rtol=1e-5)
    np.testing.assert_allclose(beliefs[:11, :14].sum(0) + 3 * beliefs[11, :14], 1, rtol=1e-5)
    assert np.linalg.matrix_rank(beliefs[:, :14] / weights, tol=1e-5) == 1


@pytest.mark.parametrize("free", [range(6), [0, 2, 3, 5]])
def test_the_sampler_has_the_right_law(free):
    rng = np.random.default_rng(0)
    a, b = (
        Graph(5, np.array([[0, 1], [1, 2], [2, 0], [2, 3]])),
        Graph(6, np.array([[0, 1], [0, 2], [0, 3], [3, 4], [1, 2]])),
    )
    prior, exact = rng.normal(size=(5, 6)).astype(np.float32), np.zeros((5, 6))
    for partner in map(np.array, itertools.permutations(range(6), 5)):
        if all(i in free or partner[i] == i for i in range(5)):
            exact[range(5), partner] += np.exp(matched_edges(a, b, partner) + prior[range(5), partner].sum())
    ours, theirs, labels = a.half_edges, b.half_edges, Polisher(Problem(a, b), rng).label_b
    land = Landscape(
        np.pad(ours.start, (0, 1), "edge"),
        ours.head,
        0 * ours.head,
        theirs.start,
        theirs.head,
        labels,
        np.array([[0, 1.0]]),
        prior,
        np.array(free, np.int32),
    )
    visits = np.zeros((5, 6), np.float32)
    sample(land, np.arange(6, dtype=np.int32), np.ones(10**6), np.uint64(1), visits, 1.0)
    np.testing.assert_allclose(visits / 10**6, exact / exact.sum(1, keepdims=True), atol=0.01)


def test_cliques_that_traded_places_trade_back():
    """Two cliques hang off a long ring. No swap of two vertices gains an edge."""
    edges = [(i, (i + step) % 100) for i in range(100) for step in (1, 2)]
    for first, anchor in ((100, 0), (108, 50)):
        edges += [*itertools.combinations(range(first, first + 8), 2)]
        edges += [(first + k, anchor + k) for k in range(6)]
    graph, traded = Graph(116, np.array(edges)), np.r_[:100, 108:116, 100:108]
    polisher = Polisher(Problem(graph, graph), np.random.default_rng(0))
    nothing = np.ones((1, 1)), np.empty((0, 0), np.float32)
    assert matched_edges(graph, graph, polisher.quench(traded, *nothing)) == len(edges) - 12
    assert matched_edges(graph, graph, polisher.recast(traded, *nothing)) == len(edges)


def test_a_shuffle_keeps_the_degrees_and_little_else():
    graph = build_model({"lam": 5.0, "s": 0.5}).pair(300, 0).a
    other = shuffled(graph, np.random.default_rng(0))
    np.testing.assert_array_equal(other.degrees, graph.degrees)
    assert matched_edges(other, other, np.arange(300)) == len(graph.edges) and np.diff(other.edges).all()
    assert matched_edges(graph, other, np.arange(300)) < 0.1 * len(graph.edges)

import numba
import numpy as np
import pytest

import brute
from treealign_kernels.blocks.bethe import bethe
from treealign_kernels.compiled.numbers import unpack_logs
from treealign_kernels.compiled.threads import Team
from treealign_kernels.compiled.vectors import LANES, store
from treealign_kernels.graph.chance import matched_edges, shuffled
from treealign_kernels.matching.rounds.dense.balance import Balancer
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


def test_a_shuffle_keeps_the_degrees_and_little_else():
    graph = build_model({"lam": 5.0, "s": 0.5}).pair(300, 0).a
    other = shuffled(graph, np.random.default_rng(0))
    np.testing.assert_array_equal(other.degrees, graph.degrees)
    assert matched_edges(other, other, np.arange(300)) == len(graph.edges) and np.diff(other.edges).all()
    assert matched_edges(graph, other, np.arange(300)) < 0.1 * len(graph.edges)

import itertools

import networkx as nx
import numpy as np
import pytest

from treealign_kernels.compiled.threads import Team
from treealign_kernels.graph.chance import matched_edges
from treealign_kernels.graph.graph import Graph
from treealign_kernels.matching.embedding import annealed, embedded
from treealign_kernels.matching.problem import Details, Knowledge, pose


@pytest.mark.parametrize("seed", range(5))
def test_annealing_finds_the_best_permutation_of_seven(seed):
    rng = np.random.default_rng(seed)
    a, b = (nx.to_numpy_array(nx.gnp_random_graph(7, 0.5, 2 * seed + k)) for k in (0, 1))
    outer = rng.integers(3, size=(7, 7)).astype(float)

    def kept(place):
        return outer[range(7), place].sum() + (a * b[np.ix_(place, place)]).sum() / 2

    assert kept(annealed(a, b, outer, rng)) == max(map(kept, itertools.permutations(range(7))))


def near_cliques(keeps, seeds=()):
    """A problem on two samples of one graph, and the true partners in its numbering. B has a spare vertex."""
    rng = np.random.default_rng(0)
    edges = np.array(nx.planted_partition_graph(15, 20, 0.7, 0.01, seed=0).edges)
    a, b = (Graph(300 + k, edges[rng.random(len(edges)) < it]) for k, it in enumerate(keeps))
    known = Knowledge(np.repeat(np.array(seeds, int), 2).reshape(-1, 2))
    with Team(1) as team:
        problem = pose(a, b, known, Details(), rng, team)
    return problem, np.argsort(problem.original[1])[problem.original[0]].astype(np.int32)


@pytest.mark.parametrize("keeps", [(0.8, 1), (1, 0.8)])
def test_a_chain_is_put_back_whichever_graph_is_the_part(keeps):
    problem, truth = near_cliques(keeps)
    chain, partner = np.argsort(problem.original[0])[:6], truth.copy()
    partner[chain] = *truth[chain[1:]], -1
    np.testing.assert_array_equal(embedded(problem, partner, np.random.default_rng(0)), truth)


def test_edges_lost_to_noise_are_not_annealed_away():
    problem, truth = near_cliques((0.97, 0.97))
    assert matched_edges(*problem.graphs, truth) < min(len(it.edges) for it in problem.graphs)
    assert embedded(problem, truth, np.random.default_rng(0)) is None


@pytest.mark.parametrize("seeded", [6, 300])
def test_seeds_stay_where_they_are(seeded):
    problem, truth = near_cliques((0.8, 1), range(seeded))
    partner, chain = truth.copy(), np.argsort(problem.original[0])[:6]
    partner[chain] = np.roll(truth[chain], 1)
    assert embedded(problem, partner, np.random.default_rng(0)) is None

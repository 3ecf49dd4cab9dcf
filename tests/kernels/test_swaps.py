import numpy as np
import pytest
from scipy.spatial import KDTree

import treealign as ta
from treealign_kernels.compiled.threads import Team
from treealign_kernels.graph.graph import Graph
from treealign_kernels.matching.attributes import Attribute
from treealign_kernels.matching.beliefs import Beliefs
from treealign_kernels.matching.priors import prior_of
from treealign_kernels.matching.problem import Details, Knowledge, pose
from treealign_kernels.matching.swaps import doubted

N = 20
PATH = [(v, v + 1) for v in range(2, N - 1)]
COMMON = [(v, x) for v in (0, 1) for x in (2, 6, 10, 14)]  # 0 and 1 share these neighbours
NOISE = [(3, 17), (4, 19), (5, 12), (7, 16), (8, 19), (3, 9)], [(3, 11), (4, 13), (5, 18), (7, 19), (8, 15)]


def after_doubt(ours, theirs, known=Knowledge(), details=Details()):  # noqa: B008
    """The beliefs of vertex 0 in 0 and in 1, when each vertex was sure to be itself."""
    rng = np.random.default_rng(0)
    a, b = (Graph(N + k, np.array(PATH + COMMON + NOISE[k] + it)) for k, it in enumerate((ours, theirs)))
    with Team(1) as team:
        problem = pose(a, b, known, details, rng, team)
    rank_a, rank_b = map(np.argsort, problem.original)
    partner, sure = rank_b[problem.original[0]].astype(np.int32), np.ones(N, np.float32)
    problem.attributes.learn(np.arange(N), partner)
    beliefs = Beliefs(np.arange(N, dtype=np.int32), partner, sure)
    probability, beliefs = doubted(problem, prior_of(problem, rng), partner, sure, beliefs)
    np.testing.assert_allclose(np.bincount(beliefs.rows, beliefs.values), 1, rtol=1e-6)
    np.testing.assert_allclose(beliefs.chosen(partner), probability, rtol=1e-6)
    row = beliefs.select(beliefs.rows == rank_a[0])
    return np.bincount(row.cols, row.values, N + 1)[rank_b[:2]]


def test_a_swap_that_loses_no_edge_is_as_likely_as_the_matching():
    own, rival = after_doubt([(0, 18)], [])
    assert own == pytest.approx(rival, abs=1e-6) and own > 0.49


def test_a_swap_that_loses_an_edge_has_the_odds_of_the_parent_graphs():
    kept = len(PATH + COMMON) + 1
    s_a, s_b = (kept / (kept + len(it) + 1) for it in NOISE)
    q = 4 / (5 + 1)

    def chance(in_a, in_b):
        parents = {(1, 1): q, (1, 0): (1 - q) / 2, (0, 1): (1 - q) / 2}
        return sum(
            prior
            * np.prod(
                [
                    edge * s if shown else 1 - edge * s
                    for seen, s in ((in_a, s_a), (in_b, s_b))
                    for edge, shown in zip(parent, seen, strict=True)
                ]
            )
            for parent, prior in parents.items()
        )

    own, rival = after_doubt([(0, 18)], [(0, 18)])
    assert rival / own == pytest.approx(chance((1, 0), (0, 1)) / chance((1, 0), (1, 0)), rel=1e-4)


@pytest.mark.parametrize(
    "given",
    [
        {"known": Knowledge(seeds=np.array([[1, 1]]))},
        {"known": Knowledge(forbidden=np.array([[1, 0]]))},
        {"details": Details(attributes=[Attribute("name", [np.arange(N), np.arange(N + 1)])])},
    ],
)
def test_what_is_known_breaks_the_tie(given):
    assert after_doubt([(0, 18)], [], **given)[0] > 0.99


def test_probabilities_are_honest_on_geometric_graphs():
    n, gaps = 400, []
    for rng in map(np.random.default_rng, range(2)):
        parent = KDTree(rng.random((n, 2))).query_pairs((10 / n / np.pi) ** 0.5, output_type="ndarray")
        truth = rng.permutation(n)
        a, b = (Graph(n, it[rng.random(len(it)) < 0.9]) for it in (parent, truth[parent]))
        result = ta.align(a, b, threads=1)
        gaps += [chance - (result.mapping[i] == truth[i]) for i, chance in result.probability.items()]
    assert abs(np.mean(gaps)) < 0.04

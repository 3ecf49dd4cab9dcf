"""The best overlap as n → ∞, by a conjecture of ours.

Above λs = 1 the shared edges have a giant component. We conjecture that, given unlimited time, its 2-core can
be matched without error: a wrong partner there would have to close a cycle by chance. Nothing outside the
giant component can be matched. What is left is the trees that hang from the core, where the posterior is
sampled with the core held in place.
"""

import math

import numpy as np
from scipy.special import lambertw

from ..arrays import Floats, Ints, distinct_pairs
from ..compiled.threads import Team
from ..graph.graph import Graph, Pair
from ..models.erdos_renyi import ErdosRenyi, random_edges
from ..streams import stream
from .chain import commonest, sample_matchings
from .finite import log_odds

SAMPLES = 256  # of each chain
PAIRS = 4  # of graphs for each point, so that threads can share them
FEWEST_MOVES, MOST_MOVES = 400, 6000  # for each vertex, at effort 1
WORK = 2e6  # moves for each pair: about half a second
OUTSIDE = 1000, 4000  # the vertices outside the core. With fewer, chance cycles would matter
MOST_VERTICES = 100_000  # with the core, which is nearly everything at large λs
FEWEST_ROOTS = 4  # vertices in the core, which is nearly nothing at λs ≈ 1
NEGLIGIBLE = 1e-4  # if a smaller share of the vertices hangs from the core, nothing is sampled


def giant_and_core(shared_degree: float) -> tuple[float, float]:
    """Return the shares of the vertices in the giant component and in its 2-core.

    A vertex has a Poisson number of edges that lead on for ever, with mean x = λs·c. It is in the giant
    component if it has one, so c = 1 - exp(-x), and in the core if it has two.
    """
    if shared_degree <= 1:
        return 0.0, 0.0
    x = shared_degree + float(lambertw(-shared_degree * math.exp(-shared_degree)).real)
    return -math.expm1(-x), -math.expm1(-x) - x * math.exp(-x)


def limit_overlap(law: ErdosRenyi, seed: int, effort: float = 1.0, threads: int = 1) -> tuple[float, float]:
    """Return core + (giant - core)·r and its error, where r is the share of hanging vertices that are right.

    The error has two parts: the scatter between trees, and how far r moved when the chain's length doubled.
    """
    giant, core = giant_and_core(law.lam * law.s)
    if giant - core < NEGLIGIBLE:
        return (giant + core) / 2, (giant - core) / 2
    # A tree is about 1 / (1 - children) deep, and the chain moves its tips by a random walk.
    children = law.lam * law.s * (1 - giant)
    moves = min(FEWEST_MOVES / (1 - children) ** 2, MOST_MOVES)
    outside = min(np.clip(WORK / moves, *OUTSIDE), MOST_VERTICES * (1 - core))
    outside, moves = (math.ceil(it * math.sqrt(effort)) for it in (outside, moves))

    def of_pair(k: int) -> Floats:
        return _counts_by_tree(law, outside, moves, stream("ceiling at large n", *law.key, seed, k))

    with Team(min(threads, PAIRS)) as team:
        sizes, earlier, right = np.concatenate(team.map(of_pair, range(PAIRS)), axis=1)
    if not (total := sizes.sum()):
        return (giant + core) / 2, (giant - core) / 2
    share = right.sum() / total
    scatter = math.sqrt(np.sum((right - share * sizes) ** 2) + 1) / total  # one vertex, if all trees agree
    return core + (giant - core) * share, (giant - core) * math.hypot(scatter, earlier.sum() / total - share)


def _counts_by_tree(law: ErdosRenyi, outside: int, moves: int, rng: np.random.Generator) -> Floats:
    """Draw a pair, and count for each vertex of its core: the vertices that hang from it, and those whose
    commonest partner is the true one in the chain's second quarter, and in its second half.

    The chain needs its beginning to forget the truth.
    """
    pair, core, roots = _pair_around_core(law, outside, rng)
    samples = sample_matchings(pair, log_odds(law, pair.a.n), moves, SAMPLES, int(rng.integers(2**63)), core)
    parts = np.split(samples[: len(roots)], (SAMPLES // 4, SAMPLES // 2), axis=1)[1:]
    right = (commonest(part)[0] == pair.truth[core : core + len(roots)] for part in parts)
    return np.array([np.bincount(roots, it, core) for it in (None, *right)], float)


def _pair_around_core(law: ErdosRenyi, outside: int, rng: np.random.Generator) -> tuple[Pair, int, Ints]:
    """Return a pair of graphs, the size of its core, and the root there of each hanging vertex.

    The vertices of A begin with the core, and then those that hang from it. The parts are drawn from their
    laws at large n, which a whole random graph nears only slowly at λs ≈ 1. Edges within the core make no
    difference, and are left out.
    """
    shared_degree = law.lam * law.s
    giant_share, core_share = giant_and_core(shared_degree)
    core = max(round(outside * core_share / (1 - core_share)), FEWEST_ROOTS)
    n, shared, parents, giant = core + outside, [], np.arange(core), core
    roots = np.arange(n)
    while len(parents):  # each vertex of the giant has Poisson(λs·(1 - c)) children
        above = np.repeat(parents, rng.poisson(shared_degree * (1 - giant_share), len(parents)))[: n - giant]
        parents, giant = giant + np.arange(len(above)), giant + len(above)
        shared.append(np.column_stack((above, parents)))
        roots[parents] = roots[above]
    shared.append(giant + random_edges(n - giant, shared_degree / n, rng))  # the small components
    # B is relabelled, or a tie between partners would favour the truth.
    truth = np.concatenate((np.arange(core), core + rng.permutation(outside)))

    def graph(labels: Ints) -> Graph:
        chance = law.lam * (1 - law.s) / n
        across = rng.integers((0, core), (core, n), (rng.poisson(chance * core * outside), 2))
        edges = np.concatenate((*shared, across, core + random_edges(outside, chance, rng)))
        return Graph(n, distinct_pairs(np.sort(labels[edges])))

    return Pair(graph(np.arange(n)), graph(truth), truth), core, roots[core:giant]

"""Whether a matching keeps more edges than unrelated graphs would let it, and which seeds it contradicts."""

import math

import numpy as np

from ..arrays import Floats32, Indices, Ints
from ..compiled.jit import hot_entry
from ..graph.chance import MARGIN
from .problem import Problem
from .tracked.sides import kept_half_edges, sums_around
from .tracked.state import Side, find

CYCLE_SAMPLES, CYCLE_STEPS = 1000, 24  # edges; and neighbours of each end to look through
# Two searches of unrelated graphs differ by up to this share of their edges: with short cycles, and without.
SEARCH_NOISE = {True: 0.1, False: 0.5}
# Edges that unrelated graphs share by luck, which the decoy is denied: in their dense cores, or in a subtree.
LUCKY = {True: 40, False: 20}
CONTRADICTED = 1e-3  # the chance that a right seed keeps so few edges


def short_cycle_share(side: Side, rng: np.random.Generator) -> float:
    """Of the edges, those that lie on a triangle or a square. Hubs come first, so they are not missed."""
    if not len(side.edges):
        return 0.0
    return _on_short_cycles(side, rng.integers(len(side.edges), size=CYCLE_SAMPLES)) / CYCLE_SAMPLES


@hot_entry
def _on_short_cycles(side: Side, picks: Ints) -> int:
    count = 0
    for e in picks:
        u, v, found = side.edges[side.reverse[e]].head, side.edges[e].head, False
        for f in range(side.start[u], min(side.start[u + 1], side.start[u] + CYCLE_STEPS)):
            x = side.edges[f].head
            for g in range(side.start[v], min(side.start[v + 1], side.start[v] + CYCLE_STEPS)):
                y = side.edges[g].head
                if x != v and y != u and not found:
                    found = x == y or find(side, side.start[x], side.start[x + 1], y) >= 0
        count += found
    return count


def is_beyond_chance(problem: Problem, partner: Indices, cycle_share: float) -> bool:
    """A union bound: among random graphs with these degrees, no matching of this size keeps so much.

    There are at most n^M matchings of M vertices, and C(m, k) choices of k among their m edges. Edges on
    short cycles come cheaper in clustered graphs than the degrees say, so their share is not counted.
    """
    a, b = problem.sides
    kept, matched = kept_half_edges(a, b, partner), partner >= 0
    k, m = np.count_nonzero(kept >= 0) / 2, np.diff(a.start)[matched].sum() / 2
    surprise = np.log(b.edges["surprise"][kept[kept >= 0]]).sum(dtype=float)  # two halves, each of ln σ
    choices = math.lgamma(m + 1) - math.lgamma(k + 1) - math.lgamma(m - k + 1)
    size, n_a = np.count_nonzero(matched), len(partner)
    subsets = math.lgamma(n_a + 1) - math.lgamma(size + 1) - math.lgamma(n_a - size + 1)
    return (1 - cycle_share) * surprise > size * math.log(len(b.free)) + subsets + choices + MARGIN**2


def believed_edges(problem: Problem, partner: Indices, probability: Floats32) -> float:
    """The kept edges, each as far as both its ends are believed."""
    a, b = problem.sides
    kept = np.flatnonzero(kept_half_edges(a, b, partner) >= 0)
    ends = a.edges["head"][kept], a.edges["head"][a.reverse[kept]]
    return float(np.minimum(probability[ends[0]], probability[ends[1]]).sum(dtype=float)) / 2


def beats_decoy(found: float, decoy: float, most: int, loopy: bool) -> bool:
    """Counts of edges, out of `most`."""
    if found - decoy < min(LUCKY[loopy], most / 4):
        return False
    spread = math.sqrt(max(found * (1 - found / max(most, 1)) + decoy * (1 - decoy / max(most, 1)), 1))
    return found - decoy > max(MARGIN * spread, SEARCH_NOISE[loopy] * min(decoy, most - decoy))


def contradicted_seeds(problem: Problem, partner: Indices, probability: Floats32) -> np.ndarray:
    """For each seed: of its edges to surely matched vertices, it keeps too few to be right."""
    seeds = problem.known.seeds
    if not len(seeds):
        return np.zeros(0, bool)
    from scipy.special import bdtr

    (a, b), sure = problem.sides, np.where(probability > 0.5, partner, -1)
    sure_b = np.bincount(sure[sure >= 0], minlength=len(b.free)) > 0

    kept = sums_around(a, kept_half_edges(a, b, sure) >= 0)
    inside = sums_around(a, sure[a.edges["head"]] >= 0), sums_around(b, sure_b[b.edges["head"]])
    chance, few = np.ones(len(seeds)), np.ones(len(seeds), bool)
    for edges, matched, vertices in zip(inside, (sure >= 0, sure_b), seeds.T, strict=True):
        rate = min(kept.sum() / (edges[matched].sum() + 1), 0.9)
        chance *= bdtr(kept[seeds[:, 0]], edges[vertices], rate)
        few &= kept[seeds[:, 0]] <= rate * edges[vertices] / 2
    return few & (chance < CONTRADICTED)

"""The seeds that the graphs or the evidence speak against.

In real graphs some true pairs keep hardly an edge. So it is not enough that a seed fits badly: one of its two
vertices must also have another partner, which fits well.
"""

import math
from collections.abc import Iterator

import numpy as np

from ..arrays import Floats32, Indices, Ints
from .model.adjacency import inverse
from .model.alternatives import best_by_edges, earnings, earnings_instead
from .model.problem import Problem
from .model.score import Score

AGAINST = 3.0  # nats, or twenty to one: a seed fits badly if it earns so much less than nothing
SURE_BEFORE = 0.9  # the probability from which an earlier pair speaks against a new seed


def contradicted_seeds(
    problem: Problem, partner: Indices, probability: Floats32, scored: Score
) -> np.ndarray:
    """Return whether each seed is contradicted. `scored` is the score of `partner`.

    A partner that is sought for the purpose must earn more than ln n, as the best of n strangers might. One
    that an earlier result was sure of need only earn well over twice as much as the seed, even now.
    """
    seeds, sure = problem.seeds, np.where(probability > 0.5, partner, np.int32(-1))
    own, contradicted = earnings(scored)[seeds[:, 0]], np.zeros(len(seeds), bool)
    if (bad := own < -AGAINST).any():
        for pairs in _best_fitting(problem, sure, seeds[bad]):
            contradicted[bad] |= earnings_instead(problem, sure, pairs) > math.log(problem.sizes[1])
    for pairs in _overturned(problem):
        contradicted |= earnings_instead(problem, sure, pairs) > np.maximum(2 * own + AGAINST, 0)
    return contradicted


def _best_fitting(problem: Problem, partner: Indices, seeds: Ints) -> Iterator[Ints]:
    """Yield other pairs for the seeds' vertices of each graph: by the edges, and by each source's list."""
    for k in (0, 1):
        if problem.has_edges:
            yield best_by_edges(problem, partner, seeds, k)
        for source in problem.evidence:
            if source.learnt and source.listing:
                listed = source.listing.pairs[np.isin(source.listing.pairs[:, k], seeds[:, k])]
                rising = listed[np.argsort(source.log_ratios(*listed.T))]
                best = np.full((problem.sizes[k], 2), -1)
                best[rising[:, k]] = rising
                yield best[seeds[:, k]]


def _overturned(problem: Problem) -> Iterator[Ints]:
    """Yield the sure pairs that the seeds' vertices of each graph had in the earlier result."""
    if problem.earlier and len(problem.seeds):
        beliefs, seeds = problem.earlier.beliefs, problem.seeds
        before = beliefs.select(beliefs.values > SURE_BEFORE).matching(*problem.sizes)
        rows, cols = seeds.T
        yield np.column_stack((rows, before[rows]))
        yield np.column_stack((inverse(before, problem.sizes[1])[cols], cols))

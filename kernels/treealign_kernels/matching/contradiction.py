"""The seeds that the graphs or the evidence speak against.

In real graphs some true pairs keep hardly an edge. So it is not enough that a seed fits badly: one of its two
vertices must also have another partner, which fits well.
"""

import math
from collections.abc import Iterator

import numpy as np

from ..arrays import Floats, Floats32, Indices, Ints
from .model.adjacency import inverse
from .model.alternatives import best_by_edges, earnings, earnings_instead
from .model.problem import Problem
from .model.score import Score, score

AGAINST = 3.0  # nats, or twenty to one: a seed fits badly if it earns so much less than nothing
SURE_BEFORE = 0.9  # the probability from which an earlier pair speaks against a new seed


def contradicted_seeds(
    problem: Problem, partner: Indices, probability: Floats32, scored: Score
) -> np.ndarray:
    """Return whether each seed is contradicted. `scored` is the score of `partner`.

    A partner that is sought for the purpose must earn more than ln n, as the best of n strangers might. One
    that an earlier result was sure of need only have earned well over twice as much as the seed does.
    """
    seeds, sure = problem.seeds, np.where(probability > 0.5, partner, np.int32(-1))
    own, contradicted = earnings(scored)[seeds[:, 0]], np.zeros(len(seeds), bool)
    if (bad := own < -AGAINST).any():
        for pairs in _best_fitting(problem, sure, seeds[bad]):
            contradicted[bad] |= earnings_instead(problem, sure, pairs) > math.log(problem.sizes[1])
    return contradicted | (_earned_before(problem, partner) > np.maximum(2 * own + AGAINST, 0))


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


def _earned_before(problem: Problem, partner: Indices) -> Floats:
    """Return what the better of the sure earlier pairs that each seed displaces had earned, or -∞.

    They are scored in the earlier matching, since in a sparse graph a wrong seed drags its neighbours along.
    If the seeds have overturned most of that matching, it says nothing against them.
    """
    (rows, cols), nothing = problem.seeds.T, np.full(len(problem.seeds), -np.inf)
    if not problem.earlier or not len(rows):
        return nothing
    beliefs = problem.earlier.beliefs
    sure = beliefs.select(beliefs.values > SURE_BEFORE).matching(*problem.sizes)
    if (sure[rows] == cols).all() or 2 * np.sum((sure == partner)[sure >= 0]) <= np.sum(sure >= 0):
        return nothing
    earned = earnings(score(problem, beliefs.matching(*problem.sizes)))
    earned = np.append(np.where(sure >= 0, earned, -np.inf), -np.inf)
    displaced = np.maximum(earned[rows], earned[inverse(sure, problem.sizes[1])[cols]])
    return np.where(sure[rows] == cols, nothing, displaced)

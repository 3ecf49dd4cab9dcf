"""Two answers differ in *regions*, and any choice among those is a matching. Choose, and weigh the ties.

A *mark* is a seed or a forbidden pair. It speaks against a matching only if it has a *regret* there: if its
vertex would gain were the mark lifted. So a seed that is true in two mirror images favours neither, even if
it happens to keep more edges in one. A forbidden pair counts by its regret. That of a seed rests on a rough
search, so a seed counts by what it earns less than in the other matching.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...arrays import Floats, Indices, Ints, Whole
from ..answer import Answer, Settings
from ..model.adjacency import inverse
from ..model.alternatives import best_by_edges, earnings, earnings_instead
from ..model.beliefs import joined, summed
from ..model.problem import Problem
from ..model.score import Score, score

# Between true mirror images the lead has about this variance: 2 since an edge counts at both its ends, and
# the rest since no search climbs all the way.
TIE_VARIANCE = 3.0
MARK_TRUST = 1 / 3  # of a regret, since real noise is not independent from edge to edge
MOST_BY_A_MARK = 12.0  # nats, since even the right matching has a few wrong pairs that fit very well
MOST_LOG_ODDS = 20.0  # beyond which a share is 1, to the precision of a belief
FEWEST = 6  # vertices of a region. Smaller ones are swaps, which the beliefs allow for


class Regions(NamedTuple):
    of_vertex: Ints  # of A; 0 where the two agree
    log_odds: Floats  # of the other matching, in each region


def differing_parts(edges: Ints, ours: Whole, theirs: Whole) -> Ints:
    """Number the parts in which two matchings differ, from 1. A vertex on which they agree gets 0.

    Vertices that differ are in one part if they are neighbours, or if one takes the other's partner.
    """
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    differ, owner = ours != theirs, inverse(ours, max(ours.max(), theirs.max()) + 2)[theirs]
    takes = np.column_stack((np.arange(len(ours)), owner))[differ & (owner >= 0)]
    links = np.concatenate((edges[differ[edges].all(1)], takes))
    joins = coo_array((np.ones(len(links)), links.T), (len(ours),) * 2)
    return differ * (1 + connected_components(joins, directed=False)[1])


def regions(problem: Problem, ours: Indices, theirs: Indices, colour_b: Indices) -> Regions:
    """Weigh two matchings in each of their differing parts that is more than a swap of a few vertices."""
    edges, differ = problem.graphs[0].edges, ours != theirs
    label = differing_parts(edges, ours, theirs)
    apart = differ & (np.append(colour_b, -1)[ours] != np.append(colour_b, -1)[theirs])
    label *= np.bincount(label, apart)[label] >= FEWEST
    reach = label.copy()  # a vertex that agrees has half the terms of its edges into a region
    for tails, heads in (edges.T, edges.T[::-1]):
        rim = ~differ[tails] & (label[heads] > 0)
        reach[tails[rim]] = label[heads[rim]]
    scores = score(problem, ours), score(problem, theirs)
    gaps = scores[1].terms - scores[0].terms
    lead = np.bincount(reach, gaps) / np.sqrt(np.bincount(reach, gaps**2) + 1e-9)
    log_odds = lead * np.abs(lead) / (2 * TIE_VARIANCE)
    seeds, forbidden = (marks[reach[marks[:, 0]] > 0] for marks in (problem.seeds, problem.forbidden))
    for sign, partner, (own, other) in zip((1, -1), (ours, theirs), (scores, scores[::-1]), strict=True):
        regrets = np.zeros(0)
        if len(seeds):
            lacking = (earnings(other) - earnings(own))[seeds[:, 0]]
            regrets = lacking * (_seed_regrets(problem, partner, own, seeds) > 0)
        if len(forbidden):
            regrets = np.append(regrets, _forbidden_regrets(problem, partner, own, forbidden))
        against, rows = (
            (MARK_TRUST * regrets).clip(0, MOST_BY_A_MARK),
            np.append(seeds[:, 0], forbidden[:, 0]),
        )
        log_odds += sign * np.bincount(reach[rows], against, len(lead))
    log_odds[0] = -np.inf
    return Regions(label, log_odds)


def _seed_regrets(problem: Problem, partner: Indices, scored: Score, seeds: Ints) -> Floats:
    """Return how much more each seed's vertex of A would earn here with its best other partner."""
    rows, before = seeds[:, 0], problem.earlier.matchings if problem.earlier else ()
    others: list[Ints] = [np.column_stack((rows, matching[rows])) for matching in before]
    others.append(best_by_edges(problem, partner, seeds, 0))
    return np.max([earnings_instead(problem, partner, one) for one in others], 0) - earnings(scored)[rows]


def _forbidden_regrets(problem: Problem, partner: Indices, scored: Score, pairs: Ints) -> Floats:
    """Return how much more each forbidden pair would earn than its vertex of A does in this matching."""
    return earnings_instead(problem, partner, pairs) - earnings(scored)[pairs[:, 0]].clip(0)


def fuse(answers: list[Answer], _: Settings) -> list[Answer]:
    """The first answer takes each region that another has better. The other gets what it gave up."""
    (best, *others), problem = answers, answers[0].problem
    for k, other in enumerate(others):
        label, log_odds = regions(problem, best.placed, other.placed, best.colours[1])
        if (better := log_odds[label] > 0).any():
            best, others[k] = _spliced(best, other, better), _spliced(other, best, better)
    return [best, *others]


def _spliced(ours: Answer, theirs: Answer, taken: np.ndarray) -> Answer:
    beliefs = joined(
        (ours.beliefs.select(~taken[ours.beliefs.rows]), theirs.beliefs.select(taken[theirs.beliefs.rows]))
    )
    alone = np.where(taken, theirs.alone[0], ours.alone[0]), np.minimum(ours.alone[1], theirs.alone[1])
    return Answer(ours.problem, beliefs, alone, ours.fit, finished=ours.finished)


def mixed(ours: Answer, theirs: Answer, say: float) -> Answer:
    """Mix two versions of one answer. The second has this say, and in a region its odds there count too.

    It has none at the vertices that it has not placed, since a growth may only have faded there.
    """
    label, log_odds = regions(ours.problem, ours.placed, theirs.placed, ours.colours[1])
    odds = say / (1 - say) * np.exp(np.where(label > 0, log_odds[label], 0).clip(max=MOST_LOG_ODDS))
    says = (odds / (1 + odds) * (theirs.placed >= 0)).astype(np.float32)
    beliefs = summed(
        (ours.beliefs.scaled(1 - says[ours.beliefs.rows]), theirs.beliefs.scaled(says[theirs.beliefs.rows]))
    )
    alone = (1 - says) * ours.alone[0] + says * theirs.alone[0], np.minimum(ours.alone[1], theirs.alone[1])
    return replace(ours, beliefs=beliefs, alone=alone)

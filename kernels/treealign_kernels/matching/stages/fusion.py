"""Two answers differ in *regions*, and any choice among those is a matching. Choose, and weigh the ties."""

from typing import NamedTuple

import numpy as np

from ...arrays import Floats, Indices, Ints
from ..model.adjacency import inverse
from ..model.beliefs import Beliefs, joined, summed
from ..model.problem import Problem
from ..model.score import score
from .state import Answer, Settings, State

# Between true mirror images the lead has about this variance: 2 since an edge counts at both its ends, and
# the rest since no search climbs all the way.
TIE_VARIANCE = 3.0
SEED_TRUST = 1 / 3  # of a seed's own terms, which alone tell an image from the truth
FEWEST = 6  # vertices of a region. Smaller ones are swaps, which the beliefs allow for
TIE = 0.05  # odds from which another matching is reported


class Regions(NamedTuple):
    of_vertex: Ints  # of A; 0 where the two agree
    log_odds: Floats  # of the other matching, in each region


def regions(problem: Problem, ours: Indices, theirs: Indices, colour_b: Indices) -> Regions:
    """Vertices that differ are in one region if they are neighbours, or if one takes the other's partner."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    (n_a, n_b), edges, differ = problem.sizes, problem.graphs[0].edges, ours != theirs
    takes = np.column_stack((np.arange(n_a), inverse(ours, n_b)[theirs]))[differ & (theirs >= 0)]
    links = np.concatenate((edges[differ[edges].all(1)], takes[takes[:, 1] >= 0]))
    label = connected_components(coo_array((np.ones(len(links)), links.T), (n_a, n_a)), directed=False)[1] + 1
    apart = differ & (np.append(colour_b, -1)[ours] != np.append(colour_b, -1)[theirs])
    label *= differ & (np.bincount(label, apart)[label] >= FEWEST)
    reach = label.copy()  # a vertex that agrees has half the terms of its edges into a region
    for tails, heads in (edges.T, edges.T[::-1]):
        rim = ~differ[tails] & (label[heads] > 0)
        reach[tails[rim]] = label[heads[rim]]
    gaps = score(problem, theirs).terms - score(problem, ours).terms
    lead = np.bincount(reach, gaps) / np.sqrt(np.bincount(reach, gaps**2) + 1e-9)
    seeds = problem.seeds[:, 0]
    log_odds = lead * np.abs(lead) / (2 * TIE_VARIANCE)
    log_odds += 2 * SEED_TRUST * np.bincount(reach[seeds], gaps[seeds], len(lead))
    log_odds[0] = -np.inf
    return Regions(label, log_odds)


def fuse(problem: Problem, state: State, settings: Settings) -> State:
    """The first answer takes each region that another has better. The other gets what it gave up."""
    best, *others = state.answers
    if not others:
        return state
    for k, other in enumerate(others):
        label, log_odds = regions(problem, best.placed, other.placed, best.colours[1])
        if (better := log_odds[label] > 0).any():
            best, others[k] = _spliced(best, other, better), _spliced(other, best, better)
    return state._replace(answers=(best, *others))


def _spliced(ours: Answer, theirs: Answer, taken: np.ndarray) -> Answer:
    beliefs = joined(
        (ours.beliefs.select(~taken[ours.beliefs.rows]), theirs.beliefs.select(taken[theirs.beliefs.rows]))
    )
    alone = np.where(taken, theirs.alone[0], ours.alone[0]), np.minimum(ours.alone[1], theirs.alone[1])
    return Answer(ours.problem, beliefs, alone, ours.fit)


def shared_with_rivals(
    problem: Problem, matchings: list[tuple[Indices, Beliefs]], colour_b: Indices
) -> tuple[Beliefs, list[Indices]]:
    """The first matching's beliefs, mixed with the others' by their odds; and those near a tie."""
    (partner, beliefs), weights, rivals = matchings[0], [np.ones(problem.sizes[0])], list[Indices]()
    for other, _ in matchings[1:]:
        label, log_odds = regions(problem, partner, other, colour_b)
        odds = np.exp(log_odds.clip(max=0))[label]
        for earlier in rivals:  # an image counts once
            if (earlier == other)[odds > TIE].sum() > (odds > TIE).sum() / 2:
                odds[:] = 0
        weights.append(odds)
        if (odds > TIE).any():
            rivals.append(np.where(odds > TIE, other, partner))
    total = np.sum(weights, 0)
    parts = [
        one.scaled((weight / total)[one.rows]) for (_, one), weight in zip(matchings, weights, strict=True)
    ]
    return summed(parts) if len(parts) > 1 else beliefs, rivals

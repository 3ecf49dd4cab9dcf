"""Make an alignment of two graphs from an alignment of many."""

import math
from dataclasses import replace

import numpy as np

from treealign_kernels.arrays import Floats, Ints
from treealign_kernels.graph.chance import matched_edges
from treealign_kernels.matching.method import NO_PAIRS, TIE, Basis, Beliefs, Given, Verdict, scores_of

from ..record import Outcome, Record
from .places import Places
from .things import Things

SURE_LEVELS = 0.5, 0.9, 0.99  # of a vertex's chance; few common vertices show best among the surest
# Two graphs have something in common if they share this many times the errors expected of them, since the
# chances can be too high; and this many vertices more, since the errors are random.
TIMES_ERRORS, FURTHER = 2.0, 3.0
PROOF = 10.0  # nats of score, which unrelated random graphs reach once in 20,000 times


def outcome_of_pair(things: Things, i: int, j: int) -> Outcome:
    """Return the whole matching between graphs i and j, whatever `min_probability` was."""
    a, b, seeds = things.graphs[i], things.graphs[j], things.seeds[:, [i, j]]
    partner, seeds = things.uncut[j].vertices_in(things.uncut[i].things), seeds[(seeds >= 0).all(1)]
    chances = _chances(things, i, j, partner)
    chances[seeds[:, 0]] = 1
    rivals = [rival for rival in _rivals(things.places, i, j, seeds) if (rival != partner).any()]
    score, *others = scores_of(a.graph, b.graph, Given(seeds, arcs=(a.arcs, b.arcs)), [partner, *rivals])
    start = Beliefs.sure_of(partner.astype(np.int32))
    verdict, basis = _verdict(things, i, j, partner, score)
    record = Record(a, b, partner[:, None], chances[:, None], seeds, NO_PAIRS, {}, {})._replace(
        files=(things.files[i], things.files[j], *things.files),
        score=score,
        rivals=sorted(zip(rivals, others, strict=True), key=lambda rival: -rival[1]),
        beliefs=start.scaled(chances[start.rows]),
        partnered=len(start.rows),
        tables=things.tables and (things.tables[i], things.tables[j]),
        options=things.options,
        verdict=verdict,
        basis=basis,
    )
    edges = matched_edges(a.graph, b.graph, partner)
    rates = {"s_a": edges / len(a.graph.edges), "s_b": edges / len(b.graph.edges)}
    return Outcome(record, verdict.significant, edges, rates)


def _chances(things: Things, i: int, j: int, partner: Ints) -> Floats:
    """Return the chance of each vertex of graph i that its partner in j is right.

    The two vertices' doubts are one if they are alone in their thing, and else about half independent. The
    doubt about the side is that between these two graphs, and counts once.
    """
    places, ours, theirs = things.places, things.uncut[i], things.uncut[j]
    if j in (relatives := places.relatives(i)):
        both, own = (ours.chances, theirs.chances), places.placements[i].things
        shared = sum(places.placements[m].vertices_in(own) >= 0 for m in relatives) > 1
        side = np.minimum(places.shares(i, [j]), places.shares(j, [i])[partner])
    else:
        both, shared, side = (ours.chances * ours.shares, theirs.chances * theirs.shares), True, np.ones(1)
    low, high = np.sort([both[0], np.append(both[1], 0)[partner]], 0)
    return low * np.where(shared, np.sqrt(high), 1) * side


def _rivals(places: Places, i: int, j: int, seeds: Ints) -> list[Ints]:
    """Return each vertex's partner under each symmetry that is in doubt, or else under their own rivals."""
    if j not in places.relatives(i):
        return []
    ours, theirs, rivals = places.placements[i], places.placements[j], list[Ints]()
    for images, _, regions, odds in places.symmetries:
        if (turned := odds[regions[ours.things], i, j] > TIE).any():
            rivals.append(theirs.vertices_in(np.where(turned, images[ours.things], ours.things)))
    rivals = (
        rivals
        or [theirs.vertices_in(rival) for rival in ours.rivals]
        or [theirs._replace(things=rival).vertices_in(ours.things) for rival in theirs.rivals]
    )
    for rival in rivals:
        rival[np.isin(rival, seeds[:, 1])] = -1
        rival[seeds[:, 0]] = seeds[:, 1]
    return rivals


def _verdict(things: Things, i: int, j: int, partner: Ints, score: float) -> tuple[Verdict, Basis | None]:
    """Return the verdict of the search that related graphs i and j, or that failed to.

    Two graphs can both be related to a third and have nothing in common. So unless one was aligned to the
    other alone, or their own edges prove it, they must share more vertices than errors would give them.
    """

    def told(k: int, among: list[int], verdict: Verdict) -> Verdict:
        others = f"graph {things.names[among[0]]}" if len(among) == 1 else "those before it"
        cause = verdict.reason[:1].lower() + verdict.reason[1:]
        return replace(verdict, reason=f"When graph {things.names[k]} was aligned to {others}, {cause}")

    if j not in things.places.relatives(i):
        if tried := [one for one in things.failures if {i, j} <= {one[0], *one[1]} and one[0] in (i, j)]:
            k, among, verdict = min(tried, key=lambda one: len(one[1]))
            if len(among) == 1 and k not in things.unrelated:  # the one that was left out is named first
                k, among = among[0], [k]
            return told(k, list(among), verdict), None
        return Verdict(
            False, math.nan, (), "No search has related the two graphs, even through others."
        ), None
    k = [m for m in things.tests if m in (i, j)][-1]
    verdict, basis, among = things.tests[k]
    excess = _shared_beyond_errors(things.uncut[i].chances, things.uncut[j].chances, partner)
    if {k, *among} == {i, j} or score > PROOF or excess > 0:
        return told(k, list(among), verdict), basis
    reason = "Both are related to other graphs, but they share no more vertices than errors would give them."
    return Verdict(False, math.nan, (), reason), None


def _shared_beyond_errors(ours: Floats, theirs: Floats, partner: Ints) -> float:
    """If two graphs have nothing in common, each of their pairs holds a vertex in the wrong thing."""
    lower, both = np.minimum(ours, np.append(theirs, 0)[partner]), np.append(ours, theirs)
    return max(
        float(np.sum(lower > level) - TIMES_ERRORS * np.sum(1 - both[both > level]) - FURTHER)
        for level in SURE_LEVELS
    )

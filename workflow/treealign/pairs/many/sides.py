"""Weigh, for each two graphs, whether one is matched to the mirror image of the other.

A graph's own rivals do not tell. It can be sure of its side against a consensus because one other graph is
much like it, or shares a seed with it, while the two are mirrored together. And its search can miss the image
that the others found. So the rivals of all the searches are pooled into *symmetries* of the things, and each
two graphs are scored as they stand and as a symmetry would turn them. A chain of graphs whose sides are sure
settles the sides of its two ends.
"""

import itertools
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from treealign_kernels.arrays import Floats, Ints
from treealign_kernels.matching.method import FEWEST, TIE_VARIANCE, Beliefs, Given, terms_of

from ...inputs.notices import silenced
from .consensus import PANEL
from .joining import Joining

# A doubtful vertex was put where it fits the noise best, and its image was not. It would speak for the side
# that it is on, so only vertices and images with this chance are scored.
RELIABLE = 0.8
SEED_WEIGHT = 2 / 3  # of a seed's own terms. They have half of each edge, so this is a third of what it earns
AGREEING = 1 / 3  # of their images: noisy copies of one symmetry agree on more, and two symmetries on few
NEGLIGIBLE = 1e-4  # odds, which need no further pair of graphs to lower them


class Symmetry(NamedTuple):
    """A symmetry permutes the things. Each of its *regions* can be turned without the others."""

    images: Ints  # of each thing
    reliable: np.ndarray  # whether the searches agree on that image
    regions: Ints  # of each thing; 0 if it is in none
    odds: Floats  # (regions, graphs, graphs), that the region is turned between two graphs


def symmetries_of(family: Joining, count: int) -> list[Symmetry]:
    """Return the symmetries that the searches in a family have met. There are `count` things."""
    graphs, symmetries = len(family.job.graphs), list[Symmetry]()
    for votes in _votes_by_symmetry(family, count):
        images, reliable = _elected(votes, count)
        regions = _regions(family, images, reliable)
        odds = np.zeros((regions.max() + 1, graphs, graphs))
        for i, j in itertools.permutations(family.placed, 2):
            odds[1:, i, j] = 1
        symmetries += [Symmetry(images, reliable, regions, odds)] * bool(regions.any())
    for i, j in _pairs_to_score(family):
        if doubtful := [one for one in symmetries if one.odds[:, i, j].max() > NEGLIGIBLE]:
            with silenced():
                given = family.given(i, family.job.graphs[j], {j: np.arange(family.job.graphs[j].graph.n)})
            for symmetry in doubtful:
                _link(
                    symmetry.odds, i, j, _odds_of_turning(family, i, j, given, symmetry), list(family.placed)
                )
    return symmetries


def _votes_by_symmetry(family: Joining, count: int) -> list[list[Beliefs]]:
    """Let each rival vote for the images of the things, and group the rivals that agree.

    A rival may turn only some regions. So it votes for a thing to stay only as far as its neighbours move.
    """
    groups, seen = list[list[Beliefs]](), list[Ints]()
    for k, (things, chances, _, rivals, _) in family.ties:
        graph = family.job.graphs[k].graph
        for rival in rivals:
            moved = (rival >= 0) & (rival != things)
            for group, images in zip(groups, seen, strict=True):  # noqa: B007
                compared = moved & (images[things] >= 0)
                if chances @ (compared & (images[things] == rival)) >= AGREEING * (chances @ compared):
                    break
            else:
                groups.append(group := [])
                seen.append(images := np.full(count, -1))
            images[things[moved]] = rival[moved]
            around = np.bincount(graph.edges.ravel(), moved[graph.edges[:, ::-1]].ravel(), graph.n)
            weights = chances * np.where(moved, 1, around / graph.degrees.clip(1))
            votes = Beliefs(things.astype(np.int32), rival.astype(np.int32), weights.astype(np.float32))
            group.append(votes.select((rival >= 0) & (weights > 0)))
    return groups


def _elected(votes: Sequence[Beliefs], count: int) -> tuple[Ints, np.ndarray]:
    """Return the permutation of the things that has the most votes, and where it has nearly all of them."""
    table = pd.concat(pd.DataFrame(one._asdict()) for one in votes).groupby(["rows", "cols"], as_index=False)
    rows, cols, values = (column.to_numpy() for _, column in table.sum().items())
    shares = values / np.bincount(rows, values)[rows].clip(1)
    pooled = Beliefs(rows.astype(np.int32), cols.astype(np.int32), shares.astype(np.float32))
    images = pooled.matching(count, count).astype(np.int64)
    chances = pooled.chosen(images)
    # A graph that has only one half votes for one direction. So each chain of images is closed into a cycle.
    firsts = np.setdiff1d(np.arange(count), images)
    lasts = firsts.copy()
    while (going := images[lasts] >= 0).any():
        lasts[going] = images[lasts[going]]
    images[lasts], chances[lasts] = firsts, np.where(lasts == firsts, 1, chances[firsts])
    return images, chances > RELIABLE


def _regions(family: Joining, images: Ints, reliable: np.ndarray) -> Ints:
    """Things that move are in one region if any graph joins them, or if one is the other's image."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    own = np.arange(len(images))
    edges = [one.things[family.job.graphs[k].graph.edges] for k, one in family.placed.items()]
    links, moved = np.vstack((*edges, np.column_stack((own, images)))), images != own
    links = links[moved[links].all(1)]
    label = connected_components(coo_array((np.ones(len(links)), links.T), (len(own),) * 2), directed=False)[
        1
    ]
    large = np.bincount(label, moved) >= FEWEST
    return (np.cumsum(large) * large)[label]


def _pairs_to_score(family: Joining) -> list[tuple[int, int]]:
    """List the pairs that share a seed, and those with a graph of the panel. All would not be linear."""
    known, panel = family.job.seeds >= 0, list(family.placed)[:PANEL]
    pairs = itertools.combinations(family.placed, 2)
    return [(i, j) for i, j in pairs if i in panel or (known[:, i] & known[:, j]).any()]


def _odds_of_turning(family: Joining, i: int, j: int, given: Given, symmetry: Symmetry) -> Floats:
    """Return for each region the odds that it should be turned between graphs i and j, at most 1.

    With the gap δ that turning makes in each vertex's terms, the lead is z = Σδ / √Σδ², and
    ln odds = z·|z| / (2·TIE_VARIANCE) + SEED_WEIGHT · Σ δ over the seeds, which stay where they are.
    """
    (a, b), (ours, theirs) = (family.job.graphs[k] for k in (i, j)), (family.placed[k] for k in (i, j))
    scored = symmetry.reliable.copy()
    for placement in (ours, theirs):
        scored[placement.things[placement.chances < RELIABLE]] = False
    scored &= scored[symmetry.images]
    matchings = np.array([theirs.vertices_in(one) for one in (ours.things, symmetry.images[ours.things])])
    seeds, partners = given.seeds.T
    matchings[:, ~scored[ours.things] | np.isin(matchings, partners).any(0)] = -1
    matchings[:, seeds] = partners
    standing, turned = terms_of(a.graph, b.graph, given, list(matchings))
    gaps, region = turned - standing, symmetry.regions[ours.things]
    reach = region.copy()  # a vertex that stays has half the terms of its edges into a region
    for tails, heads in (a.graph.edges.T, a.graph.edges.T[::-1]):
        rim = (region[tails] == 0) & (region[heads] > 0)
        reach[tails[rim]] = region[heads[rim]]
    size = len(symmetry.odds)
    lead = np.bincount(reach, gaps, size) / np.sqrt(np.bincount(reach, gaps**2, size) + 1e-9)
    at_seeds = np.bincount(reach[seeds], gaps[seeds], size)
    return np.exp((lead * np.abs(lead) / (2 * TIE_VARIANCE) + SEED_WEIGHT * at_seeds).clip(max=0))


def _link(odds: Floats, i: int, j: int, between: Floats, graphs: list[int]) -> None:
    """Lower the odds, in place, to those of the chains through graphs i and j. Small odds add up."""
    through = odds[:, graphs, i][:, :, None] + between[:, None, None] + odds[:, j, graphs][:, None, :]
    block = np.ix_(range(len(odds)), graphs, graphs)
    odds[block] = np.minimum(odds[block], np.minimum(through, through.transpose(0, 2, 1)))

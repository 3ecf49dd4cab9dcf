"""Link the things of different families by what the searches that were not significant guessed."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from treealign_kernels.arrays import Floats, Ints

from .consensus import Placement, looked_up
from .joining import Failure


class Links(NamedTuple):
    """Each link says that two things of different families may be one. The likeliest come first."""

    things: Ints  # (links, 2)
    families: Ints  # likewise
    chances: Floats


def links_of(
    placements: Sequence[Placement], families: Ints, failures: Sequence[Failure], seeds: Ints
) -> Links:
    """List the seeds, and the guesses of every search. So each two graphs keep what they would get alone."""
    rows = looked_up([one.things for one in placements], seeds)
    known = np.column_stack((rows.max(1).repeat(len(placements)), rows.ravel()))
    guessed = [_guessed(failure, placements) for failure in failures]
    things, chances = map(np.concatenate, zip((known, np.ones(len(known))), *guessed, strict=True))
    family_of = np.full(max(one.things.max() for one in placements) + 1, -1)
    for placement, family in zip(placements, families, strict=True):
        family_of[placement.things] = family
    wanted = np.flatnonzero((things >= 0).all(1) & (family_of[things[:, 0]] != family_of[things[:, 1]]))
    wanted = wanted[np.argsort(-chances[wanted], kind="stable")]
    return Links(things[wanted], family_of[things[wanted]], chances[wanted])


def _guessed(failure: Failure, placements: Sequence[Placement]) -> tuple[Ints, Floats]:
    """Return a search's guesses as rows of two present things, with -1 for no partner, and their chances."""
    partners = np.full(len(failure.placement.things), -1)
    for m, then in failure.among.items():
        vertices = then.vertices_in(failure.placement.things)
        partners = np.where((partners < 0) & (vertices >= 0), placements[m].things[vertices], partners)
    return np.column_stack((placements[failure.graph].things, partners)), failure.placement.chances


def merged(links: Links, count: int, least: float) -> tuple[Ints, Floats]:
    """Return for each of `count` things the one that it is merged into, and the chance that this is right.

    The links of at least this chance are followed in order. One is passed over if it would merge two things
    of one family, so no guess changes a family's own pairs. The thing of the larger family stays where it is.
    """
    into, chances = np.arange(count), np.ones(count)
    groups = dict[int, dict[int, int]]()  # for a thing, those that are merged with it, by their families
    for things, families, chance in zip(
        *(part[links.chances >= least].tolist() for part in links), strict=True
    ):
        both = (groups.setdefault(one, {family: one}) for one, family in zip(things, families, strict=True))
        ours, theirs = sorted(both, key=min)
        if ours.keys().isdisjoint(theirs):
            for thing in theirs.values():
                groups[thing], into[thing], chances[thing] = ours, ours[min(ours)], chance
            ours.update(theirs)
    return into, chances

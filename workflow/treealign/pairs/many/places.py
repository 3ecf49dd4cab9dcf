"""Hold all that the searches found of each vertex's place, before `min_probability` cuts any."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from treealign_kernels.arrays import Floats, Ints
from treealign_kernels.matching.method import TIE

from .consensus import Placement
from .guesses import Links, links_of, merged
from .joining import Joining
from .sides import Symmetry, symmetries_of


class Places(NamedTuple):
    placements: Sequence[Placement]  # of each graph in its family. No thing is in two families
    families: Ints  # the number of each graph's, from the largest. A graph that fits none is one by itself
    symmetries: Sequence[Symmetry]
    links: Links  # between the things of different families
    seeds: Ints  # (rows, graphs)
    size: int  # the number of things

    def relatives(self, k: int) -> list[int]:
        return [m for m, family in enumerate(self.families) if family == self.families[k] and m != k]

    def _odds(self, symmetry: Symmetry, k: int, others: Sequence[int]) -> Floats:
        """Return for each region the odds that it is turned between graph k and most of these others."""
        return np.sort(symmetry.odds[:, k, others])[:, (len(others) - 1) // 2]

    def shares(self, k: int, others: Sequence[int]) -> Floats:
        """Return the chance that each vertex of graph k is on the right side of most of these others."""
        own = self.placements[k]
        odds = [self._odds(one, k, others)[one.regions[own.things]] for one in self.symmetries if others]
        return np.minimum(own.shares, 1 / (1 + sum(odds)))

    def is_doubtful(self, k: int) -> bool:
        """Return whether graph k has a rival, or may be a mirror image of most of its family."""
        others = self.relatives(k)
        return bool(others) and (
            bool(self.placements[k].rivals)
            or any(self._odds(one, k, others).max() > TIE for one in self.symmetries)
        )

    def across_families(self, least: float = 0.0) -> list[Placement]:
        """Place every graph among the same things, by the seeds and the guesses of at least this chance.

        The chances are those within the family, and the shares hold the doubts about the side and the guess.
        """
        into, trusts = merged(self.links, self.size, least)
        placements = [
            Placement(
                into[one.things],
                one.chances.copy(),
                self.shares(k, self.relatives(k)) * trusts[one.things],
                types=one.types,
            )
            for k, one in enumerate(self.placements)
        ]
        members = members_of(placements, self.size) if len(self.seeds) else self.seeds
        for row in self.seeds:
            _unite(row, members, placements, self.families)
        return placements


def places_of(joinings: Sequence[Joining]) -> Places:
    """Collect the families that `join` returns."""
    job, rest = joinings[-1].job, joinings[-1]
    placed = {k: (one, number) for number, family in enumerate(joinings) for k, one in family.placed.items()}
    alone = [k for k in range(len(job.graphs)) if k not in placed]
    placed |= {k: (rest.apart(k), number) for number, k in enumerate(alone, len(joinings) - 1)}
    placements, families = zip(*(placed[k] for k in range(len(job.graphs))), strict=True)
    failures = [failure for family in joinings for failure in family.failures]
    return Places(
        placements,
        np.array(families),
        [symmetry for family in joinings for symmetry in symmetries_of(family, rest.count)],
        links_of(placements, np.array(families), failures, job.seeds),
        job.seeds,
        rest.count,
    )


def members_of(placements: Sequence[Placement], count: int) -> Ints:
    """Return an array of shape (things, graphs), with a vertex or -1 in each cell."""
    members = np.full((count, len(placements)), -1)
    for k, placement in enumerate(placements):
        members[placement.things, k] = np.arange(len(placement.things))
    return members


def _unite(row: Ints, members: Ints, placements: Sequence[Placement], families: Ints) -> None:
    """Make one thing of a row of seeds, in place. A vertex in the way takes the place that is left."""
    first, *others = sorted(np.flatnonzero(row >= 0).tolist(), key=families.__getitem__)
    thing = placements[first].things[row[first]]
    for k in others:
        if (left := placements[k].things[row[k]]) != thing:
            if (displaced := members[thing, k]) >= 0:
                placements[k].things[displaced], placements[k].chances[displaced] = left, 0
            members[left, k], members[thing, k], placements[k].things[row[k]] = displaced, row[k], thing

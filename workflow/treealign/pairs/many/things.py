"""Hold an alignment of many graphs by the numbers of their vertices, with a row for each thing."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from treealign_kernels.arrays import Floats, Ints
from treealign_kernels.matching.method import Verdict

from ...inputs.labelled import LabelledGraph
from .consensus import Placement, Tally, looked_up, tally
from .joining import Joining, Test
from .places import Places, members_of


class Things(NamedTuple):
    graphs: Sequence[LabelledGraph]
    names: Sequence[str]
    placements: Sequence[Placement]  # their things are the rows of `members`, and their chances are final
    members: Ints  # (things, graphs): a vertex, or -1. Those in the most graphs come first
    unrelated: Sequence[int]  # the graphs that are not in the largest family
    seeds: Ints  # (rows, graphs)
    contradicted: Mapping[int, Ints]  # the vertices of each graph's seeds that the others speak against
    type_names: Sequence[str]
    tables: Sequence[pd.DataFrame]
    files: Sequence[Path | None]  # the graphs', and then any other inputs
    options: Mapping[str, Any]  # as in `Record`
    tests: Mapping[int, Test]  # as in `Joining`
    failures: Sequence[tuple[int, Sequence[int], Verdict]]  # a graph, those that it did not fit, and why
    places: Places
    uncut: Sequence[Placement]  # `places.across_families()`
    least: float  # `min_probability`

    def chances(self) -> Floats:
        """Return the chance that each entry of `members` is right, and 1 where a thing has no vertex."""
        return np.column_stack(
            [
                np.append(one.chances, 1)[vertices]
                for one, vertices in zip(self.placements, self.members.T, strict=True)
            ]
        )

    def least_chances(self) -> Floats:
        return self.chances().min(1) * ((self.members >= 0).sum(1) > 1)

    def tally(self) -> Tally:
        """Tally the arcs of the related graphs, or of all the graphs if none is related."""
        related = [k for k in range(len(self.graphs)) if k not in self.unrelated] or range(len(self.graphs))
        return tally([self.graphs[k] for k in related], [self.placements[k] for k in related])


def things_of(
    families: Sequence[Joining],
    places: Places,
    least: float,
    files: Sequence[Path | None],
    options: Mapping[str, Any],
) -> Things:
    """Number the things. A vertex with a chance below `least` becomes a thing of its own, with its seeds."""
    job, uncut, count = families[0].job, places.across_families(), places.size
    placements = _with_final_chances(places.across_families(least) if least else uncut, count, job.seeds)
    count += len(job.seeds)
    for k, (one, known) in enumerate(zip(placements, job.seeds.T, strict=True)):
        cut = one.chances < least
        apart = count + np.cumsum(cut) - 1
        apart[known[known >= 0]] = places.size + np.flatnonzero(known >= 0)
        placements[k] = one._replace(
            things=np.where(cut, apart, one.things), chances=np.where(cut, 1, one.chances)
        )
        count += int(cut.sum())
    members = members_of(placements, count)
    sizes = (members >= 0).sum(1)
    order = np.argsort(-sizes, kind="stable")[: np.count_nonzero(sizes)]
    row = np.full(count, -1)
    row[order] = np.arange(len(order))
    return Things(
        job.graphs,
        job.names,
        [
            one._replace(things=row[one.things], chances=np.where(sizes[one.things] > 1, one.chances, 1))
            for one in placements
        ],
        members[order],
        [k for k in range(len(placements)) if k not in families[0].placed],
        job.seeds,
        {k: found.contradicted[:, 0] for family in families for k, found in family.found.items()},
        families[0].type_names,
        job.tables,
        files,
        options,
        {k: test for family in families for k, test in family.tests.items()},
        [(one.graph, list(one.among), one.verdict) for family in families for one in family.failures],
        places,
        uncut,
        least,
    )


def _with_final_chances(placements: Sequence[Placement], count: int, seeds: Ints) -> list[Placement]:
    """Give each vertex one chance with all its doubts in it.

    No vertex is surer than the surest other in its thing, or the graph that the others were aligned to would
    show no doubt. The vertices of a row of seeds have one chance, which is 1 if they are most of their thing.
    """
    chances = [one.chances * one.shares for one in placements]
    sizes = np.bincount(np.concatenate([one.things for one in placements]))
    things = np.max(looked_up([one.things for one in placements], seeds), 1)
    of_rows = np.where(2 * (seeds >= 0).sum(1) > sizes[things], 1, looked_up(chances, seeds).max(1))
    for own, column in zip(chances, seeds.T, strict=True):
        own[column[column >= 0]] = of_rows[column >= 0]
    best, second = np.zeros((2, count))
    for one, own in zip(placements, chances, strict=True):
        second[one.things] = np.maximum(second[one.things], np.minimum(best[one.things], own))
        best[one.things] = np.maximum(best[one.things], own)
    return [
        one._replace(chances=np.minimum(own, second[one.things]), shares=np.ones(len(own)))
        for one, own in zip(placements, chances, strict=True)
    ]

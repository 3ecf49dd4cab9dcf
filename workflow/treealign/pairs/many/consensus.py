"""Record which thing each vertex of each graph is, and build the graph that the things form."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from treealign_kernels.arrays import Floats, Ints
from treealign_kernels.graph.graph import Arcs, Graph

from ...inputs.labelled import LabelledGraph

PANEL = 12  # graphs whose edges make a consensus. More would add little, and the cost would not be linear
RECURRING = 0.5  # the chance that a further graph has an edge, below which it is more noise than help
LEAST_SAY = 0.3  # of a vertex that is only a guess: among twins, any guess has the right edges


class Placement(NamedTuple):
    """A placement says which thing each vertex of one graph is. Its arrays have an entry for each vertex."""

    things: Ints
    chances: Floats  # that it belongs with the other vertices of its thing, were the rivals ruled out
    shares: Floats  # of those chances, that the rivals leave it
    rivals: Sequence[Ints] = ()  # other things that fit about as well, or -1
    types: Ints | None = None  # for each of its types of edge instead, the number of the consensus's

    def vertices_in(self, things: Ints) -> Ints:
        """Return the graph's vertex in each of these things, or -1 for none. A thing may be -1 too."""
        vertex = np.full(max(self.things.max(), things.max(initial=0)) + 2, -1)
        vertex[self.things], vertex[-1] = np.arange(len(self.things)), -1
        return vertex[things]


def looked_up(values: Sequence[np.ndarray], table: Ints) -> np.ndarray:
    """Replace each vertex in a table with a column for each graph by its value there. A gap stays -1."""
    return np.column_stack([np.append(own, -1)[column] for own, column in zip(values, table.T, strict=True)])


class Tally(NamedTuple):
    """A tally lists each distinct arc between two things, with its type and the graphs' support for it."""

    ends: Ints
    types: Ints
    graphs: Ints  # that have it
    support: Floats  # Σ over those of the two ends' chances, times ½ + the rank of any weight


def tally(graphs: Sequence[LabelledGraph], placements: Sequence[Placement]) -> Tally:
    size = max(int(placement.things.max()) for placement in placements) + 1
    parts = [
        _arcs_between_things(graph.arcs, placement, size)
        for graph, placement in zip(graphs, placements, strict=True)
    ]
    codes, support = map(np.concatenate, zip(*parts, strict=True))
    codes, which, counts = np.unique(codes, return_inverse=True, return_counts=True)
    types, ends = np.divmod(codes, size * size)
    return Tally(
        np.column_stack(np.divmod(ends, size)), types, counts, np.bincount(which, support).astype(float)
    )


def _arcs_between_things(arcs: Arcs, placement: Placement, size: int) -> tuple[Ints, Floats]:
    """Return a code for each distinct arc that one graph has between things, and its support for that arc."""
    ends, say = placement.things[arcs.ends], placement.chances.clip(LEAST_SAY)[arcs.ends].prod(1)
    codes = (ends if arcs.directed else np.sort(ends)) @ [size, 1]
    if arcs.types is not None and placement.types is not None:
        codes += placement.types[arcs.types] * size * size
    if arcs.weights is not None:
        _, which, counts = np.unique(arcs.weights, return_inverse=True, return_counts=True)
        say *= 0.5 + ((counts.cumsum() - counts / 2) / len(which))[which]
    once, which, counts = np.unique(codes.astype(np.int64), return_inverse=True, return_counts=True)
    return once, np.bincount(which, say) / counts


def consensus_of(
    graphs: Sequence[LabelledGraph], placements: Sequence[Placement], things: Ints, type_names: list[str]
) -> LabelledGraph:
    """Build the graph of the edges that recur among these graphs. Its vertex k is things[k].

    An edge's weight is its support, divided by the number of graphs that could have had it.
    """
    ends, types, counts, support = tally(graphs, placements)
    ends = np.searchsorted(things, ends)
    members = np.bincount(
        np.searchsorted(things, np.concatenate([one.things for one in placements])), minlength=len(things)
    )
    possible = members[ends].min(1)
    weights, typed = support / possible, graphs[0].arcs.types is not None
    usual = sum(len(graph.arcs.ends) for graph in graphs) // len(graphs)
    kept = np.argsort(-support, kind="stable")[: max(_recurring(counts, possible), usual)]
    weighted = graphs[0].arcs.weights is not None
    arcs = Arcs(
        ends, types if typed else None, type_names, weights if weighted else None, graphs[0].arcs.directed
    )
    arcs, weights = arcs.select(kept), weights[kept]
    proper = arcs.ends[:, 0] != arcs.ends[:, 1]
    codes, which = np.unique(np.sort(arcs.ends[proper]) @ [len(things), 1], return_inverse=True)
    means = np.bincount(which, weights[proper]) / np.bincount(which) if weighted else None
    return LabelledGraph(
        range(len(things)), Graph(len(things), np.column_stack(np.divmod(codes, len(things))), means), arcs
    )


def _recurring(counts: Ints, possible: Ints) -> int:
    """Count the edges that are in so many of the graphs that a further one is likely to have them too.

    An edge is `possible` in the graphs that have both its ends. If one of those is left out, it has an edge
    that c others have with odds (c + 1) · (the edges in c + 1 graphs) / Σ (possible - c) over those in c.
    """
    sizes = np.bincount(counts, minlength=counts.max() + 2)
    lacking = np.bincount(counts, possible - counts, len(sizes))
    c = np.arange(1, len(sizes) - 1)
    likely = (c + 1) * sizes[c + 1] * (1 - RECURRING) >= lacking[c] * RECURRING
    return int(sizes[1 + np.append(likely, True).argmax() :].sum())

"""Two graphs and all that is known of them, in the form that the search works on."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Indices, Ints
from ..compiled.threads import Team
from ..graph.graph import Arcs, Graph
from .attributes import Attribute, Attributes
from .kinds import Kinds
from .tracked.sides import kept_half_edges, side_of
from .tracked.state import Side

NO_PAIRS = np.empty((0, 2), np.int64)


class Knowledge(NamedTuple):
    """Rows of (vertex of A, vertex of B). A favoured pair is `odds` times likelier than an unlisted one."""

    seeds: Ints = NO_PAIRS
    forbidden: Ints = NO_PAIRS
    favoured: Ints = NO_PAIRS
    odds: Floats = np.empty(0)


class Details(NamedTuple):
    """What the simple graphs leave out."""

    arcs: Sequence[Arcs] = ()  # of A and B, or none
    attributes: Sequence[Attribute] = ()


@dataclass(frozen=True, eq=False)
class Problem:
    """A has no more vertices than B, and both are in order of falling degree."""

    graphs: tuple[Graph, Graph]
    sides: tuple[Side, Side]
    known: Knowledge
    kinds: Kinds
    attributes: Attributes
    swapped: bool  # the caller's A is B here
    original: tuple[Ints, Ints]  # the caller's number for each vertex


def pose(
    a: Graph, b: Graph, known: Knowledge, details: Details, rng: np.random.Generator, team: Team
) -> Problem:
    """Vertices of one degree come in random order, so that the order of the input breaks no tie."""
    swapped = (a.n, len(a.edges)) > (b.n, len(b.edges))
    order = slice(None, None, -1 if swapped else 1)
    given, arcs, streams = [a, b][order], details.arcs[order], rng.spawn(2)

    def renumber(k: int) -> tuple[Ints, Ints, Graph]:
        shuffled = streams[k].permutation(given[k].n)
        original = shuffled[np.argsort(-given[k].degrees[shuffled], kind="stable")]
        rank = np.empty(given[k].n, np.int64)
        rank[original] = np.arange(given[k].n)
        return original, rank, Graph(given[k].n, rank[given[k].edges], given[k].weights)

    original, ranks, graphs = zip(*team.map(renumber, (0, 1)), strict=True)
    kinds = Kinds(given, arcs)
    sides = team.map(lambda k: side_of(graphs[k], kinds.of_ends[k], kinds.lifts[k], k == 1), (0, 1))
    seeds, forbidden, favoured = (
        np.column_stack([rank[ends] for rank, ends in zip(ranks, it.T[order], strict=True)]).astype(np.int64)
        for it in known[:3]
    )
    attributes = [
        Attribute(it.name, it.codes[order], it.vectors[order], it.columns) for it in details.attributes
    ]
    attributes = [it.reordered(original) for it in attributes + _loops(given, arcs)]
    known = Knowledge(seeds, forbidden, favoured, known.odds)
    sizes = given[0].n, given[1].n
    return Problem(
        graphs, (sides[0], sides[1]), known, kinds, Attributes(attributes, sizes, rng), swapped, original
    )


def keep_rates(problem: Problem, partner: Indices) -> list[float]:
    """s_a and s_b, as they are among the matched vertices. They stay below 1."""
    kept = np.count_nonzero(kept_half_edges(*problem.sides, partner) >= 0) / 2
    matched = partner >= 0, np.bincount(partner[partner >= 0], minlength=problem.graphs[1].n) > 0
    return [
        float(kept / (np.count_nonzero(it[graph.edges[:, 0]] & it[graph.edges[:, 1]]) + 1))
        for it, graph in zip(matched, problem.graphs, strict=True)
    ]


def _loops(graphs: Sequence[Graph], arcs: Sequence[Arcs]) -> list[Attribute]:
    """Having a loop is an attribute like any other."""
    looped = [it.ends[it.ends[:, 0] == it.ends[:, 1], 0] for it in arcs]
    if not looped or not all(map(len, looped)):
        return []
    codes = [np.bincount(it, minlength=graph.n).clip(max=1) for it, graph in zip(looped, graphs, strict=True)]
    return [Attribute("self-loops", codes)]

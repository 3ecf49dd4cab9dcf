"""Two graphs and all that is known of them, in the form that the search works on."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Protocol

import numpy as np

from ...arrays import Floats, Indices, Ints
from ...compiled.threads import Team
from ...graph.graph import Arcs, Graph
from .adjacency import Adjacency, adjacency_of
from .beliefs import Beliefs
from .cycle_counts import cycle_counts
from .cycles import short_cycle_share, structured_share
from .degrees import Degrees, shared_counts
from .evidence.attributes import Attribute
from .evidence.evidence import NO_PAIRS, Evidence, Posed
from .evidence.odds import StatedOdds
from .kinds import Kinds

# From this share of edges on triangles or squares, a message comes back to its sender too often to ignore.
LOOPY = 0.2
TREE_LIKE = 0.05  # a share that random graphs stay below, and road maps do not
DENSE = 2.0  # a degree in units of √n, from which a tracked pair costs as much as a row of a matrix round
# The walks of three steps from a vertex, in units of n. From here on most edges lie on squares by chance, so
# structure shows better in how alike the rows are.
SATURATED = 2.0
FEWEST_DENSE = 8  # neighbours; a sum over fewer is not nearly Gaussian
EVEN = 0.2  # below this `spread`, the degrees tell hardly any vertices apart
THRESHOLD, PERCOLATION = 0.7, 1.15  # √(s_a·s_b) from which random graphs align, and the shared degree


class Source(Protocol):
    """Evidence in the caller's numbering of the vertices, such as an `Attribute`."""

    @property
    def name(self) -> str: ...

    def evidence(self, posed: Posed) -> Evidence: ...


class Earlier(NamedTuple):
    """A significant result on the same graphs."""

    beliefs: Beliefs
    matchings: Sequence[Indices]  # each vertex's partner or -1: the result's, and then its rivals'
    partnered: float = 0.0  # as in `Fit`
    say: float = 0.0  # of those beliefs in the new ones


class Given(NamedTuple):
    """All that the caller has beside two simple graphs. Pairs are rows of (vertex of A, vertex of B)."""

    seeds: Ints = NO_PAIRS
    forbidden: Ints = NO_PAIRS
    favoured: Ints = NO_PAIRS
    odds: Floats = np.empty(0)  # how many times likelier each favoured pair is than an unlisted one
    arcs: Sequence[Arcs] = ()  # of A and B, or none
    sources: Sequence[Source] = ()
    earlier: Earlier | None = None


@dataclass(frozen=True, eq=False)
class Problem:
    """A has no more vertices than B, and both are in order of falling degree. Nothing in it ever changes."""

    graphs: tuple[Graph, Graph]
    sides: tuple[Adjacency, Adjacency]
    degrees: tuple[Degrees, Degrees]
    kinds: Kinds
    cycle_share: float  # of the edges, in the graph that has more
    common_share: float  # of the edges' evidence, that unrelated graphs like these might give too
    seeds: Ints
    forbidden: Ints
    evidence: tuple[Evidence, ...]  # each with its first guess
    earlier: Earlier | None
    complemented: bool  # the graphs are the complements of the caller's
    swapped: bool  # the caller's A is B here
    original: tuple[Ints, Ints]  # the caller's number for each vertex; isolated ones may be left out

    @property
    def sizes(self) -> tuple[int, int]:
        return self.graphs[0].n, self.graphs[1].n

    @property
    def has_edges(self) -> bool:
        return all(len(graph.edges) for graph in self.graphs)

    @property
    def densities(self) -> list[float]:
        return [density(graph) for graph in self.graphs]

    @cached_property
    def crowding(self) -> float:
        return crowding(*self.graphs)

    @property
    def dense(self) -> bool:
        return self.crowding >= DENSE

    @cached_property
    def spread(self) -> float:
        """How much the degrees vary, from 0 in regular graphs to 1 in random ones and beyond."""
        return float(np.mean([_spread(graph) for graph in self.graphs]))

    @cached_property
    def cycles(self) -> list[Indices]:
        return cycle_counts(self.sides)

    @property
    def tree_like(self) -> bool:
        return self.cycle_share < TREE_LIKE

    @property
    def loopy(self) -> bool:
        return self.cycle_share > LOOPY

    @property
    def random_like(self) -> bool:
        """Whether it has no structure, and the edges shared at the threshold would form a giant component.

        In sparser graphs, dense rounds are as sure of unrelated small trees as of the truth.
        """
        lam = math.sqrt(math.prod(map(_poisson_mean, self.graphs)))
        return self.common_share < TREE_LIKE and THRESHOLD * lam > PERCOLATION


def density(graph: Graph) -> float:
    return len(graph.edges) / max(math.comb(graph.n, 2), 1)


def crowding(a: Graph, b: Graph) -> float:
    """Return the lower mean degree in units of √n, or of n / 5 if that is less.

    The unit grows below FEWEST_DENSE neighbours, so that no graph with fewer counts as dense.
    """
    units = (max(min(graph.n**0.5, graph.n / 5), FEWEST_DENSE / DENSE) for graph in (a, b))
    return min(2 * len(graph.edges) / graph.n / unit for graph, unit in zip((a, b), units, strict=True))


def _is_saturated(graph: Graph) -> bool:
    return graph.degrees.mean() >= max(FEWEST_DENSE, (SATURATED * graph.n) ** (1 / 3))


def _poisson_mean(graph: Graph) -> float:
    """Estimate λ by the mean degree, or by a neighbour's further edges if isolated vertices are gone."""
    return min(graph.degrees.mean(), graph.degrees @ (graph.degrees - 1.0) / (graph.degrees.sum() + 1e-9))


def degree_variance(graph: Graph) -> float:
    """Return the variance of a degree in a random graph of this density."""
    return graph.degrees.mean() * (1 - density(graph))


def _spread(graph: Graph) -> float:
    """Return the variance of the degrees over a random graph's, with 1 as the most.

    It is that of a Gaussian with their entropy H, e^2H / 2πe, which a few hubs hardly change.
    """
    shares = np.bincount(graph.degrees) / graph.n
    entropy = -shares[shares > 0] @ np.log(shares[shares > 0])
    return min(math.expm1(2 * entropy) / (2 * math.pi * math.e * degree_variance(graph) + 1e-9), 1.0)


def _complement(graph: Graph, vertices: Ints) -> Graph:
    absent = np.zeros((graph.n, graph.n), bool)
    absent[np.ix_(vertices, vertices)] = True
    absent[tuple(np.sort(graph.edges).T)] = False
    return Graph(graph.n, np.argwhere(np.triu(absent, 1)))


def pose(a: Graph, b: Graph, given: Given, rng: np.random.Generator, team: Team) -> Problem:
    """Take out what carries no information, and number the vertices by falling degree.

    Vertices of one degree come in random order, so that the order of the input breaks no tie. Isolated ones
    are left out, unless something else is known of them. Plain graphs that are more than half full are posed
    as their complements, which are sparser.
    """
    sources = [*given.sources, *_loops((a, b), given.arcs)]
    wanted = [_informative(graph, k, given, bool(sources)) for k, graph in enumerate((a, b))]
    sizes = [(len(vertices), len(graph.edges)) for vertices, graph in zip(wanted, (a, b), strict=True)]
    order = slice(None, None, -1 if sizes[0] > sizes[1] else 1)
    plain, wanted, streams = [a, b][order], wanted[order], rng.spawn(2)
    kinds = Kinds(plain, given.arcs[order])
    counted = [Graph(len(vertices), graph.edges) for vertices, graph in zip(wanted, plain, strict=True)]
    full = sum(map(density, counted)) > 1 and crowding(*counted) >= DENSE
    if complemented := full and not (kinds.typed or kinds.weighted):
        plain = list(map(_complement, plain, wanted))
        kinds = Kinds(plain, ())

    def renumber(k: int) -> tuple[Ints, Ints, Graph]:
        shuffled = streams[k].permutation(wanted[k])
        fewer = (plain[k].top_degree - plain[k].degrees).astype(np.min_scalar_type(plain[k].top_degree))
        original = shuffled[np.argsort(fewer[shuffled], kind="stable")]  # a radix sort, on small integers
        rank = np.full(plain[k].n, -1)
        rank[original] = np.arange(len(original))
        return original, rank, Graph(len(original), rank[plain[k].edges], plain[k].weights)

    original, ranks, graphs = zip(*team.map(renumber, (0, 1)), strict=True)
    sides = team.map(
        lambda k: adjacency_of(graphs[k], kinds.of_ends[k], kinds.lifts[k], kinds.ranks[k], k == 1), (0, 1)
    )
    seeds, forbidden, favoured = (
        np.column_stack([rank[ends] for rank, ends in zip(ranks, pairs.T[order], strict=True)])
        for pairs in given[:3]
    )
    evidence = [source.evidence(Posed(order, original, sides, rng)) for source in sources]
    if len(favoured):
        evidence.append(StatedOdds(favoured, given.odds, (graphs[0].n, graphs[1].n)))
    shared = shared_counts(max(graph.top_degree for graph in graphs))
    cycle_share = common_share = max(short_cycle_share(side, rng) for side in sides)
    if all(map(_is_saturated, graphs)) and not (kinds.named and kinds.typed):
        common_share = min(cycle_share, max(structured_share(side, rng) for side in sides))
    return Problem(
        graphs,
        (sides[0], sides[1]),
        (Degrees(graphs[0].degrees, shared), Degrees(graphs[1].degrees, shared)),
        kinds,
        cycle_share,
        common_share,
        seeds,
        forbidden,
        tuple(evidence),
        given.earlier and _renumbered(given.earlier, order, ranks),
        complemented,
        order.step < 0,
        original,
    )


def _informative(graph: Graph, k: int, given: Given, has_sources: bool) -> Ints:
    """Return the vertices of the caller's graph k that have an edge, or of which something else is known."""
    wanted = (graph.degrees > 0) | has_sources | (not len(graph.edges))
    for pairs in given[:3]:
        wanted[pairs[:, k]] = True
    return np.flatnonzero(wanted)


def _renumbered(earlier: Earlier, order: slice, ranks: Sequence[Ints]) -> Earlier:
    def renumbered(beliefs: Beliefs) -> Beliefs:
        rows, cols = (
            rank[ends].astype(np.int32) for rank, ends in zip(ranks, beliefs[:2][order], strict=True)
        )
        return Beliefs(rows, cols, beliefs.values).select((rows >= 0) & (cols >= 0))

    matchings = [
        renumbered(Beliefs.sure_of(partner)).matching(*(rank.max() + 1 for rank in ranks))
        for partner in earlier.matchings
    ]
    return earlier._replace(beliefs=renumbered(earlier.beliefs), matchings=matchings)


def _loops(graphs: Sequence[Graph], arcs: Sequence[Arcs]) -> list[Attribute]:
    """Having a loop is an attribute like any other."""
    looped = [side.ends[side.ends[:, 0] == side.ends[:, 1], 0] for side in arcs]
    if not looped or not all(map(len, looped)):
        return []
    codes = [
        np.bincount(ends, minlength=graph.n).clip(max=1) for ends, graph in zip(looped, graphs, strict=True)
    ]
    return [] if all(side.all() for side in codes) else [Attribute("self-loops", codes)]

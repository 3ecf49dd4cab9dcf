"""How well two graphs would match if they had nothing to do with each other."""

import math
from collections.abc import Sequence

import numpy as np

from ..arrays import Indices, Ints
from ..compiled.jit import entry, hot
from .graph import Graph

SWAPS_PER_EDGE = 10
MARGIN = 3.0  # in standard deviations


def kept_edges(a: Graph, b: Graph, partner: Ints) -> Ints:
    """For each edge of A, the edge of B that it is mapped onto, or -1. A vertex without a partner has -1."""
    ends, codes = np.sort(partner[a.edges]), np.sort(b.edges) @ [b.n, 1]
    if not len(codes):
        return np.full(len(ends), -1)
    order, wanted = np.argsort(codes), ends @ [b.n, 1]
    found = order[np.searchsorted(codes, wanted, sorter=order).clip(max=len(codes) - 1)]
    return np.where((ends[:, 0] >= 0) & (codes[found] == wanted), found, -1)


def matched_edges(a: Graph, b: Graph, partner: Ints) -> int:
    """The edges of B that some edge of A is mapped onto."""
    kept = kept_edges(a, b, partner)
    return len(np.unique(kept[kept >= 0]))


def shuffled(graph: Graph, rng: np.random.Generator, keep_sides: bool = False) -> Graph:
    """A random graph with the same degrees and weights. With `keep_sides`, only second ends are swapped."""
    edges = graph.edges.astype(np.int64, order="C")
    if len(edges) > 1:
        picks = rng.integers(2 * len(edges), size=(SWAPS_PER_EDGE * len(edges), 2)) | keep_sides
        _swap_ends(edges.ravel(), graph.half_edges.start, graph.half_edges.head.copy(), picks)
    return Graph(graph.n, edges, None if graph.weights is None else rng.permutation(graph.weights))


def shuffled_around(graph: Graph, seeds: Ints, rng: np.random.Generator) -> Graph:
    """Shuffle it so that each vertex also keeps its number of neighbours among these vertices."""
    if not len(seeds):
        return shuffled(graph, rng)
    is_seed = np.isin(graph.edges, seeds)
    edges, parts = np.where(is_seed[:, :1], graph.edges[:, ::-1], graph.edges), []  # a lone seed comes second
    for count in range(3):
        rows = is_seed.sum(1) == count
        part = Graph(graph.n, edges[rows], None if graph.weights is None else graph.weights[rows])
        parts.append(shuffled(part, rng, keep_sides=count == 1))
    weights = None if graph.weights is None else np.hstack([np.asarray(part.weights) for part in parts])
    return Graph(graph.n, np.concatenate([part.edges for part in parts]), weights)


@entry
def _swap_ends(ends: Ints, start: Indices, near: Indices, picks: Ints) -> None:
    """Each pair of picks swaps two entries of the flat edge list, unless that makes a loop or a repeat."""
    for k in range(len(picks)):
        e, f = picks[k, 0], picks[k, 1]
        u, v, x, y = ends[e ^ 1], ends[e], ends[f ^ 1], ends[f]
        if u != y and x != v and _place(start, near, u, y) < 0 and _place(start, near, x, v) < 0:
            for vertex, old, new in ((u, v, y), (v, u, x), (x, y, v), (y, x, u)):
                near[_place(start, near, vertex, old)] = new
            ends[e], ends[f] = y, v


@hot
def _place(start: Indices, near: Indices, vertex: int, neighbour: int) -> int:
    for k in range(start[vertex], start[vertex + 1]):
        if near[k] == neighbour:
            return k
    return -1


def beats_chance(found: float, by_chance: Sequence[float], edges: int) -> bool:
    """Whether a count of matched edges stands out from those on shuffled graphs.

    So few shuffles say little about the spread, so it is taken to be at least a binomial count's.
    """
    mean = float(np.mean(by_chance))
    variance = max(mean * (1 - mean / max(edges, 1)), float(np.var(by_chance)), 1.0)
    return found - mean > MARGIN * math.sqrt(variance * (1 + 1 / len(by_chance)))

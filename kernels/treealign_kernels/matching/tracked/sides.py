"""Lay a graph out for the tracked kernels."""

import itertools

import numpy as np

from ...arrays import Floats, Indices, Whole
from ...compiled.jit import hot_entry
from ...graph.graph import Graph
from .degrees import degree_classes, expected_degrees
from .state import HALF_EDGE, HEAD, VERTEX, Side, find

# Threads take a chunk at a time. Sums are added chunk by chunk, so the number of threads changes nothing.
MOST_CHUNKS, LEAST_CHUNK = 32, 500


def side_of(graph: Graph, kinds: np.ndarray, lifts: Floats | None, of_b: bool) -> Side:
    """`kinds` and `lifts` are by end, as in kinds.py.

    A message is divided by the lift at its sender: the head of A's half-edge, and the tail of B's.
    """
    size, expected = 2 * len(graph.edges), expected_degrees(graph.degrees)
    side = Side(
        np.append(0, graph.degrees.cumsum()).astype(np.int32),
        np.empty(size, HALF_EDGE),
        np.empty(size, np.int32),
        np.zeros(size, np.int16),
        np.empty(size, HEAD),
        np.zeros(graph.n, VERTEX),
        np.ones(graph.n, np.float32),
    )
    side.vertices["degree_class"], side.vertices["rarity"] = degree_classes(graph.degrees), expected**-0.5
    tails, unsorted, ends = graph.edges.astype(np.int32).ravel(), *np.empty((2, size), np.int32)
    _sort_ends(tails, side.start[:-1].copy(), side.start[:-1].copy(), unsorted, ends)
    _fill(side, tails, ends, unsorted, float(expected.sum()))
    if kinds.any():
        side.kind[:] = kinds[ends]
    if lifts is not None:
        side.edges["surprise"] /= np.sqrt(lifts[ends if of_b else ends ^ 1])
    return side


@hot_entry
def _sort_ends(
    tails: Indices, first_fill: Indices, second_fill: Indices, by_tail: Indices, ends: Indices
) -> None:
    """By tail and then by head, in two passes of a counting sort."""
    for end in range(len(tails)):
        by_tail[first_fill[tails[end]]] = end
        first_fill[tails[end]] += 1
    for end in by_tail:
        ends[second_fill[tails[end ^ 1]]] = end ^ 1
        second_fill[tails[end ^ 1]] += 1


@hot_entry
def _fill(side: Side, tails: Indices, ends: Indices, place_of: Indices, total: float) -> None:
    """σ² is 1 over the chance of the edge, whose odds are the expected degrees' product over `total`."""
    for e in range(len(ends)):
        place_of[ends[e]] = e
    for v in range(len(side.free)):
        for e in range(side.start[v], side.start[v + 1]):
            edge, head, side.reverse[e] = side.edges[e], tails[ends[e] ^ 1], place_of[ends[e] ^ 1]
            edge.head, edge.place = head, side.reverse[e] - side.start[head]
            edge.degree = side.start[head + 1] - side.start[head]
            edge.surprise = (1 + total * (side.vertices[v].rarity * side.vertices[head].rarity) ** 2) ** 0.5
            side.heads[e].degree_class = side.vertices[head].degree_class


def chunks_of(side: Side) -> list[tuple[int, int]]:
    """Runs of vertices with about equal numbers of half-edges."""
    cost = side.start + np.arange(len(side.start))
    bounds = np.linspace(0, cost[-1], min(cost[-1] // LEAST_CHUNK + 1, MOST_CHUNKS) + 1)
    return list(itertools.pairwise(np.unique(np.searchsorted(cost, bounds)).tolist()))


def kept_half_edges(a: Side, b: Side, partner: Whole) -> Indices:
    """For each half-edge of A, the one of B that it is mapped onto, or -1."""
    kept = np.empty(len(a.edges), np.int32)
    _find_kept(a, b, partner.astype(np.int32), kept)
    return kept


@hot_entry
def _find_kept(a: Side, b: Side, partner: Indices, kept: Indices) -> None:
    for i in range(len(partner)):
        j = partner[i]
        for e in range(a.start[i], a.start[i + 1]):
            there = partner[a.edges[e].head] if j >= 0 else -1
            kept[e] = find(b, b.start[j], b.start[j + 1], there) if there >= 0 else -1


def sums_around(side: Side, values: np.ndarray) -> np.ndarray:
    """For each vertex, the sum of the values of its half-edges."""
    return np.diff(np.append(0, values.cumsum())[side.start])

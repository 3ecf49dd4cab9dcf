"""How far a graph is from a tree."""

import math

import numpy as np

from ...arrays import Indices
from ...compiled.jit import hot_entry
from .adjacency import Adjacency, find

SAMPLES, STEPS = 1000, 24  # edges, for an error of 0.015; and neighbours of each end to look through
DENSE = 0.85  # if more random edges than this share would close one, the graph counts as all cycles


def short_cycle_share(side: Adjacency, rng: np.random.Generator) -> float:
    """Of the edges, those that lie on a triangle or a square, beyond what random edges would."""
    if not len(side.edges):
        return 0.0
    picks, heads = rng.integers(len(side.edges), size=SAMPLES), side.edges["head"]
    ours, theirs = heads[picks], heads[side.reverse[picks]]
    seen, by_chance = (_close_cycles(side, ours, ends) / SAMPLES for ends in (theirs, np.roll(theirs, 1)))
    error = 2 * math.sqrt((seen * (1 - seen) + by_chance * (1 - by_chance)) / SAMPLES)
    return max((seen - by_chance - error) / (1 - by_chance + 1e-9), (by_chance - DENSE) / (1 - DENSE), 0.0)


@hot_entry
def _close_cycles(side: Adjacency, ours: Indices, theirs: Indices) -> int:
    """How many of these pairs are two or three steps apart. Hubs come first, so they are not missed."""
    count = 0
    for pick in range(len(ours)):
        u, v, found = ours[pick], theirs[pick], False
        for f in range(side.start[u], min(side.start[u + 1], side.start[u] + STEPS)):
            x = side.edges[f].head
            for g in range(side.start[v], min(side.start[v + 1], side.start[v] + STEPS)):
                y = side.edges[g].head
                if x != v and y != u and not found:
                    found = x == y or find(side.edges, side.start[x], side.start[x + 1], y) >= 0
        count += found
    return count

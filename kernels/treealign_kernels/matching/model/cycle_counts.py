"""The short cycles through each edge. In a regular graph all trees are alike, but cycles are not."""

import numpy as np

from ...arrays import Indices
from ...compiled.jit import hot_entry, traceable
from .adjacency import Adjacency

WALKS = 130  # of the longest kind, from one end of an edge: so the work is linear in the graph


def cycle_counts(side: Adjacency, top: int) -> Indices:
    """(half-edges, lengths from 3 on): closed walks through the edge that never step straight back.

    No degree may be above `top`, which decides the lengths.
    """
    depth = max(int(np.log(WALKS) / np.log(max(top - 1, 2))), 1)
    counts, room = np.zeros((len(side.edges), 2 * depth - 1), np.int32), 2 * (WALKS + top) + depth
    walks, bounds = np.empty((2, room), np.int32), np.empty((2, depth + 2), np.int32)
    _count(side, walks, bounds, np.zeros(len(side.rarity), np.int32), np.zeros(len(counts), np.int32), counts)
    return counts


@traceable
def _walk(side: Adjacency, first: int, walks: Indices, bounds: Indices, k: int) -> None:
    """The last half-edges of the walks that go on from `first`; those of t more steps start at bounds[t]."""
    walks[k, 0], bounds[k, 0], bounds[k, 1], count = first, 0, 1, 1
    for t in range(1, bounds.shape[1] - 1):
        for w in range(bounds[k, t - 1], bounds[k, t]):
            head, back = side.edges[walks[k, w]].head, side.reverse[walks[k, w]]
            for e in range(side.start[head], side.start[head + 1]):
                walks[k, count] = e
                count += e != back
        bounds[k, t + 1] = count


@hot_entry
def _count(
    side: Adjacency, walks: Indices, bounds: Indices, at: Indices, along: Indices, counts: Indices
) -> None:
    """Walks of t and u steps from the two ends that meet, by different last steps, close t + u + 1 edges.

    `at` counts the walks from the first end by their last vertex, and `along` by their last half-edge.
    """
    for e in range(len(counts)):
        if e < side.reverse[e]:
            _walk(side, e, walks, bounds, 0)
            _walk(side, side.reverse[e], walks, bounds, 1)
            for t in range(1, bounds.shape[1] - 1):
                for w in range(bounds[0, t], bounds[0, t + 1]):
                    at[side.edges[walks[0, w]].head] += 1
                    along[walks[0, w]] += 1
                for u in range(max(t - 1, 1), t + 1):
                    total = 0
                    for w in range(bounds[1, u], bounds[1, u + 1]):
                        total += at[side.edges[walks[1, w]].head] - along[walks[1, w]]
                    counts[e, t + u - 2] = counts[side.reverse[e], t + u - 2] = total
                for w in range(bounds[0, t], bounds[0, t + 1]):
                    at[side.edges[walks[0, w]].head] = along[walks[0, w]] = 0

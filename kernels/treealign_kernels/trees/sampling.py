"""Correlated pairs of Galton-Watson trees.

Sample i has a random stream of its own and is drawn one generation at a time, so it is the same
tree in any batch, and a deeper draw extends a shallower one.
"""

from typing import NamedTuple

import numpy as np

from ..arrays import Indices
from ..compiled.jit import hot, kernel
from ..compiled.random import uniform
from ..models.offspring import Law, Offspring

MOST_VERTICES = 1 << 25  # in one tree


class TooLargeError(MemoryError):
    """A sample that would not fit. Leaving it out would bias KL, so its whole batch fails."""


class Tree(NamedTuple):
    """Vertices in breadth-first order. Generation k is level[k] to level[k + 1] - 1, and the children of
    v are start[v] to start[v + 1] - 1."""

    start: Indices
    level: Indices
    label: Indices  # of the weight of the edge above each vertex; empty if the model has none


@hot
def _draw(law: Law, u: float) -> int:
    low, high = 0, len(law.cumulative) - 1
    while low < high:
        middle = (low + high) // 2
        if law.cumulative[middle] > u:
            high = middle
        else:
            low = middle + 1
    return low


@kernel
def _with_room(start: Indices, used: int, needed: int) -> Indices:
    if needed > MOST_VERTICES:
        raise TooLargeError("a sampled tree has more than 33 million vertices; use a smaller depth")
    if needed < len(start):
        return start
    longer = np.empty(2 * needed, np.int32)
    for v in range(used):
        longer[v] = start[v]
    return longer


@kernel
def sample_pair(offspring: Offspring, stream: np.uint64, shared_in: Indices) -> tuple[Tree, Tree, Indices]:
    """Two trees cut at depth len(shared_in), and the vertices that they share: (in A, in B, shared children).

    shared_in[k] becomes the number of shared vertices in generation k + 1.
    """
    depth = len(shared_in)
    starts, levels = [np.ones(64, np.int32), np.ones(64, np.int32)], np.zeros((2, depth + 2), np.int32)
    levels[0, 1] = levels[1, 1] = 1
    twins = np.zeros(64, np.int32)  # (vertex of A, vertex of B, shared children), generation by generation
    first, stop, drawn = 0, 1, 0
    for k in range(depth):
        for side in range(2):
            starts[side] = _with_room(starts[side], levels[side, k] + 1, levels[side, k + 1] + 1)
            for v in range(levels[side, k], levels[side, k + 1]):
                starts[side][v + 1] = -1  # holds the number of children until they are summed below
        a, b, law, shared = starts[0], starts[1], offspring.shared if k else offspring.root, 0
        for twin in range(first, stop):
            drawn += 1
            pick = _draw(law, uniform(stream, drawn))
            twins[3 * twin + 2] = both = law.counts[pick, 2]
            a[twins[3 * twin] + 1] = law.counts[pick, 0] + both
            b[twins[3 * twin + 1] + 1] = law.counts[pick, 1] + both
            shared += both
        for side in range(2):
            start, law = starts[side], offspring.single_b if side else offspring.single
            for v in range(levels[side, k], levels[side, k + 1]):
                if start[v + 1] < 0:
                    drawn += 1
                    pick = _draw(law, uniform(stream, drawn))
                    start[v + 1] = law.counts[pick, 0] + law.counts[pick, 2]
                start[v + 1] += start[v]
            levels[side, k + 2] = start[levels[side, k + 1]]
        shared_in[k] = shared
        twins, free = _with_room(twins, 3 * stop, 3 * (stop + shared)), stop
        for twin in range(first, stop):
            for child in range(twins[3 * twin + 2]):
                twins[3 * free] = a[twins[3 * twin]] + child
                twins[3 * free + 1] = b[twins[3 * twin + 1]] + child
                free += 1
        first, stop = stop, free
    none = np.empty(0, np.int32)
    return (
        Tree(starts[0], levels[0], none),
        Tree(starts[1], levels[1], none),
        twins[: 3 * stop].reshape((stop, 3)),
    )

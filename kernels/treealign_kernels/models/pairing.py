"""A simple coloured graph with given degrees.

Starting again until a pairing is simple would take about exp(ν²/4) tries, for a mean excess degree ν
of the three colours together. Loops and repeats are switched away instead. That keeps every degree,
touches O(1) edges, and leaves the law not quite uniform.
"""

import numpy as np

from ..arrays import Ints
from .model import ColouredEdges, ModelError
from .offspring import Law

MOST_REDRAWS = 100_000
SWITCHES_PER_FAULT = 2_000
FRESH_STARTS = 20


def draw_degrees(law: Law, n: int, rng: np.random.Generator) -> Ints:
    """An array (n, 3). Random vertices draw again until each colour has an even number of half-edges."""

    def draw(count: int) -> Ints:
        return law.counts[np.searchsorted(law.cumulative, rng.random(count), side="right")].astype(np.int64)

    degrees = draw(n)
    total = degrees.sum(0)
    for _ in range(MOST_REDRAWS):
        if not (total % 2).any():
            return degrees
        vertex, fresh = rng.integers(n), draw(1)[0]
        total += fresh - degrees[vertex]
        degrees[vertex] = fresh
    raise ModelError(f"n: found no {n} degrees with an even total in each colour; try n = {n + 1}")


def pair_up(degrees: Ints, rng: np.random.Generator) -> ColouredEdges:
    n = len(degrees)
    for _ in range(FRESH_STARTS):
        colours = [rng.permutation(np.repeat(np.arange(n), column)).reshape(-1, 2) for column in degrees.T]
        edges = np.concatenate(colours)
        bounds = np.cumsum([0, *map(len, colours)])
        if _make_simple(edges, bounds, n, rng):
            return ColouredEdges(*np.split(edges, bounds[1:3]))
    raise ModelError(f"n: found no simple graph on {n} vertices with the degrees drawn; raise n")


def _make_simple(edges: Ints, bounds: Ints, n: int, rng: np.random.Generator) -> bool:
    """Swap the ends of each loop or repeat with those of a random sound edge of its colour."""

    def code(u: int, v: int) -> int:
        return min(u, v) * n + max(u, v)

    codes, first = np.unique(edges.min(1) * n + edges.max(1), return_index=True)
    sound = np.zeros(len(edges), bool)
    sound[first] = True
    sound &= edges[:, 0] != edges[:, 1]
    present = set(codes.tolist())
    for fault in np.flatnonzero(~sound):
        colour, (u, v) = np.searchsorted(bounds, fault, side="right"), edges[fault]
        for _ in range(SWITCHES_PER_FAULT):
            other = rng.integers(bounds[colour - 1], bounds[colour])
            x, y = rng.permutation(edges[other])
            fresh = {code(u, x), code(v, y)}
            if sound[other] and u != x and v != y and len(fresh) == 2 and not fresh & present:
                break
        else:
            return False
        present.remove(code(x, y))
        present |= fresh
        edges[fault], edges[other], sound[fault] = (u, x), (v, y), True
    return True

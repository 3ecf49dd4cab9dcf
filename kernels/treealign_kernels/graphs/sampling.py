"""Random pairs of correlated graphs."""

import numpy as np

from ..arrays import Ints
from .graph import Graph, Pair


def erdos_renyi(n: int, lam: float, s: float, rng: np.random.Generator) -> Pair:
    """Each pair of vertices is an edge of both with chance λs/n, and of each alone with λ(1-s)/n.

    Takes time in proportion to n plus the edges. Needs λ(2-s) <= n.
    """
    slots = n * (n - 1) // 2
    chosen = rng.choice(slots, rng.binomial(slots, min(lam * (2 - s) / n, 1.0)), replace=False)
    # Slot k joins k mod n to the vertex 1 + k // n further round a circle; that lists each pair once.
    first = chosen % n
    edges = np.column_stack((first, (first + 1 + chosen // n) % n))
    colour = rng.random(len(edges)) * (2 - s)  # A alone below 1 - s, both up to 1, then B alone
    return hide_labels(n, edges[colour < 1], edges[colour >= 1 - s], rng)


def hide_labels(n: int, edges_a: Ints, edges_b: Ints, rng: np.random.Generator) -> Pair:
    """Relabel B at random, and sort both lists so that their order says nothing about the truth."""
    truth = rng.permutation(n)
    return Pair(_sorted(n, edges_a), _sorted(n, truth[edges_b]), truth)


def _sorted(n: int, edges: Ints) -> Graph:
    edges = np.sort(edges, axis=1)
    return Graph(n, edges[np.argsort(edges[:, 0] * n + edges[:, 1])])

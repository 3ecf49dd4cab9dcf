"""A simple undirected graph on the vertices 0 to n - 1."""

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from ..arrays import Floats, Indices, Ints

if TYPE_CHECKING:
    from scipy.sparse import csr_array


class HalfEdges(NamedTuple):
    """Directed edges, grouped by the vertex that they leave: v has start[v] to start[v + 1] - 1."""

    start: Indices
    head: Indices
    reverse: Indices
    edge: Indices  # the row of `Graph.edges` that each one belongs to


@dataclass(frozen=True, eq=False)
class Graph:
    """`edges` has shape (m, 2) and lists each edge once, with no loops. `weights` has shape (m,)."""

    n: int
    edges: Ints
    weights: Floats | None = None

    @cached_property
    def degrees(self) -> Ints:
        return np.bincount(self.edges.ravel(), minlength=self.n)

    @property
    def top_degree(self) -> int:
        return int(self.degrees.max(initial=0))

    def adjacency(self) -> "csr_array":
        """The symmetric matrix of the weights, or of ones."""
        from scipy.sparse import csr_array  # slow to import, and seldom needed

        values = np.ones(len(self.edges)) if self.weights is None else self.weights
        return csr_array(
            (np.repeat(values, 2), (self.edges.ravel(), self.edges[:, ::-1].ravel())), (self.n, self.n)
        )

    @cached_property
    def half_edges(self) -> HalfEdges:
        tails = self.edges.ravel()  # half-edges 2e and 2e + 1 are each other's reverse
        order = np.argsort(tails, kind="stable")
        position = np.empty_like(order)
        position[order] = np.arange(len(order))
        start = np.concatenate(([0], np.cumsum(self.degrees)))
        parts = (start, tails[order ^ 1], position[order ^ 1], order >> 1)
        return HalfEdges(*(part.astype(np.int32) for part in parts))


class Arcs(NamedTuple):
    """The edges as given, loops and repeats included. Weights, types and directions are there if asked for.

    If `directed`, an edge of an undirected source is listed both ways, and a loop once.
    """

    ends: Ints  # (m, 2): tail, then head
    types: Ints | None  # (m,): indices into `type_names`
    type_names: list[str]
    weights: Floats | None  # (m,)
    directed: bool

    def select(self, rows: Any) -> "Arcs":
        return self._replace(
            ends=self.ends[rows],
            types=None if self.types is None else self.types[rows],
            weights=None if self.weights is None else self.weights[rows],
        )


class Pair(NamedTuple):
    """Two graphs, and truth[i]: the partner in `b` of vertex i of `a`."""

    a: Graph
    b: Graph
    truth: Ints


class Estimate(NamedTuple):
    """For each vertex of A, its partner in B or -1, and the chance that this is right."""

    partner: Ints
    probability: Floats
    significant: bool
    parameters: dict[str, float]

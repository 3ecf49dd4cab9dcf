"""Pairs whose parent is one given graph."""

import functools
import hashlib
from dataclasses import dataclass

import numpy as np

from ..graph.graph import Graph
from .approximated import Approximated
from .erdos_renyi import ErdosRenyi
from .model import ColouredEdges, ModelError


def graph_digest(graph: Graph) -> str:
    """The order of the edges counts, since each takes its random numbers in turn."""
    return hashlib.sha256(np.append(graph.edges, graph.n).astype("<i8").tobytes()).hexdigest()[:16]


@dataclass(frozen=True)
class GivenParent(Approximated):
    """Each graph keeps each edge of the parent with chance s."""

    parent: Graph
    s: float

    @functools.cached_property
    def key(self) -> tuple[str, str, float]:
        return "graph", graph_digest(self.parent), self.s

    @property
    def scoring_law(self) -> ErdosRenyi:
        return ErdosRenyi(self.s * 2 * len(self.parent.edges) / self.parent.n, self.s)

    @property
    def scored_with(self) -> str:
        return "the same s and mean degree"

    def check(self, n: int) -> None:
        if n != self.parent.n:
            raise ModelError(f"n: the graph has {self.parent.n} vertices; leave n out")

    def sample(self, n: int, rng: np.random.Generator) -> ColouredEdges:
        edges = self.parent.edges
        in_a, in_b = rng.random((2, len(edges))) < self.s
        return ColouredEdges(edges[in_a & ~in_b], edges[in_b & ~in_a], edges[in_a & in_b])

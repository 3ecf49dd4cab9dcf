"""Two graphs as the matching method wants them, and what a matched edge is worth."""

import math
from dataclasses import dataclass
from functools import cached_property
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Floats32, Indices, Ints
from ..compiled.vectors import LANES
from ..graph.chance import kept_edges
from ..graph.graph import Graph

NEVER = -1e4  # log2 of the prior of a pair that is ruled out
WEIGHT_CLASSES = 24
NO_PAIRS = np.empty((0, 2), np.int64)


class Knowledge(NamedTuple):
    """Rows of (vertex of A, vertex of B). A favoured pair is `odds` times likelier than an unlisted one."""

    seeds: Ints = NO_PAIRS
    forbidden: Ints = NO_PAIRS
    favoured: Ints = NO_PAIRS
    odds: Floats = np.empty(0)


@dataclass(frozen=True, eq=False)
class Problem:
    """A has no more vertices than B, and both are in order of falling degree."""

    a: Graph
    b: Graph

    @property
    def shape(self) -> tuple[int, int]:
        """Of beliefs: a row more, for B's vertices without a partner, and whole vectors."""
        return self.a.n + 1, -(-self.b.n // LANES) * LANES

    @property
    def most_edges(self) -> int:
        return min(len(self.a.edges), len(self.b.edges))

    @property
    def messages(self) -> int:
        return max(4 * len(self.a.edges) * len(self.b.edges), 1)

    def prior(self, known: Knowledge) -> Floats32:
        """In log2; empty if nothing is known."""
        if not any(map(len, known)):
            return np.empty((0, 0), np.float32)
        prior = np.zeros(self.shape, np.float32)
        with np.errstate(divide="ignore"):
            prior[*known.favoured.T] = np.maximum(np.log2(known.odds), NEVER)
        prior[*known.forbidden.T] = prior[known.seeds[:, 0]] = prior[:, known.seeds[:, 1]] = NEVER
        prior[*known.seeds.T] = 0
        return prior

    def lookalikes(self, known: Knowledge) -> tuple[Ints, Ints]:
        """For each graph, classes of vertices that nothing tells apart, not even what is known."""
        a, b = map(_stable_colours, (self.a, self.b), self.labels, np.concatenate(known[:3]).T)
        return a, b

    def keep_rates(self, s: float) -> tuple[float, float]:
        """The share of each graph's edges that the other has, if s is that of the sparser one."""
        a, b = (s * self.most_edges / max(len(graph.edges), 1) for graph in (self.a, self.b))
        return a, b

    def edge_gain(self, matched: int) -> float:
        """ln of the odds ratio of "an edge in A" and "an edge in B", if so many are both."""
        only_a, only_b = len(self.a.edges) - matched, len(self.b.edges) - matched
        neither = max(self.b.n * (self.b.n - 1) / 2 - matched - only_a - only_b, 0)
        return max(math.log((matched + 1) * (neither + 1) / ((only_a + 1) * (only_b + 1))), 0.0)

    @cached_property
    def labels(self) -> tuple[Indices, Indices]:
        """The class of each edge's weight. Only ranks count, so the two graphs may use different units."""
        return _rank_classes(self.a), _rank_classes(self.b)

    def weight_ratios(self, partner: Ints | None) -> Floats:
        """How much likelier each pair of classes is on a matched edge than on two unrelated edges.

        It starts as a Gaussian copula, which the edges that `partner` keeps then outweigh.
        """
        if self.a.weights is None or not self.most_edges:
            return np.ones((1, 1))
        z = np.array([NormalDist().inv_cdf((k + 0.5) / WEIGHT_CLASSES) for k in range(WEIGHT_CLASSES)])
        shares = [np.bincount(it, minlength=WEIGHT_CLASSES) / len(it) + 1e-9 for it in self.labels]
        rho, unrelated = 0.8, np.outer(*shares)
        joint = unrelated * np.exp(
            rho * (2 * np.outer(z, z) - rho * np.add.outer(z**2, z**2)) / (2 * (1 - rho**2))
        )
        joint = 100 * (0.8 * joint / joint.sum() + 0.2 * unrelated)
        if partner is not None:
            kept = kept_edges(self.a, self.b, partner)
            np.add.at(joint, (self.labels[0][kept >= 0], self.labels[1][kept[kept >= 0]]), 1)
        return joint / joint.sum() / unrelated


def _rank_classes(graph: Graph) -> Indices:
    if graph.weights is None:
        return np.zeros(len(graph.edges), np.int32)
    _, which, counts = np.unique(graph.weights, return_inverse=True, return_counts=True)
    return ((counts.cumsum() - counts / 2) * WEIGHT_CLASSES / max(len(which), 1)).astype(np.int32)[which]


def _stable_colours(graph: Graph, labels: Indices, named: Ints) -> Ints:
    """Colour refinement, with a random sum standing for each multiset of neighbours."""
    rng, half, colour = np.random.default_rng(0), graph.half_edges, np.zeros(graph.n, np.int64)
    colour[named] = named + 1
    by_label, count = rng.integers(2**62, size=WEIGHT_CLASSES)[labels[half.edge]] | 1, 0
    while count < (count := len(np.unique(colour))):
        own, theirs = rng.integers(2**62, size=(2, graph.n + 1))[:, colour]
        sums = np.append(0, (theirs[half.head] * by_label).cumsum())
        colour = np.unique(own + np.diff(sums[half.start]), return_inverse=True)[1]
    return colour


def surprise(graph: Graph) -> Floats:
    """For each half-edge, 1 / √(the chance of that edge, given its ends' degrees).

    Degrees are shrunk to their mean by as much as Poisson noise explains, so a random graph has no hubs.
    """
    degrees, mean = graph.degrees, graph.degrees.mean()
    expected = mean + (1 - mean / max(degrees.var(), mean, 1e-9)) * (degrees - mean)
    odds = np.repeat(expected, degrees) * expected[graph.half_edges.head] / expected.sum()
    return np.sqrt(1 + 1 / odds)

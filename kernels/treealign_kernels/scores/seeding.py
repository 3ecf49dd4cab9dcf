"""Known pairs in the paper's algorithm, for Poisson degrees.

Without its seeds, a pair is again an Erdős–Rényi pair, with n′ < n vertices and mean degree λ′ = λ·n′/n. So
the trees stop at a seed, and a matched child counts s/λ′ in place of s/λ. An edge to a seed can be matched
only with an edge to its partner, and then counts s·n/λ: the odds of a shared edge against two chance ones.

That is the recursion for weighted edges. Each edge to a seed ends in a leaf of its own, and its weight names
the seed.
"""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Ints
from ..graph.graph import Graph, Pair
from ..models.approximated import Approximated
from ..models.asymmetric import Asymmetric
from ..models.erdos_renyi import ErdosRenyi
from ..models.model import Model, WeightLaw
from .schedule import Schedule, schedule

NO_SEEDS = np.empty((0, 2), np.int64)


def takes_seeds(model: Model) -> bool:
    """With any other law of degrees, the children of a vertex are not independent of its seeds."""
    return isinstance(model.edges, ErdosRenyi | Asymmetric | Approximated)


class Seeded(NamedTuple):
    """What to pass the messages with. The scores are of the vertices that are not seeds, in their order."""

    plan: Schedule
    model: Model
    seeds: Ints  # rows of (vertex of A, vertex of B)
    free_a: Ints
    free_b: Ints

    def rest_of(self, pair: Pair) -> Pair:
        """Return the pair without its seeds, which must be true."""
        if not len(self.seeds):
            return pair
        truth = np.searchsorted(self.free_b, pair.truth[self.free_a])
        return Pair(_among(pair.a, self.free_a), _among(pair.b, self.free_b), truth)

    def partners(self, chosen: Ints) -> Ints:
        """From a choice in each row of scores, return the partner of every vertex of A."""
        partner = np.empty(len(self.free_a) + len(self.seeds), np.int64)
        partner[self.seeds[:, 0]], partner[self.free_a] = self.seeds[:, 1], self.free_b[chosen]
        return partner

    def with_seeds(self, log_scores: Floats) -> Floats:
        """Give the seeds their rows and columns: ln L is 0 with the partner, and -inf elsewhere."""
        if not len(self.seeds):
            return log_scores
        whole = np.full(np.add(log_scores.shape, len(self.seeds)), -np.inf)
        whole[np.ix_(self.free_a, self.free_b)], whole[tuple(self.seeds.T)] = log_scores, 0.0
        return whole


def seeded_schedule(a: Graph, b: Graph, model: Model, depth: int, seeds: Ints) -> Seeded:
    """Each graph must have a vertex that is not a seed."""
    free_a, free_b = (np.delete(np.arange(graph.n), seeds[:, side]) for side, graph in enumerate((a, b)))
    if not len(seeds):
        return Seeded(schedule(a, b, model, depth), model, seeds, free_a, free_b)
    (cut_a, kinds_a), (cut_b, kinds_b) = _cut(a, seeds[:, 0], model), _cut(b, seeds[:, 1], model)
    log_n = math.log(a.n * b.n) / 2
    log_free = log_n - math.log(len(free_a) * len(free_b)) / 2
    log_leaves = float(model.edges.log_weights(0, 0)[1][0, 0, 0])  # the message of two leaves, to be undone

    def log_ratio(x: Floats, y: Floats) -> Floats:
        ours, theirs = kinds_a[x.astype(int)], kinds_b[y.astype(int)]
        same = np.where(ours[..., 0] > 0, log_n - log_leaves, log_free)
        logs = np.where(ours[..., 0] == theirs[..., 0], same, -np.inf)
        return logs + model.weights.log_ratio(ours[..., 1], theirs[..., 1]) if model.weights else logs

    weighted = replace(model, weights=WeightLaw(log_ratio))
    plan = schedule(cut_a, cut_b, weighted, depth)
    rounds = [
        it._replace(class_of=it.class_of[: len(free_a)], place_of=it.place_of[: len(free_b)])
        for it in plan.rounds
    ]
    # In the first round every message is 1, so there is nothing to undo.
    first_logs = np.where(kinds_a[:, 0] > 0, log_leaves, 0.0)[:, None]
    return Seeded(plan._replace(rounds=rounds, first_logs=first_logs), weighted, seeds, free_a, free_b)


def _cut(graph: Graph, seeds: Ints, model: Model) -> tuple[Graph, Floats]:
    """Return the graph with leaves for its seeds, numbered last, and the kinds of its edges.

    A kind is a row (number of the seed from 1, or 0; weight). An edge's new weight is the index of its kind.
    """
    number = np.zeros(graph.n, np.int64)
    number[seeds] = np.arange(1, len(seeds) + 1)
    wanted = (number[graph.edges] == 0).any(1)  # an edge between two seeds says nothing of the others
    at_ends, edges = number[graph.edges[wanted]], (np.cumsum(number == 0) - 1)[graph.edges[wanted]]
    free, leaves = graph.n - len(seeds), int(np.count_nonzero(at_ends))
    edges[at_ends > 0] = free + np.arange(leaves)
    weights = graph.weights[wanted] if model.weights and graph.weights is not None else np.zeros(len(edges))
    kinds, kind = np.unique(np.column_stack((at_ends.sum(1), weights)), axis=0, return_inverse=True)
    return Graph(free + leaves, edges, kind.ravel().astype(float)), kinds


def _among(graph: Graph, vertices: Ints) -> Graph:
    return Graph(len(vertices), np.searchsorted(vertices, graph.edges[np.isin(graph.edges, vertices).all(1)]))

"""Where one graph is nearly part of the other: anneal the worst patch of a matching, to keep its last edges.

In a near-clique, rounds can lock a whole chain of vertices one place off, and leave its end unmatched.
"""

import numpy as np

from ..arrays import Floats, Floats32, Indices, Ints
from ..compiled.jit import hot_entry
from ..compiled.random import uniform
from ..graph.graph import Graph
from .problem import Problem

PATCH = 128  # vertices: a few cliques. A sweep costs its square
MOST_LOST, MOST_LOST_SHARE = 2 * PATCH, 0.05  # edges of the sparser graph: more fit in no patch, or are noise
# If less than this share of the lost edges can be won back, they are noise. On real pairs the matching that
# keeps the most edges is then further from the truth.
WON_BACK = 0.5
FAILURES = 3  # in a row, before giving up
# The worth of an edge, in nats, in each sweep: at first a clique loosens, but does not leave its place.
COOLING = np.geomspace(0.5, 6, 200)
GREATEST_LOSS = 24  # edges, in one exchange: beyond it the chance is below 1e-5 even at the start


def is_nearly_embedded(problem: Problem, kept_edges: int) -> bool:
    most = min(len(it.edges) for it in problem.graphs)
    return 0 < most - kept_edges <= min(MOST_LOST, MOST_LOST_SHARE * most)


def embedded(problem: Problem, partner: Indices, rng: np.random.Generator) -> Indices | None:
    """A matching that wins back most of the sparser graph's lost edges, if one is found. Seeds stay."""
    (a, b), seeds = problem.graphs, problem.known.seeds
    if len(a.edges) <= len(b.edges):
        return Embedder(a, b, seeds[:, 0], rng).run(partner)
    found = Embedder(b, a, seeds[:, 1], rng).run(_inverse(partner, b.n))
    return None if found is None else _inverse(found, a.n)


def _inverse(partner: Indices, n: int) -> Indices:
    inverse = np.full(n, -1, np.int32)
    inverse[partner[partner >= 0]] = np.flatnonzero(partner >= 0)
    return inverse


class Embedder:
    """Partners are those of the `part`'s vertices in the `whole`. The `fixed` vertices keep theirs."""

    def __init__(self, part: Graph, whole: Graph, fixed: Ints, rng: np.random.Generator) -> None:
        self.part, self.whole, self.fixed, self.rng = part, whole, fixed, rng
        self.ours, self.theirs = (Graph(it.n, it.edges).adjacency() for it in (part, whole))

    def run(self, partner: Indices) -> Indices | None:
        lost, degrees, failures = self._lost(partner), self.part.degrees, 0
        at_first, nearby = lost.sum(), degrees + self.ours @ degrees + degrees.mean()
        while lost.any() and failures < FAILURES:
            badness = (lost + self.ours @ lost) / nearby
            badness[self.fixed] = 0
            worst = np.argsort(-badness, kind="stable")[: min(PATCH, np.count_nonzero(badness))]
            other = self._anneal(partner, worst)
            if (left := self._lost(other)).sum() < lost.sum():
                partner, lost, failures = other, left, 0
            else:
                failures += 1
        return partner if lost.sum() <= (1 - WON_BACK) * at_first else None

    def _lost(self, partner: Indices) -> Floats:
        """The edges at each vertex that are not kept."""
        ends = partner[self.part.edges]
        lost = (ends < 0).any(1) | (self.theirs[ends[:, 0], ends[:, 1]] == 0)
        return np.bincount(self.part.edges[lost].ravel(), minlength=self.part.n).astype(float)

    def _anneal(self, partner: Indices, patch: Ints) -> Indices:
        """The patch may take its own partners, and two nearby free vertices for each that it lacks."""
        ours, theirs = self.ours, self.theirs
        rows = patch[np.argsort(partner[patch] < 0, kind="stable")]
        rim = np.setdiff1d(ours[rows].indices, rows)
        rim, held = rim[partner[rim] >= 0], partner[rows][partner[rows] >= 0]
        free = np.setdiff1d(np.arange(self.whole.n), partner)
        links = theirs[free][:, np.append(held, partner[rim])].sum(1)
        cols = np.append(held, free[np.argsort(-links, kind="stable")[: 2 * (len(rows) - len(held))]])
        size = max(len(rows), len(cols))  # the spare places have no edges
        tables = (
            ours[rows][:, rows],
            theirs[cols][:, cols],
            ours[rows][:, rim] @ theirs[partner[rim]][:, cols],
        )
        inner_a, inner_b, outer = (np.pad(it.toarray(), [(0, size - n) for n in it.shape]) for it in tables)
        other = partner.copy()
        other[rows] = np.append(cols, np.full(size, -1))[
            annealed(inner_a, inner_b, outer, self.rng)[: len(rows)]
        ]
        return other


def annealed(inner_a: Floats, inner_b: Floats, outer: Floats, rng: np.random.Generator) -> Ints:
    """From the identity, a permutation p that raises Σ_i outer[i, p_i] + Σ_{i<k} a[i, k] · b[p_i, p_k]."""
    place, chances = np.arange(len(outer)), np.exp(-np.outer(COOLING, np.arange(GREATEST_LOSS)))
    a, b, kept = (
        np.ascontiguousarray(it, np.float32) for it in (inner_a, inner_b, outer + inner_a @ inner_b)
    )
    _exchange(a, b, kept, place, chances, rng.integers(2**64, dtype=np.uint64))
    return place


@hot_entry
def _exchange(
    a: Floats32, b: Floats32, kept: Floats32, place: Ints, chances: Floats, stream: np.uint64
) -> None:
    """Metropolis sweeps over all exchanges. kept[i, j] counts the edges that i would keep in place j."""
    size, drawn = len(place), 0
    for sweep in range(len(chances)):
        for u in range(size):
            for v in range(u):
                x, y, drawn = place[u], place[v], drawn + 1
                loss = int(kept[u, x] + kept[v, y] - kept[u, y] - kept[v, x] - 2 * a[u, v] * b[x, y])
                if loss >= GREATEST_LOSS or (loss > 0 and uniform(stream, drawn) >= chances[sweep, loss]):
                    continue
                place[u], place[v] = y, x
                for k in range(size):
                    sign = a[u, k] - a[v, k]
                    if sign != 0:
                        for j in range(size):
                            kept[k, j] += sign * (b[y, j] - b[x, j])

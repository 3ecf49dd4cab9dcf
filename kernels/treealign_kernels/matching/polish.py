"""From beliefs to one matching."""

import itertools
from collections import Counter, defaultdict, deque

import numpy as np

from ..arrays import Floats, Floats32, Ints
from ..graph.chance import kept_degrees, matched_edges
from ..graph.graph import Graph
from .problem import NEVER, Problem
from .sampler import Landscape, sample

SWEEPS = 200
MEND_TRUST = 5.0  # the power of the beliefs, as a prior for mending
WARM = 0.55  # the least inverse temperature of the wider sample
MELTS, MELTED_SHARES = 16, (0.2, 0.4)  # tries in a row that may fail; shares of the vertices, in turn
COOLING = 0.15, 6.0  # the first and last gain of an edge
LN2 = np.float32(np.log(2))


def assign(beliefs: Floats32, prior: Floats32) -> Ints:
    """The matching with the most vertices right on average. It uses a forbidden pair only if it must."""
    from scipy.optimize import linear_sum_assignment

    cost = -beliefs.astype(float)
    if prior.size:
        cost[prior[:-1, : cost.shape[1]] <= NEVER] = len(cost)
    return linear_sum_assignment(cost)[1]


def untangle(problem: Problem, partner: Ints, colour_b: Ints) -> Ints:
    """Choose among B's lookalikes in breadth-first order, so that mirror images are not half swapped."""
    sizes = np.bincount(colour_b)
    a, b = (
        [it.tolist() for it in np.split(g.half_edges.head, g.half_edges.start[1:-1])]
        for g in (problem.a, problem.b)
    )
    free: dict[int, set[int]] = defaultdict(set)
    for j, colour in enumerate(colour_b.tolist()):
        free[colour].add(j)
    placed: dict[int, int] = {}
    for root in np.argsort(sizes[colour_b[partner]], kind="stable").tolist():
        queue = deque([root])
        while queue:
            if (i := queue.popleft()) in placed:
                continue
            choices = free[colour_b[partner[i]]]
            votes = Counter(j for k in a[i] if k in placed for j in b[placed[k]] if j in choices)
            fallback = int(partner[i]) if partner[i] in choices else min(choices)
            placed[i] = max((fallback, *votes), key=votes.__getitem__)
            choices.remove(placed[i])
            queue.extend(a[i])
    tidy = np.array([placed[i] for i in range(problem.a.n)])
    return max(partner, tidy, key=lambda it: matched_edges(problem.a, problem.b, it))


class Polisher:
    def __init__(self, problem: Problem, rng: np.random.Generator) -> None:
        self.problem, self.rng = problem, rng
        self.label_b = np.zeros((problem.b.n,) * 2, np.uint8)
        self.label_b[*problem.b.edges.T] = self.label_b[*problem.b.edges.T[::-1]] = problem.labels[1] + 1

    def wander(self, partner: Ints, weight_ratios: Floats, prior: Floats32) -> tuple[Ints, Floats32]:
        """Sample the posterior near a matching. Returns the last sample, and each pair's share of all."""
        visits, logs = np.zeros((self.problem.a.n, self.problem.b.n), np.float32), prior * LN2
        for weight in (0.0, 1 / SWEEPS):
            land = self._landscape(partner, weight_ratios, logs)
            partner = self._sample(land, partner, np.ones(SWEEPS), visits, weight)
        return partner, visits

    def roam(self, partner: Ints, weight_ratios: Floats, prior: Floats32) -> Floats32:
        """Each pair's share of a wider sample: it is warmed now and then, so that small groups can move."""
        a, b, land = self.problem.a, self.problem.b, self._landscape(partner, weight_ratios, prior * LN2)
        visits, warm, edges = np.zeros((a.n, b.n), np.float32), WARM, matched_edges(a, b, partner)
        cycles = max(int(roaming_moves(a.n) / (4 * SWEEPS * a.n)), 2)
        for _ in range(cycles):
            other = self._sample(land, partner, np.linspace(warm, 1, 3 * SWEEPS))
            if matched_edges(a, b, other) > edges - np.sqrt(edges) / 2:
                partner = other
            else:  # it has begun to melt
                warm += (1 - warm) / 3
            partner = self._sample(land, partner, np.ones(SWEEPS), visits, 1 / (SWEEPS * cycles))
        return visits

    def quench(self, partner: Ints, weight_ratios: Floats, prior: Floats32) -> Ints:
        """A local search for more matched edges."""
        logs = prior * LN2
        for _ in range(2):  # the gain of an edge is fitted afresh each time
            land = self._landscape(partner, weight_ratios, logs)
            partner = self._sample(land, partner, np.full(SWEEPS, 3.0))
        return partner

    def recast(self, partner: Ints, weight_ratios: Floats, prior: Floats32) -> Ints:
        """Melt the parts that lose the most edges and cool them slowly, for as long as that gains any.

        Two cliques that have traded places cannot trade back one vertex at a time.
        """
        a, b, failures = self.problem.a, self.problem.b, 0
        partner, logs = self.quench(partner, weight_ratios, prior), prior * LN2
        for share in itertools.islice(itertools.cycle(MELTED_SHARES), 4 * MELTS):
            edges = matched_edges(a, b, partner)
            if edges == self.problem.most_edges or failures == MELTS:
                break
            worst = np.argsort(-lost_nearby(self.problem, partner))[: int(share * a.n) + 1]
            land = self._landscape(partner, weight_ratios, logs)
            land = land._replace(free=np.append(worst, np.arange(a.n, b.n)).astype(np.int32))
            heats = np.geomspace(*COOLING, 10 * SWEEPS) / max(self.problem.edge_gain(edges), 1)
            other = self._sample(land, partner, heats)
            partner, failures = (other, 0) if matched_edges(a, b, other) > edges else (partner, failures + 1)
        return partner

    def mend(self, partner: Ints, weight_ratios: Floats, beliefs: Floats32, prior: Floats32) -> Ints:
        """Among pairs that are about equally likely, choose those that keep edges together."""
        logs = np.log(beliefs + np.float32(1e-30)) * np.float32(MEND_TRUST)
        if prior.size:
            logs[prior[:-1, : logs.shape[1]] <= NEVER] = NEVER
        return self._sample(self._landscape(partner, weight_ratios, logs), partner, np.linspace(1, 3, SWEEPS))

    def _landscape(self, partner: Ints, ratios: Floats, prior: Floats32) -> Landscape:
        problem, a, b = self.problem, self.problem.a.half_edges, self.problem.b.half_edges
        gain = np.pad(
            problem.edge_gain(matched_edges(problem.a, problem.b, partner)) + np.log(ratios), ((0, 0), (1, 0))
        )
        start, label = np.pad(a.start, (0, problem.b.n - problem.a.n), "edge"), problem.labels[0][a.edge]
        everyone = np.arange(problem.b.n, dtype=np.int32)
        return Landscape(start, a.head, label, b.start, b.head, self.label_b, gain, prior, everyone)

    def _sample(
        self,
        land: Landscape,
        partner: Ints,
        heats: Floats,
        visits: Floats32 | None = None,
        weight: float = 0.0,
    ) -> Ints:
        whole = np.append(partner, np.setdiff1d(np.arange(self.problem.b.n), partner)).astype(np.int32)
        visits = np.empty((len(partner), 0), np.float32) if visits is None else visits
        sample(land, whole, heats, self.rng.integers(2**64, dtype=np.uint64), visits, weight)
        return whole[: len(partner)].astype(np.int64)


def roaming_moves(n: int) -> float:
    """A budget that stays well below the cost of the rounds."""
    return min(50 * n**2, 5e6)


def lost_nearby(problem: Problem, partner: Ints) -> Floats:
    """For each vertex of A, the share of the sparser graph's edges at or beside it that are not matched."""
    a, b = problem.a, problem.b
    degrees = a.degrees if len(a.edges) <= len(b.edges) else b.degrees[partner]
    kept = kept_degrees(a, b, partner)
    lost, total = (with_neighbours(a, it) for it in (degrees - kept, degrees + 0.5))
    return lost / (total + np.median(degrees))


def with_neighbours(graph: Graph, values: np.ndarray) -> Floats:
    return values + np.bincount(graph.edges.ravel(), values[graph.edges[:, ::-1].ravel()], graph.n)

"""From beliefs to one matching."""

from collections import Counter, defaultdict, deque

import numpy as np

from ..arrays import Floats, Floats32, Ints
from ..graphs.chance import matched_edges
from .problem import NEVER, Problem
from .sampler import Landscape, sample

SWEEPS = 200
MEND_TRUST = 5.0  # the power of the beliefs, as a prior for mending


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
        visits = np.zeros((self.problem.a.n, self.problem.b.n), np.float32)
        for weight in (0.0, 1 / SWEEPS):
            partner = self._sample(
                partner, weight_ratios, prior * np.float32(np.log(2)), np.ones(SWEEPS), visits, weight
            )
        return partner, visits

    def quench(self, partner: Ints, weight_ratios: Floats, prior: Floats32) -> int:
        """The matched edges that a local search reaches from here."""
        nowhere = np.empty((self.problem.a.n, 0), np.float32)
        for _ in range(2):  # the gain of an edge is fitted afresh each time
            partner = self._sample(
                partner, weight_ratios, prior * np.float32(np.log(2)), np.full(SWEEPS, 3.0), nowhere, 0.0
            )
        return matched_edges(self.problem.a, self.problem.b, partner)

    def mend(self, partner: Ints, weight_ratios: Floats, beliefs: Floats32, prior: Floats32) -> Ints:
        """Among pairs that are about equally likely, choose those that keep edges together."""
        logs = np.log(beliefs + np.float32(1e-30)) * np.float32(MEND_TRUST)
        if prior.size:
            logs[prior[:-1, : logs.shape[1]] <= NEVER] = NEVER
        return self._sample(partner, weight_ratios, logs, np.linspace(1, 3, SWEEPS), logs, 0.0)

    def _sample(
        self, partner: Ints, ratios: Floats, prior: Floats32, heats: Floats, visits: Floats32, weight: float
    ) -> Ints:
        problem, a, b = self.problem, self.problem.a.half_edges, self.problem.b.half_edges
        gain = np.pad(
            problem.edge_gain(matched_edges(problem.a, problem.b, partner)) + np.log(ratios), ((0, 0), (1, 0))
        )
        start = np.pad(a.start, (0, problem.b.n - problem.a.n), "edge")
        land = Landscape(start, a.head, problem.labels[0][a.edge], b.start, b.head, self.label_b, gain, prior)
        whole = np.concatenate((partner, np.setdiff1d(np.arange(problem.b.n), partner))).astype(np.int32)
        sample(land, whole, heats, self.rng.integers(2**64, dtype=np.uint64), visits, weight)
        return whole[: problem.a.n].astype(np.int64)

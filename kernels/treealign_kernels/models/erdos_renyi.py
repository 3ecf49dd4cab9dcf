"""The paper's main ensemble."""

import functools
from dataclasses import dataclass

import numpy as np

from ..arrays import Floats, Ints
from .distributions import poisson, times_log
from .model import ColouredEdges, ModelError
from .offspring import Offspring, law_of


def random_edges(n: int, chance: float, rng: np.random.Generator) -> Ints:
    """Each pair of vertices with this chance, in time proportional to the edges."""
    slots = n * (n - 1) // 2
    chosen = rng.choice(slots, rng.binomial(slots, min(chance, 1.0)), replace=False)
    # Slot k joins k mod n to the vertex 1 + k // n further round a circle; that lists each pair once.
    first = chosen % n
    return np.column_stack((first, (first + 1 + chosen // n) % n))


def coloured(
    edges: Ints, only_a: float, in_a: float, total: float, rng: np.random.Generator
) -> ColouredEdges:
    """An edge is in A with chance in_a / total, and in A alone with chance only_a / total."""
    colour = rng.random(len(edges)) * total
    return ColouredEdges(
        edges[colour < only_a], edges[colour >= in_a], edges[(colour >= only_a) & (colour < in_a)]
    )


@dataclass(frozen=True)
class ErdosRenyi:
    """Each pair of vertices is an edge of both graphs with chance λs/n, and of each alone with λ(1-s)/n."""

    lam: float
    s: float

    @property
    def key(self) -> tuple[float, float]:
        return self.lam, self.s

    @property
    def mean_degree(self) -> float:
        return self.lam

    @functools.cached_property
    def offspring(self) -> Offspring:
        alone = poisson(self.lam * (1 - self.s))
        law = law_of(np.einsum("a,b,c->abc", alone, alone, poisson(self.lam * self.s)))
        single = law_of(poisson(self.lam)[:, None, None])
        return Offspring(law, law, single, single)

    def check(self, n: int) -> None:
        if self.lam * (2 - self.s) > n:
            raise ModelError(
                f"lam: lam·(2 - s) must not exceed n, but lam = {self.lam:g}, s = {self.s:g} and n = {n}; "
                "lower lam or raise n"
            )

    def sample(self, n: int, rng: np.random.Generator) -> ColouredEdges:
        s = self.s
        return coloured(random_edges(n, self.lam * (2 - s) / n, rng), 1 - s, 1, 2 - s, rng)

    def log_weights(self, top_a: int, top_b: int) -> tuple[Floats, Floats]:
        """exp(λs) · (1-s)^(l+l′-2k) · (s/λ)^k"""
        a, b, k = np.ogrid[: top_a + 1, : top_b + 1, : min(top_a, top_b) + 1]
        logs = self.lam * self.s + times_log(a + b - 2 * k, 1 - self.s) + times_log(k, self.s / self.lam)
        logs = np.where(k <= np.minimum(a, b), logs, -np.inf)
        return logs, logs

    def log_single_weights(self, top: int) -> None:
        return None

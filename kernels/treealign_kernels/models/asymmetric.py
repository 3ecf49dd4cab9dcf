"""Erdős–Rényi pairs with unequal noise."""

import functools
import math
from dataclasses import dataclass

import numpy as np

from ..arrays import Floats
from .distributions import poisson, times_log
from .erdos_renyi import coloured, random_edges
from .model import ColouredEdges, ModelError
from .offspring import Offspring, law_of


@dataclass(frozen=True)
class Asymmetric:
    """A keeps each edge of an Erdős–Rényi parent with chance s_a, and B with chance s_b.

    With g = √(s_a·s_b) the parent has mean degree λ/g, so λ is the geometric mean of A's and B's.
    """

    lam: float
    s_a: float
    s_b: float

    @property
    def key(self) -> tuple[str, float, float, float]:
        return "asymmetric", self.lam, self.s_a, self.s_b

    @property
    def g(self) -> float:
        return math.sqrt(self.s_a) * math.sqrt(self.s_b)

    @property
    def degrees(self) -> tuple[float, float, float]:
        """The mean number of a vertex's edges in A alone, in B alone and in both."""
        parent = self.lam / self.g
        return parent * self.s_a * (1 - self.s_b), parent * self.s_b * (1 - self.s_a), self.lam * self.g

    @property
    def mean_degree(self) -> float:
        only_a, only_b, both = self.degrees
        return (only_a + only_b) / 2 + both

    @functools.cached_property
    def offspring(self) -> Offspring:
        only_a, only_b, both = self.degrees
        law = law_of(np.einsum("a,b,c->abc", poisson(only_a), poisson(only_b), poisson(both)))
        single_a, single_b = (law_of(poisson(alone + both)[:, None, None]) for alone in (only_a, only_b))
        return Offspring(law, law, single_a, single_b)

    def check(self, n: int) -> None:
        if sum(self.degrees) > n:
            raise ModelError(
                f"lam: with lam = {self.lam:g}, s_a = {self.s_a:g} and s_b = {self.s_b:g} a vertex has "
                f"{sum(self.degrees):.3g} edges in the two graphs, and n = {n}; lower lam or raise n"
            )

    def sample(self, n: int, rng: np.random.Generator) -> ColouredEdges:
        only_a, only_b, both = self.degrees
        total = only_a + both + only_b
        return coloured(random_edges(n, total / n, rng), only_a, only_a + both, total, rng)

    def log_weights(self, top_a: int, top_b: int) -> tuple[Floats, Floats]:
        """exp(λg) · (1-s_b)^(l-k) · (1-s_a)^(l′-k) · (g/λ)^k"""
        a, b, k = np.ogrid[: top_a + 1, : top_b + 1, : min(top_a, top_b) + 1]
        unmatched = times_log(a - k, 1 - self.s_b) + times_log(b - k, 1 - self.s_a)
        logs = self.lam * self.g + unmatched + times_log(k, self.g / self.lam)
        logs = np.where(k <= np.minimum(a, b), logs, -np.inf)
        return logs, logs

    def log_single_weights(self, top: int) -> None:
        return None

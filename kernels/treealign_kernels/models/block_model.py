"""Pairs whose parent is a stochastic block model."""

from dataclasses import dataclass

import numpy as np

from .approximated import Approximated
from .erdos_renyi import ErdosRenyi, coloured, random_edges
from .model import ColouredEdges, ModelError
from .offspring import Offspring


@dataclass(frozen=True)
class BlockModel(Approximated):
    """Vertex i is in group i mod `groups`. The chances of ErdosRenyi(lam, s) are multiplied by
    1 + (groups - 1)·contrast within a group and by 1 - contrast between two, which keeps the mean degree."""

    lam: float
    s: float
    contrast: float
    groups: int

    @property
    def key(self) -> tuple[str | float, ...]:
        return "blocks", self.lam, self.s, self.contrast, self.groups

    @property
    def scoring_law(self) -> ErdosRenyi:
        return ErdosRenyi(self.lam, self.s)

    @property
    def scored_with(self) -> str:
        return "the same lam and s, which ignores the groups"

    @property
    def offspring(self) -> Offspring:
        """All groups have the same degrees, so trees that do not show the groups are Erdős–Rényi ones."""
        return self.scoring_law.offspring

    def _chances(self, n: int) -> tuple[float, float]:
        """Of an edge in either graph: within a group, and between two."""
        plain = self.lam * (2 - self.s) / n
        return plain * max(1 + (self.groups - 1) * self.contrast, 0), plain * (1 - self.contrast)

    def check(self, n: int) -> None:
        if self.groups > n:
            raise ModelError(f"groups: {self.groups} groups need more than n = {n} vertices; raise n")
        if max(self._chances(n)) > 1:
            raise ModelError(
                f"lam: with lam = {self.lam:g}, contrast = {self.contrast:g} and n = {n} an edge would have "
                "a chance above 1; lower lam or raise n"
            )

    def sample(self, n: int, rng: np.random.Generator) -> ColouredEdges:
        within, between = self._chances(n)
        anywhere = random_edges(n, between, rng)
        parts = [anywhere[(anywhere[:, 0] - anywhere[:, 1]) % self.groups != 0]]
        for group in range(self.groups):
            members = np.arange(group, n, self.groups)
            parts.append(members[random_edges(len(members), within, rng)])
        return coloured(np.concatenate(parts), 1 - self.s, 1, 2 - self.s, rng)

"""How many children a vertex has, in one tree of a pair and in both."""

from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Indices

NEGLIGIBLE = 1e-19  # far below what a 53-bit uniform number can resolve


class Law(NamedTuple):
    """A law of the children of a vertex: counts[k] = (in A alone, in B alone, in both)."""

    cumulative: Floats
    counts: Indices

    @property
    def chances(self) -> Floats:
        return np.diff(self.cumulative, prepend=0.0)


class Offspring(NamedTuple):
    root: Law
    shared: Law  # below an edge of both trees
    single: Law  # below an edge of A alone
    single_b: Law  # below an edge of B alone, with its own children in the first column

    @property
    def top_degree(self) -> int:
        return max(int((law.counts[:, :2] + law.counts[:, 2:]).max()) for law in self)


def law_of(chances: Floats) -> Law:
    """From an array indexed by the three counts."""
    counts = np.argwhere(chances > NEGLIGIBLE)
    cumulative = np.cumsum(chances[tuple(counts.T)])
    return Law(cumulative / cumulative[-1], np.ascontiguousarray(counts, np.int32))

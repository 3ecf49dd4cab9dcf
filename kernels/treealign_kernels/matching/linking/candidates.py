"""The pairs that are weighed, and the best few of each vertex."""

from typing import NamedTuple

import numpy as np

from ...arrays import Floats, Indices, Ints
from ...compiled.jit import hot_entry


class Candidates(NamedTuple):
    """Distinct pairs, in rising order."""

    rows: Indices
    cols: Indices
    sizes: tuple[int, int]

    @classmethod
    def of(cls, pairs: Ints, sizes: tuple[int, int]) -> "Candidates":
        return cls(pairs[:, 0].astype(np.int32), pairs[:, 1].astype(np.int32), sizes)

    def select(self, which: np.ndarray) -> "Candidates":
        return Candidates(self.rows[which], self.cols[which], self.sizes)

    def best(self, values: Floats, count: int) -> list[Indices]:
        """Return, for A and for B, the places of each vertex's `count` highest values in falling order.

        Where a vertex has fewer pairs, the place is -1.
        """
        places = [np.full((n, count), -1, np.int32) for n in self.sizes]
        for ends, own in zip((self.rows, self.cols), places, strict=True):
            _insert_in_order(ends, np.ascontiguousarray(values, float), own)
        return places

    def totals(self, values: Floats) -> list[Floats]:
        """Return the sum of these values at each vertex of A, and of B."""
        return [
            np.bincount(ends, values, n).astype(float)
            for ends, n in zip((self.rows, self.cols), self.sizes, strict=True)
        ]


@hot_entry
def _insert_in_order(ends: Indices, values: Floats, places: Indices) -> None:
    for p in range(len(ends)):
        v, k = ends[p], places.shape[1] - 1
        if places[v, k] < 0 or values[p] > values[places[v, k]]:
            while k and (places[v, k - 1] < 0 or values[p] > values[places[v, k - 1]]):
                places[v, k], k = places[v, k - 1], k - 1
            places[v, k] = p

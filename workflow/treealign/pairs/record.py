"""An alignment by the numbers of its vertices, with all that a table or a page needs."""

import math
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from treealign_kernels.arrays import Floats, Ints

if TYPE_CHECKING:
    from ..inputs.labelled import LabelledGraph

MOST_DECIDING = 5  # vertices that are named; any one will do, and the reader may know only some


class Record(NamedTuple):
    a: "LabelledGraph"
    b: "LabelledGraph"
    partners: Ints  # (vertices of A, candidates), best first; -1 where there are no more
    chances: Floats  # likewise; 0 where there are no more
    seeds: Ints  # rows of (vertex of A, vertex of B)
    contradicted: Ints  # the seeds that the graphs speak against
    types: dict[str, tuple[str, float]]
    attributes: dict[str, float]
    files: tuple[Path | None, ...] = (None, None)  # that it was read from: A's, B's, and then any others
    score: float = math.nan
    rivals: Sequence[tuple[Ints, float]] = ()  # each vertex's partner or -1, and the score
    trace: Sequence[tuple[str, float, float, float]] = ()  # as in `Alignment.trace`

    def disputed(self) -> Ints:
        """The vertices of A that the best rival gives another partner."""
        return np.flatnonzero(self.partners[:, 0] != self.rivals[0][0]) if self.rivals else np.empty(0, int)

    def deciding(self) -> Ints:
        """A few vertices whose true partner rules out the most rivals; then those with the most edges."""
        own, rows = self.partners[:, 0], self.disputed()
        ruled_out = sum(((other >= 0) & (other != own))[rows].astype(int) for other, _ in self.rivals)
        weight = self.a.graph.degrees[rows] * self.chances[rows, 0]
        return rows[np.lexsort((-weight, -ruled_out))[:MOST_DECIDING]] if len(rows) else rows

"""The scores of a few classes of A, as a round hands them on."""

from typing import NamedTuple

import numpy as np

from ..arrays import Floats
from ..blocks.messages import pack_row
from ..compiled.jit import entry


class Tile(NamedTuple):
    """Row k of `scores` is that of A's class first + k. It is packed, unless is_plain[k].

    Packing costs a tenth of a sparse round, and most observers need only a few scores of each row.
    """

    first: int
    scores: Floats
    is_plain: np.ndarray

    @property
    def classes(self) -> slice:
        return slice(self.first, self.first + len(self.scores))

    def packed(self) -> Floats:
        """Every score."""
        _pack_rows(self.scores, self.is_plain)
        return self.scores


@entry
def _pack_rows(scores: Floats, is_plain: np.ndarray) -> None:
    for k in range(len(scores)):
        if is_plain[k]:
            pack_row(scores, k * scores.shape[1], scores.shape[1])
            is_plain[k] = False

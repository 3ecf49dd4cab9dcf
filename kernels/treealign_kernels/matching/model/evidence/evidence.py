"""The one interface between a source of evidence and the search."""

from abc import ABC, abstractmethod
from typing import NamedTuple, Self

import numpy as np

from ....arrays import Floats32, Ints, Whole
from .fields import Fields

NO_PAIRS = np.empty((0, 2), np.int64)
NEVER = -1e4  # the ln ratio of a pair that is ruled out


class Listing(NamedTuple):
    """The ln ratio of (i, j) is shift_a[i] + shift_b[j], plus its `log_odds` if it is among the `pairs`."""

    pairs: Ints  # rows of (vertex of A, vertex of B), in rising order
    log_odds: Floats32
    shift_a: Floats32
    shift_b: Floats32


class Evidence(ABC):
    """A value that never changes: what one source says of each pair, under some fit.

    Its ratio is P(what is seen | partners) / P(what is seen | strangers), so its mean over strangers is 1.
    """

    name: str
    learnt = True  # else the user has stated its worth, and no start ignores it

    @abstractmethod
    def refit(self, rows: Whole, cols: Whole) -> Self:
        """Fitted to these pairs alone. With none, it is the first guess."""

    @abstractmethod
    def log_ratios(self, rows: Whole, cols: Whole) -> Floats32:
        """ln of the ratio of each pair."""

    @abstractmethod
    def form(self) -> Fields | Listing:
        """The same ratios, as the kernels read them. It also proposes pairs: the nearest, or those listed."""

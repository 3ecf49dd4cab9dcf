"""Odds that the user has stated for some pairs."""

from typing import Self

import numpy as np

from ....arrays import Floats, Floats32, Ints, Whole
from .evidence import NEVER, Evidence, Listing


class StatedOdds(Evidence):
    """Odds are divided by their mean, so that favouring pairs does not make partners as such likelier."""

    name, learnt = "prior", False

    def __init__(self, pairs: Ints, odds: Floats, sizes: tuple[int, int]) -> None:
        self.codes, first = np.unique(pairs @ [sizes[1], 1], return_index=True)
        with np.errstate(divide="ignore"):
            log_odds = np.maximum(np.log(odds[first]), NEVER).astype(np.float32)
        shifts = [
            -0.5 * np.log((1 + np.bincount(ends, odds - 1, n) / others).clip(1 / others)).astype(np.float32)
            for ends, n, others in zip(pairs.T, sizes, sizes[::-1], strict=True)
        ]
        self.listing = Listing(pairs[first], log_odds, *shifts)

    def refit(self, rows: Whole, cols: Whole) -> Self:
        return self

    def log_ratios(self, rows: Whole, cols: Whole) -> Floats32:
        _, log_odds, shift_a, shift_b = self.listing
        wanted = rows.astype(np.int64) * len(shift_b) + cols
        place = np.searchsorted(self.codes, wanted).clip(max=len(self.codes) - 1)
        return shift_a[rows] + shift_b[cols] + log_odds[place] * (self.codes[place] == wanted)

    def form(self) -> Listing:
        return self.listing

"""A value on which partners must agree."""

from collections.abc import Sequence
from typing import NamedTuple, Self

import numpy as np

from ....arrays import Floats32, Ints, Whole
from .evidence import NEVER, Evidence, Posed
from .fields import BINS, one_field


class Rule(NamedTuple):
    name: str
    codes: Sequence[Ints]  # of A and of B: equal values have equal codes; -1 is missing, and agrees with all

    def evidence(self, posed: Posed) -> Evidence:
        return Agreement(self.name, posed.both(self.codes))


class Agreement(Evidence):
    """An equal value v is worth 1 / share(v), and an unequal one nothing."""

    learnt = False

    def __init__(self, name: str, codes: Sequence[Ints]) -> None:
        size = max(side.max() for side in codes) + 1
        share_a, share_b = (
            np.bincount(side[side >= 0], minlength=size) / np.sum(side >= 0) for side in codes
        )
        equal = -0.5 * np.log(share_a * share_b + 1e-24)
        self.name = name
        self.fields = one_field(codes)._replace(
            equal=equal[codes[0], None].astype(np.float32), apart=np.full((1, BINS), 2 * NEVER, np.float32)
        )

    def refit(self, rows: Whole, cols: Whole) -> Self:
        return self

    def likeness(self, rows: Whole, cols: Whole) -> Floats32:
        return super().likeness(rows, cols).clip(0)

"""Pairs of labels, A's first, as a file or an object lists them."""

from typing import Any, NamedTuple

from treealign_kernels.arrays import Floats, Ints

VALUED = ("prior", "similarity")  # the purposes that have numbers; the others are seeds, forbidden and truth


class LabelPairs(NamedTuple):
    source: str
    a: Any  # arrays of labels
    b: Any
    values: Floats | None = None
    lines: Ints | None = None
    column: str = "score"  # the name of the values
    either_way: bool = False  # the format does not say which side is A
    sides: Ints | None = None  # 1 or 2 for each pair, or 0, if a column gives the kind of its vertices

    def where(self, row: int) -> str:
        return self.source if self.lines is None else f"{self.source}, line {self.lines[row]}"

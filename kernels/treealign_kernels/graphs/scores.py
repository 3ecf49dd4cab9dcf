"""What can be read off the scores of one round, without the truth."""

import numpy as np

from ..arrays import Floats
from ..compiled.jit import entry
from ..compiled.numbers import LARGEST, ZERO, unpack_logs
from ..compiled.vectors import LANES, at_least, lane_sum, larger, largest_lane, load, multiply_add, splat
from .schedule import ColumnPlan, RowPlan

TIE = 1e-12  # scores whose logarithms differ by less, relative to max(1, |log2 L|), are tied


def check_range(largest: float) -> None:
    if largest > LARGEST:
        raise OverflowError("even ln L is beyond the range of a double at this depth; use a smaller depth")


class Matrix:
    """Every score."""

    def __init__(self, rows: RowPlan, side: ColumnPlan) -> None:
        self.class_of, self.place_of = rows.class_of, side.place_of
        self.by_class = np.empty((len(rows.start) - 1, len(side.place_of)))

    def __call__(self, first: int, scores: Floats) -> None:
        check_range(scores.max())
        self.by_class[first : first + len(scores)] = unpack_logs(scores)[:, self.place_of]

    def log_scores(self) -> Floats:
        return self.by_class[self.class_of]


class Argmax:
    """For each class of A: the best packed score, the least one tied with it, and how many vertices tie."""

    def __init__(self, rows: RowPlan, side: ColumnPlan) -> None:
        self.vertices = np.bincount(side.place_of, minlength=len(side.columns.degree)).astype(float)
        self.table = np.empty((3, len(rows.start) - 1))
        self.best, self.cutoff, self.ties = self.table

    def __call__(self, first: int, scores: Floats) -> None:
        check_range(_find_best(scores, self.vertices, first, self.table))


@entry
def _find_best(scores: Floats, vertices: Floats, first: int, out: Floats) -> float:
    places, largest = scores.shape[1], 0.0
    for k in range(len(scores)):
        top, ties = splat(ZERO), splat(0.0)
        for at in range(0, places, LANES):
            top = larger(top, load(scores, k * places + at))
        best = largest_lane(top)
        cutoff = best - TIE * max(1.0, abs(best)) if best > -LARGEST else ZERO
        for at in range(0, places, LANES):
            ties = multiply_add(at_least(load(scores, k * places + at), cutoff), load(vertices, at), ties)
        out[0, first + k], out[1, first + k], out[2, first + k] = best, cutoff, lane_sum(ties)
        largest = max(largest, best)
    return largest

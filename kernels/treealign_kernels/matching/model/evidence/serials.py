"""Recognise a column that only counts the rows. Two unrelated tables agree on it as well as related ones."""

from collections.abc import Sequence

import numpy as np

from ....arrays import Floats

# So many values one step from the next, or half of all, show a count. Measurements as dense would repeat.
FEWEST_STEPS = 10
MOST_REPEATED = 0.02  # values, for each such step; measurements have about one for every two
BEYOND_CHANCE = 2.0  # times as many equal values as a shift by one step gives, from which they are real keys


def is_serial(values: Sequence[Floats]) -> bool:
    """Whether each side's numbers are a count, or what is left of one, and agree no more than counts do."""
    sides = [np.sort(side[~np.isnan(side)]) for side in values]
    for side in sides:
        gaps = np.diff(side)
        step = gaps[gaps > 0].min(initial=np.inf)
        steps = np.count_nonzero(np.isclose(gaps, step, rtol=1e-3, atol=0))
        if steps < max(min(FEWEST_STEPS, len(side) / 2), 2) or np.sum(gaps == 0) > MOST_REPEATED * steps:
            return False
    ours, theirs = (np.rint((side - sides[1][0]) / step) for side in sides)
    return bool(np.isin(ours, theirs).sum() <= BEYOND_CHANCE * np.isin(ours + 1, theirs).sum() + 2)

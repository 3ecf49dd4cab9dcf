"""A score speaks of a listed pair by its size, and by how many other scores of its vertices come near it."""

import numpy as np

from treealign_kernels.arrays import Floats32, Ints
from treealign_kernels.matching.method import SCORE_NATS, Clue

SCORE_KNOTS = (0.0, 0.2, 0.4, 0.6, 0.75, 0.9, 0.99, 1.0)  # the last piece sets an equal value apart
CROWD_KNOTS = (0.0, 0.3, 0.6, 1.0)
SHARPNESS = 8.0  # of the soft maximum of a vertex's other scores


def clues_of(pairs: Ints, scores: Floats32, say: float = 1.0) -> list[Clue]:
    """Make two clues for each listed pair: its score, and the crowd of scores that compete with it.

    `scores` run from 0 to 1, and higher is better. `say` is their share in the first guess.

    The *crowd* is ln(1 + Σ e^(sharpness · score)) over the other pairs of a vertex, scaled to end near 1.
    """
    weights = np.exp(SHARPNESS * scores)
    ours, theirs = (np.log1p((np.bincount(ends, weights)[ends] - weights).clip(0)) for ends in pairs.T)
    return [
        Clue.of(scores, SCORE_KNOTS, say * SCORE_NATS),
        Clue.of((ours + theirs) / (2 * (SHARPNESS + 2)), CROWD_KNOTS, -say * SCORE_NATS / 2),
    ]

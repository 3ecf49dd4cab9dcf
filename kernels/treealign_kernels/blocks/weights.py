"""What a model contributes to a block: a weight for each pair of degrees and size of matching."""

import numpy as np

from ..arrays import Floats
from ..compiled.numbers import ZERO, pack_logs

SCORE, CAVITY = 0, 1


def weight_table(log_score: Floats, log_cavity: Floats) -> Floats:
    """Pack two tables [degree in A, degree in B, size] as [degree in A, size, kind, 1 + degree in B]."""
    rows, cols, sizes = log_score.shape
    table = np.full((rows, sizes, 2, cols + 1), ZERO)
    table[:, :, SCORE, 1:] = pack_logs(log_score).swapaxes(1, 2)
    table[1:, :, CAVITY, 2:] = pack_logs(log_cavity[:-1, :-1]).swapaxes(1, 2)
    return table

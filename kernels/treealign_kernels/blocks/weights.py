"""What a model contributes to a block: a weight for each pair of degrees and size of matching."""

import functools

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


def times_log(count: np.ndarray, x: float) -> Floats:
    """count · ln x, where 0 · ln 0 is 0."""
    return count * np.log(x) if x > 0 else np.where(count > 0, -np.inf, 0.0)


def poisson_log_weights(lam: float, s: float, top_a: int, top_b: int) -> Floats:
    """ln of exp(λs) · (1-s)^(l+l'-2k) · (s/λ)^k, for degrees l <= top_a and l' <= top_b."""
    a, b, k = np.ogrid[: top_a + 1, : top_b + 1, : min(top_a, top_b) + 1]
    logs = lam * s + times_log(a + b - 2 * k, 1 - s) + times_log(k, s / lam)
    return np.where(k <= np.minimum(a, b), logs, -np.inf)


@functools.lru_cache(maxsize=64)
def poisson_weights(lam: float, s: float, top_a: int, top_b: int) -> Floats:
    logs = poisson_log_weights(lam, s, top_a, top_b)
    return weight_table(logs, logs)

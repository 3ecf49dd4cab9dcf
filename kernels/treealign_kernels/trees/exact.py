"""What is known exactly about the tree problem."""

import functools
import math

import numpy as np

from ..arrays import Floats
from ..blocks.weights import poisson_log_weights

OTTER = 0.3383218568992077  # α: below s = √α, KL stays bounded for every λ


@functools.lru_cache(maxsize=8)
def depth_one_logs(lam: float, s: float, top: int) -> Floats:
    """ln L_1 for each pair of degrees up to `top`. With all entries 1, Z_k is k! C(l, k) C(l', k)."""
    a, b, k = np.ogrid[: top + 1, : top + 1, : top + 1]
    factorial = np.array([math.lgamma(count + 1) for count in range(top + 1)])
    matchings = factorial[a] - factorial[abs(a - k)] + factorial[b] - factorial[abs(b - k)] - factorial[k]
    return np.logaddexp.reduce(poisson_log_weights(lam, s, top, top) + matchings, axis=2)

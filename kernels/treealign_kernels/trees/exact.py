"""What is known exactly about the tree problem."""

import numpy as np

from ..arrays import Floats
from ..models.distributions import log_choose, log_factorial
from ..models.model import EdgeLaw

# Otter's constant α. Below s = √α, KL stays bounded for every λ, and the threshold tends to √α as λ grows:
# Ganassali, Massoulié and Semerjian, arXiv 2209.13723.
OTTER = 0.3383218568992077


def depth_one_logs(law: EdgeLaw, top: int) -> Floats:
    """ln L_1 for each pair of degrees up to `top`. With all entries 1, Z_k is k! C(l, k) C(l′, k)."""
    a, b, k = np.ogrid[: top + 1, : top + 1, : top + 1]
    matchings = log_choose(a, k) + log_choose(b, k) + log_factorial(k)
    logs = np.logaddexp.reduce(law.log_weights(top, top)[0] + matchings, axis=2)
    if (singles := law.log_single_weights(top)) is not None:
        degree = np.logaddexp.reduce(singles[0] + log_choose(a, k)[:, 0], axis=1)
        degree[degree == -np.inf] = 0.0
        logs -= degree[:, None] + degree
    return logs


def first_kl(law: EdgeLaw) -> float:
    """KL_1 without weights: the mutual information of the two degrees of the root."""
    root = law.offspring.root
    only_a, only_b, both = root.counts.T
    logs = depth_one_logs(law, law.offspring.top_degree)
    return float(np.sum(root.chances * logs[only_a + both, only_b + both]))

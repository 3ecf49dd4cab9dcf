"""Small tables of counting laws. scipy.stats has them too, but takes a second to import."""

import math

import numpy as np

from ..arrays import Floats, Ints

NEGLIGIBLE = 1e-30


def log_factorial(counts: Ints) -> Floats:
    """0 for a negative count, which the caller masks."""
    table = np.array([math.lgamma(k + 1) for k in range(int(np.max(counts, initial=0)) + 1)])
    return table[np.maximum(counts, 0)]


def log_choose(n: Ints, k: Ints) -> Floats:
    return log_factorial(n) - log_factorial(k) - log_factorial(n - k)


def times_log(count: Ints, x: float) -> Floats:
    """count · ln x, where 0 · ln 0 is 0."""
    return count * np.log(x) if x > 0 else np.where(count > 0, -np.inf, 0.0)


def log(chances: Floats) -> Floats:
    with np.errstate(divide="ignore"):
        return np.log(chances)


def poisson(mean: float, at_least: int = 1) -> Floats:
    """The Poisson law as far as it is not negligible, and `at_least` entries long."""
    counts = np.arange(max(int(mean + 12 * math.sqrt(mean)) + 40, at_least))
    chances = np.exp(times_log(counts, mean) - mean - log_factorial(counts))
    return chances[: max(np.flatnonzero(chances > NEGLIGIBLE)[-1] + 1, at_least)]


def binomial(trials: int, chance: float) -> Floats:
    k = np.arange(trials + 1)
    return np.exp(log_choose(np.array(trials), k) + times_log(k, chance) + times_log(trials - k, 1 - chance))

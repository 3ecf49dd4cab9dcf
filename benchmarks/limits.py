"""What one core of this machine can do at most."""

import numba
import numpy as np

from timing import seconds
from treealign_kernels.arrays import Floats
from treealign_kernels.compiled.threads import Team
from treealign_kernels.compiled.vectors import LANES, lane_sum, load, multiply_add, splat, store


@numba.njit(nogil=True)
def _multiply_adds(steps: int, x: float) -> float:
    a, b, c, d = splat(x), splat(x + 1), splat(x + 2), splat(x + 3)  # independent chains hide the latency
    e, f, g, h, half = splat(x + 4), splat(x + 5), splat(x + 6), splat(x + 7), splat(x / 2)
    for _ in range(steps):
        a, b = multiply_add(a, half, half), multiply_add(b, half, half)
        c, d = multiply_add(c, half, half), multiply_add(d, half, half)
        e, f = multiply_add(e, half, half), multiply_add(f, half, half)
        g, h = multiply_add(g, half, half), multiply_add(h, half, half)
    return lane_sum(multiply_add(multiply_add(a, b, c), multiply_add(d, e, f), multiply_add(g, h, h)))


@numba.njit
def _update(data: Floats) -> None:
    for at in range(0, len(data), LANES):
        store(data, at, multiply_add(load(data, at), 0.5, 0.5))


def vector_multiply_adds() -> float:
    """Per second."""
    return 8e7 / min(seconds(lambda: _multiply_adds(10**7, 1.0)) for _ in range(6))


def vector_updates() -> float:
    """Vectors read from main memory and written back, per second."""
    data = np.ones(1 << 26)
    return len(data) / LANES / min(seconds(lambda: _update(data)) for _ in range(4))


def two_threads() -> float:
    """How much faster two threads are than one just now, on work that shares nothing."""
    _multiply_adds(1, 1.0)

    def run(threads: int) -> None:
        with Team(threads) as team:
            team.share(range(100), lambda *_: _multiply_adds(3 * 10**6, 1.0))

    return seconds(lambda: run(1)) / seconds(lambda: run(2))

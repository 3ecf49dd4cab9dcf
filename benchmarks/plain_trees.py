"""The tree kernel's baseline: the recursion as written, compiled, with nothing shared.

It works in plain doubles with no protection of their range, which only flatters it.
"""

import math

import numba
import numpy as np

from treealign_kernels.arrays import Floats, Indices
from treealign_kernels.compiled.random import sample_stream
from treealign_kernels.models.offspring import Offspring
from treealign_kernels.trees.sampling import sample_pair


@numba.njit(error_model="numpy", _nrt=False)
def likelihood(
    a: Indices, b: Indices, u: int, v: int, depth: int, factor: Floats, gain: float, work: Floats, at: int
) -> float:
    """L of the subtrees at u and v. factor[l + l'] is exp(λs) (1-s)^(l+l'); gain is s / (λ (1-s)²)."""
    rows, cols = a[u + 1] - a[u], b[v + 1] - b[v]
    short, long = min(rows, cols), max(rows, cols)
    if short == 0:
        return factor[long]
    sums = at + short
    work[sums] = 1.0
    for used in range(1, 1 << short):
        work[sums + used] = 0.0
    for r in range(long):
        for c in range(short):
            x, y = (a[u] + r, b[v] + c) if rows >= cols else (a[u] + c, b[v] + r)
            below = (
                likelihood(a, b, x, y, depth - 1, factor, gain, work, sums + (1 << short))
                if depth > 1
                else 1.0
            )
            work[at + c] = gain * below
        for used in range((1 << short) - 1, 0, -1):
            for c in range(short):
                if used >> c & 1:
                    work[sums + used] += work[sums + (used ^ 1 << c)] * work[at + c]
    total = 0.0
    for used in range(1 << short):
        total += work[sums + used]
    return factor[rows + cols] * total


@numba.njit
def log_likelihoods(
    offspring: Offspring, key: np.uint64, lam: float, s: float, depth: int, count: int
) -> Floats:
    """ln L of the kernel's own samples at every depth, as (count, depth)."""
    out, work = np.empty((count, depth)), np.empty(1 << 20)
    factor, gain = math.exp(lam * s) * (1 - s) ** np.arange(100), s / (lam * (1 - s) ** 2)
    for i in range(count):
        a, b, _ = sample_pair(offspring, sample_stream(key, i), np.empty(depth, np.int32))
        for d in range(depth):
            out[i, d] = math.log(likelihood(a.start, b.start, 0, 0, d + 1, factor, gain, work, 0))
    return out

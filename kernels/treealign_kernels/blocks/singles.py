"""The single-graph messages of a general degree law, and the rescaling that goes with them.

A subtree has a chance m̂ below a shared edge and m̃ below an edge of its own graph alone. Pair messages
are kept divided by both trees' m̃, so that leaving a child unmatched has weight 1, as for Poisson
degrees. Where m̃ is 0 they are divided by m̂ instead, and the child is *forced*: it must be matched.
"""

from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Indices
from ..compiled.jit import hot, kernel
from ..compiled.numbers import ZERO, packed_of, packed_product
from ..compiled.vectors import LANES, gather, load, store
from ..graph.classes import Classes

ROOT, SHARED, SINGLE = 0, 1, 2


class Singles(NamedTuple):
    """For each class of subtree."""

    log_shared: Floats  # ln of m̂ over the divisor
    skip: Floats  # packed m̃ over the divisor: 1, or 0 if forced
    scale: Floats  # packed: what turns the sum over the block's matchings into the stored message


@kernel
def plain_singles(count: int) -> Singles:
    """At the cut, and everywhere for Poisson degrees."""
    return Singles(np.zeros(count), np.zeros(count), np.zeros(count))


@kernel
def next_singles(classes: Classes, below: Singles, weights: Floats, root: bool) -> Singles:
    """`weights` is EdgeLaw.log_single_weights, or empty. A root's divisor is the tree's own chance."""
    out = plain_singles(classes.size[0])
    sums = np.empty(weights.shape[2] + 1)  # by the number of shared children
    for k in range(classes.size[0] if weights.size else 0):
        degree, sums[0] = classes.start[k + 1] - classes.start[k], 0.0
        for done in range(degree):
            child, sums[done + 1] = classes.children[classes.start[k] + done], -np.inf
            for size in range(done + 1, -1, -1):
                unshared = sums[size] if below.skip[child] == 0.0 else -np.inf
                sums[size] = (
                    np.logaddexp(unshared, sums[size - 1] + below.log_shared[child]) if size else unshared
                )
        shared, single = -np.inf, -np.inf
        for size in range(degree + 1):
            shared = np.logaddexp(shared, sums[size] + weights[SHARED, degree, size])
            single = np.logaddexp(single, sums[size] + weights[ROOT if root else SINGLE, degree, size])
        divisor = single if single > -np.inf else shared if shared > -np.inf else 0.0
        out.log_shared[k], out.scale[k] = shared - divisor, packed_of(-divisor)
        out.skip[k] = 0.0 if single > -np.inf else ZERO
    return out


@hot
def rescale(
    data: Floats, row: int, scale: float, scales: Floats, ratios: Floats, ratio_row: int, labels: Indices
) -> None:
    """data[row + k] *= scale · scales[k] · ratios[ratio_row + labels[k]], packed.

    A negative `ratio_row` leaves the ratios out.
    """
    for at in range(LANES, len(scales), LANES):
        factor = packed_product(scale, load(scales, at))
        if ratio_row >= 0:
            factor = packed_product(factor, gather(ratios, ratio_row, labels, at))
        store(data, row + at, packed_product(factor, load(data, row + at)))

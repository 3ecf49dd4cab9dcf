"""Edge weights for a sampled pair of trees. The law is Python code, so this runs outside the kernels."""

import numpy as np

from ..arrays import Indices
from ..compiled.numbers import pack_logs
from ..models.model import WeightLaw
from .likelihood import Ratios
from .sampling import TooLargeError, Tree

MOST_RATIOS = 1 << 25


def add_weights(
    a: Tree, b: Tree, twins: Indices, law: WeightLaw, rng: np.random.Generator
) -> tuple[Tree, Tree, Ratios]:
    """Label each vertex by the weight of the edge above it. Generations draw in turn, as the trees did."""
    labels_a, labels_b = np.zeros(a.level[-1], np.int32), np.zeros(b.level[-1], np.int32)
    partner = np.full(b.level[-1], -1)
    partner[twins[:, 1]] = twins[:, 0]
    data, starts, size, count = [np.zeros(1)], [np.zeros(1, np.int64)], 1, 1
    for k in range(1, len(a.level) - 1):
        here_a, here_b = slice(*a.level[k : k + 2]), slice(*b.level[k : k + 2])
        size_a, partners = here_a.stop - here_a.start, partner[here_b]
        if not size_a or not len(partners):
            break
        drawn = law.draw(rng, size_a + len(partners))
        weights_b = np.where(
            partners < 0, drawn[1, size_a:], drawn[1, np.maximum(partners - here_a.start, 0)]
        )
        values_a, labels_a[here_a] = np.unique(drawn[0, :size_a], return_inverse=True)
        values_b, labels_b[here_b] = np.unique(weights_b, return_inverse=True)
        labels_a[here_a] += count
        starts.append(size + np.arange(len(values_a)) * len(values_b))
        size, count = size + len(values_a) * len(values_b), count + len(values_a)
        if size > MOST_RATIOS:
            raise TooLargeError("a sampled pair has over 33 million pairs of weights; use a smaller depth")
        data.append(pack_logs(law.log_ratios(values_a, values_b)).ravel())
    return (
        a._replace(label=labels_a),
        b._replace(label=labels_b),
        Ratios(np.concatenate(data), np.concatenate(starts)),
    )

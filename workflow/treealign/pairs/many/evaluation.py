"""Measure an alignment of many graphs against the true things."""

import itertools

import numpy as np

from treealign_dashboards.many import Accuracy
from treealign_kernels.arrays import Ints

from .consensus import looked_up
from .things import Things


def accuracy_of(things: Things, truth: Ints) -> Accuracy:
    """Count the pairs of each two graphs. `truth` has a row for each true thing, with -1 for a gap."""
    count, present = len(things.graphs), things.members >= 0
    found = looked_up([one.things for one in things.placements], truth)
    right, true = np.zeros((2, count), int)
    unseeded = np.zeros(3, int)  # the pairs that are right, that were made, and that are true
    for i, j in itertools.combinations(range(count), 2):
        listed, seeds = (truth[:, [i, j]] >= 0).all(1), things.seeds[(things.seeds[:, [i, j]] >= 0).all(1), i]
        hits, scored = listed & (found[:, i] == found[:, j]), listed & ~np.isin(truth[:, i], seeds)
        right[[i, j]] += hits.sum()
        true[[i, j]] += listed.sum()
        unseeded += (hits & scored).sum(), (present[:, i] & present[:, j]).sum() - len(seeds), scored.sum()
    hit, made, wanted = unseeded.tolist()
    scores = {
        "precision": hit / max(made, 1),
        "recall": hit / max(wanted, 1),
        "f1": 2 * hit / max(made + wanted, 1),
    }
    return Accuracy(int(right.sum()) // 2, int(true.sum()) // 2, (right / true.clip(1)).tolist(), scores)

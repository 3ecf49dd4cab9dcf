"""Add up what several sources say of a pair into one *likeness*.

Columns often repeat each other, as a name and a description do, and a brand sets a pair apart from random
strangers but not from its near misses. So a source counts as far as it tells the pairs that are best for both
their vertices from those vertices' runners-up. With δ for the differences between the two, the weights β
maximise

    mean ln(1 / (1 + e^(-β·δ))) - RIDGE · |β|² / 2
"""

import numpy as np

from ...arrays import Floats, Floats32
from .candidates import Candidates

RIDGE = (
    0.3  # the best pairs were chosen by these weights, so without a strong prior the weights would diverge
)
TURNS, NEWTON_STEPS = 3, 8  # after which neither the best pairs nor the weights change much
MOST_COMPARED = 5000  # best pairs, which are plenty for a weight for each source


def combined(candidates: Candidates, said: Floats32) -> tuple[Floats, Floats]:
    """Return the likeness of each pair, and the weights. `said` is (pairs, sources), with NaN for a gap.

    A gap speaks neither for a pair nor against it, so it counts midway between best pairs and runners-up.
    """
    gaps, known = np.isnan(said), np.nan_to_num(said)
    weights, fill = np.ones(said.shape[1]), known.sum(0) / (~gaps).sum(0).clip(1)
    for turn in range(TURNS + 1):
        likeness = (known @ weights.astype(np.float32) + gaps @ (weights * fill).astype(np.float32)).astype(
            float
        )
        if turn == TURNS or said.shape[1] == 1:
            break
        ours, theirs = candidates.best(likeness, 2)
        ours = ours[ours[:, 0] >= 0]
        theirs = theirs[candidates.cols[ours[:, 0]]]
        contests = np.vstack((ours, theirs))[np.tile(ours[:, 0] == theirs[:, 0], 2)]
        contests = contests[contests[:, 1] >= 0][:: len(ours) // MOST_COMPARED + 1]
        if not len(contests):
            break
        fill = (known[contests].sum(0) / (~gaps[contests]).sum(0).clip(1)).mean(0)
        best, second = np.where(gaps[contests], fill, known[contests]).transpose(1, 0, 2)
        weights = _logistic_weights((best - second).astype(float))
    return likeness, weights


def _logistic_weights(differences: Floats) -> Floats:
    """Fit by Newton's method. The weights are scaled to run up to 1, and none may be negative."""
    count, size = differences.shape
    weights = np.zeros(size)
    for _ in range(NEWTON_STEPS):
        missed = 1 / (1 + np.exp((differences @ weights).clip(-50, 50)))
        curvature = (differences.T * missed * (1 - missed)) @ differences / count + RIDGE * np.eye(size)
        weights += np.linalg.solve(curvature, missed @ differences / count - RIDGE * weights)
    return weights.clip(0) / weights.max() if weights.max() > 0 else np.ones(size)

"""From likenesses to beliefs. The likeness of partners, and their number, are learnt by EM.

With m partners among n_a and n_b vertices, a pair has the weight

    w = m / ((n_a - m)·(n_b - m)) · f(x) / g(x)

f is the density of the partners' likeness x, and g that of the two vertices' strangers, from `NearMisses`.
Belief propagation then gives each vertex one partner at most, as in `rounds.tracked.balance`.
"""

from typing import NamedTuple

import numpy as np

from ...arrays import Floats
from ..model.evidence.attributes import smoothed
from .candidates import Candidates
from .near_misses import LEVEL_PLACE, NearMisses

MOST_STEPS, SETTLED = 40, 1e-4  # the EM stops once m changes by less than this share
PASSES = 4  # of belief propagation in each step, which goes on from the last step's messages
PRIOR_PARTNERS = 5.0  # the first guess of f, which rises as x², counts as so many pairs
LARGEST_LOG = 28.0  # of a weight; a sum less its largest term then keeps a few digits


class Mixture(NamedTuple):
    candidates: Candidates  # those that were worth weighing
    beliefs: Floats
    by_chance: Floats  # as in `NearMisses`


def fit_mixture(candidates: Candidates, likeness: Floats, stranger: float, stated: Floats) -> Mixture:
    """`stranger` is a random pair's likeness, and `stated` has the ln odds that the user gave each pair."""
    floor = min(stranger, likeness.max())
    likeness = likeness.clip(floor)
    places = candidates.best(likeness, LEVEL_PLACE)
    tops = [np.where(own >= 0, likeness[own], floor) for own in places]
    misses, wanted = NearMisses(tops), np.append(stated > 0, False)
    for own in places:
        wanted[own] = True
    pairs, likeness, stated = candidates.select(wanted[:-1]), likeness[wanted[:-1]], stated[wanted[:-1]]

    (n_a, n_b), middles = pairs.sizes, misses.rims[1:] - misses.widths / 2
    bins = np.searchsorted(misses.rims[1:-1], likeness)
    guess = np.arange(1.0, len(middles) + 1) ** 2
    guess *= PRIOR_PARTNERS / guess.sum()
    beliefs, room, partners = np.zeros(len(likeness)), np.ones(len(likeness)), n_a / 2
    for step in range(MOST_STEPS):
        hazard = misses.hazard(pairs.totals(beliefs))
        ours, theirs = misses.log_levels(hazard)
        counts = smoothed(smoothed(np.bincount(bins, beliefs, len(middles)))) + guess
        log_weights = np.interp(likeness, middles, np.log(counts / counts.sum() / misses.widths / hazard))
        log_weights += misses.integral(hazard, likeness) - (ours[pairs.rows] + theirs[pairs.cols]) / 2
        log_weights += stated + np.log((partners + 1) / (n_a - partners + 1) / (n_b - partners + 1))
        weights = np.exp(log_weights.clip(max=LARGEST_LOG))
        beliefs, room = _one_to_one(pairs, weights, room)
        before, partners = partners, min(float(beliefs.sum()), n_a)
        if step and abs(partners - before) < SETTLED * partners:
            break
    return Mixture(pairs, beliefs, misses.by_chance())


def _one_to_one(pairs: Candidates, weights: Floats, room: Floats) -> tuple[Floats, Floats]:
    """Return the beliefs, and the room that each pair's column leaves it.

    bid = w / (1 + Σ w · room, over the rest of the row)
    room = 1 / (1 + Σ bids, over the rest of the column)
    """
    for _ in range(PASSES):
        odds = weights * room
        bids = weights / (1 + (np.bincount(pairs.rows, odds)[pairs.rows] - odds).clip(0))
        room = 1 / (1 + (np.bincount(pairs.cols, bids)[pairs.cols] - bids).clip(0))
    odds = weights * room
    beliefs = odds / (1 + np.bincount(pairs.rows, odds)[pairs.rows])
    return beliefs / np.bincount(pairs.cols, beliefs).clip(1)[pairs.cols], room

"""Where a growth starts: from the hubs, or from the best part of an earlier one."""

import math

import numpy as np

from ..arrays import Floats32, Indices, Ints
from .beliefs import Beliefs
from .problem import Problem
from .tracked.rounds import Tracker
from .tracked.sides import kept_half_edges, sums_around
from .tracked.state import PairList

NOWHERE = Beliefs(np.empty(0, np.int32), np.empty(0, np.int32), np.empty(0, np.float32))
FEWEST_HUBS = 20  # whatever they cost: a few giants must not keep out all the others
SURE = 0.7  # a belief that two rivals cannot both have
BEST_SHARE, DRAWN_SHARE = 0.7, 0.5  # small enough that most cliques start with none of their old errors


def hub_pairs(tracker: Tracker, budget: float) -> PairList:
    """All pairs of the vertices of highest degree that wait for a partner, for half the budget."""
    (a, b), waiting = tracker.graphs, [tracker.untracked(k) for k in (0, 1)]
    rows, cols = (np.flatnonzero(it >= it.max() / 2) for it in waiting)
    rows, cols = rows[: math.isqrt(int(budget))], cols[: int(budget)]
    widths = np.ceil(np.arange(1, len(rows) + 1) * math.sqrt(b.n / a.n)).astype(int).clip(max=len(cols))
    entries = a.degrees[rows].cumsum() * b.degrees[cols].cumsum()[widths - 1]
    costs = 1.5 * entries + 25.0 * np.arange(len(rows)) * widths  # about their `pair_cost`
    last = min(max(int(np.searchsorted(costs, budget / 2)), FEWEST_HUBS), len(rows) - 1)
    return PairList.of(
        np.repeat(rows[: last + 1], widths[last]), np.tile(cols[: widths[last]], last + 1), a.n
    )


def best_part(problem: Problem, partner: Indices, probability: Floats32, rng: np.random.Generator) -> Beliefs:
    """A random draw from the sure pairs around which the most edges are kept, within two steps."""
    (a, b), side = problem.graphs, problem.sides[0]
    kept = sums_around(side, kept_half_edges(*problem.sides, partner) >= 0).astype(float)
    total = (a.degrees + b.degrees[partner]) / 2 + 0.5
    for _ in range(2):
        kept, total = (it + sums_around(side, it[side.edges["head"]]) for it in (kept, total))
    sure: Ints = np.flatnonzero(probability > SURE)
    order = np.argsort(-(kept / (total + np.median(total) / 10))[sure], kind="stable")
    rows = sure[order[: math.ceil(BEST_SHARE * len(sure))]]
    rows = rows[rng.random(len(rows)) < DRAWN_SHARE]
    return Beliefs(rows.astype(np.int32), partner[rows], np.ones(len(rows), np.float32))

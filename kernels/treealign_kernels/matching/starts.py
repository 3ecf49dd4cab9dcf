"""Where a growth starts: from the hubs, from dense rounds, or from the best part of an earlier one."""

import math
from collections.abc import Callable

import numpy as np

from ..arrays import Floats32, Indices, Ints
from ..compiled.threads import Team
from .beliefs import Beliefs
from .dense.rounds import Propagation
from .problem import Problem
from .tracked.rounds import Tracker
from .tracked.sides import kept_half_edges, sums_around
from .tracked.state import PairList, Prior

NOWHERE = Beliefs(np.empty(0, np.int32), np.empty(0, np.int32), np.empty(0, np.float32))
# Values of s. Cliques lock into wrong matches under a high one, and trees say nothing under a low one.
DENSE_RUNGS = (0.3, 0.5, 0.65, 0.8)
DENSE_ROUNDS = 60  # at most, on a rung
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


def dense_start(
    problem: Problem,
    prior: Prior,
    highest_s: float,
    most_rounds: int,
    rng: np.random.Generator,
    team: Team,
    tick: Callable[[], None],
) -> tuple[Beliefs, float]:
    """Raise s on all pairs at once, until the beliefs are half decided. Gives the likely pairs, and s."""
    n_a, n_b = (it.n for it in problem.graphs)
    scores, seeded = np.empty((0, 0), np.float32), np.flatnonzero(prior.seed_a >= 0)
    if len(prior.score) or len(seeded) or problem.attributes.given:
        rows, cols = np.indices((n_a, n_b), np.int32).reshape(2, -1)
        scores = problem.attributes.scores(rows, cols).reshape(n_a, n_b)
        scores[np.repeat(np.arange(n_a), np.diff(prior.listed.start)), prior.listed.partner] += prior.score
        scores[seeded, prior.seed_a[seeded]] += 4 * math.log(n_b)  # as much as a few kept edges
    dense = Propagation(*problem.sides, scores / np.float32(math.log(2)), rng, team, tick)
    flat = dense.confidence
    for s in sorted({min(it, highest_s) for it in DENSE_RUNGS}):
        dense.settle(s, problem.kinds.ratio, min(most_rounds, DENSE_ROUNDS))
        if dense.confidence > (1 + flat) / 2:
            break
    ours, theirs = np.nonzero(dense.beliefs > min(4 / n_b, 0.1))
    return Beliefs(ours.astype(np.int32), theirs.astype(np.int32), dense.beliefs[ours, theirs]), s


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

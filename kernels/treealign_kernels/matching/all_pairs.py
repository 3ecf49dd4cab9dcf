"""The two stages that weigh all pairs of small graphs: a start near the threshold, and the finish."""

import math
from collections.abc import Callable

import numpy as np

from ..arrays import Floats32
from ..compiled.threads import Team
from .beliefs import Beliefs
from .dense.rounds import Propagation
from .growth import Growth, growth_of
from .problem import Problem
from .starts import SURE
from .tracked.sides import kept_half_edges, sums_around
from .tracked.state import NEVER, Prior

# Values of s. Cliques lock into wrong matches under a high one, and trees say nothing under a low one.
DENSE_RUNGS = (0.3, 0.5, 0.65, 0.8, 0.95)
TOP_CORRELATION = 0.8  # of √(s_a·s_b): so the last rung is for one graph that is nearly part of the other
DENSE_ROUNDS = 60  # at most, on a rung
FINISH_ROUNDS = (8, 30)  # the first few undo the start's certainty, which must not count as settling
START_BITS = 12  # for a sure pair: it outweighs the rest of its row in a graph of this size
SEED_BITS = 1e4  # more than any block can say
NEGLIGIBLE = 1e-4


def _prior_bits(problem: Problem, prior: Prior, seed_bits: float) -> Floats32:
    """log2 of the prior odds of every pair; or nothing, if they are all the same."""
    (n_a, n_b), seeded = (it.n for it in problem.graphs), np.flatnonzero(prior.seed_a >= 0)
    if not (len(prior.score) or len(seeded) or problem.attributes.given):
        return np.empty((0, 0), np.float32)
    rows, cols = np.indices((n_a, n_b), np.int32).reshape(2, -1)
    scores = problem.attributes.scores(rows, cols).reshape(n_a, n_b)
    scores[np.repeat(np.arange(n_a), np.diff(prior.listed.start)), prior.listed.partner] += prior.score
    scores /= np.float32(math.log(2))
    scores[seeded, prior.seed_a[seeded]] += seed_bits
    return scores


def _above(beliefs: Floats32, least: float) -> Beliefs:
    ours, theirs = np.nonzero(beliefs > least)
    return Beliefs(ours.astype(np.int32), theirs.astype(np.int32), beliefs[ours, theirs])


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
    n_b = problem.graphs[1].n
    bits = _prior_bits(problem, prior, 4 * math.log2(n_b))  # a seed is worth a few kept edges
    dense = Propagation(*problem.sides, bits, rng, team, tick)
    flat = dense.confidence
    rungs = [it for it in DENSE_RUNGS if math.prod(dense.keep_rates(it)) <= TOP_CORRELATION**2 + 1e-9]
    for s in sorted({min(it, highest_s) for it in rungs}):
        dense.settle(s, problem.kinds.ratio, min(most_rounds, DENSE_ROUNDS))
        if dense.confidence > (1 + flat) / 2:
            break
    return _above(dense.beliefs, min(4 / n_b, 0.1)), s


def _kept_share(problem: Problem, growth: Growth) -> float:
    """Of the sparser graph's edges at the matched vertices, each as far as it is believed."""
    (a, b), matched = problem.graphs, growth.partner >= 0
    kept = sums_around(problem.sides[0], kept_half_edges(*problem.sides, growth.partner) >= 0)
    weights = growth.probability * matched
    return float(weights @ kept / (min(weights @ a.degrees, weights @ b.degrees[growth.partner]) + 1))


def dense_finish(
    problem: Problem,
    prior: Prior,
    growth: Growth,
    limits: tuple[float, float],
    most_rounds: int,
    rng: np.random.Generator,
    team: Team,
    tick: Callable[[], None],
) -> Growth:
    """Dense rounds from the sure pairs. They find the likeliest partner of a vertex with no good one.

    s is the `_kept_share` of the growth, within these limits. Refitting it would confirm illusions.
    """
    dense = Propagation(*problem.sides, _prior_bits(problem, prior, SEED_BITS), rng, team, tick)
    sure = np.flatnonzero(growth.probability > SURE)
    dense.lean_to(sure, growth.partner[sure], START_BITS)
    s = min(max(_kept_share(problem, growth), limits[0]), limits[1])
    for rounds in FINISH_ROUNDS:
        dense.settle(s, problem.kinds.ratio, min(most_rounds, rounds))
    beliefs = dense.beliefs * (1 - growth.alone[0])[:, None]  # the rounds give every vertex of A a partner
    rows, never = np.repeat(np.arange(len(beliefs)), np.diff(prior.listed.start)), prior.score <= NEVER
    beliefs[rows[never], prior.listed.partner[never]] = 0
    seeds = problem.known.seeds
    beliefs[seeds[:, 0]] = beliefs[:, seeds[:, 1]] = 0
    beliefs[seeds[:, 0], seeds[:, 1]] = 1
    return growth_of(problem, _above(beliefs, NEGLIGIBLE), growth.alone)

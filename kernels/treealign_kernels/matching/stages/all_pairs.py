"""The two stages that weigh all pairs of small graphs: a start near the threshold, and the finish."""

import math
from dataclasses import replace

import numpy as np

from ...arrays import Floats32
from ..model.adjacency import kept_half_edges, sums_around
from ..model.beliefs import Beliefs
from ..model.evidence.evidence import NEVER
from ..model.fit import Fit
from ..model.priors import Prior, all_log_odds, prior_of
from ..model.problem import Problem
from ..rounds.dense.rounds import Propagation
from .budgets import is_small
from .growth import grow, has_caught
from .regrowth import is_plain
from .state import LIKELY, SURE, Answer, Plan, Settings, State

# Values of s. Cliques lock into wrong matches under a high one, and trees say nothing under a low one.
DENSE_RUNGS = (0.3, 0.5, 0.65, 0.8, 0.95)
TOP_CORRELATION = 0.8  # of √(s_a·s_b): so the last rung is for one graph that is nearly part of the other
THRESHOLD, PERCOLATION = 0.7, 1.15  # √(s_a·s_b) from which random graphs align; and the shared degree
DENSE_ROUNDS = 60  # at most, on a rung
FINISH_ROUNDS = (8, 30)  # the first few undo the start's certainty, which must not count as settling
START_BITS = 12  # for a sure pair: it outweighs the rest of its row in a graph of this size
SEED_BITS = 1e4  # more than any block can say
MOST_ALONE = 0.1  # up to this share of lone vertices, the full matching of dense rounds fits
FEW_KEPT = 3.0  # edges of a pair, on average. With more, tracking seldom misses a partner


def _propagation(problem: Problem, prior: Prior, seed_bits: float, settings: Settings) -> Propagation:
    """With log2 of the prior odds of every pair; or with none, if they are all the same."""
    odds, bits = all_log_odds(prior, problem.sizes), np.empty((0, 0), np.float32)
    if odds is not None:
        bits = odds / np.float32(math.log(2))
        bits[tuple(problem.seeds.T)] += seed_bits
    return Propagation(*problem.sides, bits, settings.rng, settings.team, settings.tick)


def _above(beliefs: Floats32, least: float) -> Beliefs:
    ours, theirs = np.nonzero(beliefs > least)
    return Beliefs(ours.astype(np.int32), theirs.astype(np.int32), beliefs[ours, theirs])


def from_all_pairs(problem: Problem, fit: Fit, plan: Plan, settings: Settings) -> Answer:
    """Raise s on all pairs at once, until the beliefs are half decided. Then grow from the likely pairs.

    On random graphs, beliefs that stay below that are as good as they get: a growth would add errors.
    """
    (n_a, n_b), history = problem.sizes, list[float]()
    seed_bits = 4 * math.log2(n_b)  # a seed is worth a few kept edges
    dense = _propagation(problem, prior_of(problem, fit, plan.banned), seed_bits, settings)
    half, random_like = (1 + dense.confidence) / 2, is_random_like(problem)
    most = min(settings.most_rounds, DENSE_ROUNDS, plan.most_rounds if random_like else math.inf)
    for s in sorted({min(rung, settings.highest_s) for rung in _rungs(problem, dense)}):
        history += dense.settle(s, fit.kind_ratio, int(most), (1 + half) / 2)
        if dense.confidence > half:
            break
    early = sum(not has_caught(problem, n_a * confidence) for confidence in history)
    if dense.confidence <= half and random_like:
        nobody = tuple(np.zeros(n, np.float32) for n in (n_a, n_b))
        fit = fit._replace(keeps=np.array(dense.keep_rates(s)))
        return Answer(problem, _obedient(problem, dense.beliefs), nobody, fit, early, finished=True)
    start = _above(dense.beliefs, min(4 / n_b, 0.1))
    answer = grow(problem, fit, plan._replace(start=start, s=max(s, plan.lowest_s)), settings)
    return replace(answer, rounds_to_catch=early) if random_like else answer


def is_random_like(problem: Problem) -> bool:
    """Tree-like, and dense enough that the edges shared at the threshold form a giant component.

    In sparser graphs, dense rounds are as sure of unrelated small trees as of the truth.
    """
    mean_degree = math.sqrt(math.prod(graph.degrees.mean() for graph in problem.graphs))
    return problem.tree_like and THRESHOLD * mean_degree > PERCOLATION


def _rungs(problem: Problem, dense: Propagation) -> list[float]:
    """Values of s for the sparser graph. Random graphs need just one, near their threshold."""
    per_s = math.sqrt(math.prod(dense.keep_rates(1.0)))  # the correlation √(s_a·s_b), over s
    if is_random_like(problem):
        return [min(THRESHOLD / per_s, DENSE_RUNGS[-1])]
    rungs = [s for s in DENSE_RUNGS if s * per_s <= TOP_CORRELATION + 1e-9]
    return rungs[-1:] if problem.tree_like else rungs


def _obedient(problem: Problem, beliefs: Floats32) -> Beliefs:
    """With the seeds certain, and the forbidden pairs ruled out."""
    seeds = problem.seeds
    beliefs[tuple(problem.forbidden.T)] = beliefs[seeds[:, 0]] = beliefs[:, seeds[:, 1]] = 0
    beliefs[seeds[:, 0], seeds[:, 1]] = 1
    return _above(beliefs, min(2 / beliefs.shape[1], LIKELY))


def _kept_share(problem: Problem, answer: Answer) -> float:
    """Of the sparser graph's edges at the matched vertices, each as far as it is believed."""
    (a, b), partner = problem.graphs, answer.partner
    kept = sums_around(problem.sides[0], kept_half_edges(*problem.sides, partner) >= 0)
    weights = answer.probability
    return float(weights @ kept / (min(weights @ a.degrees, weights @ b.degrees[partner]) + 1))


def finish_on_all_pairs(problem: Problem, state: State, settings: Settings) -> State:
    """For small graphs in which nearly every vertex of A has a partner.

    Where the answer is plain, or its pairs keep many edges, it gains a pair in a hundred. That takes effort.
    """
    best = state.answers[0]
    if not is_small(problem, settings.effort) or best.alone[0].mean() > MOST_ALONE or state.by_chance == 1:
        return state
    kept = best.score.keeps[0] * problem.graphs[0].degrees.mean()
    if best.finished or (settings.effort <= 1 and (kept > FEW_KEPT or is_plain(problem, best))):
        return state
    return state._replace(answers=tuple(_finished(problem, answer, settings) for answer in state.answers))


def _finished(problem: Problem, answer: Answer, settings: Settings) -> Answer:
    """Dense rounds from the sure pairs. They find the likeliest partner of a vertex with no good one.

    s is the `_kept_share` of the answer, or the rate that it learnt. Refitting it would confirm any errors.
    """
    prior = prior_of(problem, answer.fit)
    dense, sure = _propagation(problem, prior, SEED_BITS, settings), np.flatnonzero(answer.probability > SURE)
    dense.lean_to(sure, answer.partner[sure], START_BITS)
    s = min(max(_kept_share(problem, answer), answer.fit.keeps.max()), settings.highest_s)
    for rounds in FINISH_ROUNDS:
        dense.settle(s, answer.fit.kind_ratio, min(settings.most_rounds, rounds))
    beliefs = dense.beliefs * (1 - answer.alone[0])[:, None]  # the rounds give every vertex of A a partner
    never = prior.score <= NEVER
    beliefs[prior.listed.rows[never], prior.listed.partner[never]] = 0
    return Answer(problem, _obedient(problem, beliefs), answer.alone, answer.fit)

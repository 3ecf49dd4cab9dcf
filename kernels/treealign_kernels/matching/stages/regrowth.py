"""Growths that go on from an answer. Sharp rounds lock in their errors, and soft ones undo them."""

import math
from dataclasses import replace

import numpy as np

from ...arrays import Ints
from ..model.adjacency import kept_half_edges, sums_around
from ..model.beliefs import Beliefs, mean_beliefs
from ..model.fit import Fit
from ..model.problem import Problem
from ..model.score import lead
from .growth import grow, has_caught
from .significance import fits_the_model, is_beyond_doubt
from .state import HIGHEST_S, SURE, Answer, Plan, Settings, Start, State

SOFT_ROUNDS = 6  # over which s may rise, while the rounds shake off their start
HELD = 0.87  # of the s that sharp rounds learn: wrong matchings fade at it, and true ones still grow
REGROWTH_S = 0.4  # at first: at a higher one, cliques lock before their surroundings are known
BEST_SHARE, DRAWN_SHARE = 0.7, 0.5  # small enough that most cliques start with none of their old errors
MOST_REGROWTHS = 16  # a right patch of a large lattice needs about ten to spread over it
AGREEMENT = 0.01  # two growths that differ in a smaller share of their sure pairs are one answer
RISING_LEAD = 3.0  # in standard errors; two growths of small graphs differ by more than RISE in any case
RISE, WORSE = 1.003, 0.95  # of the best score of the edges so far: progress; and too poor for the mean


def is_plain(problem: Problem, answer: Answer) -> bool:
    """Then more rounds would make it neither more accurate nor better calibrated."""
    if answer.finished:
        return True
    return not problem.loopy and is_beyond_doubt(problem, answer) and fits_the_model(problem, answer)


def soften(problem: Problem, state: State, settings: Settings) -> State:
    """Without short cycles, a true matching lives through soft rounds, and a wrong one seldom does."""
    answer = state.answers[0]
    if problem.loopy or not has_caught(problem, answer.confidence) or is_plain(problem, answer):
        return state
    return state._replace(answers=(settled(problem, answer, state.start.plan, HELD, settings),))


def sharpen(problem: Problem, state: State, settings: Settings) -> State:
    """Softening claims too little. So it is followed by sharp rounds; or by one, if they might lock.

    An answer that fades in them was wrong after all.
    """
    if not state.significant or not state.answers[0].softened:
        return state

    def sharpened(answer: Answer) -> Answer:
        if not is_plain(problem, answer):
            return settled(problem, answer, state.start.plan, 1.0, settings)
        return grown_on(problem, answer, answer.fit, state.start, settings)

    answers = tuple(map(sharpened, state.answers))
    faded = answers[0].confidence < state.answers[0].confidence / 2
    return state._replace(significant=False, by_chance=1.0) if faded else state._replace(answers=answers)


def grown_on(problem: Problem, answer: Answer, fit: Fit, start: Start, settings: Settings) -> Answer:
    """A sharp growth from the answer's likely pairs; or a polish, if matrix rounds found them."""
    run = start.run if problem.dense and answer.finished else grow
    return run(
        problem, fit, start.plan._replace(start=answer.likely(), hubs=0.0, s=fit.keeps.max()), settings
    )


def settled(problem: Problem, answer: Answer, plan: Plan, held: float, settings: Settings) -> Answer:
    """Soft rounds learn too low an s, so it is `held` up at a share of the answer's."""
    s = held * answer.fit.keeps.max()
    plan = plan._replace(start=answer.likely(), hubs=0.0, s=s, lowest_s=s, soft_rounds=SOFT_ROUNDS)
    soft = grow(problem, answer.fit, plan._replace(settle=True, sharp_end=held == 1), settings)
    return replace(
        soft,
        fit=soft.fit._replace(keeps=answer.fit.keeps),
        rounds_to_catch=answer.rounds_to_catch,
        softened=True,
    )


def regrow(problem: Problem, state: State, settings: Settings) -> State:
    """Grow again from parts of the answer, while the growths disagree and the score rises; and average."""
    answer = mean = state.answers[0]
    if not has_caught(problem, answer.confidence) or is_plain(problem, answer):
        return state
    growths, best, stalls = [answer], answer.score.edges, 0
    budget, banned = state.start.plan.budget, state.start.plan.banned
    plan = Plan(budget, REGROWTH_S, banned=banned, soft_rounds=SOFT_ROUNDS, highest_s=HIGHEST_S)
    for _ in range(math.ceil(MOST_REGROWTHS * settings.effort)):
        growth = grow(
            problem, mean.fit, plan._replace(start=_best_part(problem, mean, settings.rng)), settings
        )
        reached, sure = (
            growth.score.edges.sum(),
            np.minimum(growth.probability, growths[-1].probability) > SURE,
        )
        if growth.confidence < mean.confidence / 2 or reached < WORSE * (record := max(best.sum(), 0)):
            break
        stalls = (
            0 if reached > RISE * record and lead(growth.score.edges - best) > RISING_LEAD else stalls + 1
        )
        best, record = (growth.score.edges, reached) if reached > record else (best, record)
        changed = np.count_nonzero((growth.partner != growths[-1].partner) & sure) / (sure.sum() + 1)
        growths.append(growth)
        good = [one for one in growths if one.score.edges.sum() >= WORSE * record]
        mean = mean_of(problem, good[len(good) // 4 :])  # the later ones had the better starts
        if changed * settings.effort**2 < AGREEMENT or stalls >= (1 if len(banned) else 2) * settings.effort:
            break
    if mean is answer:
        return state
    sure, fit = answer.probability > SURE, mean.fit._replace(keeps=answer.fit.keeps)
    mended = np.count_nonzero(sure & (growths[-1].partner != answer.partner)) / (sure.sum() + 1)
    return state._replace(
        answers=(replace(answer, beliefs=mean.beliefs, alone=mean.alone, fit=fit, mended=mended),)
    )


def refined(problem: Problem, start: Start, answer: Answer, settings: Settings) -> Answer:
    """With the same help as the first answer had."""
    return regrow(problem, soften(problem, State(start, (answer,)), settings), settings).answers[0]


def mean_of(problem: Problem, growths: list[Answer]) -> Answer:
    alone = tuple(np.mean(side, 0) for side in zip(*(growth.alone for growth in growths), strict=True))
    beliefs, last = mean_beliefs([growth.beliefs for growth in growths]), growths[-1]
    return Answer(problem, beliefs, alone, last.fit, finished=last.finished)


def _best_part(problem: Problem, answer: Answer, rng: np.random.Generator) -> Beliefs:
    """A random draw from the sure pairs around which the most edges are kept, within two steps."""
    (a, b), side, partner = problem.graphs, problem.sides[0], answer.partner
    kept = sums_around(side, kept_half_edges(*problem.sides, partner) >= 0).astype(float)
    total = (a.degrees + b.degrees[partner]) / 2 + 0.5
    for _ in range(2):
        kept, total = (counts + sums_around(side, counts[side.edges["head"]]) for counts in (kept, total))
    sure: Ints = np.flatnonzero(answer.probability > SURE)
    order = np.argsort(-(kept / (total + np.median(total) / 10))[sure], kind="stable")
    rows = sure[order[: math.ceil(BEST_SHARE * len(sure))]]
    rows = rows[rng.random(len(rows)) < DRAWN_SHARE]
    return Beliefs(rows.astype(np.int32), partner[rows], np.ones(len(rows), np.float32))

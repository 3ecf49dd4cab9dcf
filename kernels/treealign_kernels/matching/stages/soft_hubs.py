"""A start for large tree-like graphs near the threshold: soft rounds from the hubs, at a fixed s.

In sharp rounds, wrong patches outgrow the true one and take its vertices. In soft ones they soon fill the
budget and stall, while the true patch goes on growing by half in each round.
"""

from dataclasses import replace
from functools import partial

from ..model.beliefs import NO_BELIEFS
from ..model.fit import Fit
from ..model.priors import prior_of
from ..model.problem import Problem
from ..rounds.tracked.rates import Model
from ..rounds.tracked.rounds import LOWEST_CUT, Round, Tracker
from .budgets import LADDER
from .growth import CAUGHT_COUNT, CAUGHT_SHARE, answer_of, first_trials, grow
from .regrowth import settled
from .state import Answer, Plan, Settings

SOFT_S = 0.82  # above any threshold, so that the true patch grows fast; from 0.75 on it matters little
ROUNDS = 45  # for the lowest budget. A larger one begins with a larger true patch, and needs fewer
WINDOW, STALLED = 6, 1.03  # rounds, and a growth over them that hides no true patch
WRONG_COST = 1000  # of the budget: wrong patches need more than this for each pair that they expect right
BARELY = 2.0  # nats for each pair. So near the threshold, sharp rounds claim too much
LEARNING_ROUNDS = 4  # sharp ones, that only learn s for `soften`


def from_soft_hubs(problem: Problem, fit: Fit, plan: Plan, settings: Settings) -> Answer:
    s, n = min(SOFT_S, settings.highest_s), problem.sizes[0]
    prior = prior_of(problem, fit, plan.banned)
    tracker = Tracker(problem, Model(problem, fit, s, (s, s)), prior, fit.kind_ratio, settings.team)
    tracker.begin(*NO_BELIEFS)
    most = min(ROUNDS * (settings.effort**2 * LADDER[0] / plan.budget) ** (1 / 3), settings.most_rounds)
    trials, history = first_trials(tracker, plan), [0.0] * WINDOW
    enough = len(problem.seeds) + min(n / 2, plan.budget / WRONG_COST)
    while tracker.rounds < min(most, plan.most_rounds) and history[-1] < enough:
        tracker.round(Round(plan.budget, LOWEST_CUT, 1.0, trials=None if tracker.rounds else trials))
        history.append(tracker.confidence)
        settings.tick(partial(answer_of, problem, tracker, tracker.pairs, fit))
        if history[-1] < min(STALLED * history[-1 - WINDOW], CAUGHT_COUNT):
            break
    soft = answer_of(problem, tracker, tracker.pairs, fit)
    if history[-1] < min(enough, CAUGHT_SHARE * n):
        return replace(soft, beliefs=soft.beliefs.scaled(1 / n), rounds_to_catch=tracker.rounds)
    left = plan.most_rounds - tracker.rounds if history[-1] >= enough else LEARNING_ROUNDS
    plan = plan._replace(start=soft.likely(), hubs=0.0, most_rounds=max(left, 1))
    answer = grow(problem, fit, plan, settings)
    if left > LEARNING_ROUNDS and 0 < answer.score.total < BARELY * answer.confidence:
        answer = replace(settled(problem, answer, plan, 1.0, settings), softened=False)
    return replace(answer, rounds_to_catch=tracker.rounds)

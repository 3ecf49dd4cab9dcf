"""Go on from an earlier result of the same two graphs, with more that is known.

Its answers grow on under the new knowledge. One growth keeps their old errors, so a fresh search may be made
as well, and the two are then pooled. That the graphs are related has been shown, and the rivals have been
sought, so neither is done again for an answer that is found again.
"""

from dataclasses import replace

import numpy as np

from ...arrays import Floats32, Indices
from ..answer import LIKELY, Answer, Settings
from ..budgets import can_track
from ..model.beliefs import Beliefs, joined
from ..model.fit import first_fit, refit, with_nearest
from ..model.problem import Problem
from ..refining.fusion import mixed
from ..refining.growth import SEARCHING_S, SOFT_ROUNDS, Plan, grow, grow_softly
from ..refining.regrowth import REGROWTH_S
from ..refining.softening import is_plain, settled
from ..rounds.tracked.rates import MOST_PARTNERED
from .matrices import polished

IN_A_RIVAL = 0.9  # the first belief in the pairs where answers differ
PLAIN_ROUNDS = 4  # around a plain answer pairs are sure already, so a new seed changes little further away
SAME = 0.5  # two answers are versions of one if they share this much of their belief
SAY = 0.15  # of an earlier answer beside a fresh one: enough to break ties, and too little to keep its errors


def from_earlier(problem: Problem, settings: Settings) -> list[Answer]:
    """Grow on from the earlier answer, and from each of its rivals. The best comes first."""
    assert problem.earlier
    beliefs, matchings, partnered, _ = problem.earlier
    disputed = np.any([matching != matchings[0] for matching in matchings], 0)
    agreed, answers = beliefs.select(~disputed[beliefs.rows] & (beliefs.values > LIKELY)), []
    for matching in matchings:
        in_dispute = Beliefs.sure_of(np.where(disputed, matching, np.int32(-1))).scaled(IN_A_RIVAL)
        answers.append(_grown(problem, joined((agreed, in_dispute)), partnered, settings))
    return _best_first(answers)


def _grown(problem: Problem, start: Beliefs, partnered: float, settings: Settings) -> Answer:
    before = Answer(problem, start, (), first_fit(problem, (), settings.rng))
    fit = refit(problem, before.fit._replace(evidence=problem.evidence), before.believed)
    partnered = float(np.clip(partnered / problem.sizes[0], 0.01, MOST_PARTNERED)) * problem.sizes[0]
    fit = fit._replace(partnered=partnered, keeps=before.score.keeps.clip(0.1, SEARCHING_S))
    before = replace(before, fit=with_nearest(fit, [1.0] * len(fit.evidence), settings.rng))
    if problem.dense and not can_track(problem, settings.effort):
        return polished(before, settings)
    if problem.loopy:
        return grow_softly(
            problem, before.fit, Plan(REGROWTH_S, start, most_rounds=SOFT_ROUNDS + 2), settings
        )
    if is_plain(before):
        return grow(problem, before.fit, Plan(fit.keeps.max(), start, most_rounds=PLAIN_ROUNDS), settings)
    return settled(before, 1.0, settings)


def is_found_again(answer: Answer) -> bool:
    """Whether this is a version of the earlier answer, or of one of its rivals."""
    if not (earlier := answer.problem.earlier):
        return False
    return any(_overlap(answer, one, earlier.beliefs.chosen(one)) > SAME for one in earlier.matchings)


def pooled(fresh: list[Answer], grown: list[Answer]) -> list[Answer]:
    """Mix each fresh answer with the earlier one that it is a version of. The other earlier ones compete."""
    answers, left = [], list(grown)
    for answer in fresh:
        overlaps = [_overlap(answer, one.partner, one.probability) for one in left]
        if max(overlaps, default=0) > SAME:
            answer = mixed(answer, left.pop(int(np.argmax(overlaps))), SAY)
        answers.append(answer)
    return _best_first([*answers, *left]) if grown else fresh


def _overlap(answer: Answer, partner: Indices, probability: Floats32) -> float:
    """Return the share of its belief that each matching has in the other's pairs: the lower of the two.

    Seeds do not count, since every answer has them.
    """
    beliefs = np.array([answer.probability, probability], float)
    beliefs[:, answer.problem.seeds[:, 0]] = 0
    return float(np.min(beliefs @ (answer.partner == partner) / (beliefs.sum(1) + 1e-9)))


def _best_first(answers: list[Answer]) -> list[Answer]:
    return sorted(answers, key=lambda answer: -answer.score.total)

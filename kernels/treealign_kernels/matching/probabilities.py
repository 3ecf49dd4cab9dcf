"""From the answers and the verdict to what the user is told. Every probability is made here, in six steps:

1. The best answer's beliefs give one matching, and lookalikes share their beliefs.
2. A cold climb makes the swaps that raise the score.
3. In each region where a rival fits about as well, the two share the beliefs by their odds.
4. A vertex's beliefs are cut by the share that near misses of its evidence explain.
5. If the verdict is not significant, all beliefs are cut by the share that chance explains.
6. A seed has probability 1.
"""

import math
from typing import NamedTuple

import numpy as np

from ..arrays import Floats32, Indices
from .answer import Answer
from .model.beliefs import Beliefs, summed
from .refining.assignment import assign
from .refining.fusion import regions
from .refining.swaps import climb
from .verdict import Verdict

# An answer that just fails its test is real at least half the time, and those odds fall by this slope for
# each nat of excess that it lacks. `benchmarks/fit_verdict.py` measures both.
MOST_TRUST, TRUST_SLOPE = 0.5, 1.3
DOUBTED = 0.999  # the climb begins at the vertices of a lower probability
TIE = 0.05  # the odds from which another matching is reported as a rival


class Told(NamedTuple):
    partner: Indices  # of each vertex of A, or -1
    probability: Floats32
    beliefs: Beliefs  # in every pair that was weighed
    rivals: list[Indices]


def tell(answers: list[Answer], verdict: Verdict, rng: np.random.Generator | None) -> Told:
    """Without `rng`, there is no climb."""
    matchings = list(map(assign, answers))
    if rng and verdict.significant and _is_worth_climbing(answers[0]):
        matchings = [_climbed(answer, *both, rng) for answer, both in zip(answers, matchings, strict=True)]
    beliefs, rivals = _shared_with_rivals(answers[0], matchings)
    if answers[0].upheld is not None:
        beliefs = beliefs.scaled(answers[0].upheld[beliefs.rows])
    partner, beliefs = matchings[0][0], beliefs.scaled(1.0 if answers[0].exact else trust_in(verdict))
    probability = beliefs.chosen(partner)
    probability[answers[0].problem.seeds[:, 0]] = 1
    return Told(partner, probability, beliefs, rivals)


def _is_worth_climbing(answer: Answer) -> bool:
    """Matrix rounds end with a climb of their own.

    Where pairs lose many edges, the score is tempered, and its highest point has fewer pairs right than the
    beliefs have.
    """
    settled = answer.exact or answer.linked or (answer.finished and answer.problem.dense)
    return answer.fit.power == 1 and not settled


def _climbed(
    answer: Answer, partner: Indices, beliefs: Beliefs, rng: np.random.Generator
) -> tuple[Indices, Beliefs]:
    """A vertex that the climb moves gives half the belief in its old pair to the new one."""
    probability = beliefs.chosen(partner)
    better = climb(answer, partner, probability < DOUBTED, rng)
    given = probability * (better != partner) / 2
    if not given.any():
        return better, beliefs
    old, new = (Beliefs.sure_of(np.where(given > 0, one, np.int32(-1))) for one in (partner, better))
    return better, summed((beliefs, old.scaled(-given[old.rows]), new.scaled(given[new.rows])))


def trust_in(verdict: Verdict) -> float:
    """Return the share of the beliefs that chance does not explain."""
    if verdict.significant:
        return 1.0
    return 0.0 if math.isnan(verdict.statistic) else MOST_TRUST * math.exp(TRUST_SLOPE * verdict.statistic)


def _shared_with_rivals(
    best: Answer, matchings: list[tuple[Indices, Beliefs]]
) -> tuple[Beliefs, list[Indices]]:
    """Mix the first matching's beliefs with the others' by their odds. Also return those near a tie."""
    (partner, beliefs), weights, rivals = matchings[0], [np.ones(len(best.partner))], list[Indices]()
    for other, _ in matchings[1:]:
        label, log_odds = regions(best.problem, partner, other, best.colours[1])
        odds = np.exp(log_odds.clip(max=0))[label]
        for earlier in rivals:  # an image counts once
            if np.count_nonzero(earlier != np.where(odds > TIE, other, partner)) < (odds > TIE).sum() / 4:
                odds[:] = 0
        weights.append(odds)
        if (odds > TIE).any():
            rivals.append(np.where(odds > TIE, other, partner))
    total = np.sum(weights, 0)
    parts = [
        one.scaled((weight / total)[one.rows]) for (_, one), weight in zip(matchings, weights, strict=True)
    ]
    return summed(parts) if len(parts) > 1 else beliefs, rivals

"""Decide whether an answer is more than unrelated graphs would give. Nothing here searches.

**The bound.** In unrelated random graphs with these degrees, e^score has mean 1 at most, summed over all
matchings. So a score above t has a chance below e^-t. Real graphs also share their cliques, lattices or
factors, so the bound is applied only to a score that those cannot have made.

**The excess.** Otherwise, what chance gives is measured by *null runs*: the same search, with the likely
pairs of all earlier runs banned. In nats for each pair,

    excess = (support - a weight · the null run's support) / pairs - allowance

and an answer is significant if that is positive. A null run may fade where the answer lasted by luck, so the
allowance is what wrong answers keep even then. It is lower if most edges are kept, and higher if the degrees
are high, if the pairs are few, or if all trees are alike, since any two such graphs have one that spans them.

A null run that is as good as the answer may be its mirror image. So the runs are ranked, and the answers are
all those above the first gap at which the excess is positive.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from .model.score import MARGIN

Basis = Literal["edges", "evidence", "both"]

NULL_WEIGHT = 1.25  # a ban takes the best pairs from a null run, which costs it up to a fifth of its support
# Two unrelated samples of one shape, such as clouds of points, match best by their nearest points. There a
# ban makes every edge fit worse, and costs up to a third. Such a match shows in misfits that have a pattern.
PATTERNED_NULL_WEIGHT = 1.5
# The allowance's constant, and its factors for the other `allowance_terms`. They are from
# `benchmarks/fit_verdict.py --seed 100`.
ALLOWANCE = 11.3, -14.1, 1.0, 14.4, 1.9
COPY, PART = 0.99, 0.8  # a near-copy keeps these shares of the edges of one graph, and of the other


@dataclass(frozen=True)
class Verdict:
    """Whether a matching is more than unrelated graphs would give, and why.

    Attributes
    ----------
    significant : bool
        False when unrelated graphs would match as well.
    statistic : float
        The figure that decided it, which `reason` names. It is NaN if there was none.
    null_runs : tuple of float
        What each null run got, as a share of what the matching got. A null run is the same search where it
        cannot find this matching, so it shows what chance gives.
    reason : str
        The reason, in one sentence.
    """

    significant: bool
    statistic: float = field(compare=False)  # NaN equals nothing, and `reason` has the figure too
    null_runs: tuple[float, ...]
    reason: str


JUDGED_EARLIER = Verdict(True, math.nan, (), "It goes on from an earlier result, which was significant.")
NOTHING_TO_GO_BY = Verdict(
    False, math.nan, (), "There are no edges, and no evidence that tells vertices apart."
)


class Run(NamedTuple):
    """What the verdict needs to know of an answer, or of a null run. Runs sort by their support."""

    support: float
    pairs: float = 0.0  # that the support is spread over
    score: float = -math.inf  # confirmed by the edges
    bound: float = -math.inf  # the score that cliques and factors cannot have made
    kept: float = 0.0  # the share of the sparser graph's edges
    density: float = 1.0  # A's edges per vertex
    like_trees: float = 0.0  # from 0 to 1: the degrees are even, and there are no short cycles either
    copied: tuple[float, float] = (0.0, 0.0)  # the share of each graph's edges that is kept beyond chance
    trivial: bool = False  # it is an exact copy that tells few vertices apart, as of a star or a ring
    patterned: float = 0.0  # from 0 to 1: the weights of dense graphs disagree by a pattern, and not by noise

    @property
    def null_weight(self) -> float:
        return NULL_WEIGHT + (PATTERNED_NULL_WEIGHT - NULL_WEIGHT) * self.patterned


def allowance_terms(run: Run) -> tuple[float, ...]:
    return 1.0, run.kept, math.log(run.density), (run.pairs + 1) ** -0.5, run.like_trees


def excess(run: Run, null_support: float) -> float:
    allowance = sum(factor * term for factor, term in zip(ALLOWANCE, allowance_terms(run), strict=True))
    return (run.support - run.null_weight * max(null_support, 0)) / (run.pairs + 1) - allowance


def is_near_copy(run: Run) -> bool:
    return run.score > MARGIN and max(run.copied) >= COPY and min(run.copied) >= PART


def above_the_gap(runs: Sequence[Run], by_chance: float) -> int:
    """Return how many of these runs, the best first, stand clear of all the others; or 0 if none do."""
    for k in range(1, len(runs)):
        if excess(runs[k - 1], max(runs[k].support, by_chance)) > 0:
            return k
    return 0


def judge(answer: Run, null_runs: Sequence[Run] = (), by_chance: float = 0.0) -> Verdict:
    """`by_chance` is the most support that an earlier search has found elsewhere.

    Of several null runs, one is likelier to fade by luck. So several answers must beat two.
    """
    shares = tuple(max(run.support, 0) / max(answer.support, 1e-9) for run in null_runs)
    if answer.trivial:
        return Verdict(
            False, math.nan, shares, "The graphs are copies, but so symmetric that unrelated ones may be."
        )
    if answer.bound > MARGIN:
        reason = (
            f"Even without short cycles it scores {answer.bound:,.0f}, and chance stays below {MARGIN:.0f}."
        )
        return Verdict(True, answer.bound, shares, reason)
    if is_near_copy(answer):
        reason = f"The graphs are copies, or nearly: it keeps {max(answer.copied):.1%} of the edges of one."
        return Verdict(True, max(answer.copied), shares, reason)
    runs = sorted((answer, *null_runs), reverse=True)
    count = above_the_gap(runs, by_chance)
    if count and len(runs) - count >= min(count, 2):
        value = excess(runs[count - 1], max(runs[count].support, by_chance))
        return Verdict(True, value, shares, f"It has {value:.1f} nats a pair more than chance would give.")
    value = excess(runs[0], max([by_chance, *(run.support for run in runs[1:2])]))
    if value > 0:
        return Verdict(False, math.nan, shares, "No null run has tested it, and its score alone is no proof.")
    return Verdict(
        False, value, shares, f"It is {-value:.1f} nats a pair short of what would rule out chance."
    )

"""A growth: tracked rounds from some start, until the confidence stops rising."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..arrays import Floats32, Indices, Ints
from ..compiled.threads import Team
from .beliefs import Beliefs
from .budgets import growth_budget
from .problem import Problem
from .starts import hub_pairs
from .tracked.rounds import LOWEST_CUT, Tracker
from .tracked.sides import kept_half_edges
from .tracked.state import PairList, Prior

# A growth has *caught* once it expects this share of the vertices to be right, or this many.
CAUGHT_SHARE, CAUGHT_COUNT = 0.1, 300
LATE_CUT = 1e-3  # from then on, a pair of lower priority changes no result
# It ends after so many rounds in which the confidence gains less than this share.
# Before it has caught, a right start can smoulder for several rounds.
PATIENCE, GAIN = {False: 7, True: 2}, {False: 0.05, True: 0.002}
STILL, MOST_SETTLING = 0.015, 50  # a change in a round that is only drift; and rounds
FAST = 0.03  # while the confidence gains this share in a round, settled rows are left alone
SURE_ODDS = 1e3  # the most that a starting pair gets: it must still earn its place
FIRST_LESSON = 10  # pairs; fewer teach the kinds and the attributes only their own errors
MOST_LEARNT = 100_000  # pairs that attributes and degrees are fitted on
TRUSTED_LOSS = 3.0  # lost edges of a pair, up to which its score is taken as it is
SEARCHING_S = 0.95  # the highest while seeking a start: illusions keep nearly every edge too
LAST_CUT = 1e-5  # keeps the rivals that tempering lifts, and the runners-up


class Growth(NamedTuple):
    beliefs: Beliefs
    alone: list[Floats32]  # of each vertex of A, and of B: the chance that it has no partner
    partner: Indices
    probability: Floats32
    edges: int  # half-edges that `partner` keeps


class Plan(NamedTuple):
    budget: float  # for a round, at least
    s: float  # at first
    hubs: bool = False  # whether all pairs of the highest degrees are tried
    soft_rounds: int = 0  # if any, rivals are kept alive, and s may only rise over so many rounds
    lowest_s: float = 0.0
    highest_s: float = SEARCHING_S
    settle: bool = False  # go on while the confidence moves, up or down
    least_rounds: int = 0
    sharp_end: bool = False  # soft rounds claim too little where there are no short cycles


def growth_of(problem: Problem, beliefs: Beliefs, alone: list[Floats32]) -> Growth:
    partner = beliefs.matching(*(it.n for it in problem.graphs))
    edges = np.count_nonzero(kept_half_edges(*problem.sides, partner) >= 0)
    return Growth(beliefs, alone, partner, beliefs.chosen(partner), int(edges))


class Grower:
    def __init__(
        self,
        problem: Problem,
        highest_s: float,
        most_rounds: int,
        effort: float,
        team: Team,
        tick: Callable[[], None],
    ) -> None:
        self.problem, self.highest_s, self.most_rounds = problem, highest_s, most_rounds
        self.effort, self.tick = effort, tick
        self.tracker = Tracker(problem.graphs, problem.sides, team)
        self.seeds = len(problem.known.seeds)

    def has_caught(self, confidence: float) -> bool:
        return confidence - self.seeds > min(
            CAUGHT_SHARE * (self.problem.graphs[0].n - self.seeds), CAUGHT_COUNT
        )

    def forget(self) -> None:
        self.tracker.model.forget()
        self.learn(np.full(self.problem.graphs[0].n, -1))

    def grow(self, prior: Prior, start: Beliefs, plan: Plan) -> Growth:
        """Once a first growth stalls, the parts that it has not reached are given a start of their own."""
        tracker, top = self.tracker, min(plan.highest_s, self.highest_s)
        tracker.prior, tracker.model.keep_limits = prior, (min(plan.lowest_s, top), top)
        tracker.restart(start.rows, start.cols, start.values / (1 + 1 / SURE_ODDS - start.values), plan.s)
        reached, trials = 0.0, hub_pairs(tracker, plan.budget) if plan.hubs else None
        while True:
            confidence = self._rounds(plan, trials, reached)
            waiting = tracker.untracked(0) @ self.problem.graphs[0].degrees
            if plan.soft_rounds or not self.has_caught(confidence) or confidence < (1 + FAST) * reached:
                break
            if waiting < FAST * len(self.problem.sides[0].edges):
                break
            reached, trials = confidence, hub_pairs(tracker, plan.budget)
        if plan.soft_rounds:
            budget = max(plan.budget, growth_budget(self.problem, confidence, self._effort(plan)))
            tracker.last_round(budget, LAST_CUT, *((0.0, 1.0) if plan.sharp_end else self._tempering()))
        return growth_of(self.problem, Beliefs.of(tracker.pairs), [tracker.alone(0), tracker.alone(1)])

    def _effort(self, plan: Plan) -> float:
        """An illusion fades only while its rivals are tracked, so settling gets the usual effort at least."""
        return max(self.effort, 1.0) if plan.settle else self.effort

    def _tempering(self) -> tuple[float, float]:
        """`own` and `power` for the last round. The more edges pairs lose, the less a score is trusted.

        Real noise is not independent from edge to edge, so the error of a score grows as √(lost edges).
        """
        tracker = self.tracker
        best, shared = tracker.best / (1 + tracker.best), tracker.model.heads.shared.clip(1e-3)
        kept = shared[0] * (best @ self.problem.graphs[0].degrees) / (best.sum() + 1e-9)
        lost = float(kept * (1 / tracker.model.mean_keeps - 1).sum()) + 1e-9
        return lost / (lost + TRUSTED_LOSS), min(math.sqrt(TRUSTED_LOSS / lost), 1.0)

    def _rounds(self, plan: Plan, trials: PairList | None, reached: float) -> float:
        """`reached` is the confidence so far. Returns the new one."""
        tracker, limits = self.tracker, self.tracker.model.keep_limits
        confidence, record, last_gain, thorough = max(reached, self.seeds), 0.0, 0, False
        effort = self._effort(plan)
        for k in range(1, self.most_rounds + 1):
            if k <= plan.soft_rounds:
                tracker.model.keep_limits = (
                    limits[0],
                    min(plan.s + (limits[1] - plan.s) * k / plan.soft_rounds, limits[1]),
                )
            caught, before = self.has_caught(confidence), confidence
            budget = max(plan.budget, caught * growth_budget(self.problem, confidence, effort))
            least = LATE_CUT / effort if caught else LOWEST_CUT
            tracker.round(budget, least, soft=plan.soft_rounds > 0, thorough=thorough, trials=trials)
            confidence, trials = tracker.confidence, None
            if confidence > self.seeds + FIRST_LESSON:
                self._learn_from_tracker()
            self.tick()
            # A slow front, as in a lattice, gains about √confidence in a round.
            if (
                confidence - self.seeds
                > record + min(GAIN[caught] * record, math.sqrt(record) if caught else math.inf) + 0.01
            ):
                record, last_gain = confidence - self.seeds, k
            thorough = caught and confidence < (1 + FAST) * before
            if plan.settle and abs(confidence - before) > STILL * before + 1 and k < MOST_SETTLING:
                last_gain = k + 1
            if k - last_gain >= PATIENCE[caught] and k > max(plan.soft_rounds, plan.least_rounds):
                break
        return confidence

    def _learn_from_tracker(self) -> None:
        pairs, (a, b) = self.tracker.pairs, self.problem.sides
        believed = np.flatnonzero(pairs.records["odds"] > 1)
        some = believed[:: len(believed) // (MOST_LEARNT // 10) + 1]
        rows, cols = np.searchsorted(pairs.start, some, "right") - 1, pairs.records["partner"][some]
        self.tracker.model.learn_blurs(a.vertices["degree_class"][rows], b.vertices["degree_class"][cols])
        if self.problem.kinds.ratio.size > 1 or self.problem.attributes.given:
            partner = np.full(len(a.free), -1)
            partner[np.searchsorted(pairs.start, believed, "right") - 1] = pairs.records["partner"][believed]
            self.learn(partner)

    def learn(self, partner: Ints) -> None:
        """Fit the kinds and the attributes to the pairs that are believed."""
        (a, b), kinds = self.problem.sides, self.problem.kinds
        if kinds.typed or kinds.weighted:
            kept = kept_half_edges(a, b, partner)
            kinds.learn(a.kind[kept >= 0], b.kind[kept[kept >= 0]])
        if self.problem.attributes.given:
            rows = np.flatnonzero(partner >= 0)
            rows = rows[:: len(rows) // MOST_LEARNT + 1]
            self.problem.attributes.learn(rows, partner[rows])
        self.tracker.kind_ratio = kinds.ratio

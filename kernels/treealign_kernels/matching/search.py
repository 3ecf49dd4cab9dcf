"""The stages of the matching method: start, grow, regrow, and test. docs/algorithms.md gives the reasons."""

import math
import os
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..arrays import Floats32, Indices, Ints
from ..compiled.threads import Team
from .beliefs import Beliefs, mean_beliefs
from .budgets import Attempt, attempts, growth_budget, regrowth_work
from .dense.rounds import Propagation
from .lookalikes import colours
from .priors import prior_of
from .problem import NO_PAIRS, Problem
from .significance import beats_decoy, believed_edges, is_beyond_chance, short_cycle_share
from .tracked.rounds import LOWEST_CUT, Tracker
from .tracked.sides import kept_half_edges
from .tracked.state import PairList


def X(name, default):
    return type(default)(os.environ.get(name, default))


HIGHEST_KEEP = X("TOP", 0.95)  # nearer to 1, a single lost edge would outweigh a kept one
DENSE_RUNGS = (
    0.3,
    0.5,
    0.65,
    0.8,
)  # values of s: cliques lock under a high one, trees are mute under a low one
DENSE_ROUNDS = 60  # at most, on a rung

CAUGHT_SHARE, CAUGHT_COUNT = 0.1, 300  # the search has caught once it expects this many vertices right
LATE_CUT = X("LEAST", 1e-3)  # from then on, a pair with a lower priority is not worth tracking
PATIENCE = 7  # rounds without a gain before it has caught: so long can a right start smoulder
GAIN, SMOULDER, FAST = (
    0.001,
    0.05,
    0.03,
)  # shares of the confidence that count as a gain: after, before; as fast
MOST_ROUNDS = 2000  # a front crosses a lattice of a million vertices in fewer

LOOPY = 0.1  # the share of edges on short cycles, from which regrowing pays
REGROWTHS, REGROWTH_KEEP = X("REP", 8), X("S2", 0.4)
BEST_SHARE, KEPT_SHARE = (
    X("SHARE", 0.8),
    X("RAND", 0.3),
)  # a regrowth starts from a random part of the best-matched sure pairs
SURE, HINT_ODDS = 0.7, 1e3
WORSE = X("WORSE", 0.95)  # a growth that keeps less than this share of the best one's edges is left out of the mean
MOST_LEARNT = 100_000  # pairs that attributes and degrees are fitted on


class Growth(NamedTuple):
    beliefs: Beliefs
    alone: list[Floats32]  # of each vertex of A, and of B
    partner: Indices
    probability: Floats32
    edges: int  # half-edges that `partner` keeps


class Outcome(NamedTuple):
    growth: Growth
    significant: bool
    trust: float  # the share of the confidence that chance does not explain


class Search:
    def __init__(
        self,
        problem: Problem,
        s: float | None,
        rounds: int | None,
        effort: float,
        team: Team,
        rng: np.random.Generator,
        report: Callable[[float], None],
    ) -> None:
        self.problem, self.effort, self.team, self.rng, self.report = problem, effort, team, rng, report
        self.highest_keep = HIGHEST_KEEP if s is None else float(np.clip(s, 0.05, HIGHEST_KEEP))
        self.most_rounds, self.dense_rounds = rounds or MOST_ROUNDS, 0
        self.tracker = Tracker(problem.graphs, problem.sides, self.highest_keep, team)
        self.colours = team.map(lambda k: colours(problem, k), (0, 1))
        self.cycle_share = max(short_cycle_share(it, rng) for it in problem.sides)
        self.n_a, self.n_b = (it.n for it in problem.graphs)
        self.seeds = len(problem.known.seeds)
        self.enough = self.seeds + min(CAUGHT_SHARE * (self.n_a - self.seeds), CAUGHT_COUNT)

    @property
    def rounds(self) -> int:
        return self.tracker.rounds + self.dense_rounds

    def run(self) -> Outcome:
        """Try harder until a growth is significant. If none is, the most trusted one stands."""
        outcomes, plan = [], attempts(self.problem, self.effort)
        for attempt in plan:
            growth = self.start(attempt)
            caught = growth.probability.sum() > self.enough
            if not caught and attempt is not plan[-1]:
                continue
            first = growth
            if caught and self.cycle_share > LOOPY:
                growth = self.regrow(growth, attempt)
            outcomes.append(self.test(first, growth, attempt))
            if outcomes[-1].significant or len(outcomes) == 2:
                break
        best = max(outcomes, key=lambda it: (it.significant, it.trust))
        self.learn(np.where(best.growth.probability > 0.5, best.growth.partner, -1))
        self.tracker.prior = prior_of(self.problem, self.rng) if self.banned else self.tracker.prior
        return best

    def start(self, attempt: Attempt, banned: Ints = NO_PAIRS) -> Growth:
        """Forget all that was learnt, and grow from the seeds, the listed pairs and the attempt's own start."""
        tracker, self.banned = self.tracker, len(banned) > 0
        tracker.model.forget()
        self.learn(np.full(self.n_a, -1))
        tracker.prior = prior_of(self.problem, self.rng, banned)
        hints, s = self.dense_beliefs() if attempt.dense else (None, attempt.s)
        rows, cols, values = hints or (*NO_PAIRS.T, np.empty(0))
        tracker.restart(rows, cols, values / (1 + 1 / HINT_ODDS - values), s)
        return self.grow(attempt, soft=False, trials=self.hub_pairs(attempt.budget) if attempt.hubs else None)

    def hub_pairs(self, budget: float) -> PairList:
        """All pairs of the vertices of highest degree that wait for a partner, for half the budget."""
        rows, cols = (
            np.flatnonzero(self.tracker.untracked(k) > self.tracker.untracked(k).max() / 2) for k in (0, 1)
        )
        count = min(len(rows), len(cols), math.isqrt(int(budget)))
        sums = [
            it.degrees[chosen[:count]].cumsum()
            for it, chosen in zip(self.problem.graphs, (rows, cols), strict=True)
        ]
        count = min(
            np.searchsorted(sums[0] * sums[1] * 1.5 + 25.0 * np.arange(count) ** 2, budget / 2) + 1, count
        )
        wide = count if count < len(rows) else min(len(cols), int(count * self.n_b / self.n_a))
        return PairList.of(np.repeat(rows[:count], wide), np.tile(cols[:wide], count), self.n_a)

    def dense_beliefs(self) -> tuple[Beliefs, float]:
        """Raise s on all pairs at once, until the beliefs are decided. Returns the likely pairs, and that s."""
        problem, prior = self.problem, self.tracker.prior
        scores = np.empty((0, 0), np.float32)
        if len(prior.score) or self.seeds:
            rows = np.repeat(np.arange(self.n_a), np.diff(prior.listed.start))
            scores = problem.attributes.scores(*np.indices((self.n_a, self.n_b), np.int32).reshape(2, -1))
            scores = scores.reshape(self.n_a, self.n_b)
            scores[rows, prior.listed.partner] += prior.score
            scores[*problem.known.seeds.T] += 4 * math.log(self.n_b)
        dense = Propagation(*problem.sides, scores / np.float32(math.log(2)), self.rng, self.team)
        flat = dense.confidence
        for s in sorted({min(it, self.highest_keep) for it in DENSE_RUNGS}):
            dense.settle(s, problem.kinds.ratio, min(self.most_rounds, DENSE_ROUNDS))
            self.tick()
            if dense.confidence > (1 + flat) / 2:
                break
        self.dense_rounds += dense.rounds
        rows, cols = np.nonzero(dense.beliefs > min(4 / self.n_b, 0.1))
        return Beliefs(rows, cols, dense.beliefs[rows, cols]), s

    def grow(self, attempt: Attempt, soft: bool, trials: PairList | None = None) -> Growth:
        """Rounds, until the confidence stops rising. Then the parts that were not reached get a start too."""
        tracker, record, idle, thorough = self.tracker, 0.0, 0, False
        before, tried_at = float(self.seeds), math.inf if soft else 0.0
        ceilings = np.linspace(REGROWTH_KEEP, self.highest_keep, X("HOLD", 8) + 1)[1:] if soft else [self.highest_keep]
        for k in range(self.most_rounds):
            caught, tracker.model.highest_keep = before > self.enough, min(ceilings[min(k, len(ceilings) - 1)], self.highest_keep)
            budget = max(attempt.budget, growth_budget(self.problem, before, self.effort))
            least = LATE_CUT / self.effort if caught else LOWEST_CUT
            tracker.round(budget, least, soft=soft, thorough=thorough, trials=trials)
            confidence, trials = tracker.confidence, None
            if X("V", 0):
                print(
                    tracker.rounds,
                    f"conf {confidence:.1f} pairs {len(tracker.pairs.score)} cut {tracker.cut:.0e} keep {tracker.model.mean_keeps.round(2)} rho {tracker.model.partnered / self.n_a:.2f}",
                    thorough, f"{__import__('time').process_time():.1f}",
                    flush=True,
                )
            if confidence > self.seeds + 10:
                self.learn_from_tracker()
            self.tick()
            gained = confidence - self.seeds > (1 + (GAIN if caught else SMOULDER)) * record + 0.01
            record, idle = (confidence - self.seeds, 0) if gained else (record, idle + 1)
            thorough, before = caught and confidence < (1 + FAST) * before, confidence
            if idle >= ((X("IDLE", 2) if soft else 2) if caught else PATIENCE) and k >= len(ceilings):
                waiting = tracker.untracked(0) @ self.problem.graphs[0].degrees / len(self.problem.sides[0].edges)
                if not caught or confidence < (1 + FAST) * tried_at or waiting < FAST:
                    break
                trials, tried_at, idle = self.hub_pairs(attempt.budget), confidence, -2
        return self.growth(Beliefs.of(tracker.pairs), [tracker.alone(0), tracker.alone(1)])

    def growth(self, beliefs: Beliefs, alone: list[Floats32]) -> Growth:
        partner = beliefs.matching(self.n_a, self.n_b)
        edges = np.count_nonzero(kept_half_edges(*self.problem.sides, partner) >= 0)
        return Growth(beliefs, alone, partner, beliefs.chosen(partner), int(edges))

    def learn_from_tracker(self) -> None:
        pairs, partner = self.tracker.pairs, np.full(self.n_a, -1)
        believed = np.flatnonzero(pairs.records["odds"] > 1)
        if not (self.problem.kinds.ratio.size > 1 or self.problem.attributes.given):
            believed = believed[:: len(believed) // MOST_LEARNT + 1]
        rows = np.searchsorted(pairs.start, believed, "right") - 1
        partner[rows] = cols = pairs.records["partner"][believed]
        a, b = self.problem.sides
        self.tracker.model.learn_blurs(a.vertices["degree_class"][rows], b.vertices["degree_class"][cols])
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

    def regrow(self, first: Growth, attempt: Attempt) -> Growth:
        """Grow again from parts of the result, and average: short cycles lock each growth in its own errors."""
        tracker, growths, mean = self.tracker, [first], first
        limit = tracker.work + regrowth_work(self.effort)
        if self.problem.attributes.given:
            tracker.prior = prior_of(self.problem, self.rng)
        while len(growths) <= math.ceil(REGROWTHS * self.effort) and tracker.work < limit:
            rows = self.best_matched(mean)
            rows = rows[self.rng.random(len(rows)) < KEPT_SHARE]
            if X("FORGET", 0): tracker.model.forget()
            tracker.restart(rows, mean.partner[rows], np.full(len(rows), HINT_ODDS), REGROWTH_KEEP)
            growths.append(self.grow(attempt, soft=True))
            most = max(it.edges for it in growths)
            if growths[-1].edges < most / 2:
                break
            good = [it for it in growths if it.edges >= WORSE * most]
            good = good[len(good) // 3 :]
            alone = [np.mean(it, 0) for it in zip(*(it.alone for it in good), strict=True)]
            mean = self.growth(mean_beliefs([it.beliefs for it in good]), alone)
            if X("V", 0):
                print("REGROW", growths[-1].edges, len(good), mean.edges)
        return mean

    def best_matched(self, growth: Growth) -> Ints:
        """The sure vertices around which the most edges are kept, within two steps."""
        (a, b), side = self.problem.graphs, self.problem.sides[0]

        def around(values: np.ndarray) -> np.ndarray:
            return np.diff(np.append(0, values.cumsum())[side.start])

        kept = around(kept_half_edges(*self.problem.sides, growth.partner) >= 0).astype(float)
        total = (a.degrees + b.degrees[growth.partner]) / 2 + 0.5
        for _ in range(2):
            kept, total = kept + around(kept[side.edges["head"]]), total + around(total[side.edges["head"]])
        sure = np.flatnonzero(growth.probability > SURE)
        order = np.argsort(-(kept / (total + np.median(total) / 10))[sure], kind="stable")
        return sure[order[: math.ceil(BEST_SHARE * len(sure))]]

    def test(self, first: Growth, growth: Growth, attempt: Attempt) -> Outcome:
        """Unless the result is beyond all chance, make the same attempt with its likely pairs forbidden."""
        problem = self.problem
        if X("NOTEST", 0) or is_beyond_chance(
            problem, np.where(growth.probability > 0.5, growth.partner, -1), self.cycle_share
        ):
            return Outcome(growth, True, 1.0)
        found = believed_edges(problem, first.partner, first.probability)
        most = min(len(it.edges) for it in problem.graphs)
        if not beats_decoy(found, 0.0, most):
            self.banned = False
            return Outcome(growth, False, 1.0 if growth.probability.sum() < self.enough else 0.0)
        decoy = self.decoy(attempt, growth.beliefs)
        by_chance = believed_edges(problem, decoy.partner, decoy.probability)
        if X("V", 0) or X("D", 0):
            print("DECOY", found, by_chance, most)
        significant = beats_decoy(found, by_chance, most)
        return Outcome(growth, significant, 1.0 if significant else max(1 - by_chance / found, 0.0))

    def decoy(self, attempt: Attempt, beliefs: Beliefs) -> Growth:
        likely = beliefs.select(beliefs.values > 0.02)
        real = self.problem
        seeds = real.known.seeds
        shuffled = np.column_stack((seeds[:, 0], np.roll(seeds[:, 1], 1)))[: len(seeds) * (len(seeds) > 1)]
        import dataclasses

        self.problem = dataclasses.replace(real, known=real.known._replace(seeds=shuffled))
        try:
            return self.start(attempt, lookalike_pairs(likely, *self.colours))
        finally:
            self.problem = real

    def tick(self) -> None:
        self.report(1 - math.exp(-self.rounds / 40))


def lookalike_pairs(likely: Beliefs, colour_a: Indices, colour_b: Indices) -> Ints:
    from scipy.sparse import csr_array

    ours, theirs = (
        csr_array((np.ones(len(it), bool), (np.arange(len(it)), it))) for it in (colour_a, colour_b)
    )
    small = (
        np.bincount(colour_a)[colour_a[likely.rows]] * np.bincount(colour_b)[colour_b[likely.cols]] <= 1024
    )
    between = csr_array(
        (np.ones(small.sum(), bool), (colour_a[likely.rows[small]], colour_b[likely.cols[small]])),
        (ours.shape[1], theirs.shape[1]),
    )
    return np.concatenate(
        (np.column_stack((ours @ between @ theirs.T).nonzero()), np.column_stack(likely[:2]))
    ).astype(np.int64)

"""The steps of the matching method, and when each is taken. docs/algorithms.md gives the reasons."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Floats32, Ints
from ..compiled.threads import Team
from ..graph.chance import beats_chance, kept_degrees, matched_edges
from ..graph.graph import Estimate
from .beliefs import Propagation
from .polish import Polisher, assign, untangle, with_neighbours
from .problem import NEVER, NO_PAIRS, Knowledge, Problem

LADDER = (0.15, 0.3, 0.5, 0.65, 0.8)  # values of s, from a gentle start
CAUTIOUS = 0.65  # up to here, unrelated sparse graphs leave the beliefs flat
SPARSE = 2.5  # mean excess degree; below it, wrong matchings keep nearly as many edges as the right one
HIGHEST = 0.9

# Confidence is the mean of each vertex's largest belief.
FLAT, CLUSTERED, DECIDED = 0.1, 0.3, 0.5

ROUNDS, ROUND_BUDGET = (15, 60), 6e9  # on a rung; fewer where that would pass more than so many messages
SHARPENING_ROUNDS = 10
HEALINGS, HEALING_BUDGET, KEPT_SHARE = 6, 1e9, 0.3
FEW_EDGES, ALL_BUT_A_FEW = 3, 0.9995  # a gain, and a share of matched edges, that are not worth more rounds
USUAL_ROUNDS = 4  # in all, as a multiple of the most on a rung


class Climb(NamedTuple):
    rungs: dict[float, float]  # the confidence at each s
    start: float  # and before any round
    cautious: Floats32  # the last beliefs that were still flat, or the first

    @property
    def confidence(self) -> float:
        return self.rungs[max(self.rungs)]


class Solution(NamedTuple):
    s: float
    beliefs: Floats32
    partner: Ints
    sure: np.ndarray  # for each vertex: the sampler seldom moved it
    edges: int  # that a local search reaches from it


class Search:
    def __init__(
        self,
        problem: Problem,
        known: Knowledge,
        s: float | None,
        rounds: int | None,
        team: Team,
        rng: np.random.Generator,
        report: Callable[[float], None],
    ) -> None:
        self.problem, self.known, self.rng, self.report = problem, known, rng, report
        self.prior, self.alike = problem.prior(known), problem.lookalikes(known)
        self.ratios = problem.weight_ratios(None)
        top = HIGHEST if s is None else float(np.clip(s, 0.01, HIGHEST))
        self.ladder = [rung for rung in LADDER if rung < top] + [top] * (s is not None)
        self.rounds, self.done = rounds or rounds_on_a_rung(problem.messages), 0
        self.propagation, self.polisher = Propagation(problem, team, self._tick), Polisher(problem, rng)

    def _tick(self) -> None:
        self.done += 1
        self.report(1 - np.exp(-2 * self.done / (USUAL_ROUNDS * self.rounds)))

    def run(self) -> Estimate:
        climb = self.climb(self.ladder)
        found = self.sharpen(climb)
        significant, found = self.against_decoy(climb, found)
        if significant:
            # The sampler stays too close to a matching that is in doubt.
            share = min(climb.confidence**2, 0.5)
            visits = self.polisher.roam(found.partner, self.ratios, self.prior)
            beliefs = (1 - share) * found.beliefs + share * visits
            partner = self.polisher.mend(assign(beliefs, self.prior), self.ratios, beliefs, self.prior)
        else:
            beliefs, partner = climb.cautious, assign(found.beliefs, self.prior)
        partner = untangle(self.problem, partner, self.alike[1])
        probability = self.shared_among_lookalikes(beliefs, partner)
        probability[self.known.seeds[:, 0]] = 1
        if significant:
            partner[self.without_support(partner)] = -1
        if self.prior.size:
            partner[self.prior[np.arange(len(partner)), partner] <= NEVER] = -1
        return Estimate(partner, probability, significant, {"rounds": self.done})

    def climb(self, ladder: list[float], hints: Ints = NO_PAIRS) -> Climb:
        """Raise s until the beliefs are decided."""
        start = self.propagation.restart(self.prior, self.rng, hints)
        rungs: dict[float, float] = {}
        for s in ladder:
            rungs[s] = self.propagation.settle(s, self.ratios, self.rounds)
            if len(rungs) == 1 or rungs[s] < start + FLAT / 2:
                cautious = self.propagation.beliefs.copy()
            if rungs[s] > start + DECIDED * (1 - start):
                break
        return Climb(rungs, start, cautious)

    def round_off(self, s: float, prior: Floats32) -> Solution:
        beliefs = self.propagation.beliefs.copy()
        partner, visits = self.polisher.wander(assign(beliefs, prior), self.ratios, prior)
        edges = matched_edges(
            self.problem.a, self.problem.b, self.polisher.quench(partner, self.ratios, prior)
        )
        return Solution(s, beliefs, partner, visits[np.arange(len(partner)), partner] > 0.8, edges)

    def sharpen(self, climb: Climb) -> Solution:
        """Go on up the ladder, toward the share of edges that match, for as long as that loses none."""
        found = self.round_off(max(climb.rungs), self.prior)
        if climb.confidence < DECIDED:
            return found
        for s in [rung for rung in self.ladder if rung > found.s]:
            if s > found.edges / max(self.problem.most_edges, 1) + 0.05:
                break
            self.ratios = self.problem.weight_ratios(found.partner)
            self.propagation.settle(s, self.ratios, min(self.rounds, SHARPENING_ROUNDS))
            sharper = self.round_off(s, self.prior)
            if sharper.edges < 0.998 * found.edges:
                break
            gained, found = sharper.edges > 1.001 * found.edges, sharper
            if not gained:
                break
        return found

    def against_decoy(self, climb: Climb, found: Solution) -> tuple[bool, Solution]:
        """Search again with the likely pairs forbidden, to see how well such graphs match by chance.

        Returns whether the solution stands out, and the solution, healed if the decoy shows a need.
        """
        problem, propagation = self.problem, self.propagation
        likely = np.zeros([colour.max() + 1 for colour in self.alike], bool)
        rows, cols = np.nonzero(found.beliefs > 0.1 * found.beliefs.max(1, keepdims=True).clip(min=0.2))
        likely[self.alike[0][rows], self.alike[1][cols]] = True
        prior = np.zeros(problem.shape, np.float32)
        prior[:-1, : problem.b.n][likely[np.ix_(*self.alike)]] = NEVER
        sparse = all(
            it.degrees @ (it.degrees - 1) < SPARSE * it.degrees.sum() for it in (problem.a, problem.b)
        )
        first = max((s for s, it in climb.rungs.items() if it < FLAT / 4 and s <= CAUTIOUS), default=0)
        propagation.restart(prior, self.rng)
        for s in [rung for rung in self.ladder if rung >= first]:
            confidence = propagation.settle(s, self.ratios, self.rounds)
            ours = climb.rungs.get(s, climb.confidence) - climb.start
            if sparse and s == CAUTIOUS and confidence < FLAT and ours > 3 * confidence + 10 / problem.a.n:
                return True, found
            if confidence > DECIDED or s > max(climb.rungs):
                break
        by_chance = self.round_off(s, prior).edges

        def stands_out(it: Solution) -> bool:
            return beats_chance(it.edges, [by_chance], problem.most_edges)

        def recast(it: Solution) -> Solution:
            """Only if it stands out already: the decoy has had no such help."""
            return self.recast(it) if stands_out(it) else it

        if confidence > CLUSTERED and climb.confidence > DECIDED:
            found = recast(found)
            healed = self.heal(found, list(climb.rungs)[-2:][0])
            found = recast(healed) if healed.edges > found.edges + FEW_EDGES else healed
        return stands_out(found), found

    def recast(self, found: Solution) -> Solution:
        """Anneal the worst parts. If that gains edges, the beliefs start again from the result."""
        partner = self.polisher.recast(found.partner, self.ratios, self.prior)
        if matched_edges(self.problem.a, self.problem.b, partner) <= found.edges + FEW_EDGES:
            return found
        hints = np.column_stack((np.arange(len(partner)), partner))
        return max(found, self.sharpen(self.climb([found.s], hints)), key=lambda it: it.edges)

    def heal(self, found: Solution, first: float) -> Solution:
        """Start again from the best patch alone: in a clustered graph, wrong ones set beside it."""
        a, failures = self.problem.a, 0
        for _ in range(int(np.clip(HEALING_BUDGET / self.problem.messages, 1, HEALINGS))):
            if failures == 2 or found.edges >= ALL_BUT_A_FEW * self.problem.most_edges:
                break
            good = kept_degrees(a, self.problem.b, found.partner).astype(float)
            total = (a.degrees + self.problem.b.degrees[found.partner]) / 2 + 0.5
            for _ in range(2):
                good, total = with_neighbours(a, good), with_neighbours(a, total)
            quality = found.sure * good / (total + np.median(total) / 10)
            best = np.argsort(-quality)[: int(KEPT_SHARE / (1 + 2 * failures) * a.n)]
            ladder = [rung for rung in self.ladder if rung >= first]
            healed = self.sharpen(self.climb(ladder, np.column_stack((best, found.partner[best]))))
            failures += healed.edges < 1.003 * found.edges
            found = max(found, healed, key=lambda it: it.edges)
        return found

    def shared_among_lookalikes(self, beliefs: Floats32, partner: Ints) -> Floats:
        """The mean belief between each pair's two classes: a choice among mirror images is only a guess."""
        colour_a, colour_b = self.alike
        totals = np.zeros((colour_a.max() + 1, colour_b.max() + 1), np.float32)
        for colour, row in zip(colour_a, beliefs, strict=True):
            totals[colour] += np.bincount(colour_b, row)
        sizes = np.bincount(colour_a)[colour_a] * np.bincount(colour_b)[colour_b[partner]]
        return (totals[colour_a, colour_b[partner]] / sizes).clip(0, 1)

    def without_support(self, partner: Ints) -> np.ndarray:
        """Leftover pairs: both vertices keep far fewer edges than true partners do."""
        from scipy.special import bdtr

        a, b = self.problem.a, self.problem.b
        kept = kept_degrees(a, b, partner)
        rates = self.problem.keep_rates(matched_edges(a, b, partner) / (self.problem.most_edges + 1))
        weak = np.ones(a.n, bool)
        for degrees, rate in zip((a.degrees, b.degrees[partner]), rates, strict=True):
            weak &= (kept < degrees * rate / 2) & (bdtr(kept, degrees, rate) < 0.005)
        weak[self.known.seeds[:, 0]] = False
        return weak


def rounds_on_a_rung(messages: float) -> int:
    return int(np.clip(ROUND_BUDGET / max(messages, 1), *ROUNDS))

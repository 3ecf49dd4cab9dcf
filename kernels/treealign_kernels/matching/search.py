"""The stages of the matching method: start, grow, regrow, test, finish. docs/algorithms.md says why."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..compiled.threads import Team
from .all_pairs import dense_finish, dense_start
from .beliefs import Beliefs, mean_beliefs
from .budgets import REGROWTH_WORK, Attempt, attempts, is_small
from .components import isomorphism
from .embedding import embedded, is_nearly_embedded
from .growth import Grower, Growth, Plan, growth_of
from .lookalikes import colours, lookalike_pairs
from .priors import prior_of
from .problem import Problem
from .significance import beats_decoy, believed_edges, is_beyond_chance, short_cycle_share
from .starts import NOWHERE, best_part
from .tracked.state import Prior

HIGHEST_S = 0.995  # one graph may be part of the other, but a lost edge must stay possible
MOST_ROUNDS = 2000  # of a growth: a front crosses a lattice of a million vertices in fewer
LOOPY = 0.1  # the share of edges on short cycles from which regrowing pays
REGROWTHS, REGROWTH_S, SOFT_ROUNDS = 8, 0.4, 8  # more of them, or a gentler start, gain nothing
MOST_REFUSALS = 2  # growths in a row that annealing cannot embed: then their lost edges are noise
DOUBT = 0.87  # of the s that sharp rounds learn: illusions die at it, and true matchings still grow
WORSE = 0.95  # a growth that keeps less than this share of the best one's edges is left out of the mean
FAILED, FADED = 0.7, 0.3  # below these shares of the first one's edges or confidence, it did not catch
RESCUED = 1.25  # regrowing may turn a mostly wrong start into a result with so many times the decoy's edges
MOST_TESTS = 2  # after so many results that chance explains, a larger budget only finds more of the same
LIKELY = 0.02  # a belief above which a pair is carried on, or kept from a decoy
MOSTLY_PARTNERED = 0.1  # up to this share of lone vertices, the dense rounds' full matching fits
USUAL_ROUNDS = 40  # for the progress bar


class Outcome(NamedTuple):
    growth: Growth
    prior: Prior
    s: float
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
        highest_s = HIGHEST_S if s is None else float(np.clip(s, 0.05, HIGHEST_S))
        self.grower = Grower(problem, highest_s, rounds or MOST_ROUNDS, effort, team, self._tick)
        self.colours = team.map(lambda k: colours(problem, k), (0, 1))
        self.cycle_share = max(short_cycle_share(it, rng) for it in problem.sides)
        self.loopy = self.cycle_share > LOOPY
        self.most_edges = min(len(it.edges) for it in problem.graphs)  # that a matching can keep
        self.rounds, self.by_chance = 0, 0.0
        self.settling = 0  # the rounds of the last softening

    def _tick(self) -> None:
        self.rounds += 1
        self.report(self.rounds / (self.rounds + USUAL_ROUNDS))

    def run(self) -> Outcome:
        """Try harder until a result is significant. If none is, the most trusted one stands."""
        if copy := self._as_copy():
            return copy
        outcomes, ladder, grower = [], attempts(self.problem, self.effort), self.grower
        for attempt in ladder:
            grower.forget()
            prior = prior_of(self.problem, self.rng)
            growth = self._grow(attempt, prior)
            last = attempt is ladder[-1]
            s, sure = grower.tracker.model.mean_keeps.max(), self._is_beyond_chance(growth)
            if not sure and (last or grower.has_caught(growth.probability.sum())):
                growth = self._soften(growth, prior, attempt.budget, s)
            first, caught = growth, sure or grower.has_caught(growth.probability.sum())
            if not caught and not last:
                continue
            if caught and self.loopy:
                prior = prior_of(self.problem, self.rng) if self.problem.attributes.given else prior
                growth = self._regrow(first, prior, attempt.budget)
            learnt = grower.tracker.model.mean_keeps.max()
            verdict = (
                (True, 1.0)
                if sure or self._is_beyond_chance(growth)
                else self._test(attempt, s, first, growth)
            )
            if verdict[0] and not sure and not self.loopy:
                growth = self._soften(growth, prior, attempt.budget, s, doubted=False)
                found = believed_edges(self.problem, growth.partner, growth.probability)
                verdict = self._verdict(found, self.by_chance)  # an illusion may fade only now
            outcomes.append(Outcome(growth, prior, learnt, *verdict))
            if outcomes[-1].significant or len(outcomes) == MOST_TESTS:
                break
        best = max(outcomes[::-1], key=lambda it: (it.significant, it.trust))
        grower.learn(np.where(best.growth.probability > 0.5, best.growth.partner, -1))
        return best._replace(growth=self._finish(best))

    def _as_copy(self) -> Outcome | None:
        """A large graph's own copy needs no search, and one with symmetries would give a search no start."""
        problem = self.problem
        if is_small(problem, self.effort) or problem.attributes.given or any(map(len, problem.known)):
            return None
        if (beliefs := isomorphism(problem, self.colours[1])) is None:
            return None
        growth = growth_of(problem, beliefs, [np.zeros(it.n, np.float32) for it in problem.graphs])
        self.grower.learn(growth.partner.astype(np.int64))
        varied = self.grower.has_caught(self.colours[0].max())  # else unrelated graphs may be copies too
        return Outcome(growth, prior_of(problem, self.rng), HIGHEST_S, bool(varied), 1.0)

    def _finish(self, best: Outcome) -> Growth:
        problem, grower, growth = self.problem, self.grower, best.growth
        if not is_small(problem, self.effort) or growth.alone[0].mean() > MOSTLY_PARTNERED:
            return growth
        limits = best.s, grower.highest_s
        return dense_finish(
            problem, best.prior, growth, limits, grower.most_rounds, self.rng, self.team, self._tick
        )

    def _grow(self, attempt: Attempt, prior: Prior, lowest_s: float = 0.0) -> Growth:
        grower, start, s = self.grower, NOWHERE, attempt.s
        if attempt.dense:
            limits = grower.highest_s, grower.most_rounds
            start, s = dense_start(self.problem, prior, *limits, self.rng, self.team, self._tick)
        return grower.grow(
            prior, start, Plan(attempt.budget, max(s, lowest_s), attempt.hubs, lowest_s=lowest_s)
        )

    def _is_beyond_chance(self, growth: Growth) -> bool:
        return is_beyond_chance(
            self.problem, np.where(growth.probability > 0.5, growth.partner, -1), self.cycle_share
        )

    def _soften(
        self,
        growth: Growth,
        prior: Prior,
        budget: float,
        s: float,
        doubted: bool = True,
        least_rounds: int = 0,
    ) -> Growth:
        """Go on with the rivals kept alive. A true matching lives through that; an illusion seldom does.

        Without short cycles it goes on until it settles. Soft rounds learn too low an s, so that is held up.
        """
        start = growth.beliefs.select(growth.beliefs.values > LIKELY)
        plan = Plan(budget, s, soft_rounds=SOFT_ROUNDS)
        if not self.loopy:
            held = DOUBT * s if doubted else s
            plan = plan._replace(
                s=held, lowest_s=held, settle=True, sharp_end=not doubted, least_rounds=least_rounds
            )
        before = self.rounds
        growth = self.grower.grow(prior, start, plan)
        self.settling = self.rounds - before
        return growth

    def _regrow(self, first: Growth, prior: Prior, budget: float) -> Growth:
        """Grow again from parts of the result, and average: short cycles lock each in its own errors."""
        tracker, mean = self.grower.tracker, first
        growths: list[Growth] = []
        refusals = 0
        limit, plan = (
            tracker.work + self.effort * REGROWTH_WORK,
            Plan(budget, REGROWTH_S, soft_rounds=SOFT_ROUNDS, highest_s=HIGHEST_S),
        )
        while len(growths) < REGROWTHS * self.effort and tracker.work < limit:
            growth = self.grower.grow(
                prior, best_part(self.problem, mean.partner, mean.probability, self.rng), plan
            )
            if (
                growth.edges < FAILED * first.edges
                or growth.probability.sum() < FADED * first.probability.sum()
            ):
                break
            if refusals < MOST_REFUSALS and is_nearly_embedded(self.problem, growth.edges // 2):
                better = self._embed(growth, prior, budget)
                growth, refusals = (better, 0) if better else (growth, refusals + 1)
            growths.append(growth)
            good = [it for it in growths if it.edges >= WORSE * max(it.edges for it in growths)]
            mean = self._mean(good[len(good) // 4 :])  # the later ones had the better starts
        return mean

    def _embed(self, growth: Growth, prior: Prior, budget: float) -> Growth | None:
        """Annealing only counts edges. The rounds that follow it weigh all else that is known."""
        partner = embedded(self.problem, growth.partner, self.rng)
        if partner is None:
            return None
        plan = Plan(budget, HIGHEST_S, soft_rounds=1, highest_s=HIGHEST_S)
        other = self.grower.grow(prior, Beliefs.sure_of(partner), plan)
        return other if other.edges > growth.edges else None

    def _mean(self, growths: list[Growth]) -> Growth:
        alone = [np.mean(it, 0) for it in zip(*(it.alone for it in growths), strict=True)]
        return growth_of(self.problem, mean_beliefs([it.beliefs for it in growths]), alone)

    def _test(self, attempt: Attempt, s: float, first: Growth, growth: Growth) -> tuple[bool, float]:
        """Whether it is significant, and its trust.

        A *decoy* makes the same attempt, with the likely pairs forbidden and
        the seeds mixed up. Its s stays as high as the result's, so that it locks as readily into an illusion.
        """
        problem, grower = self.problem, self.grower
        found = believed_edges(problem, first.partner, first.probability)
        most, loopy, by_chance = self.most_edges, self.loopy, self.by_chance
        if beats_decoy(found, by_chance, most, False) or grower.has_caught(first.probability.sum()):
            likely = growth.beliefs.select(growth.beliefs.values > LIKELY)
            grower.forget()
            prior = prior_of(problem, self.rng, lookalike_pairs(likely, *self.colours))
            decoy = self._grow(attempt, prior, s)
            # An illusion can dip and then recover, so the decoy must not stop sooner than the result did.
            decoy = self._soften(decoy, prior, attempt.budget, s, least_rounds=self.settling - 1)
            self.by_chance = by_chance = max(
                believed_edges(problem, decoy.partner, decoy.probability), by_chance
            )
            regrown = believed_edges(problem, growth.partner, growth.probability)
            if not beats_decoy(found, by_chance, most, loopy) and loopy and regrown > RESCUED * by_chance:
                decoy = self._regrow(decoy, prior, attempt.budget)  # the same help for both
                found, by_chance = (
                    regrown,
                    max(believed_edges(problem, decoy.partner, decoy.probability), by_chance),
                )
        return self._verdict(found, by_chance)

    def _verdict(self, found: float, by_chance: float) -> tuple[bool, float]:
        if beats_decoy(found, by_chance, self.most_edges, self.loopy):
            return True, 1.0
        return False, max(1 - by_chance / (found + 1), 0.0)

"""The values that starts and stages take and give."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Floats32, Indices, Ints
from ..compiled.threads import Team
from .model.beliefs import NO_BELIEFS, Beliefs
from .model.colours import lookalikes
from .model.evidence.evidence import NO_PAIRS
from .model.fit import Fit
from .model.priors import prior_of
from .model.problem import Problem
from .model.score import MARGIN, Score, score
from .rounds.leap import settle
from .rounds.tracked.rates import Model
from .rounds.witnesses import Witnesses, Worth

HIGHEST_S = 0.995  # one graph may be part of the other, but a lost edge must stay possible
LIKELY = 0.02  # the belief above which a pair is carried on to the next growth, or banned in a null run
SURE = 0.7  # a belief that two pairs of one vertex cannot both have
LARGE = 3000  # vertices. In smaller graphs, neither a leap nor leaving out the settled pairs saves time
MOST_ROUNDS = 2000  # of a growth; a front crosses a lattice of a million vertices in fewer


class Role(NamedTuple):
    """What a run is for. By default it seeks the answer."""

    null: bool = False  # it seeks what chance gives, or a rival
    banned: Ints = NO_PAIRS  # the pairs that it must avoid
    lowest_s: float = 0.0  # the keep rate that its start must not fall below
    probe_rounds: float = math.inf  # if finite, it is a *probe*: it only shows what so many rounds find

    @property
    def probe(self) -> bool:
        return self.probe_rounds < math.inf


class Settings(NamedTuple):
    """What a run may spend, and what it is for."""

    effort: float
    highest_s: float
    most_rounds: int
    team: Team
    rng: np.random.Generator
    tick: Callable[..., None]  # `Journal.tick`
    role: Role = Role()


@dataclass(frozen=True, eq=False)
class Answer:
    """Beliefs, the fit that they were found under, and the matching that follows from them."""

    problem: Problem
    beliefs: Beliefs
    alone: tuple[Floats32, ...]  # for each vertex of A, and of B, the chance that it has no partner
    fit: Fit
    rounds_to_catch: int = 0  # that its start needed, and so a probe of that start needs
    leapt: bool = False  # its start went on from there by a leap, which a probe may make too
    softened: bool = False  # its last rounds were soft, on graphs that are not loopy
    finished: bool = False  # more tracked rounds or swaps would not improve it
    exact: bool = False  # it is an isomorphism, so its only equals are among its lookalikes
    linked: bool = False  # it rests on the evidence, and not on the edges
    upheld: Floats32 | None = None  # the share of each A vertex's beliefs that near misses do not explain

    @cached_property
    def partner(self) -> Indices:
        return self.beliefs.matching(*self.problem.sizes)

    @cached_property
    def probability(self) -> Floats32:
        return self.beliefs.chosen(self.partner)

    @cached_property
    def placed(self) -> Indices:
        """`partner`, for the vertices whose beliefs add up to over a half. The others are mere guesses."""
        mass = np.bincount(self.beliefs.rows, self.beliefs.values, len(self.partner))
        return np.where(mass > 0.5, self.partner, np.int32(-1))

    @cached_property
    def score(self) -> Score:
        return score(self.problem, self.placed)

    @property
    def believed(self) -> Indices:
        """`partner`, where it is likelier than not."""
        return np.where(self.probability > 0.5, self.partner, np.int32(-1))

    @property
    def confidence(self) -> float:
        """How many pairs are expected to be right."""
        return float(self.probability.sum(dtype=float))

    def settled(self, team: Team) -> Beliefs:
        """Return the pairs that no rival comes close to, by their witnesses. Later stages leave them out."""
        problem, fit = self.problem, self.fit
        if problem.sizes[0] < LARGE or problem.dense:
            return NO_BELIEFS
        worth = Worth.of(Model(problem, fit, fit.keeps.max(), (0.0, HIGHEST_S)), fit.kind_ratio)
        witnesses, sure = Witnesses(problem, worth, prior_of(problem, fit), team), self.probability > SURE
        witnesses.add(np.flatnonzero(sure), self.partner[sure])
        return settle(witnesses, fit.power)

    @cached_property
    def colours(self) -> list[Indices]:
        """The classes of lookalikes in A and in B."""
        return [lookalikes(self.problem, self.fit, k) for k in (0, 1)]

    @cached_property
    def support(self) -> Floats:
        """What the edges add to the score, at each vertex as far as its pair is believed.

        In dense graphs all of it counts, since the doubt is between partners that would add nearly as much.
        """
        return self.score.edges * (1 if self.problem.dense else self.probability)

    @property
    def bound(self) -> float:
        """The confirmed score, without the share that short cycles or factors might give any two graphs."""
        common = self.problem.common_share * max(self.score.edges.sum(), 0)
        return float(self.score.confirmed.sum() - common)

    @property
    def beyond_doubt(self) -> bool:
        return self.bound > MARGIN

    def likely(self) -> Beliefs:
        return self.beliefs.select(self.beliefs.values > LIKELY)


def nobody_alone(problem: Problem) -> tuple[Floats32, ...]:
    return tuple(np.zeros(n, np.float32) for n in problem.sizes)

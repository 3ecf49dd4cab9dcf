"""The start for a small graph that is a patch of a large one, such as the vertices nearest to one vertex.

The model lets each vertex of B have a partner on its own, so it expects A to show few of a vertex's edges.
But inside a patch a vertex shows them all. So there, equal degrees are evidence, whose worth is learnt.
"""

from dataclasses import replace

import numpy as np

from ..model.evidence.attributes import Attribute, Likeness
from ..model.fit import Fit
from ..model.problem import Problem
from .growth import FEWEST_LEARNT, grow
from .regrowth import SOFT_ROUNDS
from .state import Answer, Plan, Settings

ROUNDS = 12
LARGER = 2  # times as many vertices as A, that B must have


def may_be_patch(problem: Problem) -> bool:
    return problem.sizes[1] >= LARGER * problem.sizes[0] and not problem.dense


def from_patch(problem: Problem, fit: Fit, plan: Plan, settings: Settings) -> Answer:
    """A leaf of A may lie on the boundary, so its degree says nothing."""
    ours, theirs = (graph.degrees for graph in problem.graphs)
    if ours.max(initial=0) > 1:
        degrees = Likeness(Attribute("degrees", (np.where(ours > 1, ours, -1), theirs)), settings.rng)
        fit = fit._replace(evidence=(*fit.evidence, degrees))
    answer = grow(problem, fit, plan._replace(soft_rounds=SOFT_ROUNDS, least_rounds=ROUNDS), settings)
    if answer.confidence > FEWEST_LEARNT:
        answer = grow(
            problem, answer.fit, plan._replace(start=answer.likely(), hubs=0.0, least_rounds=ROUNDS), settings
        )
    return replace(answer, on_all_pairs=True)

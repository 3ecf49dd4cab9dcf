"""The start for a small graph that is a patch of a large one, such as the vertices nearest to one vertex.

The model lets each vertex of B have a partner on its own, so it expects A to show few of a vertex's edges.
But inside a patch a vertex shows them all. So there, equal degrees are evidence, whose worth is learnt.
"""

from dataclasses import replace

import numpy as np

from ...arrays import Ints, ranges
from ...compiled.random import mix
from ..model.adjacency import sums_around
from ..model.evidence.attributes import Attribute, Likeness
from ..model.fit import Fit
from ..model.problem import Problem
from .growth import grow
from .regrowth import SOFT_ROUNDS
from .state import HIGHEST_S, Answer, Plan, Settings

MOST_ALIKE = 20  # vertices of B; a commoner neighbourhood is no start
LARGER = 2  # times as many vertices as A, that B must have


def may_be_patch(problem: Problem) -> bool:
    return problem.sizes[1] >= LARGER * problem.sizes[0] and not problem.dense


def from_patch(problem: Problem, fit: Fit, plan: Plan, settings: Settings) -> Answer:
    """A leaf of A may lie on the boundary, so its degree says nothing."""
    ours, theirs = (graph.degrees for graph in problem.graphs)
    if ours.max(initial=0) > 1:
        degrees = Likeness(Attribute("degrees", (np.where(ours > 1, ours, -1), theirs)), settings.rng)
        fit = fit._replace(evidence=(*fit.evidence, degrees))
    plan = plan._replace(s=HIGHEST_S, lowest_s=HIGHEST_S, highest_s=HIGHEST_S)
    answer = grow(problem, fit, plan._replace(hub_pairs=_alike(problem)), settings)
    for soft in (SOFT_ROUNDS, 0):  # soft rounds mend what was locked in, and sharp ones break the ties
        answer = grow(
            problem, answer.fit, plan._replace(start=answer.likely(), hubs=0.0, soft_rounds=soft), settings
        )
    return replace(answer, finished=True)


def _alike(problem: Problem) -> Ints:
    """The pairs whose neighbours have the same degrees, unless those are common."""
    ours, theirs = (
        sums_around(side, (mix(side.edges["degree"].astype(np.uint64)) >> np.uint64(32)).astype(np.int64))
        for side in problem.sides
    )
    order = np.argsort(theirs)
    first, stop = (np.searchsorted(theirs[order], ours, end) for end in ("left", "right"))
    counts = np.where(stop - first <= MOST_ALIKE, stop - first, 0)
    return np.column_stack((np.repeat(np.arange(len(ours)), counts), order[ranges(first, counts)]))

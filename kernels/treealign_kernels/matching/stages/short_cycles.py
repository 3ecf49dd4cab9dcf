"""The start for regular graphs: rounds in which the short cycles through an edge are its kind.

The cycles of k edges through an edge are a Poisson count, and each is in the other graph with chance
s^(k - 1). The counts only steer the search. They are functions of the edges, so the score leaves them out.
"""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ...arrays import Floats, Floats32, Ints
from ..model.adjacency import sums_around
from ..model.beliefs import NO_BELIEFS
from ..model.fit import Fit
from ..model.problem import Problem
from ..rounds.tracked.proposals import pair_cost
from .growth import grow, has_caught
from .state import Answer, Plan, Settings

BANDS = (0.0, 0.03, 0.3, 3.0, 30.0)  # lengths are summed by their mean count. Above these, little is shared
CLASSES = 7  # of a band's count
CYCLE_S = 0.7  # near the threshold, where the start matters
POWER = 0.8  # of ρ, since a cycle counts at each of its edges


def from_cycles(
    run: Callable[[Problem, Fit, Plan, Settings], Answer],
    problem: Problem,
    fit: Fit,
    plan: Plan,
    settings: Settings,
) -> Answer:
    """Run another start with those kinds, and grow on from what it finds without them."""
    marked, ratio = with_cycle_kinds(problem)
    if ratio.size == 1:
        return Answer(problem, NO_BELIEFS, tuple(np.zeros(n, np.float32) for n in problem.sizes), fit)
    first = plan._replace(hub_pairs=_rarest_pairs(marked, ratio, plan.hubs))
    found = run(marked, fit._replace(kind_ratio=ratio), first, settings)
    if not has_caught(problem, found.confidence):
        return replace(found, problem=problem, fit=found.fit._replace(kind_ratio=fit.kind_ratio))
    plan = plan._replace(start=found.likely(), hubs=0.0, s=found.fit.keeps.max())
    return replace(grow(problem, fit, plan, settings), rounds_to_catch=found.rounds_to_catch)


def _rarest_pairs(marked: Problem, ratio: Floats32, budget: float) -> Ints:
    """All pairs of the vertices with the most telling cycles. They stand in for hubs."""
    degree, worth = marked.graphs[0].top_degree, np.log(ratio.diagonal())
    count = math.isqrt(int(budget / pair_cost(degree, degree)))
    rows, cols = (np.sort(np.argsort(-sums_around(side, worth[side.kind]))[:count]) for side in marked.sides)
    return np.column_stack((np.repeat(rows, len(cols)), np.tile(cols, len(rows))))


def with_cycle_kinds(problem: Problem) -> tuple[Problem, Floats32]:
    """The problem with kinds of its own, and their ρ."""
    counts = np.vstack(problem.cycles)
    means, bands, tables = counts.mean(0), [], []
    kept = CYCLE_S ** (np.arange(len(means)) + 2)
    for band in range(1, len(BANDS)):
        lengths = (np.digitize(means, BANDS) == band) & (means > 0)
        if lengths.any():
            mean = means[lengths].sum()
            step = max(5 * math.sqrt(mean) / CLASSES, 1)
            first = max(mean - step * CLASSES / 2, 0)

            def classes(values: np.ndarray, first: float = first, step: float = step) -> np.ndarray:
                return ((values - first) / step).astype(int).clip(0, CLASSES - 1)

            bands.append(classes(counts[:, lengths].sum(1)))
            tables.append(_poisson_ratio(mean, (means * kept)[lengths].sum(), classes))
    if not bands:
        return problem, np.ones((1, 1), np.float32)
    _, example, kinds = np.unique(
        CLASSES ** np.arange(len(bands)) @ bands, return_index=True, return_inverse=True
    )
    ratio = np.prod(
        [table[np.ix_(own[example], own[example])] for own, table in zip(bands, tables, strict=True)], 0
    )
    ours, theirs = np.split(kinds.astype(np.int16), [len(problem.cycles[0])])
    sides = problem.sides[0]._replace(kind=ours), problem.sides[1]._replace(kind=theirs)
    return replace(problem, sides=sides), (ratio**POWER).astype(np.float32)


def _poisson_ratio(mean: float, shared: float, classes: Callable[[np.ndarray], np.ndarray]) -> Floats:
    """Of two counts with this mean, of which `shared` is common to both, against independent ones."""
    from scipy.stats import poisson

    k = np.arange(int(2 * mean) + 4 * CLASSES)
    own = np.eye(CLASSES)[classes(k)].T @ poisson.pmf(k[:, None] - k, mean - shared)
    joint = own * poisson.pmf(k, shared) @ own.T
    return (joint / np.outer(joint.sum(0), joint.sum(0)).clip(1e-30)).clip(1e-2, 1e3)

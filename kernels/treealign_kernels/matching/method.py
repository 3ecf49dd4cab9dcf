"""The matching method as users call it: any two graphs, in either order."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..arrays import Ints
from ..compiled.threads import Team
from ..graph.graph import Estimate, Graph
from ..streams import stream
from .assignment import assign
from .beliefs import Beliefs
from .embedding import annealed
from .problem import Details, Knowledge, pose
from .search import Search
from .significance import contradicted_seeds
from .swaps import doubted
from .tracked.sides import kept_half_edges

REVISION = 2  # raised whenever the results change; stores record it


class Findings(NamedTuple):
    estimate: Estimate
    matched_edges: int
    beliefs: Beliefs  # in every pair that was weighed
    contradicted: Ints  # the seeds that the graphs speak against
    types: dict[str, tuple[str, float]]  # a type of A: the type of B that it lands on most, and how often
    attributes: dict[str, float]  # what each was worth on a matched pair, in bits


def match(
    a: Graph,
    b: Graph,
    known: Knowledge = Knowledge(),  # noqa: B008
    details: Details = Details(),  # noqa: B008
    *,
    s: float | None = None,
    rounds: int | None = None,
    effort: float = 1.0,
    seed: int = 0,
    threads: int = 1,
    report: Callable[[float], None] = lambda _: None,
) -> Findings:
    """`s` and `rounds` are upper limits. `report` is told the share of the work done, roughly."""
    rng = stream("matching", seed)
    with Team(threads) as team:
        problem = pose(a, b, known, details, rng, team)
        search = Search(problem, s, rounds, effort, team, rng, report)
        growth, prior, _, significant, trust = search.run()
    chosen, chances, beliefs = assign(
        problem, prior, growth.beliefs, growth.alone, search.colours, significant
    )
    if search.loopy:
        chances, beliefs = doubted(problem, prior, chosen, chances, beliefs)
    chances, values = chances * trust, beliefs.values * np.float32(trust)
    chances[problem.known.seeds[:, 0]] = 1

    def original(rows: np.ndarray, cols: np.ndarray) -> tuple[Ints, Ints]:
        ours, theirs = problem.original[0][rows], problem.original[1][cols]
        return (theirs, ours) if problem.swapped else (ours, theirs)

    matched = np.flatnonzero(chosen >= 0)
    rows, cols = original(matched, chosen[matched])
    partner, probability = np.full(a.n, -1), np.zeros(a.n)
    partner[rows], probability[rows] = cols, chances[matched]
    edges = int(np.count_nonzero(kept_half_edges(*problem.sides, chosen) >= 0)) // 2
    rates = {"s_a": edges / max(len(a.edges), 1), "s_b": edges / max(len(b.edges), 1)}
    attributes, listed = problem.attributes, original(beliefs.rows, beliefs.cols)
    return Findings(
        Estimate(partner, probability, significant, rates | {"rounds": search.rounds}),
        edges,
        Beliefs(listed[0].astype(np.int32), listed[1].astype(np.int32), values),
        known.seeds[contradicted_seeds(problem, chosen, chances)],
        problem.kinds.correspondence(int(problem.swapped)),
        {
            it.name: max(worth / math.log(2), 0.0)
            for it, worth in zip(attributes.given, attributes.worth.tolist(), strict=True)
        },
    )


def compile_kernels() -> None:
    """A triangle is never significant, so it goes through every attempt. It is never annealed."""
    triangle = Graph(3, np.array([[0, 1], [0, 2], [1, 2]]))
    match(triangle, triangle)
    nothing = np.zeros((1, 1))
    annealed(nothing, nothing, nothing, stream("matching", 0))

"""The matching method as users call it: any two graphs, in either order."""

from collections.abc import Callable

import numpy as np

from ..compiled.threads import Team
from ..graph.chance import matched_edges
from ..graph.graph import Estimate, Graph
from ..streams import stream
from .problem import Knowledge, Problem
from .search import Search


def match(
    a: Graph,
    b: Graph,
    known: Knowledge = Knowledge(),  # noqa: B008
    s: float | None = None,
    rounds: int | None = None,
    seed: int = 0,
    threads: int = 1,
    report: Callable[[float], None] = lambda _: None,
) -> Estimate:
    """`report` is told the share of the work done, roughly, after every round."""
    rng, swap = stream("matching", seed), (a.n, len(a.edges)) > (b.n, len(b.edges))
    # A random order within each degree, so that the order of the input breaks no tie.
    ranks = [np.argsort(np.lexsort((rng.random(it.n), -it.degrees))) for it in (a, b)]
    graphs = [Graph(it.n, rank[it.edges], it.weights) for it, rank in zip((a, b), ranks, strict=True)]
    order = slice(None, None, -1 if swap else 1)
    pairs = [np.column_stack((ranks[0][it[:, 0]], ranks[1][it[:, 1]]))[:, order] for it in known[:3]]
    with Team(threads) as team:
        known = Knowledge(pairs[0], pairs[1], pairs[2], known.odds)
        found = Search(Problem(*graphs[order]), known, s, rounds, team, rng, report).run()

    rows = np.flatnonzero(found.partner >= 0)
    ours, theirs = (
        np.argsort(rank)[it] for rank, it in zip(ranks, (rows, found.partner[rows])[order], strict=True)
    )
    partner, probability = np.full(a.n, -1), np.zeros(a.n)
    partner[ours], probability[ours] = theirs, found.probability[rows]
    edges = matched_edges(a, b, partner)
    rates = {"s_a": edges / max(len(a.edges), 1), "s_b": edges / max(len(b.edges), 1)}
    return Estimate(partner, probability, found.significant, rates | found.parameters)

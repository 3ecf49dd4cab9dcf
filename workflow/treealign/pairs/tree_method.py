"""Run the paper's algorithm on a user's graphs, and test its matching against shuffled ones."""

import logging
from collections.abc import Callable
from typing import Any

import numpy as np

from treealign_kernels import costs
from treealign_kernels.arrays import Ints
from treealign_kernels.graph.chance import beats_chance, matched_edges, shuffled_around
from treealign_kernels.graph.graph import Estimate, Graph
from treealign_kernels.matching.method import Verdict
from treealign_kernels.models.model import Model
from treealign_kernels.scores.observers import Argmax, Choice
from treealign_kernels.scores.passing import memory_needed, pass_messages
from treealign_kernels.scores.schedule import Round
from treealign_kernels.scores.seeding import NO_SEEDS, seeded_schedule
from treealign_kernels.streams import stream

from .. import checks, units
from ..errors import blaming
from ..limits import check_hubs, check_memory

DEFAULT_S, DEEPEST, SHUFFLES = 0.8, 20, 2
WORTH_SAYING = 30  # seconds


def align_by_trees(
    a: Graph,
    b: Graph,
    model: Model,
    depth: int | None,
    seed: int,
    threads: int,
    report: Callable[[float], None],
    seeds: Ints = NO_SEEDS,
) -> tuple[Estimate, Verdict]:
    """Give each vertex the partner with its best score, and judge the matching against shuffles of B.

    Without a `depth`, it takes the one whose matching keeps the most edges. Each graph must have a vertex
    that is not one of the `seeds`.
    """
    rng = stream("tree method", seed)
    deepest = DEEPEST if depth is None else checks.whole("depth", depth, 1, checks.MOST_DEPTH)
    # Edges between seeds would be matched whatever the method found, so they are no evidence.
    tested = Graph(a.n, a.edges[~np.isin(a.edges, seeds[:, 0]).all(1)])
    # The trees stop at a seed, so it may be a hub.
    tops = (int(np.delete(graph.degrees, seeds[:, side]).max(initial=0)) for side, graph in enumerate((a, b)))
    check_hubs(model, next(tops), next(tops), "use the matching method")

    def observer(d: int, this: Round) -> Any:
        return Choice(this, rng) if depth in (None, d) else Argmax(this)

    def best(other: Graph, turn: int) -> tuple[int, int, np.ndarray, np.ndarray]:
        with blaming():
            seeded, found = seeded_schedule(a, other, model, deepest, seeds), []
        plan = seeded.plan
        check_memory(memory_needed(plan, threads), "use a smaller depth, or smaller parts of the graphs")
        if not turn and (seconds := costs.graph_seconds(plan) * (1 + SHUFFLES) / threads) > WORTH_SAYING:
            logging.getLogger("treealign").warning(
                "The tree method will take about %s.", units.duration(seconds)
            )
        for d, seen in enumerate(pass_messages(plan, seeded.model, observer, threads), 1):
            if isinstance(seen, Choice):
                partner, chance = seeded.partners(seen.partner), np.ones(a.n)
                chance[seeded.free_a] = seen.chance[seen.class_of]
                found.append((matched_edges(tested, other, partner), d, partner, chance))
            report((turn + d / deepest) / (1 + SHUFFLES))
        return max(found, key=lambda it: it[0])

    edges, chosen, partner, chance = best(b, 0)
    by_chance = [best(shuffled_around(b, seeds[:, 1], rng), turn + 1)[0] for turn in range(SHUFFLES)]
    significant = beats_chance(edges, by_chance, min(len(tested.edges), len(b.edges)))
    reason = (
        f"The number of matched edges{' that do not join two seeds' * bool(len(seeds))}, {edges}, is "
        f"{'clearly' if significant else 'not clearly'} above the "
        f"{np.mean(by_chance):.0f} that the method matches on average once the edges of B are shuffled."
    )
    shares = tuple(count / max(edges, 1) for count in by_chance)
    verdict = Verdict(bool(significant), float(edges), shares, reason)
    return Estimate(partner, chance, significant, {"depth": chosen}), verdict

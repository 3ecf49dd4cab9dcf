"""Pose two bipartite graphs to a method that knows only one kind of vertex, and take its answer back."""

from dataclasses import replace

import numpy as np

from treealign_kernels.arrays import Ints
from treealign_kernels.graph.chance import matched_edges
from treealign_kernels.graph.graph import Graph
from treealign_kernels.matching.method import Given, Rule

from ..errors import option
from ..inputs.labelled import LabelledGraph
from ..inputs.notices import notify
from .evidence.gathering import Gathered
from .record import Outcome

RULE = "side (bipartite)"  # its name among the attributes
FULL = 0.8  # of the pairs across the sides; from here on it is the weights that tell, and hardly the edges


def posed_with_sides(gathered: Gathered, given: Given) -> tuple[Gathered, Given]:
    """Add the rule that a vertex has its partner on its own side, if the graphs have two.

    Any two full matrices of one shape are copies as graphs, so only their telling edges are kept.
    """
    a, b = gathered[:2]
    if a.sides is None or b.sides is None:
        return gathered, given
    fill = min(len(a.graph.edges) / _pairs_across(a.sides), len(b.graph.edges) / _pairs_across(b.sides))
    if fill >= FULL and a.graph.weights is not None:
        a, b = _without_middling_edges(a), _without_middling_edges(b)
    elif fill == 1 and a.arcs.types is None:
        notify(f"every edge across the sides is there; if they have weights, say {option('weights', True)}")
    rule = Rule(RULE, [np.asarray(graph.sides) - 1 for graph in (a, b)])
    return gathered._replace(a=a, b=b), given._replace(arcs=(a.arcs, b.arcs), sources=[*given.sources, rule])


def _pairs_across(sides: Ints) -> int:
    return max(int((sides == 1).sum() * (sides == 2).sum()), 1)


def _without_middling_edges(given: LabelledGraph) -> LabelledGraph:
    """Keep the lightest and the heaviest quarter of the edges, which noise disturbs least.

    Equal weights stay or go together. Of two values only the higher stays, as of 0 and 1 in a matrix.
    """
    graph, arcs = given.graph, given.arcs
    assert graph.weights is not None
    _, which, counts = np.unique(graph.weights, return_inverse=True, return_counts=True)
    ranks = (counts.cumsum() - counts / 2) / counts.sum()
    kept = (abs(ranks - 0.5) > 0.25 if len(counts) > 2 else ranks == ranks.max())[which]
    ours, wanted = [np.sort(ends) @ [graph.n, 1] for ends in (arcs.ends, graph.edges[kept])]
    thinned = Graph(graph.n, graph.edges[kept], graph.weights[kept])
    return replace(given, graph=thinned, arcs=arcs.select(np.flatnonzero(np.isin(ours, wanted))))


def on_whole_graphs(outcome: Outcome, a: LabelledGraph, b: LabelledGraph, given: Given) -> Outcome:
    """Undo `posed_with_sides`. The sides are part of the graphs, so they do not count as evidence."""
    if a.sides is None:
        return outcome
    record = outcome.record._replace(a=a, b=b)
    used = set(record.attributes) or {source.name for source in given.sources}
    if record.basis == "both" and used == {RULE} and not len(given.favoured):
        record = record._replace(basis="edges")
    return outcome._replace(
        record=record, matched_edges=matched_edges(a.graph, b.graph, record.partners[:, 0])
    )

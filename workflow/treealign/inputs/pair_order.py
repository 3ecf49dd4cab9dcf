"""Noticing pairs that have B's label first, where both graphs use the same labels."""

import numpy as np

from treealign_kernels.arrays import Ints
from treealign_kernels.graph.graph import Graph

from .labelled import LabelledGraph
from .lookup import look_up, vertices
from .notices import notify
from .pair_lists import LabelPairs

FAR_BETTER = 4  # times; right pairs of very noisy graphs do not lose to chance by so much
LEAST_EVIDENCE = 5  # edges kept, or pairs whose degrees are compared
MOST_COMPARED = 100_000  # pairs; more would only take longer


def swapped_pairs(listed: LabelPairs, a: LabelledGraph, b: LabelledGraph, most: int | None = None) -> Ints:
    """The pairs that the first `most` rows give if B's label comes first."""
    first, second = listed.b[:most], listed.a[:most]
    if listed.spellings:
        pairs = np.column_stack((look_up(first, listed.spellings[0]), look_up(second, listed.spellings[1])))
    else:
        pairs = np.column_stack((vertices(first, a), vertices(second, b)))
    return pairs[(pairs >= 0).all(axis=1)]


def doubt_order(listed: LabelPairs, pairs: Ints, a: LabelledGraph, b: LabelledGraph) -> None:
    """Compare the edges that each order keeps; with too few of them, compare degrees."""
    if len(pairs) < LEAST_EVIDENCE:
        return
    pairs, swapped = pairs[:MOST_COMPARED], swapped_pairs(listed, a, b, MOST_COMPARED)
    if 2 * len(swapped) < max(len(pairs), 2 * LEAST_EVIDENCE):
        return
    kept, kept_swapped = (_kept_edges(it, a.graph, b.graph) for it in (pairs, swapped))
    gap, gap_swapped = (_degree_gap(it, a.graph, b.graph) for it in (pairs, swapped))
    if kept_swapped >= FAR_BETTER * kept + LEAST_EVIDENCE:
        reason = f"it keeps {kept_swapped} edges, against {kept}"
    elif kept_swapped >= kept and FAR_BETTER * gap_swapped < gap:
        reason = "the degrees agree"
    else:
        return
    notify(
        f"{listed.source}: the reverse order fits far better ({reason}); if B's label comes first, swap "
        "the columns, or head them b,a"
    )


def _kept_edges(pairs: Ints, a: Graph, b: Graph) -> int:
    partner = np.full(a.n, -1)
    partner[pairs[:, 0]] = pairs[:, 1]
    images = partner[a.edges]
    images = np.sort(images[(images >= 0).all(axis=1)]) @ [b.n, 1]
    edges = np.sort(np.append(np.sort(b.edges) @ [b.n, 1], b.n**2))
    return int((edges[np.searchsorted(edges, np.sort(images))] == np.sort(images)).sum())


def _degree_gap(pairs: Ints, a: Graph, b: Graph) -> float:
    return float(np.abs(np.log1p(a.degrees[pairs[:, 0]]) - np.log1p(b.degrees[pairs[:, 1]])).mean())

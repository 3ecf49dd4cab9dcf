"""The page about an alignment of many graphs."""

from collections.abc import Hashable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from .alignment import PROBABILITY_STEPS, in_steps, spread_of
from .packing import pack_numbers, pack_texts
from .pages import render
from .wording import shared_beginnings

SEED, CONTRADICTED = 1, 2  # as the page's script is told of a vertex; any other has 0


class GraphSummary(NamedTuple):
    name: str
    vertices: int
    matched: int  # those that share their thing with another graph's
    expected: float  # of those, to be right
    edges: int
    kept: int  # those that another graph has too
    related: bool
    doubtful: bool  # its mirror image, or some other answer, fits about as well


class Accuracy(NamedTuple):
    right: int  # of the true pairs, over each two graphs
    true: int
    by_graph: Sequence[float]  # the share that is right, of the true pairs that it is in
    scores: dict[str, float]  # as `ManyAlignment.evaluate` gives them


class ManyView(NamedTuple):
    graphs: Sequence[GraphSummary]
    labels: Sequence[Sequence[Hashable]]
    names: Sequence[Sequence[str]]  # of each graph's vertices, or none
    members: np.ndarray  # (things, graphs): a vertex, or -1
    chances: np.ndarray  # likewise
    seeds: np.ndarray  # (rows, graphs): a vertex, or -1
    contradicted: Sequence[np.ndarray]  # the vertices of each graph's seeds that the others speak against
    deciding: Sequence[tuple[np.ndarray, np.ndarray]]  # a thing that would settle a side, and its image
    accuracy: Accuracy | None
    options: Mapping[str, Any]


def many_page(view: ManyView) -> str:
    sizes = (view.members >= 0).sum(1)
    seeds = np.zeros(view.members.shape, np.int64)
    for k, (known, contradicted) in enumerate(zip(view.seeds.T, view.contradicted, strict=True)):
        seeds[np.isin(view.members[:, k], known[known >= 0]), k] = SEED
        seeds[np.isin(view.members[:, k], contradicted), k] = CONTRADICTED
    packed = {
        "members": pack_numbers(view.members),
        "chances": pack_numbers(in_steps(view.chances)),
        "seeds": pack_numbers(seeds),
    }
    for k, (labels, names) in enumerate(zip(view.labels, view.names, strict=True)):
        packed |= {f"{k}-labels": pack_texts(labels), f"{k}-names": pack_texts(names)}
    return render(
        "many.html",
        view=view,
        sizes=np.bincount(sizes, minlength=len(view.graphs) + 1)[1:].tolist(),
        bins=spread_of(view.chances[(view.members >= 0) & (sizes > 1)[:, None] & (seeds == 0)]),
        contradicted=int((seeds == CONTRADICTED).any(1).sum()),
        asked=[k for k in range(len(view.graphs)) if any(thing[k] >= 0 for thing, _ in view.deciding)],
        packed=packed,
        settings={
            "steps": PROBABILITY_STEPS,
            "contradicted": CONTRADICTED,
            "beginnings": list(map(shared_beginnings, view.labels)),
        },
    )

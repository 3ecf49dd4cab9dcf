"""Choose the things that would settle which side each graph is on, if they were known in all graphs."""

import numpy as np

from treealign_kernels.arrays import Floats, Ints
from treealign_kernels.matching.method import TIE

from ..questions import MOST_DECIDING
from .consensus import looked_up
from .sides import Symmetry
from .things import Things


def deciding(things: Things) -> list[tuple[Ints, Ints]]:
    """Return some things and their images, each as a vertex or -1 for each graph.

    The doubtful regions take turns, the largest first.
    """
    ranked = list[tuple[int, int, int, int]]()
    for symmetry in things.places.symmetries:
        worth, sizes = _worths(things, symmetry), np.bincount(symmetry.regions)
        doubtful = np.flatnonzero(symmetry.odds.max((1, 2)) > TIE)
        for region in doubtful[np.argsort(-sizes[doubtful], kind="stable")[:MOST_DECIDING]]:
            inside = np.flatnonzero((symmetry.regions == region) & (worth > 0))
            best = inside[np.argsort(-worth[inside], kind="stable")[: 2 * MOST_DECIDING]].tolist()
            ranked += [(turn, -sizes[region], one, symmetry.images[one]) for turn, one in enumerate(best)]
    chosen = dict[int, int]()
    for *_, thing, image in sorted(ranked):
        if len(chosen) < MOST_DECIDING and not {thing, image} & {*chosen, *chosen.values()}:
            chosen[thing] = image
    placements = things.places.placements
    members = [np.array([one.vertices_in(np.array(both)) for one in placements]) for both in chosen.items()]
    return [(one[:, 0], one[:, 1]) for one in members]


def _worths(things: Things, symmetry: Symmetry) -> Floats:
    """Only a thing's edges tell it from its image. So it is worth Σ over its vertices of chance · √degree.

    The root favours a thing that every graph has. A seed, or a thing whose image is unsure, is worth nothing.
    """
    worth, placements = np.zeros(len(symmetry.images)), things.places.placements
    for graph, own in zip(things.graphs, placements, strict=True):
        worth[own.things] += own.chances * np.sqrt(graph.graph.degrees)
    known = looked_up([one.things for one in placements], things.seeds)
    worth[known[known >= 0]] = 0
    return worth * symmetry.reliable

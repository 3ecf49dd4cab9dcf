"""Choose the things that would settle which side each graph is on, if they were known in all graphs."""

import numpy as np

from treealign_kernels.arrays import Ints

from ..questions import MOST_DECIDING
from .sides import TIE
from .things import Things


def deciding(things: Things) -> list[tuple[Ints, Ints]]:
    """Return some things and their images, each as a vertex or -1 for each graph.

    Each doubtful region gets a turn, the largest first. A thing is better the more sure edges it has in the
    graph where it has fewest, since only those tell it from its image.
    """
    places, ranked = things.places, list[tuple[int, int, int, int]]()
    for images, reliable, regions, odds in places.symmetries:
        family = np.flatnonzero(odds.any((0, 1)))
        weights = np.zeros((len(family), len(images)))
        for weight, k in zip(weights, family, strict=True):
            own, graph = places.placements[k], things.graphs[k].graph
            weight[own.things] = graph.degrees * own.chances
        worth = (weights.min(0, initial=np.inf) + weights.sum(0) / places.count) * reliable
        worth[
            np.concatenate(
                [
                    one.things[own[own >= 0]]
                    for one, own in zip(places.placements, things.seeds.T, strict=True)
                ]
            )
        ] = 0
        sizes = np.bincount(regions)
        doubtful = np.flatnonzero(odds.max((1, 2)) > TIE)
        for region in doubtful[np.argsort(-sizes[doubtful], kind="stable")[:MOST_DECIDING]]:
            inside = np.flatnonzero((regions == region) & (worth > 0))
            best = inside[np.argsort(-worth[inside], kind="stable")[: 2 * MOST_DECIDING]].tolist()
            ranked += [(turn, -sizes[region], thing, images[thing]) for turn, thing in enumerate(best)]
    chosen = dict[int, int]()
    for *_, thing, image in sorted(ranked):
        if len(chosen) < MOST_DECIDING and not {thing, image} & {*chosen, *chosen.values()}:
            chosen[thing] = image
    members = [
        np.array([one.vertices_in(np.array(both)) for one in places.placements]) for both in chosen.items()
    ]
    return [(one[:, 0], one[:, 1]) for one in members]

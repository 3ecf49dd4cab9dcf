"""Choose the vertices whose true partners would help most."""

from collections.abc import Iterator

import numpy as np

from treealign_kernels.arrays import Ints
from treealign_kernels.graph.graph import Graph
from treealign_kernels.matching.method import differing_parts

from .record import Record

MOST_DECIDING = 5  # vertices that are named; any one will do, and the reader may know only some
LEAST_DOUBT = 0.01  # a surer match is not worth a person's time
SHORTLIST = 20  # times the questions asked for: the vertices among which they are spread out


def deciding(record: Record, count: int = MOST_DECIDING) -> Ints:
    """Return vertices whose true partners would settle the largest part in which the best rival differs."""
    record = record.uncut()
    return next(_disputes(record), np.empty(0, np.int64))[:count]


def _disputes(record: Record) -> Iterator[Ints]:
    """Yield the vertices of each part in which a rival differs, with those first that would settle it best.

    Each part needs a known pair of its own. The best rules out the most rivals, is likely to be one of those
    that are proposed, and has many edges.
    """
    own, graph = record.partners[:, 0], record.a.graph
    ruled_out = sum(((other >= 0) & (other != own) for other, _ in record.rivals), np.zeros(len(own)))
    weight = (graph.degrees + 1) * record.chances[:, 0]
    for other, _ in record.rivals:
        part = differing_parts(graph.edges, own, other)
        rows = np.lexsort((-weight, -ruled_out, part, -np.bincount(part)[part]))
        if len(rows := rows[part[rows] > 0]):
            yield from np.split(rows, np.flatnonzero(np.diff(part[rows])) + 1)


def worth_checking(record: Record, significant: bool, count: int) -> Ints:
    """Choose up to `count` vertices of A for a person to look up.

    First comes one for each part in which a rival differs. The others go by

        doubt × (1 + the doubts of the neighbours)

    Doubt is 1 − probability, once the rivals are settled. A new seed settles its own vertex and informs those
    around it, so their doubts count half for the next question. In a significant matching, a vertex left
    alone may well have no partner to find, so it has no doubt.
    """
    record = record.uncut()
    own, graph, asked = record.partners[:, 0], record.a.graph, list[int]()
    for vertices in _disputes(record):
        if not np.isin(asked, vertices).any():
            asked.append(int(vertices[0]))
    doubt = (1 - record.chances[:, 0] * (1 + sum(other != own for other, _ in record.rivals))).clip(0)
    doubt[(own < 0) & significant] = doubt[asked] = doubt[record.seeds[:, 0]] = 0
    joined = Graph(graph.n, graph.edges).adjacency()
    rows = np.flatnonzero(doubt > LEAST_DOUBT)
    rows = rows[np.argsort(-(doubt * (1 + joined @ doubt))[rows], kind="stable")[: SHORTLIST * count]]
    around, waiting = joined[rows], np.ones(len(rows), bool)
    for _ in range(min(count - len(asked), len(rows))):
        best = int(np.where(waiting, doubt[rows] * (1 + around @ doubt), -1).argmax())
        asked.append(int(rows[best]))
        doubt[around[[best]].indices] /= 2
        doubt[rows[best]], waiting[best] = 0, False
    return np.array(asked[:count], np.int64)

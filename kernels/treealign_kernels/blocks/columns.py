"""How B's side of the blocks is laid out in vector lanes.

B's classes are sorted by degree and dealt into groups of LANES. A class of smaller degree than its
group is padded with zero columns, which change no sum over matchings.

A row of messages or of scores starts with LANES zeros for the padding to read. Then come the
groups: a vector of scores each, or a vector of messages for each child.
"""

from typing import NamedTuple

import numpy as np

from ..arrays import Indices
from ..compiled.jit import kernel, traceable
from ..compiled.vectors import LANES
from ..graph.classes import Classes, most_children


class Columns(NamedTuple):
    start: Indices  # group g fills start[g] : start[g + 1] of a row of messages
    source: Indices  # for each place there, where its incoming message is in a row of the round before
    degree: Indices  # for each place in a row of scores, 1 + the degree of the class; 0 for padding
    place: Indices  # for each class, its place in a row of scores


@traceable
def top_degree(columns: Columns) -> int:
    return columns.degree[LANES] - 1 if len(columns.place) else 0


@traceable
def columns_size(count: int, children: int, top: int) -> int:
    """Of the room for so many classes and children. The groups' padding adds up to LANES · top at most."""
    return 3 * count + children + (LANES + 1) * top + 4 * LANES + 4


@kernel
def lay_out(classes: Classes, source_of_child: Indices) -> Columns:
    count, top = classes.size[0], most_children(classes)
    room = np.empty(columns_size(count, classes.start[count], top), np.int32)
    return lay_out_in(classes, source_of_child, room)


@kernel
def lay_out_in(classes: Classes, source_of_child: Indices, room: Indices) -> Columns:
    count, first, top = classes.size[0], classes.start, most_children(classes)
    groups = (count + LANES - 1) // LANES
    for k in range(columns_size(count, first[count], top)):
        room[np.uint64(k)] = 0
    next_place, room = room[: top + 2], room[top + 2 :]  # a counting sort, largest degree first
    place, room = room[:count], room[count:]
    degree, room = room[: (groups + 1) * LANES], room[(groups + 1) * LANES :]
    start, room = room[: groups + 1], room[groups + 1 :]
    next_place[0] = start[0] = LANES
    for k in range(count):
        next_place[top - (first[k + 1] - first[k]) + 1] += 1
    for rank in range(top):
        next_place[rank + 1] += next_place[rank]
    for k in range(count):
        size = first[k + 1] - first[k]
        place[k] = next_place[top - size]
        next_place[top - size] += 1
        degree[place[k]] = size + 1
    for g in range(groups):
        start[g + 1] = start[g] + (degree[(g + 1) * LANES] - 1) * LANES
    source = room[: start[groups]]
    for k in range(count):
        at = start[place[k] // LANES - 1] + place[k] % LANES
        for c in range(first[k + 1] - first[k]):
            source[at + c * LANES] = source_of_child[classes.children[first[k] + c]]
    return Columns(start, source, degree, place)

"""What each round computes and where it keeps it, from colour refinement on each graph alone.

A message depends only on the classes of its two subtrees, so a round needs one block per pair of
vertex classes and one message per pair of half-edge classes. Messages live in one buffer, with a
row for each half-edge class of A. A row that only one vertex class reads is overwritten by it.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..arrays import Indices
from ..blocks.classes import Classes, classify, intern, new_classes
from ..blocks.columns import Columns, lay_out
from ..compiled.jit import entry, kernel
from ..compiled.vectors import LANES
from .graph import Graph, HalfEdges


class RowPlan(NamedTuple):
    """A's side of a round. Class k has the children start[k] to start[k + 1] - 1."""

    start: Indices
    reads: Indices  # for each child, the buffer row of its incoming messages
    writes: Indices  # and of its outgoing ones; -1 if another child already gives that class
    class_of: Indices  # for each vertex


class ColumnPlan(NamedTuple):
    """B's side of a round."""

    columns: Columns
    place_of: Indices  # for each vertex, its place in a row of scores


class Schedule(NamedTuple):
    rounds: list[tuple[RowPlan, ColumnPlan]]
    rows: int  # the shape of the message buffer
    width: int


def schedule(a: Graph, b: Graph, depth: int) -> Schedule:
    """Before the first round, row 0 must hold the padding and then the starting message."""
    rounds = list(zip(_row_plans(a, depth), _column_plans(b, depth), strict=True))
    rows = 1 + max(int(plan.reads.max(initial=0)) for plan, _ in rounds)
    width = max(len(plan.columns.source) for _, plan in rounds)
    return Schedule(rounds, rows, max(width, 2 * LANES))


def _row_plans(graph: Graph, depth: int) -> Iterator[RowPlan]:
    colour, row_of = np.zeros(2 * len(graph.edges), np.int32), np.zeros(1, np.int32)
    # Largest degree first: threads then finish together, and each class is shaped like the next.
    rank = np.argsort(np.argsort(-graph.degrees, kind="stable"))
    half_edges = Graph(graph.n, rank[graph.edges]).half_edges
    for _ in range(depth):
        classes, class_of, gives, colour, colours = _refine(half_edges, colour)
        reads, writes, row_of = _assign_rows(classes, gives, colours, row_of)
        yield RowPlan(classes.start[: classes.count[0] + 1], reads, writes, class_of[rank])


def _column_plans(graph: Graph, depth: int) -> Iterator[ColumnPlan]:
    colour, source = np.zeros(2 * len(graph.edges), np.int32), np.full(1, LANES, np.int32)
    for _ in range(depth):
        classes, class_of, gives, colour, colours = _refine(graph.half_edges, colour)
        columns, source = _assign_columns(classes, gives, colours, source)
        yield ColumnPlan(columns, columns.place[class_of])


@entry
def _refine(half_edges: HalfEdges, colour: Indices) -> tuple[Classes, Indices, Indices, Indices, int]:
    """One round of colour refinement. colour[e] is the class of the subtree that half-edge e leads into.

    Returns the vertex classes, each vertex's class, the colour that each class gives back to each of
    its children, the new colour of each half-edge, and the number of colours.
    """
    start, n = half_edges.start, len(half_edges.start) - 1
    class_of = np.empty(n, np.int32)
    classes = classify(start, colour, 0, n, class_of)
    gives, colours = _leave_each_out(classes)
    refined = np.empty_like(colour)
    for v in range(n):
        for e in range(start[v], start[v + 1]):
            child = classes.start[class_of[v]]
            while classes.children[child] != colour[e]:
                child += 1
            refined[half_edges.reverse[e]] = gives[child]
    return classes, class_of, gives, refined, colours


@kernel
def _leave_each_out(classes: Classes) -> tuple[Indices, int]:
    first, children, count = classes.start, classes.children, classes.count[0]
    room = 0
    for k in range(count):
        for child in range(first[k], first[k + 1]):
            if child == first[k] or children[child] != children[child - 1]:
                room += first[k + 1] - first[k]
    rests, gives = new_classes(first[count], room), np.empty(first[count], np.int32)
    for k in range(count):
        for child in range(first[k], first[k + 1]):
            if child > first[k] and children[child] == children[child - 1]:
                gives[child] = gives[child - 1]
                continue
            free = rests.start[rests.count[0]] - first[k]
            for other in range(first[k], first[k + 1] - 1):
                rests.children[free + other] = children[other + (other >= child)]
            gives[child] = intern(rests, first[k + 1] - first[k] - 1)
    return gives, rests.count[0]


@entry
def _assign_rows(classes: Classes, gives: Indices, colours: int, row_of: Indices) -> tuple[Indices, ...]:
    """Rows to read and write for each child, and the row of each new colour."""
    first, count = classes.start, classes.count[0]
    unread, shared = -1, -2
    reads = np.empty(len(gives), np.int32)
    reader = np.full(len(row_of) + colours + 1 + (row_of.max() if len(row_of) else 0), unread, np.int32)
    for k in range(count):
        for child in range(first[k], first[k + 1]):
            row = reads[child] = row_of[classes.children[child]]
            reader[row] = k if reader[row] == unread or reader[row] == k else shared
    writes, new_row_of = np.full(len(gives), -1, np.int32), np.full(colours, -1, np.int32)
    spare = 0
    for k in range(count):
        own = first[k]
        for child in range(first[k], first[k + 1]):
            if new_row_of[gives[child]] >= 0:
                continue
            while own < first[k + 1] and reader[reads[own]] != k:
                own += 1
            while reader[spare] != unread:
                spare += 1
            row = reads[own] if own < first[k + 1] else spare
            reader[row] = shared
            writes[child] = new_row_of[gives[child]] = row
    return reads, writes, new_row_of


@entry
def _assign_columns(
    classes: Classes, gives: Indices, colours: int, source: Indices
) -> tuple[Columns, Indices]:
    """The lanes of this round, and the place in a row where each new colour will be written."""
    columns = lay_out(classes, source)
    written = np.empty(colours, np.int32)
    for k in range(classes.count[0]):
        at = columns.start[columns.place[k] // LANES - 1] + columns.place[k] % LANES
        for c in range(classes.start[k + 1] - classes.start[k]):
            written[gives[classes.start[k] + c]] = at + c * LANES
    return columns, written

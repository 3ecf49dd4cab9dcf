"""What each round computes and where it keeps it.

A message depends only on the classes of its two subtrees, so a round needs one block per pair of
vertex classes and one message per pair of half-edge classes. Messages live in one buffer, with a
row for each half-edge class of A. A row that only one vertex class reads is overwritten by it.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Indices
from ..blocks.columns import Columns, lay_out
from ..blocks.singles import Singles, next_singles
from ..compiled.jit import entry
from ..compiled.vectors import LANES
from ..graph.classes import Classes
from ..graph.graph import Graph
from ..graph.refinement import Refinement, refinements
from ..models.model import Model


class RowPlan(NamedTuple):
    """A's side of a round. Class k has the children start[k] to start[k + 1] - 1."""

    start: Indices
    reads: Indices  # for each child, the buffer row of its incoming messages
    writes: Indices  # and of its outgoing ones; -1 if another child already gives that class


class Factors(NamedTuple):
    """One side's part in a round of a general model (see blocks.singles), or empty arrays.

    For A they are indexed by child and by class; for B, by place in a row of messages and of scores.
    """

    skip: Floats
    scale: Floats
    label: Indices
    score_scale: Floats


class Round(NamedTuple):
    rows: RowPlan
    columns: Columns
    factors_a: Factors
    factors_b: Factors
    class_of: Indices  # for each vertex of A
    place_of: Indices  # for each vertex of B, its place in a row of scores


class Schedule(NamedTuple):
    """The first round reads a row for each weight of A, with a place after the padding for each of B."""

    rounds: list[Round]
    weights_a: Floats  # the different edge weights; one zero if the model has none
    weights_b: Floats
    rows: int  # the shape of the message buffer
    width: int
    top_a: int  # the largest degrees
    top_b: int
    approximate: bool  # as in the model
    # Only with seeds (see `seeding`): a column, with ln of a factor on each row that the first round reads.
    first_logs: Floats | None = None


# The singles are those of the old colours, of the new ones, and of the classes of vertices.
_Step = tuple[Refinement, tuple[Singles, Singles, Singles] | None]
_NO_FACTORS = Factors(np.empty(0), np.empty(0), np.empty(0, np.int32), np.empty(0))


def schedule(a: Graph, b: Graph, model: Model, depth: int) -> Schedule:
    (weights_a, labels_a), (weights_b, labels_b) = _labels(a, model), _labels(b, model)
    singles = model.edges.log_single_weights(max(a.top_degree, b.top_degree))
    if singles is None and model.weights:
        singles = np.empty((0, 0, 0))
    # Largest degree first: threads then finish together, and each class is shaped like the next.
    rank = np.argsort(np.argsort(-a.degrees, kind="stable"))
    sides = zip(
        _row_plans(_steps(Graph(a.n, rank[a.edges]), labels_a, singles, depth), len(weights_a)),
        _column_plans(_steps(b, labels_b, singles, depth), len(weights_b)),
        strict=True,
    )
    rounds = [
        Round(rows, columns, factors_a, factors_b, class_of[rank], place_of)
        for (rows, factors_a, class_of), (columns, factors_b, place_of) in sides
    ]
    rows = max(len(weights_a), *(1 + int(each.rows.reads.max(initial=0)) for each in rounds))
    width = max((len(weights_b) // LANES + 2) * LANES, *(len(each.columns.source) for each in rounds))
    return Schedule(rounds, weights_a, weights_b, rows, width, a.top_degree, b.top_degree, model.approximate)


def _labels(graph: Graph, model: Model) -> tuple[Floats, Indices]:
    if model.weights is None or graph.weights is None or not len(graph.edges):
        return np.zeros(1), np.zeros(len(graph.edges), np.int32)
    values, labels = np.unique(graph.weights, return_inverse=True)
    return values, labels.astype(np.int32)


def _steps(graph: Graph, labels: Indices, single_weights: Floats | None, depth: int) -> Iterator[_Step]:
    below, singles = Singles(*np.zeros((3, labels.max(initial=0) + 1))), None
    for step in refinements(graph, labels, depth):
        if single_weights is not None:
            given, roots = _singles(step.classes, step.colours, below, single_weights)
            singles, below = (below, given, roots), given
        yield step, singles


@entry
def _singles(classes: Classes, colours: Classes, below: Singles, weights: Floats) -> tuple[Singles, Singles]:
    return next_singles(colours, below, weights, False), next_singles(classes, below, weights, True)


def _row_plans(steps: Iterator[_Step], labels: int) -> Iterator[tuple[RowPlan, Factors, Indices]]:
    row_of = np.arange(labels, dtype=np.int32)
    for step, singles in steps:
        reads, writes, row_of = _assign_rows(step.classes, step.gives, len(step.labels), row_of)
        factors = _NO_FACTORS
        if singles:
            below, given, roots = singles
            skips = below.skip[step.classes.children[: len(step.gives)]]
            factors = Factors(skips, given.scale[step.gives], step.labels[step.gives], roots.scale)
        yield RowPlan(step.classes.start[: step.classes.size[0] + 1], reads, writes), factors, step.class_of


def _column_plans(steps: Iterator[_Step], labels: int) -> Iterator[tuple[Columns, Factors, Indices]]:
    source = np.arange(LANES, LANES + labels, dtype=np.int32)
    for step, singles in steps:
        columns, places, source = _assign_columns(step.classes, step.gives, len(step.labels), source)
        factors = _NO_FACTORS
        if singles:
            below, given, roots = singles
            width = len(columns.source)
            factors = Factors(
                np.zeros(width), np.zeros(width), np.zeros(width, np.int32), np.zeros(len(columns.degree))
            )
            factors.skip[places] = below.skip[step.classes.children[: len(places)]]
            factors.scale[places], factors.label[places] = given.scale[step.gives], step.labels[step.gives]
            factors.score_scale[columns.place] = roots.scale
        yield columns, factors, columns.place[step.class_of]


@entry
def _assign_rows(classes: Classes, gives: Indices, colours: int, row_of: Indices) -> tuple[Indices, ...]:
    """Rows to read and write for each child, and the row of each new colour."""
    first, count = classes.start, classes.size[0]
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
) -> tuple[Columns, Indices, Indices]:
    """The lanes of this round; each child's place in a row of messages; and each new colour's."""
    columns = lay_out(classes, source)
    places, written = np.empty(len(gives), np.int32), np.empty(colours, np.int32)
    for k in range(classes.size[0]):
        at = columns.start[columns.place[k] // LANES - 1] + columns.place[k] % LANES
        for child in range(classes.start[k], classes.start[k + 1]):
            places[child] = written[gives[child]] = at + (child - classes.start[k]) * LANES
    return columns, places, written

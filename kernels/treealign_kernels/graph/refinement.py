"""Colour refinement on one graph: which half-edges lead into isomorphic subtrees, depth by depth."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..arrays import Indices
from ..compiled.jit import entry, kernel
from .classes import Classes, classes_size, classify, intern, new_classes
from .graph import Graph, HalfEdges


class Refinement(NamedTuple):
    classes: Classes  # of vertices; their children are the colours of the round before
    class_of: Indices
    gives: Indices  # for each child of each class, the new colour of the half-edge back from it
    colours: Classes  # the new ones

    @property
    def labels(self) -> Indices:
        """For each new colour."""
        return self.colours.label[: self.colours.size[0]]


def refinements(graph: Graph, labels: Indices, depth: int) -> Iterator[Refinement]:
    """colour[e] is the class of the subtree that half-edge e leads into. It starts as its edge's label."""
    colour = labels[graph.half_edges.edge]
    label_of = np.arange(labels.max(initial=0) + 1, dtype=np.int32)
    settled = False  # once a step gives back the colours that it was given, every later one is the same
    for _ in range(depth):
        if not settled:
            classes, class_of, gives, refined, colours = _refine(graph.half_edges, colour, label_of)
            step = Refinement(classes, class_of, gives, colours)
            settled = np.array_equal(refined, colour) and np.array_equal(step.labels, label_of)
            colour, label_of = refined, step.labels
        yield step


@entry
def _refine(
    half_edges: HalfEdges, colour: Indices, label_of: Indices
) -> tuple[Classes, Indices, Indices, Indices, Classes]:
    start, n = half_edges.start, len(half_edges.start) - 1
    class_of = np.empty(n, np.int32)
    classes = new_classes(n, len(colour), np.zeros(classes_size(n, len(colour)), np.int32))
    classify(start, colour, label_of[:0], 0, n, class_of, classes)
    gives, colours = _leave_each_out(classes, label_of)
    refined = np.empty_like(colour)
    for v in range(n):
        for e in range(start[v], start[v + 1]):
            child = classes.start[class_of[v]]
            while classes.children[child] != colour[e]:
                child += 1
            refined[half_edges.reverse[e]] = gives[child]
    return classes, class_of, gives, refined, colours


@kernel
def _leave_each_out(classes: Classes, label_of: Indices) -> tuple[Indices, Classes]:
    first, children, count = classes.start, classes.children, classes.size[0]
    room = 0
    for k in range(count):
        for child in range(first[k], first[k + 1]):
            if child == first[k] or children[child] != children[child - 1]:
                room += first[k + 1] - first[k]
    rests = new_classes(first[count], room, np.zeros(classes_size(first[count], room), np.int32))
    gives = np.empty(first[count], np.int32)
    for k in range(count):
        for child in range(first[k], first[k + 1]):
            if child > first[k] and children[child] == children[child - 1]:
                gives[child] = gives[child - 1]
                continue
            free = rests.start[rests.size[0]] - first[k]
            for other in range(first[k], first[k + 1] - 1):
                rests.children[free + other] = children[other + (other >= child)]
            gives[child] = intern(rests, first[k + 1] - first[k] - 1, label_of[children[child]])
    return gives, rests

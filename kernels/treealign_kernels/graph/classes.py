"""Isomorphism classes of rooted trees, found one generation at a time.

A tree's class is the sorted list of its children's classes, with a label for the weight of the edge
above it. Equal ones get the same number.
"""

from typing import NamedTuple

import numpy as np

from ..arrays import Indices
from ..compiled.jit import hot, kernel


class Classes(NamedTuple):
    """Class k has the children children[start[k] : start[k + 1]]; size[0] classes exist."""

    start: Indices
    children: Indices
    label: Indices
    size: Indices
    table: Indices  # open addressing; holds class numbers, or -1


@kernel
def new_classes(most: int, most_children: int) -> Classes:
    size = 4
    while size < 2 * most:
        size *= 2
    start, children = np.zeros(most + 2, np.int32), np.empty(most_children, np.int32)
    return Classes(
        start, children, np.empty(most, np.int32), np.zeros(1, np.int32), np.full(size, -1, np.int32)
    )


@hot
def intern(classes: Classes, size: int, label: int) -> int:
    """The class of the `size` children that the caller wrote, in any order, after the last class."""
    start, children, labels, count, table = classes
    first, code = start[count[0]], np.uint64(size + label * 0x9E3779B97F4A7C1)
    for k in range(first + 1, first + size):
        child, place = children[k], k
        while place > first and children[place - 1] > child:
            children[place] = children[place - 1]
            place -= 1
        children[place] = child
    for k in range(first, first + size):
        code = (code + np.uint64(children[k] + 1)) * np.uint64(0x9E3779B97F4A7C15)
        code ^= code >> np.uint64(29)
    slot = np.int64(code >> np.uint64(32)) & len(table) - 1
    while table[slot] >= 0:
        other = start[table[slot]]
        if start[table[slot] + 1] - other == size and labels[table[slot]] == label:
            k = 0
            while k < size and children[other + k] == children[first + k]:
                k += 1
            if k == size:
                return table[slot]
        slot = slot + 1 & len(table) - 1
    table[slot], labels[count[0]] = count[0], label
    count[0] += 1
    start[count[0]] = first + size
    return table[slot]


@kernel
def classify(
    start: Indices, children: Indices, labels: Indices, first: int, stop: int, class_of: Indices
) -> Classes:
    """Classes of the trees `first` to `stop` - 1, where tree v has children[start[v] : start[v + 1]].

    `labels` may be empty.
    """
    classes = new_classes(stop - first, start[stop] - start[first])
    for v in range(first, stop):
        free = classes.start[classes.size[0]] - start[v]
        for k in range(start[v], start[v + 1]):
            classes.children[free + k] = children[k]
        class_of[v] = intern(classes, start[v + 1] - start[v], labels[v] if len(labels) else 0)
    return classes

"""Isomorphism classes of rooted trees, found one generation at a time.

A tree's class is the sorted list of its children's classes, with a label for the weight of the edge
above it. Equal ones get the same number.
"""

from typing import NamedTuple

import numpy as np

from ..arrays import Indices
from ..compiled.jit import hot, kernel, traceable
from ..compiled.references import as_forward


class Classes(NamedTuple):
    """Class k has the children children[start[k] : start[k + 1]]; size[0] classes exist."""

    start: Indices
    children: Indices
    label: Indices
    size: Indices
    table: Indices  # open addressing; holds class numbers, or -1


@traceable
def classes_size(most: int, all_children: int) -> int:
    """Of the room for so many classes and children. The table is under 4 · most + 4."""
    return 6 * most + all_children + 7


@kernel
def new_classes(most: int, all_children: int, room: Indices) -> Classes:
    slots = 4
    while slots < 2 * most:
        slots *= 2
    labels, children = most + 3, 2 * most + 3
    table = children + all_children
    room[0] = room[1] = 0
    for slot in range(table, table + slots):
        room[np.uint64(slot)] = -1
    return Classes(
        room[1:labels], room[children:table], room[labels:children], room[:1], room[table : table + slots]
    )


@hot
def intern(classes: Classes, size: int, label: int) -> int:
    """The class of the `size` children that the caller wrote, in any order, after the last class."""
    start, children, labels, count, table = as_forward(classes)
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


@hot
def classify(
    start: Indices,
    children: Indices,
    labels: Indices,
    first: int,
    stop: int,
    class_of: Indices,
    classes: Classes,
) -> None:
    """Add the classes of the trees `first` to `stop` - 1, where tree v has children[start[v] : start[v + 1]].

    `labels` may be empty.
    """
    found, begins, below = as_forward(classes), as_forward(start), as_forward(children)
    for v in range(first, stop):
        free = found.start[found.size[0]] - begins[v]
        for k in range(begins[v], begins[v + 1]):
            found.children[free + k] = below[k]
        class_of[v] = intern(classes, begins[v + 1] - begins[v], labels[v] if len(labels) else 0)


@traceable
def most_children(classes: Classes) -> int:
    top = 0
    for k in range(classes.size[0]):
        top = max(top, classes.start[k + 1] - classes.start[k])
    return top

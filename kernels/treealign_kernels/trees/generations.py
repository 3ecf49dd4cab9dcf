"""A pair of trees, cut at some depth, as isomorphism classes generation by generation."""

from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Indices, Ints
from ..blocks.columns import Columns, columns_size, lay_out_in, top_degree
from ..blocks.singles import Singles, next_singles, plain_singles
from ..compiled.jit import hot, inlined, kernel
from ..compiled.references import as_forward, unowned
from ..compiled.vectors import LANES
from ..graph.classes import Classes, classes_size, classify, intern, most_children, new_classes
from .sampling import Tree

RECENT_BITS = 9  # 512 families hold nearly all of those near the cut, where most vertices are
CLASS_BITS = 12  # five class numbers fit a word: four children's, and their parent's


class Generation(NamedTuple):
    classes: Classes  # of A
    classes_b: Classes
    columns: Columns  # of B
    top_a: int
    top_b: int


class Factors(NamedTuple):
    """A generation's part in a general model (see blocks.singles)."""

    a: Singles
    skip_b: Floats  # of B's children, by place in a row of messages; empty if none is forced
    scale_b: Floats  # by place in a row of scores
    label_b: Indices


@inlined
def last_cut(a: Tree, b: Tree, general: bool) -> int:
    """Past the first generation that one tree lacks, L no longer changes. A general law needs both to end."""
    cut = 1
    while cut < len(a.level) - 2:
        alive = int(a.level[cut + 1] > a.level[cut]) + int(b.level[cut + 1] > b.level[cut])
        if alive < (1 if general else 2):
            break
        cut += 1
    return cut


@kernel
def generations_size(a: Tree, b: Tree) -> int:
    """Of the room for the generations of any cut."""
    size = 0
    for tree in (a, b):
        top = 0
        for v in range(tree.level[-2]):
            top = max(top, tree.start[v + 1] - tree.start[v])
        for k in range(len(tree.level) - 1):
            count = tree.level[k + 1] - tree.level[k]
            children = tree.level[k + 2] - tree.level[k + 1] if k + 2 < len(tree.level) else 0
            size += count + classes_size(count, children) + columns_size(count, children, min(children, top))
    return size


@hot
def _classify(tree: Tree, first: int, stop: int, colour: Indices, classes: Classes, recent: Ints) -> None:
    """`classify`, behind a cache of the families of up to four children, which is read without a branch."""
    if len(tree.label) or stop - first < 32:  # too few to pay for clearing the cache
        classify(tree.start, colour, tree.label, first, stop, colour, classes)
        return
    for slot in range(len(recent)):
        recent[slot] = -1
    last, start, colours = len(colour) - 1, as_forward(tree.start), as_forward(colour)
    for v in range(first, stop):
        at = start[v]
        size = start[v + 1] - at
        p = (colours[min(at, last)] + 1) & -(size > 0)
        q = (colours[min(at + 1, last)] + 1) & -(size > 1)
        r = (colours[min(at + 2, last)] + 1) & -(size > 2)
        s = (colours[min(at + 3, last)] + 1) & -(size > 3)
        p, q, r, s = min(p, q), max(p, q), min(r, s), max(r, s)  # a sorting network
        p, r, q, s = min(p, r), max(p, r), min(q, s), max(q, s)
        family = ((p << CLASS_BITS | min(q, r)) << CLASS_BITS | max(q, r)) << CLASS_BITS | s
        place = np.uint64(family) * np.uint64(0x9E3779B97F4A7C15) >> np.uint64(64 - RECENT_BITS)
        fits = size <= 4 and s < 1 << CLASS_BITS
        if fits and recent[place] >> CLASS_BITS == family:
            colours[v] = recent[place] & (1 << CLASS_BITS) - 1
            continue
        classify(tree.start, colour, tree.label, v, v + 1, colour, classes)
        if fits and colour[v] < 1 << CLASS_BITS:
            recent[place] = family << CLASS_BITS | colour[v]


@kernel
def _classes(
    tree: Tree, k: int, cut: int, colour: Indices, recent: Ints, room: Indices
) -> tuple[Classes, Indices]:
    """Of generation k, and the room that is left."""
    first, stop, children = int(tree.level[k]), int(tree.level[k + 1]), 0
    if k < cut:
        children = tree.level[k + 2] - stop
    else:
        for v in range(first, stop):
            colour[np.uint64(v)] = 0
        if not len(tree.label):  # one vertex stands for them all
            stop = min(stop, first + 1)
    classes = new_classes(stop - first, children, room)
    if k < cut:
        _classify(tree, first, stop, colour, classes, recent)
    else:
        for v in range(first, stop):
            colour[v] = intern(classes, 0, tree.label[v] if len(tree.label) else 0)
    return classes, room[classes_size(stop - first, children) :]


@kernel
def generations(a: Tree, b: Tree, cut: int, room: Indices) -> list[Generation]:
    """By height: from the vertices at the cut, which have no children, up to the root. They lie in `room`."""
    a, b, room = unowned((a, b, room))
    colour_a, room = room[: a.level[cut + 1]], room[a.level[cut + 1] :]
    colour_b, room = room[: b.level[cut + 1]], room[b.level[cut + 1] :]
    place, found, recent = room[:0], [], np.empty(1 << RECENT_BITS, np.int64)
    for k in range(cut, -1, -1):
        classes, room = _classes(a, k, cut, colour_a, recent, room)
        classes_b, room = _classes(b, k, cut, colour_b, recent, room)
        columns, count = lay_out_in(classes_b, place, room), classes_b.size[0]
        place, room = columns.place, room[columns_size(count, classes_b.start[count], top_degree(columns)) :]
        found.append(Generation(classes, classes_b, columns, most_children(classes), top_degree(columns)))
    return found


@kernel
def factors(found: list[Generation], single_weights: Floats, general: bool) -> list[Factors]:
    """For each generation; none at all unless the model is general."""
    below_a, below_b = plain_singles(0), plain_singles(0)
    out = []
    for h in range(len(found) if general else 0):
        here, root = found[h], h == len(found) - 1
        weights = single_weights if h else single_weights[:0]
        a, b = (
            next_singles(here.classes, below_a, weights, root),
            next_singles(here.classes_b, below_b, weights, root),
        )
        forced = (below_a.skip < 0).any() or (below_b.skip < 0).any()
        skips = np.zeros(len(here.columns.source) if forced else 0)
        scales, labels = np.zeros(len(here.columns.degree)), np.zeros(len(here.columns.degree), np.int32)
        for k in range(here.classes_b.size[0]):
            place, first = here.columns.place[k], here.classes_b.start[k]
            scales[place], labels[place] = b.scale[k], here.classes_b.label[k]
            at = here.columns.start[place // LANES - 1] + place % LANES
            for c in range(here.classes_b.start[k + 1] - first if forced else 0):
                skips[at + c * LANES] = below_b.skip[here.classes_b.children[first + c]]
        out.append(Factors(a, skips, scales, labels))
        below_a, below_b = a, b
    return out

"""A pair of trees, cut at some depth, as isomorphism classes generation by generation."""

from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Indices
from ..blocks.columns import Columns, lay_out, top_degree
from ..blocks.singles import Singles, next_singles, plain_singles
from ..compiled.jit import inlined, kernel
from ..compiled.vectors import LANES
from ..graph.classes import Classes, classify
from .sampling import Tree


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
def generations(a: Tree, b: Tree, cut: int) -> list[Generation]:
    """By height: from the vertices at the cut, which have no children, up to the root."""
    colour_a, colour_b = np.zeros(a.level[cut + 1], np.int32), np.zeros(b.level[cut + 1], np.int32)
    place, childless = np.empty(0, np.int32), np.zeros(max(len(colour_a), len(colour_b)) + 1, np.int32)
    found = []
    for k in range(cut, -1, -1):
        start_a, start_b = (childless, childless) if k == cut else (a.start, b.start)
        stop_a, stop_b = a.level[k + 1], b.level[k + 1]
        if k == cut and not len(a.label):  # one vertex stands for them all
            stop_a, stop_b = min(stop_a, a.level[k] + 1), min(stop_b, b.level[k] + 1)
        classes = classify(start_a, colour_a, a.label, a.level[k], stop_a, colour_a)
        classes_b = classify(start_b, colour_b, b.label, b.level[k], stop_b, colour_b)
        columns = lay_out(classes_b, place)
        place, top_a = columns.place, 0
        for c in range(classes.size[0]):
            top_a = max(top_a, classes.start[c + 1] - classes.start[c])
        found.append(Generation(classes, classes_b, columns, top_a, top_degree(columns)))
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

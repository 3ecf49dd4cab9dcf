"""ln L of a pair of trees, cut at every depth.

Each generation is reduced to its isomorphism classes. A class of A then needs one row of scores
against the classes of B's generation, from its children's rows. A is walked depth first, and only
rows that will be wanted again are kept, within a budget: memory grows with the size of a tree and
not with its square.
"""

from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Indices, Ints
from ..blocks.classes import Classes, classify
from ..blocks.columns import Columns, lay_out
from ..blocks.rows import Rows, deal, row_solver, scratch_size
from ..compiled.jit import inlined, kernel
from ..compiled.numbers import ZERO, log_of
from ..compiled.vectors import LANES
from .sampling import TooLargeError, Tree

KEPT_ROWS = 1 << 26  # doubles (512 MiB)
MOST_COLUMNS = 22  # of a block; its scratch is then 512 MiB

_solve_row = row_solver(cavities=False)


class Generation(NamedTuple):
    classes: Classes  # of A
    columns: Columns  # of B
    top_a: int
    top_b: int


@kernel
def generations(a: Tree, b: Tree, cut: int) -> list[Generation]:
    """From the deepest generation above the cut up to the root."""
    colour_a, colour_b = np.zeros(a.level[cut + 1], np.int32), np.zeros(b.level[cut + 1], np.int32)
    place = np.full(1, LANES, np.int32)
    found = []
    for k in range(cut - 1, -1, -1):
        classes = classify(a.start, colour_a, a.level[k], a.level[k + 1], colour_a)
        columns = lay_out(classify(b.start, colour_b, b.level[k], b.level[k + 1], colour_b), place)
        place, top = columns.place, 0
        for c in range(classes.count[0]):
            top = max(top, classes.start[c + 1] - classes.start[c])
        found.append(Generation(classes, columns, top, columns.degree[LANES] - 1))
    return found


@inlined
def last_cut(a: Tree, b: Tree) -> int:
    """Past the first generation that one tree lacks, L no longer changes."""
    cut = 1
    while cut < len(a.level) - 2 and a.level[cut + 1] > a.level[cut] and b.level[cut + 1] > b.level[cut]:
        cut += 1
    return cut


class _Walk(NamedTuple):
    """Where rows go in the arena. Each array is indexed by height above the cut, less one."""

    first_class: Ints  # into `kept`
    kept: Ints  # for each class, where its row is kept; -1 if it is not
    passing: Ints  # where the rows go that are used once, one for each child of the class above


@kernel
def _plan_walk(found: list[Generation], budget: int) -> tuple[_Walk, tuple[int, int, int]]:
    """Also the sizes of the arena, the incoming rows and the scratch."""
    first_class, passing = np.zeros(len(found) + 1, np.int64), np.empty(len(found), np.int64)
    for h in range(len(found)):
        first_class[h + 1] = first_class[h] + found[h].classes.count[0]
    kept = np.full(first_class[-1], -1, np.int64)
    arena, incoming, scratch = 2 * LANES, 0, 0
    for h in range(len(found)):
        here, width = found[h], len(found[h].columns.degree)
        if min(here.top_a, here.top_b) > MOST_COLUMNS:
            raise TooLargeError("two sampled vertices have more than 22 children each; use a smaller lam")
        scratch = max(scratch, scratch_size(here.top_a, here.top_b, False))
        incoming = max(incoming, here.top_a * len(here.columns.source))
        passing[h] = arena
        if h == len(found) - 1:
            arena += width
            break
        above = found[h + 1]
        arena += above.top_a * width
        uses = np.zeros(here.classes.count[0], np.int32)
        for k in range(above.classes.start[above.classes.count[0]]):
            child = above.classes.children[k]
            uses[child] += 1
            if uses[child] == 2 and budget >= width:
                kept[first_class[h] + child] = arena
                arena, budget = arena + width, budget - width
    return _Walk(first_class, kept, passing), (arena, incoming, scratch)


@inlined
def log_likelihoods(a: Tree, b: Tree, table: Floats, budget: int, space: list[Floats], out: Floats) -> None:
    """out[d - 1] = ln L of the pair cut at depth d. `space` holds three buffers, grown as needed."""
    stop = last_cut(a, b)
    inputs = np.empty((stop, table.shape[0]), np.int64)  # the stack, by height: children's rows so far,
    stack = np.empty((stop, 3), np.int64)  # and (class, children done, where its row goes)
    for cut in range(1, stop + 1):
        found = generations(a, b, cut)
        walk, sizes = _plan_walk(found, budget)
        for k in range(3):
            if len(space[k]) < sizes[k]:
                space[k] = np.empty(sizes[k])
        arena, incoming, work = space[0], space[1], space[2]
        solved, unused = np.zeros(len(walk.kept), np.bool_), Rows(arena, walk.kept)
        for lane in range(LANES):
            arena[lane], arena[LANES + lane] = ZERO, 0.0  # the row of the vertices at the cut: L = 1

        h = cut - 1
        stack[h, 0], stack[h, 1], stack[h, 2] = 0, 0, walk.passing[h]
        while h < cut:
            here = found[h]
            first = here.classes.start[stack[h, 0]]
            degree, children = here.classes.start[stack[h, 0] + 1] - first, here.classes.children
            if not _descend(h, first, degree, children, walk, found, solved, stack, inputs):
                for r in range(degree):
                    deal(arena, inputs[h, r], here.columns, incoming, r)
                _solve_row(degree, incoming, unused, unused, arena, stack[h, 2], here.columns, table, work)
                h += 2
            h -= 1
        out[cut - 1] = log_of(arena[walk.passing[cut - 1] + LANES])
    for cut in range(stop, len(out)):
        out[cut] = out[stop - 1]


@inlined
def _descend(
    h: int,
    first: int,
    degree: int,
    children: Indices,
    walk: _Walk,
    found: list[Generation],
    solved: np.ndarray,
    stack: Ints,
    inputs: Ints,
) -> bool:
    """Collect the children's rows; at the first that must be computed, push it and say True."""
    while stack[h, 1] < degree:
        r = stack[h, 1]
        stack[h, 1] += 1
        inputs[h, r] = 0
        if h > 0:
            index = walk.first_class[h - 1] + children[first + r]
            inputs[h, r] = walk.kept[index]
            if inputs[h, r] < 0:
                inputs[h, r] = walk.passing[h - 1] + r * len(found[h - 1].columns.degree)
            elif solved[index]:
                continue
            solved[index] = True
            stack[h - 1, 0], stack[h - 1, 1], stack[h - 1, 2] = children[first + r], 0, inputs[h, r]
            return True
    return False

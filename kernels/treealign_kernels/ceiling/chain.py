"""A Markov chain on matchings whose stationary law is P(matching) ∝ odds^(edges that it keeps).

A move gives one vertex i a new partner, by exchanging two vertices of the other graph. Half of the moves
also exchange the subtrees of kept edges that hang from those two. Otherwise a subtree could only be taken
apart and built again leaf by leaf. The two graphs take turns to be the one that i belongs to.
"""

import math
from typing import NamedTuple

import numpy as np

from ..arrays import Indices, Ints
from ..compiled.jit import entry, hot_entry, traceable
from ..compiled.random import sample_stream, uniform
from ..graph.graph import Pair

MOST_PAIRS = 64  # of vertices in one exchange. Larger subtrees are rare, and are moved in parts
# The positions in a move's random stream. Those from SHUFFLE on are for the subtrees.
VERTEX, KIND, NEIGHBOUR, TARGET, WHOLE, ACCEPT, SHUFFLE = range(7)


class Side(NamedTuple):
    """One graph, and the matching as seen from it."""

    start: Indices  # vertex v has the neighbours head[start[v] : start[v + 1]]
    head: Indices
    partner: Indices
    pinned: int  # the vertices below this number never move


class Space(NamedTuple):
    pairs: Indices  # (2, MOST_PAIRS, 2): the vertices to exchange in a move, and in its reverse
    children: Indices  # (2, largest degree): those of the two vertices at hand
    marks: np.ndarray  # a flag for each vertex; all are false between uses
    taken: np.ndarray  # likewise


def sample_matchings(
    pair: Pair, log_odds: float, moves: int, count: int, key: int, pinned: int = 0
) -> Indices:
    """Run the chain from the truth, and return `count` of its matchings at even steps, as columns.

    It tries `moves` moves for each vertex. The first `pinned` vertices of A must have the first of B as
    partners. They keep those, and have no row in the result.
    """
    a, b = (
        Side(graph.half_edges.start, graph.half_edges.head, partner.astype(np.int32), pinned)
        for graph, partner in ((pair.a, pair.truth), (pair.b, np.argsort(pair.truth)))
    )
    n, top = pair.a.n, max(pair.a.top_degree, pair.b.top_degree)
    space = Space(
        np.zeros((2, MOST_PAIRS, 2), np.int32), np.zeros((2, top), np.int32), *np.zeros((2, n), bool)
    )
    samples, step = np.empty((n - pinned, count), np.int32), math.ceil(moves * (n - pinned) / count)
    for k in range(count):
        _run(a, b, float(log_odds), np.uint64(key), k * step, (k + 1) * step, space)
        samples[:, k] = a.partner[pinned:]
    return samples


def commonest(samples: Indices) -> tuple[Ints, Ints]:
    """Return the commonest value of each row, and how often it occurs."""
    return _longest_runs(np.ascontiguousarray(np.sort(samples, axis=1)))


@entry
def _longest_runs(rows: Indices) -> tuple[Ints, Ints]:
    values, longest = np.zeros(len(rows), np.int64), np.zeros(len(rows), np.int64)
    for i in range(len(rows)):
        run = 0
        for k in range(rows.shape[1]):
            run = run + 1 if k and rows[i, k] == rows[i, k - 1] else 1
            if run > longest[i]:
                values[i], longest[i] = rows[i, k], run
    return values, longest


@hot_entry
def _run(a: Side, b: Side, log_odds: float, key: np.uint64, first: int, stop: int, space: Space) -> None:
    for move in range(first, stop):
        _move(a if move & 1 else b, b if move & 1 else a, log_odds, sample_stream(key, move), space)


@traceable
def _move(ours: Side, theirs: Side, log_odds: float, stream: np.uint64, space: Space) -> None:
    """One step of Metropolis and Hastings.

    Its reverse offers i the old partner, with the same random numbers for the subtrees. A move is refused
    unless that would exchange the same vertices, and so undo it.
    """
    movable = len(ours.partner) - ours.pinned
    i = ours.pinned + int(uniform(stream, VERTEX) * movable)
    old, new = ours.partner[i], _offer(ours, theirs, i, stream)
    if new < theirs.pinned or new == old:
        return
    pairs, again, whole = space.pairs[0], space.pairs[1], uniform(stream, WHOLE) < 0.5
    pairs[0, 0] = again[0, 0] = min(old, new)
    pairs[0, 1] = again[0, 1] = max(old, new)
    size = _pair_subtrees(ours, theirs, pairs, stream, space) if whole else 1
    if not size:
        return
    forth, gain = _guided_chance(ours, theirs, i, new, space) + 1 / movable, 0
    for k in range(size):
        gain += _gain(ours, theirs, pairs[k, 0], pairs[k, 1], space)
        _exchange(ours, theirs, pairs[k, 0], pairs[k, 1])
    back = _guided_chance(ours, theirs, i, old, space) + 1 / movable
    accepted = uniform(stream, ACCEPT) * forth < math.exp(log_odds * gain) * back
    if accepted and whole:
        accepted = _pair_subtrees(ours, theirs, again, stream, space) == size
        for k in range(size):
            accepted &= pairs[k, 0] == again[k, 0] and pairs[k, 1] == again[k, 1]
    for k in range(0 if accepted else size):
        _exchange(ours, theirs, pairs[k, 0], pairs[k, 1])


@traceable
def _offer(ours: Side, theirs: Side, i: int, stream: np.uint64) -> int:
    """Draw a partner for i, or -1: any that can move, or as often one next to a neighbour's partner."""
    if uniform(stream, KIND) < 0.5:
        return theirs.pinned + int(uniform(stream, TARGET) * (len(theirs.partner) - theirs.pinned))
    near = _any_neighbour(ours, i, uniform(stream, NEIGHBOUR))
    return _any_neighbour(theirs, ours.partner[near], uniform(stream, TARGET)) if near >= 0 else -1


@traceable
def _any_neighbour(side: Side, v: int, draw: float) -> int:
    degree = side.start[v + 1] - side.start[v]
    return side.head[side.start[v] + int(draw * degree)] if degree else -1


@traceable
def _guided_chance(ours: Side, theirs: Side, i: int, j: int, space: Space) -> float:
    """The chance that a step to a neighbour of i, across to its partner and on to a neighbour ends at j."""
    _mark(theirs, j, space.marks, True)
    chance = 0.0
    for e in range(ours.start[i], ours.start[i + 1]):
        across = ours.partner[ours.head[e]]
        if space.marks[across]:
            chance += 1 / (theirs.start[across + 1] - theirs.start[across])
    _mark(theirs, j, space.marks, False)
    return chance / max(ours.start[i + 1] - ours.start[i], 1)


@traceable
def _mark(side: Side, v: int, marks: np.ndarray, value: bool) -> None:
    for e in range(side.start[v], side.start[v + 1]):
        marks[side.head[e]] = value


@traceable
def _gain(ours: Side, theirs: Side, x: int, y: int, space: Space) -> int:
    """The change in kept edges if x and y exchanged their partners. An edge between them stays as it is."""
    gain = 0
    for v, other in ((x, y), (y, x)):
        _mark(ours, theirs.partner[v], space.marks, True)
        for end, sign in ((other, 1), (v, -1)):
            for e in range(theirs.start[end], theirs.start[end + 1]):
                near = theirs.head[e]
                gain += sign * (space.marks[theirs.partner[near]] & (near != x) & (near != y))
        _mark(ours, theirs.partner[v], space.marks, False)
    return gain


@traceable
def _exchange(ours: Side, theirs: Side, x: int, y: int) -> None:
    i, m = theirs.partner[x], theirs.partner[y]
    ours.partner[i], ours.partner[m], theirs.partner[x], theirs.partner[y] = y, x, m, i


@traceable
def _pair_subtrees(ours: Side, theirs: Side, pairs: Indices, stream: np.uint64, space: Space) -> int:
    """Extend pairs[0] to two subtrees of one shape in their graph. Count the pairs, or return 0 to give up.

    The children of each pair are paired at random, whatever the matching is. Two children join if either
    hangs by a kept edge, since the exchange carries that edge over to the other.
    """
    size, done, position = 1, 0, SHUFFLE
    space.taken[pairs[0, 0]] = space.taken[pairs[0, 1]] = True
    failed = False
    while done < size and not failed:
        x, y = pairs[done, 0], pairs[done, 1]
        left, right = space.children[0], space.children[1]
        count_x, count_y = _children(theirs, x, y, left, space), _children(theirs, y, x, right, space)
        position = _shuffle(right, count_y, stream, _shuffle(left, count_x, stream, position))
        if not done and not _have_common_neighbour(theirs, x, y, space):
            count_x, count_y = max(count_x - 1, 0), max(count_y - 1, 0)  # each may hang from the one left out
        for k in range(max(count_x, count_y)):
            if (k < count_x and _is_kept(ours, theirs, x, left[k])) or (
                k < count_y and _is_kept(ours, theirs, y, right[k])
            ):
                if k >= min(count_x, count_y) or size == MOST_PAIRS or min(left[k], right[k]) < theirs.pinned:
                    failed = True
                    break
                pairs[size, 0], pairs[size, 1] = left[k], right[k]
                space.taken[left[k]] = space.taken[right[k]] = True
                size += 1
        done += 1
    for k in range(size):
        space.taken[pairs[k, 0]] = space.taken[pairs[k, 1]] = False
    return 0 if failed else size


@traceable
def _children(side: Side, v: int, other: int, out: Indices, space: Space) -> int:
    """List and count the neighbours of v that are not yet paired, and are not neighbours of `other` too."""
    _mark(side, other, space.marks, True)
    count = 0
    for e in range(side.start[v], side.start[v + 1]):
        out[count] = near = side.head[e]
        count += not (space.marks[near] | space.taken[near])
    _mark(side, other, space.marks, False)
    return count


@traceable
def _shuffle(items: Indices, count: int, stream: np.uint64, position: int) -> int:
    """Return the next unused position of the stream."""
    for k in range(1, count):
        place = int(uniform(stream, position + k - 1) * (k + 1))
        items[k], items[place] = items[place], items[k]
    return position + count


@traceable
def _have_common_neighbour(side: Side, x: int, y: int, space: Space) -> bool:
    _mark(side, x, space.marks, True)
    found = False
    for e in range(side.start[y], side.start[y + 1]):
        found |= space.marks[side.head[e]]
    _mark(side, x, space.marks, False)
    return found


@traceable
def _is_kept(ours: Side, theirs: Side, x: int, y: int) -> bool:
    """Whether their edge from x to y is matched to one of ours."""
    i, found = theirs.partner[x], False
    for e in range(ours.start[i], ours.start[i + 1]):
        found |= ours.head[e] == theirs.partner[y]
    return found

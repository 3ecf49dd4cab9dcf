"""What the kernels of a tracked round read and write. docs/algorithms.md has the equations."""

from typing import NamedTuple

import numpy as np

from ...arrays import Floats, Floats32, Indices, Whole
from ...compiled.jit import traceable
from ...compiled.vectors import prefetch
from .fields import Fields

# Up to this degree on both sides, a block is solved and stored entry by entry. It covers the hubs of a
# sparse random graph, where the search starts, and fills two vectors.
SMALL_DEGREE = 16
NEVER = -1e4  # the score of a pair that is ruled out

HALF_EDGE = np.dtype(
    [
        ("head", np.int32),
        ("place", np.int32),  # of the reverse, among the head's half-edges
        ("degree", np.int32),  # of the head
        ("surprise", np.float32),  # σ
    ]
)

# What a half-edge knows of its head, leaving the edge itself out.
HEAD = np.dtype(
    [
        ("untracked", np.float32),  # the chance that the head has a partner that is not tracked, times boost
        ("boost", np.float32),  # 1 / the chance that the edge is not shared
        ("spared", np.float32),  # the chance that it is not shared with a tracked partner of the head
        ("degree_class", np.int32),
    ]
)

VERTEX = np.dtype(
    [
        ("bias", np.float32),  # what it adds to the log odds of each of its tracked pairs
        ("appeal", np.float32),  # and to those of a pair that is proposed
        ("rarity", np.float32),  # 1 / √(its expected degree)
        ("degree_class", np.int32),
    ]
)

PAIR = np.dtype(
    [
        ("partner", np.int32),
        ("first", np.int32),  # of the partner's half-edges, which saves a cache miss
        ("cols", np.int32),  # the partner's degree
        ("odds", np.float32),  # belief / (1 - belief)
        ("offset", np.int64),  # in `Pairs.cavities`
    ]
)


class Side(NamedTuple):
    """One graph. Vertex v has the half-edges start[v] to start[v + 1] - 1, in order of their heads."""

    start: Indices
    edges: np.ndarray  # HALF_EDGE
    reverse: Indices
    kind: np.ndarray  # of each half-edge, int16
    heads: np.ndarray  # HEAD
    vertices: np.ndarray  # VERTEX
    free: Floats32  # of each vertex: the chance that none of its tracked pairs is right


class Pairs(NamedTuple):
    """Tracked pairs, by their vertex of A: i has start[i] to start[i + 1] - 1.

    A block of l rows and l′ columns keeps at its offset the chance that each row, then each column, is
    unmatched. Then come its l · l′ ratios if it is small, or else each row's likeliest column, and the
    ratio there. All are multiplied by the boosts of the half-edges that they leave out.
    """

    start: Indices
    records: np.ndarray  # PAIR
    score: Floats32  # ln of the pair's likelihood ratio, but for the biases of its vertices
    cavities: Floats32


class Law(NamedTuple):
    """The model, at the rates learnt so far."""

    degree_score: Floats32  # (classes, classes): ln of the likelihood ratio of two degrees
    head_ratio: Floats32  # the ratio itself, for vertices at the end of a shared edge; rows of whole vectors
    head_ratio_transposed: Floats32
    small_norm: Floats  # by degrees: a small block's score, less ln Z
    kind_ratio: Floats32  # (kinds of A, kinds of B)
    log_boost_a: float  # -ln(1 - the share of A's edges that B has)
    log_boost_b: float
    typical: float  # an entry of a block of which nothing is known, but for the rarities
    gain: float  # of a tracked entry: W = m · gain · σ · σ′ · boosts · kind ratio
    background: float  # of another: W = background · rarities · FREE · FREE′ · head ratio · kind ratio
    boost: float  # the most that BOOST · BOOST′ can be


class PairList(NamedTuple):
    """Pairs by their vertex of A: i has partner[start[i] : start[i + 1]]."""

    start: Indices
    partner: Indices

    @classmethod
    def of(cls, rows: Whole, cols: Whole, n: int) -> "PairList":
        """`rows` must not fall."""
        return cls(
            np.append(0, np.bincount(rows, minlength=n).cumsum()).astype(np.int32), cols.astype(np.int32)
        )


class Prior(NamedTuple):
    """What is known of pairs, apart from the edges."""

    listed: PairList  # in order of partners, too
    score: Floats32  # of each listed pair: ln of its odds against an unlisted one
    seed_a: Indices  # each vertex's given partner, or -1
    fields: Fields
    shift_a: Floats32  # what each vertex adds to the score of all its pairs
    shift_b: Floats32
    unlisted_a: Floats32  # ln of the share of each vertex's prior that is left for untracked partners
    unlisted_b: Floats32


@traceable
def listed_score(prior: Prior, i: int, j: int) -> float:
    for p in range(prior.listed.start[i], prior.listed.start[i + 1]):
        if prior.listed.partner[p] == j:
            return prior.score[p]
    return 0.0


@traceable
def is_small(rows: int, cols: int) -> bool:
    return rows <= SMALL_DEGREE and cols <= SMALL_DEGREE


@traceable
def block_size(rows: int, cols: int) -> int:
    return rows + cols + (rows * cols if is_small(rows, cols) else 2 * rows)


@traceable
def cavity_ratio(cavities: Floats32, offset: int, rows: int, cols: int, r: int, c: int) -> float:
    """Z without row r and column c, over Z."""
    at = offset + rows + cols
    if is_small(rows, cols):
        return cavities[at + r * cols + c]
    if cavities[at + r] == c:
        return cavities[at + rows + r]
    return cavities[offset + r] * cavities[offset + rows + c]


@traceable
def fetch_senders(i: int, stage: int, a: Side, b: Side, old: Pairs, least_odds: float) -> None:
    """Ask the cache for what row i will read. Each stage, 0 to 2, needs what the one before it fetched."""
    for e in range(a.start[i], a.start[i + 1]):
        edge = a.edges[e]
        if stage == 0:
            prefetch(old.start, edge.head)
        elif stage == 1:
            prefetch(old.records, old.start[edge.head])
            prefetch(old.records, old.start[edge.head + 1] - 1)
        else:
            for q in range(old.start[edge.head], old.start[edge.head + 1]):
                sender = old.records[q]
                if sender.odds >= least_odds:
                    prefetch(old.cavities, sender.offset + edge.degree + sender.cols * (1 + edge.place))
                    prefetch(b.edges, sender.first)
                    prefetch(b.edges, sender.first + sender.cols - 1)


@traceable
def find(side: Side, first: int, stop: int, head: int) -> int:
    """The half-edge from `first` to `stop` - 1 that has this head, or -1."""
    end = stop
    while first < stop:
        middle = (first + stop) >> 1
        if side.edges[middle].head < head:
            first = middle + 1
        else:
            stop = middle
    return first if first < end and side.edges[first].head == head else -1

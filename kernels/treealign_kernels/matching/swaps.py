"""How sure a pair can be, when two vertices with nearly the same neighbours might swap their partners.

The rounds take every edge as a rare event. Next to such a vertex an edge is no surprise, and each growth
settles the same near-tie in the same way. So a swap is weighed with a model of its own. In the graph that
both are samples of, a neighbour of either vertex is a neighbour of both with chance q. One that is seen
next to just one of them in A, and just one in B, *agrees* with the matching or with the swap:

    P(it disagrees) / P(it agrees) = q·ε / (q·ε + (1 - q) / 2)        ε = (1 - s_a)(1 - s_b)
"""

import math
from typing import NamedTuple

import numpy as np

from ..arrays import Floats32, Indices
from ..compiled.jit import hot_entry, traceable
from .beliefs import Beliefs, summed
from .problem import Problem, keep_rates
from .tracked.fields import attribute_score
from .tracked.state import Prior, Side, find, listed_score

MOST_RIVALS = 4  # of a vertex. Larger groups are lookalikes, which share their beliefs already
LEAST_LOG_ODDS = -6.0  # of a swap that is worth reporting
WITNESSES = 2  # neighbours through which rivals are sought: a close one is next to nearly all of them
MOST_DEGREE = 64  # of a vertex, its rival and their witnesses; the cost for a vertex grows as its square


class _Marks(NamedTuple):
    """The neighbours of two pairs (i, j) and (k, l), all by their vertex of B."""

    half_edge: Indices  # (vertices of B, 4): from i, k, j and l; or -1
    touched: Indices


def doubted(
    problem: Problem, prior: Prior, partner: Indices, probability: Floats32, beliefs: Beliefs
) -> tuple[Floats32, Beliefs]:
    """Cut each probability to 1 / (1 + Σ odds of its swaps). What it loses goes to the rivals' partners."""
    (a, b), noise = problem.sides, math.prod(1 - it for it in keep_rates(problem, partner))
    rivals = np.zeros((len(partner), MOST_RIVALS), np.int32)
    odds = np.zeros(rivals.shape, np.float32)
    marks = _Marks(np.full((len(b.free), 4), -1, np.int32), np.empty(4 * MOST_DEGREE, np.int32))
    log_ratio, tried = np.log(problem.kinds.ratio), np.full(len(partner), -1, np.int32)
    _find_rivals(a, b, prior, log_ratio, noise, partner, marks, tried, rivals, odds)

    total = odds.sum(1)
    loss = np.maximum(probability - 1 / (1 + total), 0)
    rows, places = np.argwhere(odds * loss[:, None]).T.astype(np.int32)
    gains = loss[rows] * odds[rows, places] / total[rows]
    losers = np.flatnonzero(loss).astype(np.int32)
    gained = Beliefs(rows, partner[rivals[rows, places]], gains)
    return probability - loss, summed((beliefs, gained, Beliefs(losers, partner[losers], -loss[losers])))


@traceable
def _mark(side: Side, v: int, column: int, partner: Indices, marks: _Marks, count: int) -> int:
    """Returns how many vertices are touched now."""
    at = marks.half_edge
    for e in range(side.start[v], side.start[v + 1]):
        y = partner[side.edges[e].head] if column < 2 else side.edges[e].head
        if y >= 0:
            if max(at[y, 0], at[y, 1], at[y, 2], at[y, 3]) < 0:
                marks.touched[count], count = y, count + 1
            at[y, column] = e
    return count


@traceable
def _log_odds(
    i: int, k: int, a: Side, b: Side, log_ratio: Floats32, noise: float, partner: Indices, marks: _Marks
) -> float:
    """Of a swap, by the edges and their kinds."""
    ours, theirs, at, count = partner[i], partner[k], marks.half_edge, 0
    for column in range(4):
        v = i if column == 0 else k if column == 1 else ours if column == 2 else theirs
        count = _mark(a if column < 2 else b, v, column, partner, marks, count)
    either = both = lost = 0
    by_kinds = 0.0
    for y in marks.touched[:count]:
        if y != ours and y != theirs:
            either, both = either + 1, both + (max(at[y, 0], at[y, 2]) >= 0 and max(at[y, 1], at[y, 3]) >= 0)
            for r in range(2):
                for c in range(2):
                    if at[y, r] >= 0 and at[y, 2 + c] >= 0:
                        sign = 1 if r == c else -1
                        lost += sign
                        by_kinds -= sign * log_ratio[a.kind[at[y, r]], b.kind[at[y, 2 + c]]]
        elif y == theirs and at[y, 0] >= 0 and at[y, 2] >= 0:  # the edge between the two is turned round
            kind, f = a.kind[at[y, 0]], at[y, 2]
            by_kinds += log_ratio[kind, b.kind[b.reverse[f]]] - log_ratio[kind, b.kind[f]]
        for column in range(4):
            at[y, column] = -1
    if not both:
        return -np.inf
    q = both / (either + 1)
    return by_kinds + lost * math.log(q * noise / (q * noise + (1 - q) / 2))


@traceable
def _may_swap(v: int, a: Side, b: Side, prior: Prior, partner: Indices) -> bool:
    j = partner[v]
    if j < 0 or prior.seed_a[v] >= 0:
        return False
    return max(a.start[v + 1] - a.start[v], b.start[j + 1] - b.start[j]) <= MOST_DEGREE


@traceable
def _prior_score(prior: Prior, i: int, j: int) -> float:
    return listed_score(prior, i, j) + attribute_score(prior.fields, i, j)


@hot_entry
def _find_rivals(
    a: Side,
    b: Side,
    prior: Prior,
    log_ratio: Floats32,
    noise: float,
    partner: Indices,
    marks: _Marks,
    tried: Indices,
    rivals: Indices,
    odds: Floats32,
) -> None:
    """The witnesses are the neighbours of lowest degree, which come last, among those whose edge is kept."""
    for i in range(len(partner)):
        if not _may_swap(i, a, b, prior, partner):
            continue
        j, witnesses, tried[i] = partner[i], 0, i
        for e in range(a.start[i + 1] - 1, a.start[i] - 1, -1):
            x = a.edges[e].head
            if witnesses == WITNESSES or a.edges[e].degree > MOST_DEGREE:
                break
            if find(b, b.start[j], b.start[j + 1], partner[x]) < 0:
                continue
            witnesses += 1
            for f in range(a.start[x], a.start[x + 1]):
                k = x if a.edges[f].head == i else a.edges[f].head
                if tried[k] == i or not _may_swap(k, a, b, prior, partner):
                    continue
                tried[k], log_odds = i, _log_odds(i, k, a, b, log_ratio, noise, partner, marks)
                if log_odds < LEAST_LOG_ODDS:
                    continue
                log_odds += _prior_score(prior, i, partner[k]) + _prior_score(prior, k, j)
                log_odds -= _prior_score(prior, i, j) + _prior_score(prior, k, partner[k])
                weakest = 0
                for place in range(MOST_RIVALS):
                    weakest = place if odds[i, place] < odds[i, weakest] else weakest
                value = math.exp(min(log_odds, 0.0))  # the search has chosen, so a swap is a tie at best
                if log_odds >= LEAST_LOG_ODDS and value > odds[i, weakest]:
                    rivals[i, weakest], odds[i, weakest] = k, value

"""Metropolis sampling of matchings, with weight exp(sum of the gains of matched edges, plus any prior).

It polishes what message passing found, and shows which vertices could as well be swapped. A is padded
with isolated vertices to the size of B, so that a matching is a permutation and a move is a swap.
"""

import math
from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Floats32, Indices
from ..compiled.jit import entry, inlined
from ..compiled.random import uniform

BLIND = 0.1  # the share of proposals that do not follow an edge


class Landscape(NamedTuple):
    start: Indices  # A's neighbours, as in HalfEdges
    head: Indices
    label: Indices  # of each half-edge of A
    start_b: Indices
    head_b: Indices
    label_b: np.ndarray  # (n_b, n_b) bytes: 1 + the label of the edge, or 0
    gain: Floats  # (labels of A, 1 + labels of B)
    prior: Floats32  # ln, (n_a, n_b); or empty
    free: Indices  # the vertices that may move


@inlined
def _changes(
    land: Landscape, partner: Indices, i: int, old: int, new: int, other: int
) -> tuple[float, float, float]:
    """For moving i from `old` to `new`, as `other` goes the opposite way.

    Returns the gain, and the chances that following one of i's edges proposes that move and its reverse.
    """
    gain = forth = back = 0.0
    for e in range(land.start[i], land.start[i + 1]):
        k = land.head[e]
        at = partner[k]
        before, after = land.label_b[old, at], land.label_b[new, at]
        if k == other:  # the edge between the two stays as it is
            continue
        if before | after:
            share = 1 / (land.start_b[at + 1] - land.start_b[at])
            gain += land.gain[land.label[e], after] - land.gain[land.label[e], before]
            forth += share if after else 0.0
            back += share if before else 0.0
    degree = max(land.start[i + 1] - land.start[i], 1)
    return gain, forth / degree, back / degree


@entry
def sample(
    land: Landscape, partner: Indices, heats: Floats, key: np.uint64, visits: Floats32, weight: float
) -> None:
    """A sweep for each inverse temperature in `heats`. After each, add `weight` to visits[i, partner[i]]."""
    n, n_a, drawn = len(partner), len(visits), 0
    owner, blind = np.empty(n, np.int32), BLIND / len(land.free) / (1 - BLIND)
    for j in range(n):
        owner[j] = -1
    for i in land.free:
        owner[partner[i]] = i
    for heat in heats:
        for i in land.free:
            if i >= n_a:
                continue
            drawn += 3
            old, degree, u = partner[i], land.start[i + 1] - land.start[i], uniform(key, drawn)
            if u < BLIND or degree == 0:
                new = partner[land.free[int(uniform(key, drawn + 1) * len(land.free))]]
            else:
                at = partner[land.head[land.start[i] + int((u - BLIND) / (1 - BLIND) * degree) % degree]]
                if land.start_b[at + 1] == land.start_b[at]:
                    continue
                new = land.head_b[
                    land.start_b[at]
                    + int(uniform(key, drawn + 1) * (land.start_b[at + 1] - land.start_b[at]))
                ]
            other = owner[new]
            if new == old or other < 0:
                continue
            gain, forth, back = _changes(land, partner, i, old, new, other)
            gain = heat * (gain + _changes(land, partner, other, new, old, i)[0])
            if land.prior.size:
                gain += land.prior[i, new] - land.prior[i, old]
                gain += land.prior[other, old] - land.prior[other, new] if other < n_a else 0.0
            if gain > -30 and uniform(key, drawn + 2) * (forth + blind) < math.exp(gain) * (back + blind):
                partner[i], partner[other], owner[new], owner[old] = new, old, i, other
        if weight:
            for i in range(n_a):
                visits[i, partner[i]] += weight

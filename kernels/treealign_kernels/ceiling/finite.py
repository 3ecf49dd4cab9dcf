"""A bound on the overlap of any method, on one pair of graphs.

Given the graphs, the truth is a sample of the posterior. So is every matching of a chain that starts at it,
however slowly the chain mixes. A method's expected overlap with the truth therefore equals its expected mean
overlap with those matchings, and that is at most the mean frequency of each vertex's commonest partner.
"""

import math

import numpy as np

from ..graph.graph import Pair
from ..models.asymmetric import Asymmetric
from ..models.erdos_renyi import ErdosRenyi
from ..models.model import EdgeLaw, Model
from .chain import commonest, sample_matchings

SAMPLES = 1024  # of the chain. A vertex that nothing is known of still adds a few in this many to the bound
PIECES = (1, 4, 16)  # the chain is also cut into so many, to show how the bound falls with its length
LEAST_CHANCE = 1e-300  # stands for 0, so that the odds are finite
BYTES_PER_VERTEX = 8 * SAMPLES  # the samples, and a sorted copy
MOVE_SECONDS = 6e-8  # on the reference core, for each of 1 + the mean degree


def seconds_needed(n: float, degree: float, moves: int) -> float:
    return n * (moves * (1 + degree) + SAMPLES) * MOVE_SECONDS


def has_known_posterior(model: Model) -> bool:
    return type(model.edges) in (ErdosRenyi, Asymmetric) and not model.weights


def log_odds(law: EdgeLaw, n: int) -> float:
    """ln of p(both)·p(neither) / (p(A only)·p(B only)), for the edge between two vertices.

    The numbers of edges in A and in B are given, so one more kept edge multiplies the posterior by that.
    """
    assert isinstance(law, ErdosRenyi | Asymmetric)
    degrees = (
        law.degrees if isinstance(law, Asymmetric) else law.lam * np.array([1 - law.s, 1 - law.s, law.s])
    )
    only_a, only_b, both = (degree / n for degree in degrees)
    logs = [math.log(max(it, LEAST_CHANCE)) for it in (both, 1 - both - only_a - only_b, only_a, only_b)]
    return logs[0] + logs[1] - logs[2] - logs[3]


def overlap_bounds(pair: Pair, law: EdgeLaw, moves: int, key: int) -> list[float]:
    """Return a bound for each of PIECES: the mean of those that the pieces of the chain give alone."""
    samples = sample_matchings(pair, log_odds(law, pair.a.n), moves, SAMPLES, key)
    return [float(np.sum(commonest(samples.reshape(-1, SAMPLES // it))[1]) / samples.size) for it in PIECES]

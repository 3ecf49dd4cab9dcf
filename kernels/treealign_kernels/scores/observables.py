"""What a run records at each depth. A new observable is one decorated function here.

Only this module sees the truth, and only after the scores are made.
"""

import functools
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from ..arrays import Floats, Ints
from ..compiled.numbers import unpack_logs
from ..graph.graph import Graph, Pair
from ..models.model import Model
from .observers import Argmax, Posterior, Probes
from .passing import pass_messages
from .schedule import Round, Schedule
from .tile import Tile

THRESHOLDS = (*(k / 20 for k in range(20)), 0.99, 0.999)


class Seen:
    """One round's scores, reduced. Each property has a value for every vertex of A."""

    def __init__(self, this: Round, probes: Ints, diagnostics: bool) -> None:
        """`probes` has the rows (vertex of A, vertex of B, the latter's distance from the true partner)."""
        self.class_of, self.probes = this.class_of, probes
        self.rows = Posterior(this) if diagnostics else Argmax(this)
        self.probed = Probes(this, probes[0], probes[1])

    def __call__(self, tile: Tile) -> None:
        self.rows(tile)
        self.probed(tile, self.rows)

    @functools.cached_property
    def right(self) -> Floats:
        """The chance that the argmax is the truth: 1/k if the truth is among k ties."""
        return self.probed.tied[: len(self.class_of)] / self.rows.ties[self.class_of]

    @property
    def posterior(self) -> Posterior:
        assert isinstance(self.rows, Posterior)
        return self.rows

    @functools.cached_property
    def chance(self) -> Floats:
        """The posterior chance of the argmax."""
        return self.posterior.chance[self.class_of]

    def mean_log_at(self, distance: int) -> float:
        """Over the vertices whose true partner has any vertex at that distance; NaN if none has."""
        chosen = self.probes[2] == distance
        vertices = self.probes[0, chosen]
        counts = np.bincount(vertices)
        if not len(vertices):
            return np.nan
        logs = unpack_logs(self.probed.scores[chosen])
        return float(np.sum(logs / counts[vertices]) / np.count_nonzero(counts))


@dataclass(frozen=True)
class Observable:
    measure: Callable[[Seen], Floats | float]
    meaning: str
    diagnostic: bool  # recorded only on request
    by_threshold: bool  # a value for each of THRESHOLDS


OBSERVABLES: dict[str, Observable] = {}


def _observable(diagnostic: bool = True, by_threshold: bool = False) -> Callable[..., Observable]:
    return lambda measure: OBSERVABLES.setdefault(
        measure.__name__.lstrip("_"), Observable(measure, measure.__doc__ or "", diagnostic, by_threshold)
    )


@_observable(diagnostic=False)
def _overlap(seen: Seen) -> float:
    """fraction of vertices that the argmax gets right"""
    return seen.right.mean()


@_observable()
def _predicted_overlap(seen: Seen) -> float:
    """mean posterior chance of the argmax"""
    return seen.chance.mean()


@_observable()
def _matrix_loss(seen: Seen) -> float:
    """loss of the matrix estimator"""
    return np.where(seen.chance > 0.5, 2 * (1 - seen.right), 1).mean()


@_observable(by_threshold=True)
def _threshold_fraction(seen: Seen) -> Floats:
    """fraction of vertices whose posterior exceeds the threshold"""
    return np.less.outer(THRESHOLDS, seen.chance).mean(1)


@_observable(by_threshold=True)
def _threshold_overlap(seen: Seen) -> Floats:
    """fraction right among the vertices above the threshold"""
    above = np.less.outer(THRESHOLDS, seen.chance)
    with np.errstate(invalid="ignore"):
        return (above * seen.right).sum(1) / above.sum(1)


@_observable()
def _log_score_argmax(seen: Seen) -> float:
    """mean ln L at the argmax"""
    return unpack_logs(seen.rows.best)[seen.class_of].mean()


@_observable()
def _log_score_truth(seen: Seen) -> float:
    """mean ln L at the truth"""
    return seen.mean_log_at(0)


@_observable()
def _log_score_neighbours(seen: Seen) -> float:
    """mean ln L at the truth's neighbours"""
    return seen.mean_log_at(1)


@_observable()
def _log_score_distance_two(seen: Seen) -> float:
    """mean ln L at distance two from the truth"""
    return seen.mean_log_at(2)


@_observable()
def _log_score_all(seen: Seen) -> float:
    """mean ln L over all pairs"""
    return seen.posterior.mean_log[seen.class_of].mean()


def recorded(diagnostics: bool) -> list[str]:
    return [name for name, observable in OBSERVABLES.items() if diagnostics or not observable.diagnostic]


def observe(
    pair: Pair, model: Model, plan: Schedule, diagnostics: bool, threads: int = 1
) -> dict[str, Floats]:
    """Each recorded observable, with depth as its first axis."""
    probes = _probes(pair.b, pair.truth, 2 if diagnostics else 0)
    values: dict[str, list[Floats | float]] = {name: [] for name in recorded(diagnostics)}
    for seen in pass_messages(plan, model, lambda _, this: Seen(this, probes, diagnostics), threads):
        for name, series in values.items():
            series.append(OBSERVABLES[name].measure(seen))
    return {name: np.array(series) for name, series in values.items()}


def _probes(b: Graph, truth: Ints, reach: int) -> Ints:
    """Every vertex of B within `reach` of each true partner; the partners themselves come first, in order."""
    shells: Sequence[Ints] = [np.arange(len(truth)) * b.n + truth]
    for _ in range(reach):
        origin, end = np.divmod(shells[-1], b.n)
        counts = b.degrees[end]
        steps = np.arange(counts.sum()) + np.repeat(
            b.half_edges.start[end] - counts.cumsum() + counts, counts
        )
        further = np.repeat(origin, counts) * b.n + b.half_edges.head[steps]
        shells = [*shells, np.setdiff1d(further, np.concatenate(shells))]
    distances = np.repeat(np.arange(reach + 1), [len(shell) for shell in shells])
    return np.array([*np.divmod(np.concatenate(shells), b.n), distances])

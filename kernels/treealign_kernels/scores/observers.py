"""What can be read off the scores of one round, without the truth."""

import numpy as np

from ..arrays import Floats, Indices, Ints
from ..compiled.jit import entry, traceable
from ..compiled.numbers import LARGEST, ZERO, pack, unpack, unpack_logs
from ..compiled.vectors import LANES, at_least, lane_sum, larger, largest_lane, load, multiply_add, splat
from .schedule import Round
from .tile import Tile

TIE = 1e-12  # scores whose logarithms differ by less, relative to max(1, |log2 L|), are tied


def check_range(largest: float) -> None:
    if largest > LARGEST:
        raise OverflowError("even ln L is beyond the range of a double at this depth; use a smaller depth")


class Matrix:
    """Every score."""

    def __init__(self, this: Round) -> None:
        self.class_of, self.place_of = this.class_of, this.place_of
        self.by_class = np.empty((len(this.rows.start) - 1, len(this.place_of)))

    def __call__(self, tile: Tile) -> None:
        scores = tile.packed()
        check_range(scores.max())
        self.by_class[tile.classes] = unpack_logs(scores)[:, self.place_of]

    def log_scores(self) -> Floats:
        return self.by_class[self.class_of]


class Argmax:
    """For each class of A: the best packed score, the least one tied with it, and how many vertices tie."""

    def __init__(self, this: Round) -> None:
        self.vertices = np.bincount(this.place_of, minlength=len(this.columns.degree)).astype(float)
        self.table = np.empty((3, len(this.rows.start) - 1))
        self.best, self.cutoff, self.ties = self.table

    def __call__(self, tile: Tile) -> None:
        check_range(_find_best(*tile, self.vertices, self.table))


class Posterior(Argmax):
    """Also the posterior chance of the best vertex, L over its row's sum, and the row's mean ln L."""

    def __init__(self, this: Round) -> None:
        super().__init__(this)
        self.chance, self.mean_log = np.empty((2, len(self.best)))
        self.real = slice(LANES, LANES + len(this.columns.place))

    def __call__(self, tile: Tile) -> None:
        scores = tile.packed()
        super().__call__(tile)
        rows, vertices = tile.classes, self.vertices[self.real]
        logs = unpack_logs(scores[:, self.real])
        self.mean_log[rows] = np.einsum("kp,p->k", logs, vertices) / vertices.sum()
        np.maximum(logs, ZERO, out=logs)  # a row of zeros has a uniform posterior
        logs -= logs.max(1, keepdims=True)
        total = np.einsum("kp,p->k", np.exp(np.maximum(logs, -100.0, out=logs), out=logs), vertices)
        self.chance[rows] = 1 / np.maximum(total, self.ties[rows])


class ByClass:
    """Items that belong to vertices of A, arranged so that those of a tile are easy to find."""

    def __init__(self, this: Round, vertices: Ints) -> None:
        self.classes = this.class_of[vertices]
        count = len(this.rows.start)
        self.order = np.argsort(self.classes.astype(np.min_scalar_type(count)), kind="stable")  # a radix sort
        self.bounds = np.bincount(self.classes + 1, minlength=count).cumsum()

    def __call__(self, tile: Tile) -> Ints:
        """The items in the tile."""
        return self.order[self.bounds[tile.first] : self.bounds[tile.classes.stop]]


class Choice(Posterior):
    """Also the argmax estimator: for each vertex of A, one of its best partners, uniformly at random."""

    def __init__(self, this: Round, rng: np.random.Generator) -> None:
        super().__init__(this)
        self.class_of, self.place_of = this.class_of, this.place_of
        self.in_tile = ByClass(this, np.arange(len(this.class_of)))
        self.draws = rng.random(len(this.class_of))
        self.partner = np.empty(len(this.class_of), np.int64)

    def __call__(self, tile: Tile) -> None:
        super().__call__(tile)
        vertices = self.in_tile(tile)
        rows = self.class_of[vertices] - tile.first
        tied = (tile.packed() >= self.cutoff[tile.classes, None])[:, self.place_of]
        counts = tied.sum(1)
        picks = (counts.cumsum() - counts)[rows] + (self.draws[vertices] * counts[rows]).astype(np.int64)
        self.partner[vertices] = np.flatnonzero(tied)[picks] % len(self.place_of)


class Probes:
    """The packed scores of some pairs, and whether each is tied with the best of its row."""

    def __init__(self, this: Round, ours: Ints, theirs: Ints) -> None:
        self.in_tile, self.places = ByClass(this, ours), this.place_of[theirs]
        self.scores, self.tied = np.empty(len(ours)), np.empty(len(ours), bool)

    def __call__(self, tile: Tile, rows: Argmax) -> None:
        """`rows` has seen the tile."""
        _probe(
            *tile, self.in_tile(tile), self.in_tile.classes, self.places, rows.cutoff, self.scores, self.tied
        )


@traceable
def _as_stored(packed: float, is_plain: bool) -> float:
    return largest_lane(unpack(splat(packed))) if is_plain else packed


@traceable
def _as_packed(stored: float, is_plain: bool) -> float:
    return largest_lane(pack(splat(stored))) if is_plain else stored


@entry
def _find_best(first: int, scores: Floats, is_plain: np.ndarray, vertices: Floats, out: Floats) -> float:
    places, largest = scores.shape[1], 0.0
    for k in range(len(scores)):
        top, ties = splat(ZERO), splat(0.0)
        for at in range(0, places, LANES):
            top = larger(top, load(scores, k * places + at))
        best = _as_packed(largest_lane(top), is_plain[k])
        cutoff = best - TIE * max(1.0, abs(best)) if best > -LARGEST else ZERO
        least = _as_stored(cutoff, is_plain[k])
        for at in range(0, places, LANES):
            ties = multiply_add(at_least(load(scores, k * places + at), least), load(vertices, at), ties)
        out[0, first + k], out[1, first + k], out[2, first + k] = best, cutoff, lane_sum(ties)
        largest = max(largest, best)
    return largest


@entry
def _probe(
    first: int,
    scores: Floats,
    is_plain: np.ndarray,
    items: Ints,
    classes: Indices,
    places: Indices,
    cutoff: Floats,
    probed: Floats,
    tied: np.ndarray,
) -> None:
    for item in items:
        k = classes[item] - first
        probed[item] = _as_packed(scores[k, places[item]], is_plain[k])
        tied[item] = scores[k, places[item]] >= _as_stored(cutoff[first + k], is_plain[k])

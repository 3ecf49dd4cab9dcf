"""Sets of points in two frames, drawn afresh and real, beside the script that a user would write instead.

python benchmarks/shapes.py PAIRS [--seed K] [--turns N] [--write]
"""

import argparse
import itertools
import time
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy.optimize import linear_sum_assignment
from scipy.sparse import csr_array
from scipy.spatial import KDTree
from scipy.spatial.distance import cdist
from scipy.stats import special_ortho_group

import treealign as ta
from timing import publish, table

PAGE = Path(__file__).parents[1] / "docs" / "shapes.md"
SURE = 0.9  # the probability from which a pair counts as sure
SIZES = (10, 30, 100, 300, 1000, 3000)
ROTATIONS, REFITS, MOST_ASSIGNED = 12, 10, 300  # of the plain script
WAVES, NEIGHBOURS = 4, 3


class Shape(NamedTuple):
    """A kind of pair of point sets."""

    dimension: int = 2
    noise: float = 0.15  # along each axis, in units of the usual distance to a nearest neighbour
    bend: float = 0.0  # how far the warp moves a point, in units of the set's radius
    kept: float = 1.0  # each side has a point with this chance
    cut: float = 0.0  # A lacks this share of the points, at one end
    clumps: int = 0  # the points are drawn from so many Gaussians, or else evenly from a box
    edges: bool = False  # each side joins its points to their nearest


SHAPES = {
    "turned": Shape(),
    "noisy": Shape(noise=0.35, clumps=3),
    "bent": Shape(bend=0.1),
    "bent, in clumps, with edges": Shape(bend=0.1, clumps=5, edges=True),
    "bent, with points missing": Shape(noise=0.1, bend=0.06, kept=0.85),
    "bent, with one end missing": Shape(noise=0.1, bend=0.06, cut=0.3),
    "turned, in space": Shape(3, kept=0.9),
    "bent, in space": Shape(3, bend=0.1, clumps=4),
}


class Clouds(NamedTuple):
    ours: np.ndarray  # (points, dimension)
    theirs: np.ndarray
    truth: np.ndarray  # the partner of each of our points, or -1
    edges: bool = False


class Found(NamedTuple):
    right: float  # the share of the true pairs; NaN for unrelated sets
    claimed: float  # the mean probability of the vertices that have a true partner
    sure: int  # pairs
    sure_and_wrong: int
    significant: bool
    seconds: float


def draw(shape: Shape, n: int, rng: np.random.Generator, related: bool = True) -> Clouds:
    """Draw about n points, and see them twice. Unrelated sets are two samples of one law."""
    d = shape.dimension
    sides, centres = rng.uniform(0.5, 1, d), rng.random((max(shape.clumps, 1), d))
    widths = rng.uniform(0.08, 0.2, (len(centres), 1))

    def sample() -> np.ndarray:
        clump = rng.integers(len(centres), size=n)
        return sides * (
            centres[clump] + widths[clump] * rng.normal(size=(n, d)) if shape.clumps else rng.random((n, d))
        )

    ours = sample()
    theirs = ours if related else sample()
    radius, spacing = np.sqrt(ours.var(0).sum()), np.median(KDTree(ours).query(ours, 2)[0][:, 1])
    waves = np.sin(theirs @ rng.normal(size=(d, WAVES)) * 1.2 / radius + rng.uniform(0, 2 * np.pi, WAVES))
    moves = (waves - waves.mean(0)) @ rng.normal(size=(WAVES, d))
    theirs = theirs + moves * shape.bend * radius / np.sqrt(moves.var(0).sum())
    theirs = theirs + rng.normal(0, shape.noise * spacing, (n, d))
    theirs = theirs @ special_ortho_group.rvs(d, random_state=rng) * 10 ** rng.uniform(-1, 2) + rng.normal(
        0, 50, d
    )
    along = ours @ rng.normal(size=d)
    rows = np.flatnonzero((rng.random(n) < shape.kept) & (along >= np.quantile(along, shape.cut)))
    cols, place = rng.permutation(np.flatnonzero(rng.random(n) < shape.kept)), np.full(n, -1)
    place[cols] = np.arange(len(cols)) if related else -1
    return Clouds(ours[rows], theirs[cols], place[rows], shape.edges)


def twelve_rotations(ours: np.ndarray, theirs: np.ndarray) -> np.ndarray:
    """Centre and scale, and from each rotation alternate an assignment with a fit. Return the partners.

    In space, the principal axes are laid on each other, and the rotations are about the longest, either way
    round. In large sets the fit takes each point's nearest, and only the last step is an assignment.
    """
    x, y = ((side - side.mean(0)) / np.sqrt(side.var(0).sum()) for side in (ours, theirs))
    d, fits = x.shape[1], []
    if d == 3:
        x, y = (side @ (axes := np.linalg.eigh(side.T @ side)[1]) * np.linalg.det(axes) for side in (x, y))
    for k, way in itertools.product(range(ROTATIONS), (1, -1)[: d - 1]):
        turn, angle = np.eye(d), 2 * np.pi * k / ROTATIONS
        turn[:2, :2] = [[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]]
        moved = x @ turn * [1, way, way][:d]
        for _ in range(REFITS):
            if len(x) <= MOST_ASSIGNED:
                rows, cols = linear_sum_assignment(cdist(moved, y, "sqeuclidean"))
            else:
                rows, cols = np.arange(len(x)), KDTree(y).query(moved)[1]
            left, _, right = np.linalg.svd(moved[rows].T @ y[cols])
            left[:, -1] *= np.linalg.det(left @ right)
            moved = moved @ left @ right
        fits.append((((moved[rows] - y[cols]) ** 2).sum(), moved))
    rows, cols = linear_sum_assignment(cdist(min(fits, key=lambda fit: fit[0])[1], y, "sqeuclidean"))
    partner = np.full(len(x), -1)
    partner[rows] = cols
    return partner


def by_script(clouds: Clouds) -> float:
    """Return the share of the true pairs that the plain script finds."""
    return float((twelve_rotations(clouds.ours, clouds.theirs) == clouds.truth)[clouds.truth >= 0].mean())


def _graph(points: np.ndarray, edges: bool) -> csr_array:
    n, count = len(points), NEIGHBOURS * edges
    heads = KDTree(points).query(points, range(1, count + 2))[1][:, 1:].ravel()
    arcs = csr_array((np.ones(len(heads)), (np.arange(n).repeat(count), heads)), (n, n))
    return arcs.maximum(arcs.T)


def _measured(a: Any, b: Any, truth: dict[Any, Any], whole: bool, **options: Any) -> Found:
    """Unless the truth is `whole`, only the vertices that it lists are judged."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        started = time.process_time()
        result = ta.align(a, b, threads=1, **options)
        seconds = time.process_time() - started
    sure = [i for i, chance in result.probability.items() if chance >= SURE and (whole or i in truth)]
    return Found(
        float(np.mean([result.mapping.get(i) == j for i, j in truth.items()] or np.nan)),
        float(np.mean([result.probability.get(i, 0) for i in truth] or np.nan)),
        len(sure),
        sum(result.mapping[i] != truth.get(i) for i in sure),
        result.significant,
        seconds,
    )


def aligned(clouds: Clouds) -> Found:
    """Align two drawn sets by position, and measure the result."""
    sides, axes = (clouds.ours, clouds.theirs), list("xyz")[: clouds.ours.shape[1]]
    truth = {i: j for i, j in enumerate(clouds.truth.tolist()) if j >= 0}
    tables = [pd.DataFrame(side, columns=axes) for side in sides]
    return _measured(
        *(_graph(side, clouds.edges) for side in sides), truth, True, attributes=tables, position=axes
    )


def real(folder: Path, axes: list[str], others: list[str], edges: bool) -> Iterator[tuple[Found, float]]:
    """Align each pair of a folder, and yield the result with the script's share right."""
    tables = [pd.read_csv(folder / f"{side}_features.csv.gz", index_col=0) for side in "ab"]
    links = [pd.read_csv(folder / f"{side}.txt.gz", sep=" ", header=None) for side in "ab"]
    true = pd.read_csv(folder / "truth.csv", index_col="a").b
    for parts in zip(*(one.groupby(one.get("pair", np.zeros(len(one)))) for one in tables), strict=True):
        (_, ours), (_, theirs) = parts
        graphs = []
        for part, ends in zip((ours, theirs), links, strict=True):
            ends = np.array([part.index.get_indexer(ends[k]) for k in (0, 1)])
            ends = ends[:, (ends >= 0).all(0) & edges]
            arcs = csr_array((np.ones(ends.shape[1]), tuple(ends)), (len(part), len(part)))
            graphs.append(arcs.maximum(arcs.T))
        truth = theirs.index.get_indexer(true.reindex(ours.index))
        given = [part[axes + others].reset_index(drop=True) for part in (ours, theirs)]
        pairs = {i: j for i, j in enumerate(truth.tolist()) if j >= 0}
        found = _measured(*graphs, pairs, False, attributes=given, position=axes)
        yield found, by_script(Clouds(ours[axes].to_numpy(), theirs[axes].to_numpy(), truth))


def _row(name: str, results: list[tuple[Found, float]]) -> list[str]:
    found, script = pd.DataFrame([one for one, _ in results]), np.mean([share for _, share in results])
    shares = (found.right.mean(), script, found.claimed.mean())
    return [
        name,
        *("" if np.isnan(share) else f"{share:.2f}" for share in shares),
        f"{found.sure_and_wrong.sum():,} of {found.sure.sum():,}",
        f"{found.significant.sum()} of {len(found)}",
        f"{found.seconds.mean():.1f} s",
    ]


def real_rows(pairs: Path) -> Iterator[list[str]]:
    for name, folder, axes, others in (
        ("willow-30", "willow-30", "xy", []),
        ("neuropal", "neuropal", "xyz", []),
        ("neuropal, with colours", "neuropal", "xyz", ["c1", "c2", "c3", "c4"]),
    ):
        for edges in (True, False):
            yield _row(
                name + ", no edges" * (not edges), list(real(pairs / folder, list(axes), others, edges))
            )


def drawn_rows(seed: int, turns: int) -> Iterator[list[str]]:
    unrelated = []
    for k, (name, shape) in enumerate(SHAPES.items()):
        rng = np.random.default_rng([seed, k])
        drawn = [draw(shape, n, rng) for n in SIZES * turns]
        yield _row(f"Drawn: {name}", [(aligned(clouds), by_script(clouds)) for clouds in drawn])
        unrelated += [(aligned(draw(shape, n, rng, related=False)), np.nan) for n in SIZES[:4] * turns]
    yield _row("Drawn: unrelated, of all these kinds", unrelated)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("pairs", type=Path)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--turns", type=int, default=1, help="draws of each kind and size")
    parser.add_argument("--write", action="store_true", help="update the docs")
    options = parser.parse_args()
    aligned(draw(Shape(edges=True), 100, np.random.default_rng(0)))  # compiles the kernels
    header = [
        "Pairs",
        "Fraction right",
        "The script's",
        "Mean probability",
        "Wrong at 0.9",
        "Significant",
        "Time",
    ]
    rows = [*real_rows(options.pairs), *drawn_rows(options.seed, options.turns)]
    publish(PAGE, "shapes", table(header, rows), options.write)

"""Other methods beside ours, on the same draws and in turns.

    python benchmarks/peers.py PAIRS GRAPHS [--graspologic PYTHON] --write

graspologic needs numpy 1, so PYTHON is the interpreter of another environment.
"""

import argparse
import json
import subprocess
import time
import warnings
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
from scipy.optimize import linear_sum_assignment, quadratic_assignment

import treealign as ta
from accuracy import PAGE
from cases import Given, catalogue
from timing import publish, table
from treealign.inputs.objects import as_graph

CHOSEN = (
    "drosophila-larva-lr: directions, weights",
    "celegans-herm-lr: directions, weights",
    "Erdős–Rényi n = 500, λ = 4, s = 0.75",
    "netscience, noise 0.1",
    "school 100 against 80",
    "n = 500, degree 80, s = 0.75",
    "correlations of 200 signals, 1000 samples",
)
DEPTHS = (2, 4, 8)
CONVEX_STEPS = 100  # of Frank and Wolfe's method
Peer = Callable[[np.ndarray, np.ndarray, np.ndarray], np.ndarray]  # two matrices and the seeds; the partners


def convex_start(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    """The doubly stochastic P with the least |a·P - P·b|²."""
    p = np.full(a.shape, 1 / len(a))
    residual = a @ p - p @ b
    for _ in range(CONVEX_STEPS):
        corner = linear_sum_assignment(a.T @ residual - residual @ b.T)[1]
        change = a[:, np.argsort(corner)] - b[corner] - residual
        step = np.clip(-np.vdot(residual, change) / (np.vdot(change, change) + 1e-30), 0, 1)
        p, residual = (1 - step) * p + step * np.eye(len(a))[corner], residual + step * change
    return p


def faq(a: np.ndarray, b: np.ndarray, seeds: np.ndarray) -> np.ndarray:
    """scipy's, from the convex start; or from the seeds, if there are any."""
    start = {"partial_match": seeds} if len(seeds) else {"P0": convex_start(a, b)}
    return quadratic_assignment(a, b, options={"maximize": True, **start}).col_ind


def graspologic(python: str, a: np.ndarray, b: np.ndarray, seeds: np.ndarray) -> np.ndarray:
    """Its time includes starting that interpreter."""
    matrices = [(len(side), np.column_stack((*side.nonzero(), side[side != 0])).tolist()) for side in (a, b)]
    command = [python, Path(__file__).with_name("with_graspologic.py")]
    return np.array(
        json.loads(subprocess.check_output(command, input=json.dumps([matrices, seeds.tolist()]), text=True))
    )


def by_peer(peer: Peer, given: Given) -> dict:
    """Both matrices are padded to one size, and B's vertices are shuffled."""
    wanted = {
        "weights": given.options.get("weights", False),
        "directed": given.options.get("directed", False),
    }
    a, b = (as_graph(side, "a", **wanted) for side in given[:2])
    n = max(a.graph.n, b.graph.n)
    order, matrices = np.random.default_rng(0).permutation(n), np.zeros((2, n, n))
    for matrix, arcs, place in zip(matrices, (a.arcs, b.arcs), (np.arange(n), order), strict=True):
        np.add.at(matrix, tuple(place[arcs.ends].T), 1 if arcs.weights is None else arcs.weights)
        matrix += matrix.T * (not arcs.directed)
    seeds = [(a.index[i], order[b.index[j]]) for i, j in given.options.get("seeds", {}).items()]
    partner = np.argsort(order)[peer(*matrices, np.array(seeds, int))]
    return {i: b.labels[j] for i, j in zip(a.labels, partner, strict=False) if j < b.graph.n}


def timed(align: Callable[[Given], dict], given: Given) -> tuple[float, float]:
    """The fraction right, and the seconds."""
    started, mapping = time.perf_counter(), align(given)
    return np.mean([mapping.get(i) == j for i, j in given.truth]), time.perf_counter() - started


def ours(given: Given, depth: int | None = None) -> dict:
    return ta.align(given.a, given.b, threads=1, depth=depth, **given.options).mapping


def row(given: Given, peers: list[Peer]) -> list[str]:
    """Last comes our least time for the best peer's accuracy, over some limits on the rounds of a stage."""
    runs = [timed(align, given) for align in (ours, *(partial(by_peer, peer) for peer in peers))]
    limited = [runs[0], *(timed(partial(ours, depth=depth), given) for depth in DEPTHS)]
    enough = [seconds for right, seconds in limited if right >= max(runs[1:])[0]]
    cells = [f"{right:.3f}, {seconds:.1f} s" for right, seconds in runs]
    return [*cells, f"{min(enough):.1f} s" if enough else "not reached"]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("pairs", type=Path)
    parser.add_argument("graphs", type=Path)
    parser.add_argument("--graspologic", metavar="PYTHON")
    parser.add_argument("--write", action="store_true", help="update the docs")
    options = parser.parse_args()
    warnings.simplefilter("ignore")
    peers: dict[str, Peer] = {"FAQ from the convex start": faq}
    if options.graspologic:
        peers["graspologic"] = partial(graspologic, options.graspologic)
    drawn = {
        case.name: case.make(0) for case in catalogue(options.pairs, options.graphs) if case.name in CHOSEN
    }
    for given in drawn.values():
        ours(given)  # to compile
    header = [
        "Case",
        *(f"{name}: right, time" for name in ("treealign", *peers)),
        "Our time to that accuracy",
    ]
    rows = [[name, *row(given, list(peers.values()))] for name, given in drawn.items()]
    publish(PAGE, "peers", table(header, rows), options.write)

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
)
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


def cell(align: Callable[[Given], dict], given: Given) -> str:
    started, mapping = time.perf_counter(), align(given)
    return (
        f"{np.mean([mapping.get(i) == j for i, j in given.truth]):.3f}, {time.perf_counter() - started:.1f} s"
    )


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
    methods = {
        "treealign": lambda given: ta.align(given.a, given.b, threads=1, **given.options).mapping,
        "FAQ from the convex start": partial(by_peer, faq),
    } | (
        {"graspologic": partial(by_peer, partial(graspologic, options.graspologic))}
        if options.graspologic
        else {}
    )
    drawn = {
        case.name: case.make(0) for case in catalogue(options.pairs, options.graphs) if case.name in CHOSEN
    }
    methods["treealign"](drawn[CHOSEN[1]])  # to compile
    rows = [[name, *(cell(align, given) for align in methods.values())] for name, given in drawn.items()]
    publish(
        PAGE, "peers", table(["Case", *(f"{name}: right, time" for name in methods)], rows), options.write
    )

"""graspologic's graph matching on the real pairs that are small enough for its dense matrices.

python benchmarks/real_rivals.py PAIRS PYTHON --write

PYTHON is an interpreter that has graspologic.
"""

import argparse
from pathlib import Path
from typing import Any

import numpy as np

from accuracy import PAGE, ask_graspologic
from real_pairs import real_pair
from timing import publish, table

SMALL = [
    ("drosophila-larva-lr", "weights"),
    ("drosophila-larva-lr", "directions, weights"),
    ("celegans-herm-lr", "directions, weights"),
    ("phone-email", "seeds"),
]


def entries(read: Any, order: np.ndarray) -> list[list[float]]:
    """(row, column, value) of the adjacency matrix, with vertex v as order[v]."""
    arcs = read.arcs
    ends = order[arcs.ends] if arcs.directed else order[np.vstack((arcs.ends, arcs.ends[:, ::-1]))]
    return np.column_stack(
        (ends, np.resize(1.0 if arcs.weights is None else arcs.weights, len(ends)))
    ).tolist()


def row(python: str, folder: Path, given: str) -> list[str]:
    a, b, options, truth = real_pair(folder, given)
    order = np.random.default_rng(0).permutation(b.graph.n)
    seeds = [(a.index[i], int(order[b.index[j]])) for i, j in options.get("seeds", {}).items()]
    matrices = [(a.graph.n, entries(a, np.arange(a.graph.n))), (b.graph.n, entries(b, order))]
    ((partner, seconds),) = ask_graspologic(python, [(matrices, seeds)])
    right = [i in a.index and j in b.index and partner[a.index[i]] == order[b.index[j]] for i, j in truth]
    return [folder.name, given, f"{np.mean(right):.3f}", f"{seconds:.1f} s"]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("pairs", type=Path)
    parser.add_argument("python")
    parser.add_argument("--write", action="store_true", help="update the docs")
    options = parser.parse_args()
    rows = [row(options.python, options.pairs / name, given) for name, given in SMALL]
    publish(PAGE, "real-rivals", table(["Pair", "Given", "graspologic: right", "Time"], rows), options.write)

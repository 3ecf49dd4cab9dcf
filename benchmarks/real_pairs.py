"""The matching method on real pairs and on large synthetic families, beside percolation matching.

    python benchmarks/real_pairs.py PAIRS GRAPHS --write

PAIRS has a folder for each pair named in docs/accuracy.md, and GRAPHS has enron.txt.gz.
"""

import argparse
import logging
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from typing import Any

import networkx as nx
import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from scipy.sparse import csr_array
from scipy.spatial import KDTree

import treealign as ta
from accuracy import PAGE, disguise, read
from timing import publish, table
from treealign_kernels.graph.graph import Graph

Given = tuple[Any, Any, dict[str, Any], list[tuple[Any, Any]]]  # a, b, the options of align, and the truth
REAL = [
    ("dbp15k-ja-en", "directions, types"),
    ("dbp15k-ja-en", "directions, types, 1%"),
    ("dbp15k-ja-en", "directions, types, 20%"),
    ("foursquare-twitter", "seeds"),
    ("phone-email", "seeds"),
    ("acm-dblp", "nothing"),
    ("acm-dblp", "attributes"),
    ("acm-dblp", "attributes, noise"),
    ("allmovie-imdb", "nothing"),
    ("allmovie-imdb", "seeds"),
    ("douban", "nothing"),
    ("douban", "attributes"),
    ("drosophila-larva-lr", "weights"),
    ("drosophila-larva-lr", "directions, weights"),
    ("celegans-herm-lr", "directions, weights"),
    ("celegans-chem-gap", "nothing"),
    ("flickr-myspace", "nothing"),
]
NOISE = 0.5  # of each attribute's standard deviation
BANDS = np.linspace(0, 1, 11)


def real_pair(folder: Path, given: str) -> Given:
    words, rng = given.split(", "), np.random.default_rng(0)
    options: dict[str, Any] = {
        "directed": "directions" in words,
        "types": "types" in words,
        "weights": "weights" in words,
    }
    a, b = (ta.read_graph(next(folder.glob(f"{side}.txt*")), **options) for side in "ab")
    truth = pd.read_csv(folder / "truth.csv", dtype=str).to_numpy()
    if "attributes" in words:
        tables = [
            pd.read_csv(folder / f"{side}_features.csv.gz", index_col=0).rename(index=str) for side in "ab"
        ]
        if "noise" in words:
            tables[1] = tables[1] + NOISE * tables[1].std().to_numpy() * rng.normal(size=tables[1].shape)
        options["attributes"] = tables
    if "seeds" in words or words[-1].endswith("%"):
        listed = (
            pd.read_csv(folder / "seeds.csv", dtype=str).to_numpy()
            if "seeds" in words
            else rng.permutation(truth)[: int(words[-1][:-1]) * len(truth) // 100]
        )
        once = {j: i for i, j in listed if i in a.index and j in b.index}
        options["seeds"] = {i: j for j, i in once.items()}
        truth = truth[~np.isin(truth[:, 0], listed[:, 0])]
    return a, b, options, truth.tolist()


def subsampled(make: Callable[[], Graph], s: float) -> Given:
    parent, rng = make(), np.random.default_rng(0)
    a, b, truth = disguise(
        *(Graph(parent.n, parent.edges[rng.random(len(parent.edges)) < s]) for _ in "ab"), rng
    )
    return a, b, {}, list(enumerate(truth.tolist()))


def family(name: str, graphs: Path) -> Given:
    def of(graph: nx.Graph) -> Graph:
        return Graph(len(graph), np.array(graph.edges))

    n, rng = 20_000, np.random.default_rng(1)
    if name.startswith("unrelated"):
        a, b, truth = ta.correlated_er(50_000, 4, 0.0)
        return a, b, {}, list(enumerate(truth.tolist()))
    if name.startswith("regular"):
        arcs, truth = (
            rng.permuted(np.array(nx.random_regular_graph(4, n, 1).edges), axis=1),
            rng.permutation(n),
        )
        return (
            nx.DiGraph(arcs.tolist()),
            nx.DiGraph(rng.permutation(truth[arcs]).tolist()),
            {"directed": True},
            list(enumerate(truth.tolist())),
        )
    parents = {
        "enron": lambda: read(graphs / "enron.txt.gz"),
        "small world": lambda: of(nx.watts_strogatz_graph(n, 10, 0.1, 1)),
        "geometric": lambda: Graph(
            n, KDTree(rng.random((n, 2))).query_pairs((10 / n / np.pi) ** 0.5, output_type="ndarray")
        ),
        "clustered power law": lambda: of(nx.powerlaw_cluster_graph(n, 4, 0.5, 1)),
    }
    return subsampled(parents[name.split(",")[0]], float(name.split("= ")[1]))


FAMILIES = [
    "enron, s = 0.8",
    "small world, s = 0.9",
    "geometric, s = 0.9",
    "clustered power law, s = 0.8",
    "regular with directions, a copy",
    "unrelated Erdős–Rényi, n = 50,000",
]


def percolation(a: Any, b: Any, seeds: dict[str, str]) -> dict[str, str]:
    """The baseline: match the free vertices that are each other's choice by their matched neighbours.

    At least three such neighbours are needed at first, then two, then one.
    """
    ours, theirs = (Graph(it.graph.n, it.graph.edges).adjacency() for it in (a, b))
    rows, cols = np.array([(a.index[i], b.index[j]) for i, j in seeds.items()]).T
    for least in np.repeat((3, 2, 1), 10):
        free = [np.setdiff1d(np.arange(it.graph.n), taken) for it, taken in ((a, rows), (b, cols))]
        counts = csr_array(ours[free[0]][:, rows] @ theirs[cols][:, free[1]])
        best, back = counts.argmax(1), counts.argmax(0)
        won = (back[best] == np.arange(len(best))) & (counts.max(1).toarray().ravel() >= least)
        rows, cols = np.append(rows, free[0][won]), np.append(cols, free[1][best[won]])
    return {a.labels[i]: b.labels[j] for i, j in zip(rows, cols, strict=True)}


def measure(make: Callable[..., Given], *arguments: Any) -> tuple[list[str], np.ndarray]:
    """A row of the table; and for each true pair but the seeds, the probability and whether it was right."""
    logging.disable(logging.WARNING)
    a, b, options, truth = make(*arguments)
    started = time.perf_counter()
    result = ta.align(a, b, threads=1, **options)
    middle, baseline = time.perf_counter(), ""
    if "seeds" in options:
        found = percolation(a, b, options["seeds"])
        baseline = (
            f"{np.mean([found.get(i) == j for i, j in truth]):.2f}, {time.perf_counter() - middle:.0f} s"
        )
    scores = np.array([(result.probability.get(i, 0), result.mapping.get(i) == j) for i, j in truth])
    right = f"{scores[:, 1].mean():.3f}" + ("" if result.significant else ", not significant")
    row = [right, f"{scores[:, 0].mean():.2f}", f"{middle - started:.0f} s", baseline]
    print(arguments, row, flush=True)
    return row, scores


def draw_calibration(scores: list[np.ndarray], path: Path) -> None:
    figure = Figure((5, 4.4), layout="constrained")
    axes = figure.subplots()
    axes.plot([0, 1], [0, 1], "k:", label="perfect")
    for k, part in enumerate([*scores, np.vstack(scores)]):
        band = np.digitize(part[:, 0], BANDS[1:-1])
        members = [part[band == it] for it in range(len(BANDS) - 1) if (band == it).sum() >= 30]
        claimed, right = np.transpose([it.mean(0) for it in members])
        if k < len(scores):
            axes.plot(
                claimed, right, color="0.75", linewidth=0.8, label=None if k else "one row of the table"
            )
        else:
            errors = np.sqrt(right * (1 - right) / [len(it) for it in members])
            axes.errorbar(claimed, right, errors, color="#0072b2", marker="o", label="all real pairs")
    axes.set(xlabel="probability reported", ylabel="fraction right")
    axes.legend()
    figure.savefig(path, dpi=110)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("pairs", type=Path)
    parser.add_argument("graphs", type=Path)
    parser.add_argument("--write", action="store_true", help="update the docs")
    options = parser.parse_args()
    ta.align(nx.path_graph(3), nx.path_graph(3))
    header = ["Fraction right", "Mean probability", "Time", "Percolation"]
    with ProcessPoolExecutor(mp_context=get_context("spawn")) as pool:
        real = [pool.submit(measure, real_pair, options.pairs / name, given) for name, given in REAL]
        large = [pool.submit(measure, family, name, options.graphs) for name in FAMILIES]
        rows = [[*case, *it.result()[0]] for case, it in zip(REAL, real, strict=True)]
        publish(PAGE, "real", table(["Pair", "Given", *header], rows), options.write)
        if options.write:
            draw_calibration([it.result()[1] for it in real], PAGE.parent / "images" / "calibration.png")
        rows = [[name, *it.result()[0][:3]] for name, it in zip(FAMILIES, large, strict=True)]
        publish(PAGE, "families", table(["No seeds", *header[:3]], rows), options.write)

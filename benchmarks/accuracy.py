"""The matching method's accuracy and time, beside other methods on the same draws.

    python benchmarks/accuracy.py FOLDER --graspologic PYTHON --write

FOLDER has the edge lists named in docs/accuracy.md.
"""

import argparse
import json
import os
import subprocess
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from typing import Any

import networkx as nx
import numpy as np
from scipy.optimize import quadratic_assignment

import treealign as ta
from timing import publish, table
from treealign_kernels.graph.graph import Graph, Pair

PAGE = Path(__file__).parents[1] / "docs" / "accuracy.md"
RELABELLINGS = 3  # of a pair of files; they decide its ties
Case = tuple[str, Callable[..., Pair], tuple]


def read(path: Path) -> Graph:
    """Files that share their vertices use the same whole numbers for them."""
    edges = np.sort(np.loadtxt(path, dtype=int)[:, :2])
    return Graph(int(edges.max()) + 1, np.unique(edges[edges[:, 0] != edges[:, 1]], axis=0))


def disguise(a: Graph, b: Graph, rng: np.random.Generator) -> Pair:
    truth = rng.permutation(n := max(a.n, b.n))
    return Pair(Graph(n, a.edges), Graph(n, rng.permutation(truth[b.edges])), truth)


def random_pair(_: Path, draw: int, n: int, lam: float, s: float) -> Pair:
    return ta.correlated_er(n, lam, s, draw)


def noisy(folder: Path, draw: int, name: str, noise: float) -> Pair:
    """Drop each edge with chance `noise`, and add as many at random on average."""
    a, rng = read(folder / f"{name}.txt"), np.random.default_rng(draw)
    density, luck = len(a.edges) / (a.n * (a.n - 1) / 2), rng.random((a.n, a.n))
    kept = np.where(a.adjacency().toarray() > 0, luck > noise, luck < density * noise / (1 - density))
    return disguise(a, Graph(a.n, np.argwhere(np.triu(kept, 1))), rng)


def two_files(folder: Path, draw: int, first: str, second: str) -> Pair:
    return disguise(
        read(folder / f"{first}.txt"), read(folder / f"{second}.txt"), np.random.default_rng(draw)
    )


CASES: list[Case] = [
    *((f"Erdős–Rényi n = 500, λ = 4, s = {s}", random_pair, (500, 4, s)) for s in (0.75, 0.7, 0.65)),
    ("Erdős–Rényi n = 1024, λ = 1.4, s = 0.81", random_pair, (1024, 1.4, 0.81)),
    *((f"{name}, noise {p}", noisy, (name, p)) for name in ("euroroad", "netscience") for p in (0.1, 0.2)),
    *((f"{name} 100 against 80", two_files, (f"{name}100", f"{name}80")) for name in ("voles", "school")),
    *((f"yeast 0 against {k}", two_files, ("yeast0", f"yeast{k}")) for k in (5, 15, 25)),
]


def right(partner: Any, pair: Pair) -> float:
    return float(np.mean(np.asarray(partner) == pair.truth))


def score(pair: Pair) -> list[float]:
    """The mean probability, the fraction right and the seconds."""
    started = time.perf_counter()
    result = ta.align(pair.a, pair.b, threads=1)
    seconds, partner = time.perf_counter() - started, [result.mapping.get(i, -1) for i in range(pair.a.n)]
    return [sum(result.probability.values()) / pair.a.n, right(partner, pair), seconds]


def faq(pair: Pair) -> list[float]:
    started = time.perf_counter()
    found = quadratic_assignment(*(it.adjacency().toarray() for it in pair[:2]), options={"maximize": True})
    return [right(found.col_ind, pair), time.perf_counter() - started]


def ask_graspologic(python: str, cases: list[tuple]) -> list[tuple[list[int], float]]:
    """For each (two matrices, seeds): the partners and the seconds. It needs numpy 1, so it runs apart."""
    script = Path(__file__).with_name("with_graspologic.py")
    return json.loads(subprocess.check_output([python, script], input=json.dumps(cases), text=True))


def graspologic(python: str, pairs: list[Pair]) -> list[list[float]]:
    def matrix(graph: Graph) -> tuple[int, list[list[int]]]:
        return graph.n, [[*ends, 1] for i, j in graph.edges.tolist() for ends in ((i, j), (j, i))]

    answers = ask_graspologic(python, [([matrix(pair.a), matrix(pair.b)], []) for pair in pairs])
    return [[right(partner, pair), seconds] for (partner, seconds), pair in zip(answers, pairs, strict=True)]


def drawn(options: argparse.Namespace) -> dict[str, list[Pair]]:
    return {
        label: [
            make(options.folder, k, *given)
            for k in range(RELABELLINGS if make is two_files else options.draws)
        ]
        for label, make, given in CASES
    }


def accuracy(options: argparse.Namespace, pool: ProcessPoolExecutor) -> str:
    rows = []
    for label, scores in {label: pool.map(score, pairs) for label, pairs in drawn(options).items()}.items():
        claimed, found, seconds = np.transpose(list(scores))
        error = f" ± {found.std(ddof=1) / len(found) ** 0.5:.3f}" if len(found) > 1 else ""
        rows.append([label, f"{found.mean():.3f}{error}", f"{claimed.mean():.2f}", f"{seconds.mean():.1f} s"])
    runs = [
        ta.diagnostics(ta.correlated_er(1024, 1.4, 0.81, k), 1.4, 0.81, 20).overlap
        for k in range(options.draws)
    ]
    best = np.mean(runs, 0).max()
    paper = f"On the same pairs at λ = 1.4, the paper's algorithm reaches {best:.3f} at its best depth."
    return f"{table(['Case', 'Fraction right', 'Mean probability', 'Time'], rows)}\n\n{paper}"


def rivals(options: argparse.Namespace, pool: ProcessPoolExecutor) -> str:
    rows = []
    for label, pairs in drawn(options).items():
        scores = list(pool.map(faq, pairs)), options.graspologic and graspologic(options.graspologic, pairs)
        rows.append(
            [label, *("{:.2f}, {:.1f} s".format(*np.mean(it, 0)) if it else "not run" for it in scores)]
        )
    return table(["Case", "scipy FAQ", "graspologic"], rows)


UNRELATED = {
    "Erdős–Rényi, n = 300, λ = 1.4": lambda k: nx.gnm_random_graph(300, 210, k),
    "Erdős–Rényi, n = 200, λ = 4": lambda k: nx.gnm_random_graph(200, 400, k),
    "Preferential attachment, n = 150": lambda k: nx.barabasi_albert_graph(150, 2, k),
    "Geometric, n = 120": lambda k: nx.random_geometric_graph(120, 0.12, seed=k),
}


def false_alarm(family: str, draw: int) -> tuple[bool, float]:
    result = ta.align(*(UNRELATED[family](5000 + 2 * draw + k) for k in (0, 1)), threads=1)
    return result.significant, float(np.mean(list(result.probability.values())))


def unrelated(_: argparse.Namespace, pool: ProcessPoolExecutor) -> str:
    found = {family: np.array(list(pool.map(false_alarm, [family] * 20, range(20)))) for family in UNRELATED}
    rows = [[family, f"{it[:, 0].sum():.0f} of 20", f"{it[:, 1].mean():.2f}"] for family, it in found.items()]
    return table(["Two unrelated graphs", "Called significant", "Mean probability"], rows)


if __name__ == "__main__":
    sections = {function.__name__: function for function in (accuracy, rivals, unrelated)}
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("folder", type=Path)
    parser.add_argument("--graspologic", metavar="PYTHON", help="an interpreter that has graspologic")
    parser.add_argument("--draws", type=int, default=10)
    parser.add_argument("--only", nargs="+", choices=sections, default=list(sections))
    parser.add_argument("--write", action="store_true", help="update the docs")
    options = parser.parse_args()
    os.environ["OMP_NUM_THREADS"] = "1"  # for the rivals' matrix products, in the processes started below
    ta.align(nx.path_graph(3), nx.path_graph(3))
    with ProcessPoolExecutor(mp_context=get_context("spawn")) as pool:
        for name in options.only:
            publish(PAGE, name, sections[name](options, pool), options.write)

"""The matching method against that of another checkout, taking turns on the same pairs.

python benchmarks/matching_against_release.py PAIRS GRAPHS RELEASE --write
"""

import argparse
from pathlib import Path

import numpy as np

import treealign as ta
from accuracy import PAGE, two_files
from against_release import ask, start
from real_pairs import real_pair
from timing import publish, table
from treealign_kernels.graph.graph import Graph

Case = tuple[Graph, Graph, list[tuple[int, int]]]  # with the true pairs


def drosophila(pairs: Path) -> Case:
    a, b, _, truth = real_pair(pairs / "drosophila-larva-lr", "weights")
    renamed = np.random.default_rng(0).permutation(b.graph.n)
    relabelled = Graph(b.graph.n, renamed[b.graph.edges], b.graph.weights)
    return a.graph, relabelled, [(a.index[i], renamed[b.index[j]]) for i, j in truth]


def yeast(graphs: Path) -> Case:
    a, b, truth = two_files(graphs, 0, "yeast0", "yeast15")
    return a, b, list(enumerate(truth))


def request(a: Graph, b: Graph) -> tuple:
    """The edges go in order of their ends, so that the order of the files says nothing."""

    def rows(graph: Graph) -> list[tuple]:
        weights = np.ones(len(graph.edges)) if graph.weights is None else graph.weights
        return sorted(zip(*np.sort(graph.edges).T.tolist(), weights.tolist(), strict=True))

    return "matching", rows(a), rows(b), a.weights is not None


if __name__ == "__main__":
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    for name in ("pairs", "graphs", "release"):
        parser.add_argument(name, type=Path)
    parser.add_argument("--write", action="store_true", help="update the docs")
    options = parser.parse_args()
    cases = {
        "drosophila-larva-lr, weights": drosophila(options.pairs),
        "yeast 0 against 15": yeast(options.graphs),
    }
    lines = []
    with start(options.release) as old, start(Path(__file__).parents[1]) as new:
        for process in (old, new):
            ask(process, request(*ta.correlated_er(60, 6, 0.97)[:2]))  # to compile
        for label, (a, b, truth) in cases.items():
            seconds, found = zip(*(ask(it, request(a, b)) for it in (old, new)), strict=True)
            right = [np.mean([mapping.get(i) == j for i, j in truth]) for mapping in map(dict, found)]
            cells = [f"{share:.3f}, {time:.0f} s" for share, time in zip(right, seconds, strict=True)]
            lines.append([label, *cells, f"{seconds[0] / seconds[1]:.0f}×"])
    publish(
        PAGE, "release", table(["Pair", "Release: right, time", "Now", "Faster by"], lines), options.write
    )

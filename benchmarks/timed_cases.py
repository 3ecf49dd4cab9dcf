"""Runs whichever treealign is on the path, for `against_release.py` and `matching_against_release.py`.

Each line of input is a case in JSON. Each line of output has its seconds on one thread, and its results.
"""

import json
import sys
import time
from importlib import import_module
from importlib.util import find_spec

import networkx as nx

import treealign as ta

SCORES = "treealign_kernels." + ("scores" if find_spec("treealign_kernels.scores") else "graphs")
observe, schedule = (
    import_module(f"{SCORES}.observables").observe,
    import_module(f"{SCORES}.schedule").schedule,
)


def graphs(lam: float, s: float, depth: int, n: int, seed: int) -> list[float]:
    model = ta.ensemble(lam=lam, s=s)
    pair = model.pair(n, seed)
    return observe(pair, model, schedule(pair.a, pair.b, model, depth), False, 1)["overlap"].tolist()


def trees(lam: float, s: float, depth: int, samples: int, seed: int) -> list[float]:
    return ta.tree_kl(lam, s, depth, samples, seed, threads=1).kl.values.tolist()


def matching(a: list[list[float]], b: list[list[float]], weights: bool) -> list[tuple[int, int]]:
    """Each graph is rows of (vertex, vertex, weight)."""
    both = (nx.Graph((i, j, {"weight": w}) for i, j, w in it) for it in (a, b))
    return list(ta.align(*both, weights=weights, threads=1).mapping.items())


if __name__ == "__main__":
    for line in sys.stdin:
        kind, *arguments = json.loads(line)
        started = time.perf_counter()
        results = {"graphs": graphs, "trees": trees, "matching": matching}[kind](*arguments)
        print(json.dumps([time.perf_counter() - started, results]), flush=True)

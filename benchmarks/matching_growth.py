"""How the matching method's time and memory grow: with Erdős–Rényi pairs at λ = 4, and with full matrices.

python benchmarks/matching_growth.py --write
"""

import argparse
import resource
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

import numpy as np

import treealign as ta
from cases import wigner
from timing import publish, table

PAGE = Path(__file__).parents[1] / "docs" / "performance.md"
CASES = [(10_000, 0.8, 1), (100_000, 0.8, 1), (1_000_000, 0.8, 1), (1_000_000, 0.8, 2), (100_000, 0.7, 2)]
MATRICES = [(1000, 0.85, 1), (1000, 0.85, 2), (5000, 0.85, 2)]


def gaussian_pair(n: int, rho: float) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    rng = np.random.default_rng(0)
    a, b = (np.triu(side, 1) + np.triu(side, 1).T for side in wigner(n, rho, rng))
    order = rng.permutation(n)
    return a, b[np.ix_(order, order)], np.argsort(order)


def measure(n: int, s: float, threads: int, full: bool) -> list[str]:
    """In a process of its own, whose peak memory includes the graphs."""
    ta.align(*ta.correlated_er(100, 4, 0.9)[:2])
    ta.align(*gaussian_pair(50, 0.9)[:2], weights=True)
    a, b, truth = gaussian_pair(n, s) if full else ta.correlated_er(n, 4, s)
    started = time.perf_counter()
    result = ta.align(a, b, weights=full, threads=threads)
    seconds, memory = time.perf_counter() - started, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6
    right = np.mean([result.mapping.get(i) == j for i, j in enumerate(truth.tolist())])
    claimed = sum(result.probability.values()) / n
    return [
        f"{n:,}",
        str(s),
        str(threads),
        f"{right:.3f}",
        f"{claimed:.3f}",
        f"{seconds:.1f} s",
        f"{memory:.1f} GB",
    ]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--write", action="store_true", help="update the docs")
    write = parser.parse_args().write
    with ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as pool:
        for section, noise, cases in (("matching", "s", CASES), ("matrices", "ρ", MATRICES)):
            rows = [pool.submit(measure, *case, cases is MATRICES).result() for case in cases]
            header = ["n", noise, "Threads", "Fraction right", "Mean probability", "Time", "Memory"]
            publish(PAGE, section, table(header, rows), write)

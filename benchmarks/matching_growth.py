"""How the matching method's time and memory grow with Erdős–Rényi pairs at λ = 4.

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
from timing import publish, table

PAGE = Path(__file__).parents[1] / "docs" / "performance.md"
CASES = [(10_000, 0.8, 1), (100_000, 0.8, 1), (1_000_000, 0.8, 1), (1_000_000, 0.8, 2), (100_000, 0.7, 2)]


def measure(n: int, s: float, threads: int) -> list[str]:
    """In a process of its own, whose peak memory includes the graphs."""
    ta.align(*ta.correlated_er(100, 4, 0.9)[:2])
    (a, b, truth), started = ta.correlated_er(n, 4, s), time.perf_counter()
    result = ta.align(a, b, threads=threads)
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
        rows = [pool.submit(measure, *case).result() for case in CASES]
    header = ["n", "s", "Threads", "Fraction right", "Mean probability", "Time", "Memory"]
    publish(PAGE, "matching", table(header, rows), write)

"""How long reading a large edge list takes, against `pandas.read_csv` on its labels as text.

python benchmarks/reading_speed.py [--lines N] [--write]
"""

import argparse
import tempfile
import time
import warnings
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import treealign as ta
from timing import publish, table

PAGE = Path(__file__).parents[1] / "docs" / "inputs.md"
MEAN_DEGREE = 10
ALLOWED = 3  # times as long as pandas
# The header, the form of a line, the delimiter, and whether the weights are read.
CASES = {
    "Numbers": ("", "{0} {1}\n", " ", False),
    "Words, with a header": ("source,target\n", "gene{0},gene{1}\n", ",", False),
    "Quoted words and weights": ("", '"v{0}"\t"v{1}"\t{2:.4f}\n', "\t", True),
}


def cpu_seconds(work: Callable[[], Any]) -> float:
    started = time.process_time()
    work()
    return time.process_time() - started


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--lines", type=int, default=5_000_000)
    parser.add_argument("--write", action="store_true", help="put the table in the manual")
    options = parser.parse_args()
    rng, rows, ratios = np.random.default_rng(0), [], []
    tails, heads = rng.integers(2 * options.lines // MEAN_DEGREE, size=(2, options.lines)).tolist()
    weights, read_graph = rng.random(options.lines).tolist(), ta.read_graph  # imported before it is timed
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings(action="ignore"):
        path = Path(folder) / "edges.txt"
        for name, (header, line, delimiter, weighted) in CASES.items():
            path.write_text(header + "".join(map(line.format, tails, heads, weights)))
            text_labels = {"dtype": {0: str, 1: str}, "header": 0 if header else None}
            theirs = cpu_seconds(partial(pd.read_csv, path, sep=delimiter, **text_labels))
            ours = cpu_seconds(partial(read_graph, path, weights=weighted))
            ratios.append(ours / theirs)
            rows.append([name, f"{ours:.1f} s", f"{theirs:.1f} s", f"{ratios[-1]:.1f}"])
    header_row = [f"{options.lines:,} lines", "`read_graph`", "`pandas.read_csv`", "Ratio"]
    publish(PAGE, "reading", table(header_row, rows), options.write)
    if max(ratios) > ALLOWED:
        raise SystemExit(f"Reading took more than {ALLOWED} times as long as pandas.")


if __name__ == "__main__":
    main()

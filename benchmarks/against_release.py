"""The exact kernels against those of another checkout, taking turns on the same draws."""

import itertools
import json
import os
import subprocess
import sys
from argparse import Namespace
from pathlib import Path

import numpy as np

from timing import table

CASES = {  # the kind, λ, s, d, and n or the samples; then the number of draws
    "λ = 1.4, n = 2048, d = 20": (("graphs", 1.4, 0.81, 20, 2048), 10),
    "λ = 2.9, n = 1024, d = 14": (("graphs", 2.9, 0.79, 14, 1024), 6),
    "λ = 6.8, n = 512, d = 10": (("graphs", 6.8, 0.8, 10, 512), 2),
    "Trees, λ = 1.5, d = 14, 500 samples": (("trees", 1.5, 0.74, 14, 500), 6),
    "Trees, λ = 2.5, d = 12, 10 samples": (("trees", 2.5, 0.74, 12, 10), 4),
}


def start(checkout: Path) -> subprocess.Popen:
    path = os.pathsep.join(str(checkout / it) for it in ("kernels", "workflow", "dashboards"))
    command = [sys.executable, Path(__file__).with_name("timed_cases.py")]
    environment = os.environ | {"PYTHONPATH": path}
    return subprocess.Popen(
        command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True, env=environment
    )


def ask(process: subprocess.Popen, case: tuple) -> tuple[float, list]:
    print(json.dumps(case), file=process.stdin, flush=True)
    return json.loads(process.stdout.readline())


def release(options: Namespace) -> str:
    if not options.release:
        return "Not run."
    rows = []
    with start(options.release) as old, start(Path(__file__).parents[1]) as new:
        for process, kind in itertools.product((old, new), ("graphs", "trees")):
            ask(process, (kind, 2, 0.8, 2, 50, 0))  # to compile
        for label, (case, draws) in CASES.items():
            times = np.zeros(2)
            for seed in range(draws):
                seconds, results = zip(*(ask(it, (*case, seed)) for it in (old, new)), strict=True)
                np.testing.assert_allclose(*results, rtol=1e-9, atol=1e-9)
                times += np.divide(seconds, draws)
            rows.append([label, *(f"{it:.2f} s" for it in times), f"{times[0] / times[1]:.1f}×"])
    return table(["Case", "Release", "Now", "Faster by"], rows)

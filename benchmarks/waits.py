"""The waits that a user feels: the first align, the first sweep, --dry-run and the report.

python benchmarks/waits.py [--release PATH | --write]
"""

import argparse
import os
import re
import resource
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from timing import publish, table

ROOT = Path(__file__).parents[1]
REPORTED = """
[alignment]
n = [32, 64]
lam = [1.5, 2, 2.5, 3, 3.5]
s = { start = 0.6, stop = 0.9, step = 0.05 }
depth = 12
seeds = 6
diagnostics = true
[tree]
lam = [1.5, 2]
s = [0.6, 0.7, 0.8]
depth = 6
samples = 200
"""
ESTIMATES = 5


class Waited(NamedTuple):
    wall: float
    cpu: float  # of the command and all that it started
    page: float  # until it named its report
    output: str

    def __str__(self) -> str:
        return f"{self.wall:.1f} s ({self.cpu:.1f} s)"


class Install:
    """The code of a checkout, with a working folder and an empty cache of its own."""

    def __init__(self, source: Path, folder: Path) -> None:
        folder.mkdir()
        self.folder, self.source = folder, source
        self.forget_kernels()

    def forget_kernels(self) -> None:
        packages = os.pathsep.join(str(self.source / it) for it in ("kernels", "workflow", "dashboards"))
        self.env = os.environ | {"PYTHONPATH": packages, "NUMBA_CACHE_DIR": tempfile.mkdtemp(dir=self.folder)}

    def run(self, *arguments: str) -> Waited:
        command, lines, page = [sys.executable, "-u", "-m", "treealign", *arguments], [], float("nan")
        started, cpu = time.perf_counter(), _children_cpu()
        with subprocess.Popen(
            command,
            cwd=self.folder,
            env=self.env,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
        ) as process:
            for line in process.stdout or ():
                lines.append(line)
                page = time.perf_counter() - started if line.startswith("Report:") else page
        if process.returncode:
            raise SystemExit("".join(lines))
        return Waited(time.perf_counter() - started, _children_cpu() - cpu, page, "".join(lines))


def _children_cpu() -> float:
    return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])


def _estimated_hours(install: Install) -> float:
    output = install.run("sweep", "quick", "--dry-run", "--out", "none.zarr").output
    return float(re.findall(r"([\d.e-]+) core-hours", output)[0])


def rows(installs: list[Install]) -> Iterator[list[object]]:
    """The installs take turns, so that both meet the same load."""
    for install in installs:
        install.run("generate", "--n", "500", "--lam", "4", "--s", "0.8", "--out", ".")
    for label in ("`align` on 500 vertices, nothing compiled", "The same again"):
        yield [label, *(install.run("align", "a.txt", "b.txt") for install in installs)]
    for install in installs:
        install.forget_kernels()
    yield [
        "`sweep quick --dry-run`, nothing compiled",
        *(it.run("sweep", "quick", "--dry-run") for it in installs),
    ]
    for it in installs:
        it.forget_kernels()
        (it.folder / "reported.toml").write_text(REPORTED)
    yield ["`sweep quick`, nothing compiled, with its report", *(it.run("sweep", "quick") for it in installs)]

    hours = zip(*([_estimated_hours(it) for it in installs] for _ in range(ESTIMATES)), strict=True)
    yield [
        f"The largest of {ESTIMATES} estimates over the least",
        *(f"{max(it) / min(it):.2f}" for it in hours),
    ]

    for it in installs:
        it.run("sweep", "reported.toml", "--no-report")
    reports = [it.run("report", "reported.zarr") for it in installs]
    yield ["`report` of 420 runs with diagnostics: the page", *(f"{it.page:.1f} s" for it in reports)]
    yield ["The same, with every figure and table", *reports]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    one = parser.add_mutually_exclusive_group()  # the manual has no ratios to a release
    one.add_argument("--release", type=Path, help="a checkout of the release to compare with")
    one.add_argument("--write", action="store_true", help="update the docs")
    options = parser.parse_args()
    sources = ({"Release": options.release.absolute()} if options.release else {}) | {"Time": ROOT.absolute()}
    with tempfile.TemporaryDirectory() as name:
        installs = [Install(source, Path(name, label)) for label, source in sources.items()]
        text = table(["Wall time (CPU time)", *sources], list(rows(installs)))
    publish(ROOT / "docs" / "performance.md", "waits", text, options.write)

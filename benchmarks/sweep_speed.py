"""The speed of the commands: start-up, use of the workers, and very many runs."""

import json
import os
import re
import subprocess
import sys
import tempfile
import time
from argparse import Namespace
from pathlib import Path
from typing import Any, NamedTuple

import psutil

from timing import seconds, table

MIXED = """
[alignment]
n = [32, 128, 512, 2048]
lam = [1.1, 1.4, 1.9, 2.9]
s = { start = 0.55, stop = 0.85, step = 0.05 }
depth = 20
seeds = 42
[tree]
lam = [1.5, 2.5]
s = [0.65, 0.75]
depth = 8
samples = 20_000
"""
TINY = """
[alignment]
n = 8
lam = { start = 0.1, stop = 2, step = 0.1 }
s = [0.2, 0.4, 0.6, 0.8, 1]
depth = 2
seeds = %d
"""
SMALL = """
[alignment]
n = 8
lam = 1
s = 0.8
depth = 2
seeds = 2
[tree]
lam = 1
s = 0.8
depth = 2
samples = 10
"""
SINGLY = """
import sys, treealign.cli, treealign.experiments.runs
treealign.experiments.runs.MOST_RUNS = 1
sys.exit(treealign.cli.main())
"""


class Watched(NamedTuple):
    wall: float
    driver_cpu: float  # from the first task to the last result
    driver_memory: float
    worker_memory: float
    files: int
    record: dict[str, Any]


def command(*arguments: Any) -> list[str]:
    return [sys.executable, "-m", "treealign", *map(str, arguments)]


def call(*arguments: Any, **options: Any) -> str:
    return subprocess.run(command(*arguments), check=True, capture_output=True, text=True, **options).stdout


def watch(folder: Path, name: str, spec: str, singly: bool = False) -> Watched:
    """`singly` gives each run a task of its own."""
    (folder / f"{name}.toml").write_text(spec)
    log, started, driver, worker, first = folder / f"{name}.log", time.perf_counter(), 0, 0, None
    words = [sys.executable, "-c", SINGLY, "sweep"] if singly else command("sweep")
    with log.open("w") as sink:
        process = psutil.Popen([*words, f"{name}.toml"], cwd=folder, stdout=sink, stderr=sink)
        while process.poll() is None:
            try:
                driver = max(driver, process.memory_info().rss)
                worker = max([worker, *(child.memory_info().rss for child in process.children())])
                if "Store:" not in (text := log.read_text()):
                    cpu = sum(process.cpu_times()[:2])
                if first is None and "%|" in text:
                    first = cpu
            except psutil.NoSuchProcess:
                pass
            time.sleep(0.2)
    if process.returncode or first is None:
        raise SystemExit(log.read_text())
    store = folder / f"{name}.zarr"
    record = json.loads((store / "zarr.json").read_text())["attributes"]["history"][-1]
    wall = time.perf_counter() - started
    return Watched(wall, cpu - first, driver, worker, len(list(store.rglob("*"))), record)


def until_first_task(spec: str, out: str, **options: Any) -> float:
    """The progress bar appears as the tasks go out; the sweep is then stopped."""
    started = time.perf_counter()
    with subprocess.Popen(command("sweep", spec, "--out", out), stderr=subprocess.PIPE, **options) as process:
        assert process.stderr
        while b"%|" not in (said := os.read(process.stderr.fileno(), 4096)):
            assert said, "the sweep ended without starting"
        waited = time.perf_counter() - started
        process.terminate()
        process.communicate()
    return waited


def start(_: Namespace) -> str:
    with tempfile.TemporaryDirectory() as name:
        folder, env = Path(name), os.environ | {"NUMBA_CACHE_DIR": name}
        (folder / "small.toml").write_text(SMALL)
        cold, warm = (
            seconds(lambda k=k: call("sweep", "small.toml", "--out", k, cwd=name, env=env)) for k in "12"
        )
        call("generate", "--n", 100, "--lam", 2, "--s", 0.9, "--out", folder)
        rows = [["Compiling the graph and tree kernels, once", f"{cold - warm:.0f} s"]]
        for label, arguments in {
            "`treealign --help`": ["--help"],
            "`treealign align --method tree`, 100 vertices": ["align", "a.txt", "b.txt", "--method", "tree"],
        }.items():
            times = sorted(seconds(lambda it=arguments: call(*it, cwd=name, env=env)) for _ in range(4))
            rows.append([label, f"{times[1]:.2f} s"])
        (folder / "million.toml").write_text(TINY % 10_000)
        times = sorted(until_first_task("million.toml", k, cwd=name, env=env) for k in "345")
        label = "A sweep of a million runs, until its tasks go out: median and longest of three"
        rows.append([label, f"{times[1]:.1f} s, {times[2]:.1f} s"])
    return table(["Command", "Time"], rows)


def mixed(_: Namespace) -> str:
    with tempfile.TemporaryDirectory() as name:
        (Path(name) / "mixed.toml").write_text(MIXED)
        promise = call("sweep", "mixed.toml", "--dry-run", cwd=name)
        watch(Path(name), "warm", SMALL)
        run = watch(Path(name), "mixed", MIXED)
    hours, memory = (
        re.findall(pattern, promise)[0] for pattern in (r"([\d.]+) core-hours", r"memory: ([\d.]+ .B)")
    )
    kernels = run.record["kernel_seconds"]
    rows = [
        ["Wall time, from the command's start to its report", f"{run.wall:.0f} s"],
        ["Share of that which workers spent in kernels", f"{kernels / run.record['cores'] / run.wall:.1%}"],
        ["Core-hours: `--dry-run`, and measured", f"{hours}, {kernels / 3600:.3f}"],
        ["A worker's peak memory: `--dry-run`, and measured", f"{memory}, {run.worker_memory / 1e6:.0f} MB"],
    ]
    return table(["A sweep of mixed sizes", "Result"], rows)


def many(_: Namespace) -> str:
    rows = []
    with tempfile.TemporaryDirectory() as name:
        watch(Path(name), "warm", SMALL)
        for count in (100_000, 1_000_000):
            run = watch(Path(name), str(count), TINY % (count // 100))
            times = [f"{run.wall:.0f} s", f"{run.wall / count * 1e6:.0f} µs"]
            rate = f"{count / run.driver_cpu:,.0f}"
            rows.append([f"{count:,}", *times, f"{run.driver_memory / 1e6:.0f} MB", run.files, rate])
    return table(["Runs", "Wall time", "A run", "Driver", "Files", "Runs a driver-second"], rows)


def driver(_: Namespace) -> str:
    with tempfile.TemporaryDirectory() as name:
        watch(Path(name), "warm", SMALL)
        run = watch(Path(name), "singly", TINY % 60, singly=True)
    rate = run.record["tasks"] / run.driver_cpu
    rows = [
        ["Tasks a driver-second", f"{rate:.0f}"],
        ["Workers that would keep the driver half busy, at 5 s a task", f"{rate * 5 / 2:,.0f}"],
    ]
    return table([f"{run.record['tasks']:,} tasks of one run each", "Result"], rows)

"""Time the authors' C program. It is called as: PEER lam flag s n depth seed."""

import os
import pty
import select
import subprocess
import time
from pathlib import Path

import numpy as np


def depth_times(
    peer: Path, lam: float, s: float, n: int, depth: int, seed: int, patience: float
) -> list[float]:
    """When it finished each depth. It is stopped once `patience` seconds have passed."""
    ours, theirs = pty.openpty()  # on a terminal it prints each depth at once
    command = [str(peer.absolute()), *map(str, (lam, int(s == 1), s, n, depth, seed))]
    started, times = time.perf_counter(), list[float]()
    with subprocess.Popen(command, stdout=theirs) as process:
        while len(times) < depth and (now := time.perf_counter() - started) < patience:
            if select.select([ours], [], [], min(patience - now, 1))[0]:
                times += [time.perf_counter() - started] * os.read(ours, 4096).count(b"\n")
            elif process.poll() is not None:
                raise SystemExit(f"{peer} ended with status {process.returncode} before depth {depth}")
        process.kill()
    os.close(ours)
    os.close(theirs)
    return times


def whole_run(times: list[float], depth: int, patience: float) -> float:
    """Its time per depth is constant, so a stopped run is extended at its fastest observed pace."""
    if len(times) >= depth:
        return times[depth - 1]
    steps = np.diff([0.0, *times]) if times else np.array([patience])
    return float(steps.sum() + (depth - len(steps)) * steps.min())

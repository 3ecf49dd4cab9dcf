"""Compile the kernels that a plan needs before the fan-out, so that workers that share the cache load them.

numba compiles on one thread, so each table gets a process. Meanwhile the driver prices the plan and starts
its cluster. Nothing depends on these processes: whoever calls a kernel that they missed compiles it.
"""

import contextlib
import logging
import math
import subprocess
import sys
import time
from collections.abc import Iterable, Sequence
from typing import Any, Self

from treealign_kernels import warm_up
from treealign_kernels.compiled.cache import cache_folder, stamp

from .. import machine
from ..experiments import EXPERIMENTS
from ..experiments.request import Request
from ..terminal import progress_bar

PILOTS = ("graph-pilot", "tree-pilot")  # the steps that pricing a plan needs
HELPER_BYTES = 700e6
POLL_SECONDS = 0.1
BAR = "Compiling {desc}: {n} kernels done [{elapsed}]"

log = logging.getLogger("treealign")


def steps_of(request: Request) -> list[str]:
    return EXPERIMENTS[request.table].warm_up_steps(request)


def pilot_steps_of(request: Request) -> list[str]:
    """Return the only steps whose kernels the driver calls itself."""
    return [step for step in steps_of(request) if step in PILOTS]


class Compilation:
    """Its processes run while its context lasts."""

    def __init__(self, chains: Iterable[Sequence[str]]) -> None:
        """Each chain of steps gets a process, if the machine has room."""
        chains = [missing for chain in chains if (missing := [it for it in chain if _is_missing(it)])]
        count = min(len(chains), max(int(machine.memory() // HELPER_BYTES), 1) if machine.cores() > 1 else 1)
        self.chains = [
            sorted((step for chain in chains[k::count] for step in chain), key=lambda it: it not in PILOTS)
            for k in range(count)
        ]
        self.helpers: dict[str, subprocess.Popen[bytes]] = {}  # by step
        self.before = _kernels_in_cache() if chains else 0
        self.stack = contextlib.ExitStack()

    def __enter__(self) -> Self:
        if self.chains:
            log.info("Compiling the kernels for this CPU. This happens once.")
        for steps in self.chains:
            with contextlib.suppress(OSError):
                command = [sys.executable, "-P", "-m", warm_up.__name__, *steps]
                helper = self.stack.enter_context(subprocess.Popen(command, stderr=subprocess.DEVNULL))
                self.stack.callback(helper.kill)
                self.helpers |= dict.fromkeys(steps, helper)
        return self

    def __exit__(self, *_: Any) -> None:
        self.stack.close()

    def wait(self, steps: Iterable[str] = warm_up.STEPS) -> None:
        """Until each of these steps is done, or its process has ended."""

        def pending() -> list[str]:
            return [
                it
                for it in steps
                if it in self.helpers and self.helpers[it].poll() is None and _is_missing(it)
            ]

        if not (left := pending()):
            return
        with progress_bar(math.inf, BAR, ", ".join(left), _kernels_in_cache() - self.before) as bar:
            while left:
                time.sleep(POLL_SECONDS)
                bar.set_description_str(", ".join(left), refresh=False)
                left = pending()
                bar.update(_kernels_in_cache() - self.before - bar.n)


def compile_kernels() -> None:
    """Those of every table, as before a run of the tests."""
    with Compilation(
        [
            ["graph-pilot", "scores"],
            ["tree-pilot", "trees", "ceiling"],
            ["matching-blocks", "matching", "leaps"],
        ]
    ) as compilation:
        compilation.wait()


def _is_missing(step: str) -> bool:
    """Without a cache there is nothing to prepare."""
    done = stamp(step)
    return bool(done and not done.exists())


def _kernels_in_cache() -> int:
    folder = cache_folder()
    return len(list(folder.glob("*/*.nbc"))) if folder else 0

"""The cores and memory that this process may really use."""

import contextlib
import math
from collections.abc import Iterator
from pathlib import Path

import psutil

from .portable import allowed_cores


def cores(root: Path = Path("/")) -> int:
    limits = [allowed_cores()]
    for words in _cgroup_values(root, "cpu", ["cpu.max"], ["cpu.cfs_quota_us", "cpu.cfs_period_us"]):
        limits.append(max(words[0] // words[1], 1))
    return min(limits)


def memory(root: Path = Path("/")) -> int:
    """In bytes."""
    limits = _cgroup_values(root, "memory", ["memory.max"], ["memory.limit_in_bytes"])
    return min([psutil.virtual_memory().available, *(words[0] for words in limits)])


def address_space() -> float:
    """The bytes that each process may still map under `ulimit -v`, if it is as large as this one."""
    process = psutil.Process()
    if (
        not hasattr(process, "rlimit")
        or (limit := process.rlimit(psutil.RLIMIT_AS)[0]) == psutil.RLIM_INFINITY
    ):
        return math.inf
    return max(limit - process.memory_info().vms, 0)


def own_memory() -> float:
    """In bytes, for this process alone."""
    return min(memory(), address_space())


def _cgroup_values(
    root: Path, controller: str, version_2: list[str], version_1: list[str]
) -> Iterator[list[int]]:
    """The numbers in these files, for our cgroup and each above it that sets a limit."""
    try:
        lines = (root / "proc/self/cgroup").read_text().splitlines()
    except OSError:
        return
    for _, controllers, group in (line.split(":", 2) for line in lines):
        if controllers and controller not in controllers.split(","):
            continue
        mount, path = root / "sys/fs/cgroup" / (controller if controllers else ""), Path(group.lstrip("/"))
        for folder in (path, *path.parents):
            with contextlib.suppress(OSError, ValueError):  # no such file, or "max"
                text = " ".join(
                    (mount / folder / name).read_text() for name in (version_1 if controllers else version_2)
                )
                if min(words := [int(word) for word in text.split()]) > 0:
                    yield words

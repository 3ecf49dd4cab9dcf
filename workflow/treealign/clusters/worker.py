"""What a worker does around each task: it checks its version, and waits for memory."""

import contextlib
import functools
import importlib.metadata
import threading
from collections.abc import Iterator

import numpy as np
from distributed import get_worker

from ..experiments.tasks import Result, Task

WORKER_BYTES = 350e6  # an idle worker with its kernels loaded
USABLE = 0.9  # of a worker's limit; dask restarts it at 0.95


class VersionError(RuntimeError):
    pass


@functools.cache
def version() -> str:
    return importlib.metadata.version("treealign")


class _MemoryGate:
    """Where a worker has several threads, a task waits until its memory fits beside the others'."""

    def __init__(self) -> None:
        self.changed, self.held = threading.Condition(), list[float]()

    @contextlib.contextmanager
    def admit(self, memory: float, room: float) -> Iterator[None]:
        with self.changed:
            self.changed.wait_for(lambda: not self.held or sum(self.held) + memory <= room)
            self.held.append(memory)
        try:
            yield
        finally:
            with self.changed:
                self.held.remove(memory)
                self.changed.notify_all()


_gate = _MemoryGate()


def room_in(limit: float | None) -> float:
    """What a worker with this memory limit can spare for tasks."""
    return USABLE * limit - WORKER_BYTES if limit else np.inf


def perform(task: Task, threads: int, driver_version: str) -> Result:
    worker = get_worker()
    if version() != driver_version:
        raise VersionError(f"the worker {worker.address} has treealign {version()}")
    room = room_in(worker.memory_manager.memory_limit)
    with _gate.admit(task.memory, room):
        return task.compute(threads, room)

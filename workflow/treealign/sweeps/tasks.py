"""What runs on a worker. A task is a plain value, and its result depends on nothing else."""

import contextlib
import functools
import importlib.metadata
import json
import threading
import time
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from distributed import get_worker

from treealign_kernels.graphs.observables import MATCHING_OBSERVABLES, observe
from treealign_kernels.graphs.passing import memory_needed
from treealign_kernels.graphs.schedule import schedule
from treealign_kernels.matching import beliefs
from treealign_kernels.matching.method import match
from treealign_kernels.models.catalogue import build_model
from treealign_kernels.models.model import Model
from treealign_kernels.trees.divergence import tally_samples
from treealign_kernels.trees.tally import Tally

from .. import units

WORKER_BYTES = 350e6  # an idle worker with its kernels loaded
USABLE = 0.9  # of a worker's limit; dask restarts it at 0.95


class VersionError(RuntimeError):
    pass


@functools.cache
def version() -> str:
    return importlib.metadata.version("treealign")


@dataclass
class Result:
    seconds: float = 0.0  # in kernels
    errors: dict[int, str] = field(default_factory=dict)  # by position in the task
    values: dict[str, np.ndarray] = field(default_factory=dict)  # of the runs that did not fail
    tallies: list[Tally] = field(default_factory=list)


@functools.lru_cache(maxsize=16)
def _cached_model(description: str) -> Model:
    return build_model(json.loads(description))


def model_at(settings: Mapping[str, Any], point: Mapping[str, Any]) -> Model:
    numbers = {name: value for name, value in point.items() if name not in ("n", "seed")}
    return _cached_model(json.dumps({**settings, **numbers}))


@dataclass(frozen=True, eq=False)
class Runs:
    """Some independent runs on graph pairs. `cells` has an array for each axis, the seed included."""

    kind: str
    model: Mapping[str, Any]
    depth: int
    diagnostics: bool
    cells: Mapping[str, np.ndarray]
    seconds: float  # estimated
    memory: float

    @property
    def size(self) -> int:
        return len(self.cells["seed"])

    @property
    def name(self) -> str:
        return f"{self.kind} n={self.cells['n'][0]}"

    def describe(self) -> dict[str, Any]:
        """The first run."""
        return {name: values[0].item() for name, values in self.cells.items()}

    def pieces(self, positions: list[int] | None = None) -> list["Runs"]:
        return [
            replace(
                self,
                cells={name: it[k : k + 1] for name, it in self.cells.items()},
                seconds=self.seconds / self.size,
            )
            for k in (range(self.size) if positions is None else positions)
        ]

    def compute(self, threads: int, room: float) -> Result:
        result, finished = Result(), []
        for position, values in enumerate(zip(*(it.tolist() for it in self.cells.values()), strict=True)):
            started = time.perf_counter()
            try:
                observed = self._run(dict(zip(self.cells, values, strict=True)), threads, room)
                finished.append({**observed, "seconds": time.perf_counter() - started})
            except Exception as error:  # the others in the batch must not be lost with it
                result.errors[position] = describe_error(error)
            result.seconds += time.perf_counter() - started
        if finished:
            result.values = {name: np.array([run[name] for run in finished]) for name in finished[0]}
        return result

    def _run(self, cell: dict[str, Any], threads: int, room: float) -> Mapping[str, Any]:
        model = model_at(self.model, cell)
        pair = model.pair(cell["n"], cell["seed"])
        if self.kind == "matching":
            _check_room(beliefs.memory_needed(pair.a, pair.b, threads), room)
            found = match(pair.a, pair.b, seed=cell["seed"], threads=threads)
            return {name: measure(found, pair.truth) for name, (_, measure) in MATCHING_OBSERVABLES.items()}
        plan = schedule(pair.a, pair.b, model, self.depth)
        _check_room(memory_needed(plan, threads), room)
        return observe(pair, model, plan, self.diagnostics, threads)


def _check_room(needed: float, room: float) -> None:
    if needed > room:
        raise MemoryError(f"needs {units.size(needed)}, and the worker has {units.size(room)} to spare")


@dataclass(frozen=True, eq=False)
class Samples:
    """A range of the tree samples of one point."""

    model: Mapping[str, Any]
    depth: int
    point: Mapping[str, Any]
    samples: range
    seconds: float  # estimated
    memory: float
    kind = "tree"

    @property
    def size(self) -> int:
        return len(self.samples)

    @property
    def name(self) -> str:
        return "tree KL"

    def describe(self) -> dict[str, Any]:
        return {**self.point, "samples": f"{self.samples.start} to {self.samples.stop - 1}"}

    def pieces(self, positions: list[int] | None = None) -> list["Samples"]:
        return [self]

    def compute(self, threads: int, room: float) -> Result:
        started = time.perf_counter()
        tallies = tally_samples(
            model_at(self.model, self.point), self.depth, self.model["seed"], self.samples, threads
        )
        return Result(time.perf_counter() - started, tallies=tallies)


Task = Runs | Samples


def describe_error(error: BaseException) -> str:
    return f"{type(error).__name__}: {error}"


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

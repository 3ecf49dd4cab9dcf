"""What a sweep still has to do, and what that will cost."""

import heapq
from collections.abc import Iterator, Sequence
from functools import cached_property
from pathlib import Path

from ..errors import blaming
from ..store.group import Damage
from ..store.reading import read_group
from .costs import Costs, estimate
from .request import Request
from .run_work import RunWork
from .sample_work import SampleWork
from .tasks import Task

Work = RunWork | SampleWork

TASK_SECONDS = (0.3, 5.0)  # long enough to hide dask's overhead, short enough to lose
TASKS_PER_CORE = 40


class Plan:
    def __init__(self, requests: Sequence[Request], store: Path) -> None:
        self.works: dict[str, Work] = {}
        self.damage: dict[str, list[Damage]] = {}
        for request in requests:
            kind: type[Work] = SampleWork if request.kind == "tree" else RunWork
            stored = read_group(store, request.kind, kind.needs)
            if stored:
                with blaming(f"{store} holds other [{request.kind}] results;"):
                    stored.layout.check_model(request.model)
            work = self.works[request.kind] = kind(request, stored.dataset if stored else None)
            self.damage[request.kind] = stored.damage if stored else []
            if stored:
                stored.layout | work.layout  # raises if that is too large

    @cached_property
    def costs(self) -> dict[str, Costs]:
        """Of the tables that have work left."""
        return {kind: estimate(work.request) for kind, work in self.works.items() if work.missing.any()}

    @property
    def seconds(self) -> float:
        return float(sum((self.works[kind].missing * it.seconds).sum() for kind, it in self.costs.items()))

    def _largest(self, field: str) -> float:
        values = (getattr(it, field)[self.works[kind].missing > 0].max() for kind, it in self.costs.items())
        return float(max(values, default=0))

    @property
    def memory(self) -> float:
        """Of the hungriest task."""
        return self._largest("memory")

    @property
    def longest(self) -> float:
        """Of a run or a sample."""
        return self._largest("seconds")

    def task_seconds(self, cores: int) -> float:
        return min(max(self.seconds / (TASKS_PER_CORE * cores), TASK_SECONDS[0]), TASK_SECONDS[1])

    def tasks(self, cores: int) -> Iterator[Task]:
        """Made only as they are asked for, with the longest runs first."""
        seconds = self.task_seconds(cores)
        streams: list[Iterator[Task]] = [
            self.works[kind].tasks(it, seconds) for kind, it in self.costs.items()
        ]
        return heapq.merge(*streams, key=lambda task: -task.seconds / task.size)

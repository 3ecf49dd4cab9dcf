"""What a sweep still has to do, and what that will cost."""

import heapq
from collections.abc import Iterator, Sequence
from functools import cached_property
from pathlib import Path

from ..clusters.site import Demand
from ..clusters.worker import WORKER_BYTES
from ..errors import blaming
from ..experiments import EXPERIMENTS
from ..experiments.costs import Costs, estimate
from ..experiments.experiment import Work
from ..experiments.older_runs import observed_as_before
from ..experiments.request import Request
from ..experiments.tasks import Task
from ..store.group import Damage
from ..store.layout import Layout
from ..store.reading import read_group

TASK_SECONDS = (0.3, 5.0)  # long enough to hide dask's overhead, short enough to lose
TASKS_PER_CORE = 40


class Plan:
    def __init__(self, requests: Sequence[Request], store: Path) -> None:
        self.works: dict[str, Work] = {}
        self.damage: dict[str, list[Damage]] = {}
        for request in requests:
            experiment = EXPERIMENTS[request.table]
            stored = read_group(store, request.table, experiment.work_needs)
            with blaming(f"{store} holds other [{request.table}] results;"):
                if stored:
                    stored.layout.shared_model(Layout(request.model, request.axes, {}, {}, request.arguments))
                    request = observed_as_before(request, stored.layout, stored.dataset)
                work = self.works[request.table] = experiment.work(
                    request, stored.dataset if stored else None
                )
                if stored:  # this raises if the user's code has changed, or the grid is too large
                    stored.layout.without_unused_code(stored.dataset) | work.layout
            self.damage[request.table] = stored.damage if stored else []

    @property
    def unfinished(self) -> list[Request]:
        return [work.request for work in self.works.values() if work.missing.any()]

    @cached_property
    def costs(self) -> dict[str, Costs]:
        """Of the tables that have work left."""
        return {it.table: estimate(it, EXPERIMENTS[it.table].pilot) for it in self.unfinished}

    @property
    def seconds(self) -> float:
        return float(sum((self.works[table].missing * it.seconds).sum() for table, it in self.costs.items()))

    def _largest(self, field: str) -> float:
        values = (getattr(it, field)[self.works[table].missing > 0].max() for table, it in self.costs.items())
        return float(max(values, default=0))

    @property
    def demand(self) -> Demand:
        has_bytecode = any(request.has_bytecode for request in self.unfinished)
        timed = any(request.timeout for request in self.unfinished)  # each worker then has a second process
        return Demand(self._largest("memory") + WORKER_BYTES * timed, self._largest("seconds"), has_bytecode)

    def task_seconds(self, cores: int) -> float:
        return min(max(self.seconds / (TASKS_PER_CORE * cores), TASK_SECONDS[0]), TASK_SECONDS[1])

    def tasks(self, cores: int) -> Iterator[Task]:
        """Made only as they are asked for, with the longest runs first."""
        seconds = self.task_seconds(cores)
        streams: list[Iterator[Task]] = [
            self.works[table].tasks(it, seconds) for table, it in self.costs.items()
        ]
        return heapq.merge(*streams, key=lambda task: -task.seconds / task.size)

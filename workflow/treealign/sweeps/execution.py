"""Feed a plan's tasks to dask and save their results as they come."""

import itertools
import time
import uuid
from collections import defaultdict, deque
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import CancelledError
from typing import Any

from distributed import Client, Future, KilledWorker, as_completed

from ..clusters.site import Site
from ..clusters.worker import VersionError, perform, version
from ..errors import InputError, WorkError
from ..experiments.tasks import Result, Task, describe_error
from ..store.group import Group
from .plan import Plan
from .progress import Progress

WINDOW = 1000  # tasks that the scheduler knows of at a time, at least
SUBMIT_AT_ONCE = 50
POLL_SECONDS = 0.05
SAVE_SECONDS = (0.1, 5.0)
SAVE_SHARE = 0.03  # of the time, within those limits


class Execution:
    """What fails is tried once more at the end, a run at a time and one to a worker: a task that kills its
    worker takes others with it, and only then is the blame certain."""

    def __init__(
        self, plan: Plan, groups: Mapping[str, Group], site: Site, client: Client, progress: Progress
    ) -> None:
        self.plan, self.groups, self.site, self.client, self.progress = plan, groups, site, client, progress
        self.waiting, self.retries = plan.tasks(site.size), deque[Task]()
        self.flying: dict[Future, Task] = {}
        self.landed = as_completed(loop=client.loop, with_results=True, raise_errors=False)
        self.unsaved: dict[str, list[Any]] = defaultdict(list)
        self.retrying, self.order, self.next_save = False, itertools.count(), 0.0

    def run(self, tick: Callable[[], None]) -> None:
        """`tick` is called often, and may raise to stop. Whatever has finished by then is saved."""
        try:
            while self._submit():
                self._collect()
                if time.monotonic() >= self.next_save:
                    self._save()
                self.site.tend(self.progress.work_left, len(self.flying))
                tick()
                time.sleep(POLL_SECONDS)
        finally:
            try:
                self._collect(stopping=True)
                self._save()
            finally:
                if self.client.status == "running":
                    for future in self.flying:
                        future.release()

    def _submit(self) -> bool:
        """False once nothing is left."""
        room = (max(self.site.slots, 1) if self.retrying else max(WINDOW, 4 * self.site.slots)) - len(
            self.flying
        )
        if self.retrying:
            tasks = [self.retries.popleft() for _ in range(min(room, len(self.retries)))]
        else:
            tasks = list(
                itertools.islice(self.waiting, max(min(room, max(SUBMIT_AT_ONCE, self.site.slots)), 0))
            )
        for task in tasks:
            self.site.check_scheduler()
            label = " ".join(f"{name}={value}" for name, value in task.describe().items())
            key = (task.name, label, uuid.uuid4().hex[:12])
            future = self.client.submit(
                perform, task, self.site.threads, version(), key=key, priority=-next(self.order)
            )
            self.flying[future] = task
            self.landed.add(future)
        self.retrying |= not self.flying
        return bool(self.flying or self.retries)

    def _collect(self, stopping: bool = False) -> None:
        fatal: Exception | None = None
        for future, outcome in self.landed.next_batch(block=False):
            task = self.flying.pop(future)
            if isinstance(outcome, Result):
                self.unsaved[task.table].append((task, outcome))
                self.progress.finish(task, task.size - len(outcome.errors), outcome.seconds)
                for position, error in outcome.errors.items():
                    self._fail(task.pieces([position]), error)
            elif isinstance(outcome, CancelledError):
                fatal = WorkError("the scheduler was lost, or the tasks were cancelled there")
            elif isinstance(error := outcome[1], VersionError):
                fatal = InputError(f"{error}, and this is {version()}; install the same version on both")
            elif isinstance(error, KilledWorker):
                self._fail(
                    task.pieces(), "KilledWorker: every worker that ran it died, perhaps out of memory"
                )
            else:
                self._fail(task.pieces(), describe_error(error))
        if fatal and not stopping:
            raise fatal

    def _fail(self, pieces: Sequence[Task], error: str) -> None:
        for task in pieces:
            if self.retrying:
                self.progress.fail(task, error)
            else:
                self.retries.append(task)

    def _save(self) -> None:
        started = time.monotonic()
        for table in list(self.unsaved):
            self.plan.works[table].save(self.groups[table], self.unsaved[table])
            del self.unsaved[table]
        pause = (time.monotonic() - started) / SAVE_SHARE
        self.next_save = time.monotonic() + min(max(pause, SAVE_SECONDS[0]), SAVE_SECONDS[1])

"""Feed a plan's tasks to dask and save their results as they come."""

import itertools
import time
import uuid
from collections import Counter, defaultdict, deque
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import CancelledError
from dataclasses import replace
from typing import Any

from distributed import Client, Future, KilledWorker, as_completed

from .. import interrupts, units
from ..clusters.site import SchedulerLostError, Site, other_code, other_python
from ..clusters.worker import OtherCodeError, OtherPythonError
from ..errors import WorkError, blaming
from ..experiments.tasks import Result, Task, describe_error, label_of
from ..store.group import Group
from ..store.layout import Layout
from .overdue import Overdue
from .plan import Plan
from .progress import Progress
from .shipping import Shipper

WINDOW = 1000  # tasks that the scheduler knows of at a time, at least
SUBMIT_AT_ONCE = 50
POLL_SECONDS = 0.05
SAVE_SECONDS = (0.1, 5.0)
SAVE_SHARE = 0.03  # of the time, within those limits
CONNECTION_LOST = "scheduler-connection-lost"  # the reason that dask gives for cancelling a future
MOST_CUTS = 2  # of one long task by retirement; once may be a late start


class Execution:
    """What fails is tried once more at the end, a run at a time and one to a worker: a task that kills its
    worker takes others with it, and only then is the blame certain."""

    def __init__(
        self,
        plan: Plan,
        groups: Mapping[str, Group],
        site: Site,
        progress: Progress,
        reconnected: Callable[[Client], None],
        grow: Callable[[str, Layout], Group],
    ) -> None:
        self.plan, self.groups, self.site, self.progress = plan, dict(groups), site, progress
        self.waiting, self.retries = plan.tasks(site.size), deque[Task]()
        self.unsent = deque[Task]()  # those that were lost with a scheduler
        self.unsaved: dict[str, list[Any]] = defaultdict(list)
        self.retrying, self.order, self.next_save = False, itertools.count(), 0.0
        self.reconnected, self.grow, self.overdue = reconnected, grow, Overdue(site)
        self._take_client()

    def _take_client(self) -> None:
        self.client, self.shipper = self.site.client, Shipper(self.site.client)
        self.flying: dict[Future, Task] = {}
        self.landed = as_completed(loop=self.client.loop, with_results=True, raise_errors=False)

    def run(self, tick: Callable[[], None]) -> None:
        """`tick` is called often. Whatever has finished is saved, even if something raises."""
        while True:
            try:
                return self._run_while_connected(tick)
            except SchedulerLostError:
                self.unsent.extendleft(reversed(self.flying.values()))
            self.site.reconnect()
            self._take_client()
            self.reconnected(self.client)

    def _run_while_connected(self, tick: Callable[[], None]) -> None:
        try:
            while self._step():
                self.site.tend(self.progress.work_left, len(self.flying))
                self._check_cuts()
                self.progress.name_overdue(self.overdue.look(self.flying))
                tick()
                time.sleep(POLL_SECONDS)
        finally:
            with interrupts.deferred():
                try:
                    self.progress.name_overdue({})
                    self._collect(stopping=True)
                    self._save()
                finally:
                    if self.client.status == "running":
                        for future in (*self.flying, *self.shipper.sent.values()):
                            future.release()

    @interrupts.deferred()
    def _step(self) -> bool:
        """False once nothing is left."""
        if not self._submit():
            return False
        self._collect()
        if time.monotonic() >= self.next_save:
            self._save()
        return True

    def _submit(self) -> bool:
        most = max(self.site.slots, 1) if self.retrying else max(WINDOW, 4 * self.site.slots)
        room = max(min(most - len(self.flying), max(SUBMIT_AT_ONCE, self.site.slots)), 0)
        for _ in range(room):
            self.site.check_scheduler()
            if (task := self._next_task()) is None:
                break
            key = (task.name, label_of(task), uuid.uuid4().hex[:12])
            future = self.shipper.submit(task, self.site.threads, key=key, priority=-next(self.order))
            self.flying[future] = task
            self.landed.add(future)
        self.retrying |= not self.flying
        return bool(self.flying or self.retries)

    def _next_task(self) -> Task | None:
        if self.unsent:
            return self.unsent.popleft()
        if self.retrying:
            return self.retries.popleft() if self.retries else None
        return next(self.waiting, None)

    def _collect(self, stopping: bool = False) -> None:
        fatal: Exception | None = None
        for future, outcome in self.landed.next_batch(block=False):
            task = self.flying.pop(future)
            if isinstance(outcome, Result):
                self.unsaved[task.table].append((task, outcome))
                lost = sum(piece.size for position in outcome.errors for piece in task.pieces([position]))
                self.progress.finish(task, task.size - lost, outcome.seconds)
                if not outcome.errors:
                    self.overdue.finished(task, outcome.seconds)
                for position, error in outcome.errors.items():
                    self._fail(task.pieces([position]), error, outcome.timed_out)
            elif isinstance(outcome, CancelledError):
                self.unsent.append(task)
                gone = self.client.status != "running" or getattr(outcome, "reason", "") == CONNECTION_LOST
                fatal = (
                    SchedulerLostError() if gone else WorkError("the tasks were cancelled on the scheduler")
                )
            elif isinstance(error := outcome[1], OtherCodeError):
                fatal = other_code(*error.args)
            elif isinstance(error, OtherPythonError):
                fatal = other_python(*error.args)
            elif isinstance(error, KilledWorker):
                self._fail(
                    task.pieces(),
                    "KilledWorker: every worker that ran it died, perhaps out of memory or time",
                )
            else:
                self.site.look_soon()  # the worker may have other code
                self._fail(task.pieces(), describe_error(error))
        if fatal and not stopping:
            raise fatal

    def _check_cuts(self) -> None:
        """A run that outlasts its workers would be begun again for ever."""
        cuts = Counter(it.key for it in self.site.cut_runs)
        if hopeless := {it.key: it.lifetime for it in self.site.cut_runs if cuts[it.key] >= MOST_CUTS}:
            for future, task in self.flying.items():
                if future.key in hopeless and not future.done():
                    raise WorkError(
                        f"[{task.table}] {label_of(task)} has outlasted {MOST_CUTS} workers, which retire "
                        f"after {units.duration(hopeless[future.key])}; {self.site.longer_life}"
                    )

    def _fail(self, pieces: Sequence[Task], error: str, for_good: bool = False) -> None:
        for task in pieces:
            if self.retrying or for_good:
                self.progress.fail(task, error)
            else:
                self.retries.append(task)

    def _save(self) -> None:
        started = time.monotonic()
        for table in list(self.unsaved):
            self._make_room(table)
            self.plan.works[table].save(self.groups[table], self.unsaved[table])
            del self.unsaved[table]
        pause = (time.monotonic() - started) / SAVE_SHARE
        self.next_save = time.monotonic() + min(max(pause, SAVE_SECONDS[0]), SAVE_SECONDS[1])

    def _make_room(self, table: str) -> None:
        """Add the variables that observables have returned in dicts, if the group lacks them."""
        layout = self.groups[table].layout
        found = {tuple(result.added.items()) for _, result in self.unsaved[table] if result.added}
        for added in sorted(found, key=str):
            with blaming("observables:"):
                layout |= replace(layout, variables=dict(added))  # this raises if a name is another's
        if layout.variables.keys() != self.groups[table].layout.variables.keys():
            self.groups[table] = self.grow(table, layout)

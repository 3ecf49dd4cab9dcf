"""What the driver needs of a cluster, and the case where one already exists."""

import importlib.metadata
import logging
import time
from collections.abc import Iterator
from typing import Any, NamedTuple

from distributed import Client

from .. import units
from ..errors import InputError, WorkError
from .worker import USABLE, WORKER_BYTES, room_in, version

log = logging.getLogger("treealign")

LOOK_SECONDS = 1.0
NOTICE_SECONDS = 60.0
CONNECT_SECONDS = 20


class Demand(NamedTuple):
    """The most that any one run or sample of a plan needs."""

    memory: float  # bytes
    seconds: float  # on one reference core


class Site:
    client: Client
    size = 1  # the cores that it is expected to have
    slots = 0  # the tasks that its workers can run at once, at the last look
    threads = 1  # for each task

    def __init__(self) -> None:
        self.workers: dict[str, dict[str, Any]] = {}
        self._next_look = self._next_notice = 0.0

    def admit(self, demand: Demand) -> None:
        """Refuse work that the workers cannot do."""

    def describe(self) -> Iterator[str]:
        yield from ()

    def start(self) -> Client:
        return self.client

    def close(self) -> None:
        """May be called twice."""

    def tend(self, seconds: float, tasks: int) -> None:
        """Called often, with the work that is left and the tasks in the scheduler's hands."""
        self.check_scheduler()
        if (now := time.monotonic()) < self._next_look:
            return
        self._look()
        self._next_look = now + LOOK_SECONDS + len(self.workers) / 100
        if self.workers or not self._next_notice:
            self._next_notice = now + NOTICE_SECONDS / 4
        elif now > self._next_notice:
            log.info("Waiting for workers to join %s.", self.client.scheduler.address)
            self._next_notice = now + NOTICE_SECONDS
        self.adjust(seconds, tasks)

    def adjust(self, seconds: float, tasks: int) -> None:
        """After each look at the workers."""

    def check_scheduler(self) -> None:
        if self.client.status != "running":
            raise WorkError("the scheduler was lost")

    def _look(self) -> None:
        """List the workers, and refuse new ones that have another treealign, or none."""
        try:
            known, self.workers = self.workers, self.client.sync(self._list_workers, callback_timeout=30)
        except Exception:  # busy or gone; check_scheduler tells which
            return
        self.slots = sum(worker["nthreads"] for worker in self.workers.values())
        if new := list(self.workers.keys() - known.keys()):
            try:
                found = self.client.run(
                    importlib.metadata.version,
                    "treealign",
                    workers=new,
                    on_error="return",
                    callback_timeout=5,
                )
            except Exception:  # the worker has left again, or is slow; each task checks the version too
                return
            for address, theirs in found.items():
                if isinstance(theirs, ModuleNotFoundError) or (
                    isinstance(theirs, str) and theirs != version()
                ):
                    has = f"treealign {theirs}" if isinstance(theirs, str) else "no treealign"
                    raise InputError(
                        f"the worker {address} has {has}, and this is {version()}; install "
                        "the same version on both"
                    )

    async def _list_workers(self) -> dict[str, dict[str, Any]]:
        return (await self.client.scheduler.identity(n_workers=-1))["workers"]


def check_fit(demand: Demand, limit: float | None, cure: str) -> None:
    if limit and demand.memory > room_in(limit):
        needed = (demand.memory + WORKER_BYTES) / USABLE
        raise InputError(
            f"the largest task needs about {units.size(needed)} of memory, and a worker can have "
            f"{units.size(limit)}; lower n, lam or depth, or {cure}"
        )


class ExistingSite(Site):
    """Somebody else's cluster: by its address, or through their client."""

    def __init__(self, given: Client | str) -> None:
        super().__init__()
        self.address = given if isinstance(given, str) else None
        if not isinstance(given, str):
            self.client = given

    def admit(self, demand: Demand) -> None:
        if self.address and not hasattr(self, "client"):
            try:
                self.client = Client(self.address, timeout=CONNECT_SECONDS, set_as_default=False)
            except (OSError, ValueError, TypeError, RuntimeError) as error:
                raise InputError(
                    f"cannot reach a scheduler at {self.address} ({error}); check the address"
                ) from None
        self._look()
        self.size = max(self.slots, 1)
        if limits := [worker["memory_limit"] or float("inf") for worker in self.workers.values()]:
            check_fit(demand, max(limits), "use larger workers")

    def close(self) -> None:
        if self.address and hasattr(self, "client"):
            close_quietly(self.client)


def close_quietly(closable: Any) -> None:
    try:
        closable.close(timeout=30)
    except Exception as error:  # the results are saved by now
        log.debug("While closing: %r", error)

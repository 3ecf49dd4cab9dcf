"""Workers as jobs of a batch system, through dask-jobqueue.

dask-jobqueue writes, submits and cancels the jobs. How many there are is decided here, from the
sweep's own estimate of the work left: its adaptive mode sees only the tasks already submitted,
does not replace a job of several workers, and logs a rejected submission instead of raising it.
"""

import contextlib
import itertools
import logging
import math
import re
import shlex
import shutil
import subprocess
import tempfile
import time
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from distributed import Client, Security

from .. import units
from ..errors import InputError, WorkError
from .cluster_file import CLASSES, ClusterFile
from .local import CONFIG, DASHBOARD, any_dashboard_port
from .site import Demand, Site, check_fit, close_quietly, log
from .worker import USABLE, WORKER_BYTES

WORTH_A_JOB = 60  # seconds of work for each core
MOST_FALSE_STARTS = 3  # in a row, with no worker connected
SUBMIT_AT_ONCE = 10
QUEUE_LOOK_SECONDS = 10


@dataclass
class _Job:
    name: str
    handle: Any
    submitted: float
    started: float | None = None
    connected: bool = False


def _fresh_keys(folder: Path) -> Security:
    """A self-signed key for this run, in a folder that only its owner can read."""
    keys, certificate, key = Security.temporary(), folder / "certificate.pem", folder / "key.pem"
    certificate.write_text(keys.tls_ca_file)
    key.write_text(keys.tls_worker_key)
    files = {
        f"tls_{role}_{part}": str(path)
        for role in ("client", "scheduler", "worker")
        for part, path in (("cert", certificate), ("key", key))
    }
    return Security(require_encryption=True, tls_ca_file=str(certificate), **files)


class BatchSite(Site):
    def __init__(self, file: ClusterFile, store: Path) -> None:
        super().__init__()
        try:
            import cryptography  # noqa: F401
            import dask_jobqueue
        except ImportError:
            raise InputError(
                '--cluster needs dask-jobqueue and cryptography; run pip install ".[hpc]"'
            ) from None
        self.file, self.cluster_class = file, getattr(dask_jobqueue, f"{CLASSES[file.kind]}Cluster")
        self.size, self.processes = file.cores * file.max_jobs, file.cores
        self.logs = store.absolute().with_name(f"{store.absolute().stem}-logs")
        if not re.fullmatch(r"[\w.@+/,=-]+", str(self.logs)):
            raise InputError(
                f"job scripts cannot safely name {self.logs}; choose an --out with no "
                "spaces or shell characters"
            )
        self.jobs: list[_Job] = []
        self._numbers, self._false_starts = itertools.count(), 0
        self._next_queue_look = self._next_submission = 0.0
        self._stack = contextlib.ExitStack()
        self._script()

    def admit(self, demand: Demand) -> None:
        file = self.file
        if not hasattr(self, "client"):
            self.processes = max(
                min(file.cores, int(file.memory * USABLE // (demand.memory + WORKER_BYTES))), 1
            )
            self.threads = file.cores // self.processes
        check_fit(demand, file.memory / self.processes, "raise `memory` in the cluster file")
        if (longest := demand.seconds / self.threads) > file.lifetime / 2:
            raise InputError(
                f"one run takes about {units.duration(longest)}, too long for the walltime; raise it"
            )

    def describe(self) -> Iterator[str]:
        yield f"up to {self.file.max_jobs} jobs, each with this script:"
        yield self._script()

    def _options(self) -> dict[str, Any]:
        retire = [
            "--lifetime",
            f"{self.file.lifetime:.0f}s",
            "--lifetime-stagger",
            f"{min(self.file.lifetime / 20, 60):.0f}s",
        ]
        options: dict[str, Any] = {
            "processes": self.processes,
            "interface": self.file.listen.get("interface"),
        } | self.file.job
        quiet = ["--no-dashboard", "--dashboard-address", "127.0.0.1:0", "--nthreads", "1"]
        options["worker_extra_args"] = [*retire, *quiet, *options.get("worker_extra_args", [])]
        options["job_script_prologue"] = [
            *(
                f"export DASK_{key.upper().replace('.', '__').replace('-', '_')}={value}"
                for key, value in CONFIG.items()
            ),
            *options["job_script_prologue"],
        ]
        return options

    def _script(self) -> str:
        address = f"{'tls' if self.file.tls else 'tcp'}://SCHEDULER:PORT"
        options = self._options()
        if self.file.tls:
            options["worker_extra_args"] += [
                f"--tls-{it} {self.logs}/{it.upper()}" for it in ("ca-file", "key", "cert")
            ]
        try:
            return self.cluster_class.job_cls(address, name="treealign-0", **options).job_script()
        except (TypeError, ValueError, OSError) as error:
            raise InputError(f"dask-jobqueue refuses the cluster file: {error}; correct `options`") from None

    def start(self) -> Client:
        self.logs.mkdir(exist_ok=True)
        self.private = Path(
            self._stack.enter_context(tempfile.TemporaryDirectory(prefix="run-", dir=self.logs))
        )
        try:
            with any_dashboard_port():
                self.cluster = self.cluster_class(
                    **{"log_directory": str(self.logs)} | self._options(),
                    security=_fresh_keys(self.private) if self.file.tls else None,
                    scheduler_options={"dashboard_address": DASHBOARD, **self.file.listen},
                    silence_logs=logging.CRITICAL,
                )
        except (ValueError, RuntimeError, OSError) as error:
            raise InputError(f"cannot start the scheduler: {error}; check `host` or `interface`") from None
        self._stack.callback(close_quietly, self.cluster)
        self._stack.callback(self._cancel_all)
        self.client = Client(self.cluster, set_as_default=False)
        self._stack.callback(close_quietly, self.client)
        return self.client

    def adjust(self, seconds: float, tasks: int) -> None:
        self._review()
        by_work = math.ceil(seconds / (self.file.cores * WORTH_A_JOB))
        wanted = min(max(by_work, 1), self.file.max_jobs)
        for _ in range(min(wanted - len(self.jobs), SUBMIT_AT_ONCE)):
            if time.monotonic() >= self._next_submission:
                self._submit()
        # Jobs still in the queue go first. A running one goes only once it has nothing to do.
        surplus = len(self.jobs) - wanted
        if surplus > 0:
            busy = {
                self._job_of(self.workers[it])
                for it, keys in self.client.processing().items()
                if keys and it in self.workers
            }
            idle = [
                job for job in self.jobs if not job.connected or (job.name not in busy and tasks < self.slots)
            ]
            for job in sorted(idle, key=lambda job: job.connected)[:surplus]:
                self._cancel(job)

    @staticmethod
    def _job_of(worker: dict[str, Any]) -> str:
        return "-".join(str(worker["name"]).split("-")[:2])

    def _submit(self) -> None:
        name, options = f"treealign-{next(self._numbers)}", dict(self.cluster.new_spec["options"])
        options["job_script_prologue"] = [
            f"touch {shlex.quote(str(self.private / name))}",
            *options["job_script_prologue"],
        ]
        handle = self.cluster.job_cls(self.cluster.scheduler_address, name=name, **options)
        if not shutil.which(command := shlex.split(handle.submit_command)[0]):
            raise WorkError(f"there is no `{command}` here; run this on a login node, or correct `kind`")
        try:
            self.cluster.sync(handle.start)
        except (RuntimeError, ValueError, OSError) as error:
            cause = " ".join(str(error).rpartition("stderr:")[2].split())
            if not self.jobs:
                raise WorkError(f"{command} rejected the job: {cause}; correct the cluster file") from None
            log.warning("%s rejected another job (%s); going on with %d.", command, cause, len(self.jobs))
            self._next_submission = time.monotonic() + 60
        else:
            self.jobs.append(_Job(name, handle, time.monotonic()))

    def _review(self) -> None:
        """Drop jobs whose workers have gone or never came, so that they are replaced."""
        now, present, queued = time.monotonic(), set(map(self._job_of, self.workers.values())), self._queued()
        for job in list(self.jobs):
            if job.started is None and (self.private / job.name).exists():
                job.started = now
            if job.name in present:
                job.connected, self._false_starts = True, 0
            elif job.connected:
                self._cancel(job)
            elif queued is not None and job.handle.job_id not in queued:
                self._false_start(job, "ended before any worker connected")
            elif job.started is not None and now - job.started > self.file.connect_timeout:
                self._false_start(job, "started, but no worker connected within `connect_timeout`", 1)
            elif job.started is None and now - job.submitted > self.file.queue_timeout:
                self._false_start(job, "did not start within `queue_timeout`", 1)

    def _false_start(self, job: _Job, what: str, allowed: int = MOST_FALSE_STARTS) -> None:
        self._false_starts += 1
        if self._false_starts >= allowed and not self.workers:
            logs = sorted(self.logs.glob(f"*[-.]{job.handle.job_id}.*"))
            lines = [
                line
                for path in logs
                for line in path.read_text(errors="replace").splitlines()
                if line.strip()
            ]
            said = f"Its log ends: {lines[-1]}" if lines else "It left no log"
            raise WorkError(
                f"job {job.handle.job_id} {what}. {said}. See {self.logs}, and check `python`, `prologue` "
                "and `interface` in the cluster file"
            )
        self._cancel(job)

    def _queued(self) -> set[str] | None:
        """The ids of the jobs that Slurm still has; None if that is not known just now."""
        if (
            self.file.kind != "slurm"
            or all(job.connected for job in self.jobs)
            or time.monotonic() < self._next_queue_look
        ):
            return None
        self._next_queue_look = time.monotonic() + QUEUE_LOOK_SECONDS
        try:
            command = ["squeue", "--noheader", "--me", "--format=%A"]
            return set(
                subprocess.run(command, capture_output=True, text=True, check=True, timeout=30).stdout.split()
            )
        except (OSError, subprocess.SubprocessError):
            return None

    def _cancel(self, job: _Job) -> None:
        self.jobs.remove(job)
        with contextlib.suppress(OSError):
            self.cluster.sync(job.handle.close)

    def _cancel_all(self) -> None:
        for job in list(self.jobs):
            self._cancel(job)

    def close(self) -> None:
        self._stack.close()

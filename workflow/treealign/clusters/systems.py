"""What differs between batch systems: how each names a job, tells of its end, and names its logs."""

import re
import shlex
import subprocess
from abc import ABC, abstractmethod
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

import psutil

ANSWER_SECONDS = 120  # longer than the systems' own time-outs, whose messages say more
TRANSIENT = re.compile(
    r"timed? ?out|temporar|try again|still trying|not responding|connection (refused|reset)"
    r"|(unable to|cannot|can't|failed to) (contact|connect|send|find address)",
    re.IGNORECASE,
)


class JobId(NamedTuple):
    text: str  # as the system's commands take it
    cluster: str | None = None  # of several that one Slurm serves

    @property
    def number(self) -> str:
        return self.text.partition(".")[0]


def call(command: Sequence[str], stdin: str = "") -> subprocess.CompletedProcess[str]:
    """In a session of its own, so that Ctrl-C cannot kill it between queueing a job and naming it."""
    try:
        return subprocess.run(
            command,
            input=stdin,
            capture_output=True,
            errors="replace",
            timeout=ANSWER_SECONDS,
            start_new_session=True,
        )
    except (OSError, subprocess.TimeoutExpired) as error:
        return subprocess.CompletedProcess(command, 1, "", str(error))


def complaint(done: subprocess.CompletedProcess[str]) -> str:
    return " ".join((done.stderr.strip() or done.stdout).split()) or f"exit status {done.returncode}"


class System(ABC):
    """`handle` is dask-jobqueue's job, which has the script and the commands."""

    cluster_class: str  # in dask-jobqueue
    announcements: tuple[str, ...]  # of a new job's `id`, the surest first
    log_names: tuple[str, ...]  # patterns for a job's number; the log of errors is last

    def prologue(self, lines: list[str]) -> list[str]:
        return lines

    def cure_for(self, rejection: str) -> str:
        return "correct the cluster file"

    def submit(self, handle: Any) -> subprocess.CompletedProcess[str]:
        if getattr(handle, "use_stdin", False):
            return call(shlex.split(handle.submit_command), handle.job_script())
        with handle.job_file() as script:
            return call([*shlex.split(handle.submit_command), script])

    def job_id(self, output: str) -> JobId | None:
        """Sites print banners around the announcement, and a few reword it around its one number."""
        for pattern in (*self.announcements, r"\A\D*(?P<id>\d+)\D*\Z"):
            if found := list(re.finditer(pattern, output, re.MULTILINE)):
                return JobId(found[-1]["id"], found[-1].groupdict().get("cluster"))
        return None

    def cancel_command(self, handle: Any, job: JobId) -> list[str]:
        return [*shlex.split(handle.cancel_command), job.text]

    @abstractmethod
    def ended(self, handle: Any, jobs: Sequence[JobId]) -> dict[JobId, str]:
        """Those that have ended or can never start, each with any reason given. None, if it cannot tell."""

    def last_log_line(self, folder: Path, job: JobId) -> str | None:
        paths = [path for name in self.log_names for path in sorted(folder.glob(name.format(job.number)))]
        lines = [line for path in paths for line in path.read_text(errors="replace").splitlines()]
        return next((line for line in reversed(lines) if line.strip()), None)


def _rows(output: str) -> dict[str, list[str]]:
    """A table's rows by their first word, less any ending such as `.server`."""
    return {words[0].partition(".")[0]: words[1:] for words in map(str.split, output.splitlines()) if words}


class Slurm(System):
    cluster_class = "SLURMCluster"
    announcements = (
        r"Submitted batch job (?P<id>\d+)(?: on cluster (?P<cluster>\S+))?",
        r"^(?P<id>\d+)(?:;(?P<cluster>\S+))?$",  # --parsable
    )
    log_names = ("*-{}.out", "*-{}.err")

    def cancel_command(self, handle: Any, job: JobId) -> list[str]:
        return [*shlex.split(handle.cancel_command), *self._on(job.cluster), job.text]

    def ended(self, handle: Any, jobs: Sequence[JobId]) -> dict[JobId, str]:
        ended = {}
        for cluster in {job.cluster for job in jobs}:
            done = call(["squeue", *self._on(cluster), "--noheader", "--me", "--format=%A %r"])
            reasons = {number: " ".join(words) for number, words in _rows(done.stdout).items()}
            for job in (it for it in jobs if it.cluster == cluster and not done.returncode):
                if job.number not in reasons or reasons[job.number].startswith("launch failed"):
                    ended[job] = reasons.get(job.number, "")
        return ended

    @staticmethod
    def _on(cluster: str | None) -> list[str]:
        return ["-M", cluster] if cluster else []


class Pbs(System):
    cluster_class = "PBSCluster"
    announcements = (r"^(?P<id>\d+\.[A-Za-z]\S*)$", r"^(?P<id>\d+)$")
    log_names = ("*.o{}", "{}.*OU", "*.e{}", "{}.*ER")  # Torque's and PBS Pro's

    def ended(self, handle: Any, jobs: Sequence[JobId]) -> dict[JobId, str]:
        done = call(["qstat", *(job.text for job in jobs)])
        complete = [number for number, row in _rows(done.stdout).items() if row[3:4] in (["C"], ["F"])]
        unknown = re.findall(r"Unknown Job Id(?: Error)? (\d+)", done.stderr)
        finished = re.findall(r"(\d+)\S* Job has finished", done.stderr)
        return {job: "" for job in jobs if job.number in (*complete, *unknown, *finished)}


class GridEngine(System):
    cluster_class = "SGECluster"
    announcements = (r"Your job (?P<id>\d+) \(", r"^(?P<id>\d+)$")  # the second with -terse
    log_names = ("*.o{}", "*.e{}")

    def cure_for(self, rejection: str) -> str:
        if "parallel environment" in rejection:
            return "set `parallel_environment` in the cluster file to one that `qconf -spl` lists"
        return super().cure_for(rejection)

    def ended(self, handle: Any, jobs: Sequence[JobId]) -> dict[JobId, str]:
        done = call(["qstat", "-u", psutil.Process().username()])
        rows, ended = _rows(done.stdout), {}
        for job in () if done.returncode else jobs:
            if job.number not in rows:
                ended[job] = ""
            elif "".join(rows[job.number][3:4]).startswith("E"):  # it stays in the queue, in error
                reason = re.search(r"^error reason.*?:\s+(.*)", call(["qstat", "-j", job.text]).stdout, re.M)
                ended[job] = reason[1] if reason else "it is in an error state"
        return ended


class Lsf(System):
    cluster_class = "LSFCluster"
    announcements = (r"Job <(?P<id>\d+)> is submitted",)
    log_names = ("*-{}.out", "*-{}.err")

    def ended(self, handle: Any, jobs: Sequence[JobId]) -> dict[JobId, str]:
        done = call(["bjobs", *(job.text for job in jobs)])
        over = [number for number, row in _rows(done.stdout).items() if row[1:2] in (["DONE"], ["EXIT"])]
        unknown = re.findall(r"Job <(\d+)> is not found", done.stdout + done.stderr)
        return {job: "" for job in jobs if job.number in (*over, *unknown)}


class HtCondor(System):
    cluster_class = "HTCondorCluster"
    announcements = (r"submitted to cluster (?P<id>\d+)", r"^(?P<id>\d+)\.0 - ")  # the second with -terse
    log_names = ("worker-{}.0.out", "worker-{}.0.err")
    NOT_A_FAULT = ("undefined", "0", "1", "15", "16")  # hold codes: none, by hand, at submission, spooling

    def prologue(self, lines: list[str]) -> list[str]:
        """dask-jobqueue joins them into one line, where `#` would hide the worker, and condor_submit would
        expand `$(...)`. So each is quoted, with a break after every `$`, and the shell reads them back."""
        quoted = (shlex.quote(line).replace("$", "$''") for line in lines)
        return [f"prologue() {{ printf '%s\\n' {' '.join(quoted)}; }}", 'eval "`prologue`"']

    def cancel_command(self, handle: Any, job: JobId) -> list[str]:
        return [*shlex.split(handle.cancel_command), f"{job.number}.0"]

    def ended(self, handle: Any, jobs: Sequence[JobId]) -> dict[JobId, str]:
        where = shlex.split(handle.cancel_command)[1:]  # such as -name, for a remote queue
        columns = ["-af", "ClusterId", "HoldReasonCode", "HoldReason"]
        done = call(["condor_q", *where, *(job.text for job in jobs), *columns])
        rows = _rows(done.stdout)
        return {
            job: " ".join(rows.get(job.number, [])[1:])
            for job in (() if done.returncode else jobs)
            if job.number not in rows or any(code not in self.NOT_A_FAULT for code in rows[job.number][:1])
        }


SYSTEMS = {"slurm": Slurm(), "pbs": Pbs(), "sge": GridEngine(), "lsf": Lsf(), "htcondor": HtCondor()}

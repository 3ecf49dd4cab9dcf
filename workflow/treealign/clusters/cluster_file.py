"""Read a cluster file. One format serves every batch system."""

import math
import re
import shlex
import sys
from dataclasses import dataclass
from typing import Any

from dask.utils import parse_bytes, parse_timedelta

from .. import checks
from ..errors import InputError, blaming
from ..shipped_files import locate
from .systems import SYSTEMS

REQUIRED = ("kind", "cores", "memory", "walltime", "max_jobs")
OPTIONAL = (
    *("queue", "account", "directives", "prologue", "python", "interface", "host", "tls"),
    *("connect_timeout", "queue_timeout", "parallel_environment", "options"),
)
WORD = r"[\w.@:+/,=][\w.@:+/,=-]*"  # safe in a directive, where quotes do not work alike everywhere


@dataclass(frozen=True)
class ClusterFile:
    kind: str
    cores: int
    memory: int
    walltime: int  # seconds
    max_jobs: int
    tls: bool
    listen: dict[str, str]  # the scheduler's host or interface
    connect_timeout: float
    queue_timeout: float
    job: dict[str, Any]  # for dask-jobqueue

    @property
    def lifetime(self) -> float:
        """When a worker retires, leaving time to start and to stop."""
        return self.walltime - min(max(self.walltime / 10, 20), 300)


def load_cluster(given: str) -> ClusterFile:
    table = checks.read_toml(locate(given, "clusters"))
    with blaming(f"{given}:"):
        checks.keys(table, (*REQUIRED, *OPTIONAL), REQUIRED)
        if (kind := _text(table, "kind")) not in SYSTEMS:
            raise InputError(f"kind: {kind!r} is unknown; choose from {', '.join(SYSTEMS)}")
        cores, memory = (
            checks.whole("cores", table["cores"]),
            _quantity(table, "memory", parse_bytes, "16 GB"),
        )
        walltime = _walltime(table["walltime"])
        if "host" in table and "interface" in table:
            raise InputError("host and interface both say where the scheduler listens; give one")
        if not isinstance(options := table.get("options", {}), dict):
            raise InputError("options: must be a table of dask-jobqueue's own options")
        job = _job_options(kind, table, walltime) | {"cores": cores, "memory": f"{int(memory)} B"} | options
        if kind == "sge":
            job["job_extra_directives"] = _grid_engine_directives(table, job, cores, memory)
        elif "parallel_environment" in table:
            raise InputError("parallel_environment: only SGE has one; remove it")
        return ClusterFile(
            kind,
            cores,
            int(memory),
            walltime,
            checks.whole("max_jobs", table["max_jobs"]),
            checks.flag("tls", table.get("tls", True)),
            {key: _text(table, key) for key in ("host", "interface") if key in table},
            _quantity(
                {"connect_timeout": "5 minutes"} | table, "connect_timeout", parse_timedelta, "5 minutes"
            ),
            _quantity({"queue_timeout": "7 days"} | table, "queue_timeout", parse_timedelta, "7 days"),
            job,
        )


def _job_options(kind: str, table: dict[str, Any], walltime: int) -> dict[str, Any]:
    job: dict[str, Any] = {
        "job_name": "treealign",
        "python": shlex.quote(str(table.get("python", sys.executable))),
        "job_script_prologue": _lines(table, "prologue"),
        "job_extra_directives": _lines(table, "directives"),
    }
    hours, minutes, seconds = walltime // 3600, walltime // 60 % 60, walltime % 60
    if kind == "htcondor":
        if extra := table.keys() & {"queue", "account"}:
            raise InputError(f"{min(extra)}: HTCondor has none; use `directives`")
        if not all("=" in line for line in job["job_extra_directives"]):
            raise InputError("directives: for HTCondor, write each as 'name = value'")
        named = dict(re.split(r"\s*=\s*", line, maxsplit=1) for line in job["job_extra_directives"])
        return job | {"job_extra_directives": {"allowed_execute_duration": walltime} | named, "disk": "1 GB"}
    job["walltime"] = f"{hours:02}:{minutes:02}" + ("" if kind == "lsf" else f":{seconds:02}")
    names = {"queue": "queue", "account": "project" if kind in ("sge", "lsf") else "account"}
    return job | {theirs: _text(table, ours) for ours, theirs in names.items() if ours in table}


def _grid_engine_directives(
    table: dict[str, Any], job: dict[str, Any], cores: int, memory: float
) -> list[str]:
    """dask-jobqueue asks SGE for no shell, cores or memory. Add each that the file does not ask for."""
    given = _lines(job, "job_extra_directives")
    asked = " ".join([*given, str(job.get("resource_spec", ""))])
    environment = _text({"parallel_environment": "smp"} | table, "parallel_environment")
    added = []
    if not re.search(r"(^|\s)-S\s", asked):
        added.append("-S /bin/bash")
    if not re.search(r"(^|\s)-pe\s", asked) and (cores > 1 or "parallel_environment" in table):
        added.append(f"-pe {environment} {cores}")
    if not re.search(r"(mem\w*|_rss|h_data|virtual_free|\b[mv]f(ree)?)=", asked):
        added.append(f"-l mem_free={math.ceil(memory / cores / 2**20)}M")  # SGE counts it for each core
    return [*added, *given]


def _text(table: dict[str, Any], key: str) -> str:
    if not isinstance(table[key], str) or not re.fullmatch(WORD, table[key]):
        raise InputError(
            f"{key}: must be one word with no spaces, quotes or shell characters, not {table[key]!r}"
        )
    return table[key]


def _lines(table: dict[str, Any], key: str) -> list[str]:
    lines = table.get(key, [])
    if not isinstance(lines, list) or not all(isinstance(line, str) and "\n" not in line for line in lines):
        raise InputError(f"{key}: must be a list of single lines")
    return lines


def _quantity(table: dict[str, Any], key: str, parse: Any, example: str) -> float:
    try:
        if re.search("[a-zA-Z]", table[key]) and (value := parse(table[key])) > 0:
            return value
    except (ValueError, KeyError, TypeError, IndexError):
        pass
    raise InputError(f'{key}: must be an amount with its unit, such as "{example}", not {table[key]!r}')


def _walltime(given: Any) -> int:
    parts = re.fullmatch(r"(?:(\d+)-)?(\d+):([0-5]\d):([0-5]\d)", str(given))
    seconds = (
        sum(int(it or 0) * unit for it, unit in zip(parts.groups(), (86_400, 3600, 60, 1), strict=True))
        if parts
        else 0
    )
    if seconds < 60:
        raise InputError(f'walltime: must be "HH:MM:SS" and at least a minute, not {given!r}')
    return seconds

"""Running the real commands, as real processes."""

import contextlib
import os
import signal
import socket
import subprocess
import sys
import time
from pathlib import Path

import psutil
import xarray as xr

import treealign as ta

ROOT = Path(__file__).parents[1]
BIN = Path(sys.executable).parent


def cli(*arguments, code=0, **options):
    done = subprocess.run(
        [BIN / "treealign", *map(str, arguments)], capture_output=True, text=True, timeout=600, **options
    )
    assert done.returncode == code, done.stderr
    assert "Traceback" not in done.stderr
    return done


class Background:
    """A process in a group of its own, with its output in a file."""

    def __init__(self, log, program, *arguments, **options):
        self.log = log
        with log.open("w") as sink:
            command = [BIN / program, *map(str, arguments)]
            self.process = psutil.Popen(command, stdout=sink, stderr=sink, start_new_session=True, **options)

    @property
    def output(self):
        return self.log.read_text()

    def finish(self, code, seconds=300):
        assert self.process.wait(seconds) == code, self.output
        assert "Traceback" not in self.output, self.output
        return self.output

    def family(self):
        return [
            it
            for it in psutil.process_iter(["status"])
            if _group(it) == self.process.pid and it.info["status"] != "zombie"
        ]

    def end(self):
        with contextlib.suppress(ProcessLookupError):
            os.killpg(self.process.pid, signal.SIGKILL)
        self.process.wait()


def _group(process):
    with contextlib.suppress(ProcessLookupError):
        return os.getpgid(process.pid)


def wait_for(condition, seconds=180):
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < deadline, "timed out"
        time.sleep(0.1)
    return found


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as server:
        return server.getsockname()[1]


def runs_done(store):
    try:
        results = ta.open_results(store)
    except ta.InputError:
        return 0
    return int((results["alignment"].depth_done > 0).sum()) if "alignment" in results else 0


def assert_same_results(first, second):
    """Everything but the run times, as plain xarray reads it."""
    groups = set(ta.open_results(first).children)
    assert groups == set(ta.open_results(second).children)
    for group in groups:
        xr.testing.assert_equal(
            *(xr.open_zarr(it, group=group).drop_vars("seconds", errors="ignore") for it in (first, second))
        )


def assert_kept(before, store):
    """A run that had been saved was not done again: it still has the time that it took then."""
    seconds = before["alignment"].seconds
    after = ta.open_results(store)["alignment"].seconds.reindex_like(seconds)
    xr.testing.assert_equal(after.where(seconds.notnull()), seconds)


def snapshot(folder):
    return {
        path: path.read_bytes() for path in Path(folder).rglob("*") if path.is_file() and path.name != ".lock"
    }

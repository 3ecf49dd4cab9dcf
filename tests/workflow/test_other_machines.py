"""Stand-ins for systems, mounts and settings that this machine does not have."""

import contextlib
import errno
import fcntl
import os
import re
import shutil
import stat
import subprocess
import sys

import numpy as np
import pytest
import zarr
from zarr.core import codec_pipeline

import treealign as ta
from support import ROOT, assert_same_results
from treealign import portable
from treealign.store import durable
from treealign.store.writing import Writer

OLD = ROOT / "tests/data/format-1.zarr"
WITHOUT_POSIX_CALLS = """
import os, signal
del signal.pthread_sigmask, os.sched_getaffinity
os.process_cpu_count = os.cpu_count  # as Python 3.13 has it where there is no affinity

def refuse_folders(path, flags, *rest, open=os.open, **named):
    if flags == os.O_RDONLY and ".zarr" in str(path) and os.path.isdir(path):
        raise PermissionError(13, "Permission denied")
    return open(path, flags, *rest, **named)

os.open = refuse_folders
"""


def failing(number):
    def fail(*_):
        raise OSError(number, os.strerror(number))

    return fail


@pytest.fixture
def store(tmp_path):
    return shutil.copytree(OLD, tmp_path / "s.zarr")


def test_without_flock_the_marker_is_named(store, monkeypatch):
    with Writer(store):  # leaves its file, which must not count as a marker
        pass
    monkeypatch.setattr(fcntl, "flock", failing(errno.ENOSYS))
    with Writer(store):
        left = (store / ".in-use").read_text()
        with pytest.raises(ta.InputError, match="in use by another sweep"), Writer(store):
            pass
    (store / ".in-use").write_text(left.replace(os.uname().nodename, "another-login-node"))
    with pytest.raises(ta.InputError, match=re.escape(f"if it has died, remove {store / '.in-use'}")):
        ta.merge([OLD], store)
    (store / ".in-use").unlink()
    ta.merge([OLD], store)


@pytest.mark.parametrize(
    ("number", "message"),
    [(errno.EINVAL, None), (errno.EIO, "check the disk"), (errno.EDQUOT, "free some space")],
)
def test_a_mount_that_cannot_flush_a_folder(number, message, store, monkeypatch):
    fsync = os.fsync
    monkeypatch.setattr(
        os, "fsync", lambda it: (failing(number) if stat.S_ISDIR(os.fstat(it).st_mode) else fsync)(it)
    )
    with pytest.raises(ta.WorkError, match=message) if message else contextlib.nullcontext():
        ta.merge([OLD], store)
    assert_same_results(OLD, store)


def test_a_rename_waits_for_a_reader_on_windows(tmp_path, monkeypatch):
    attempts = [os.replace, failing(errno.EACCES), failing(errno.EACCES)]
    monkeypatch.setattr(portable, "WINDOWS", True)
    monkeypatch.setattr(portable.Path, "replace", lambda *paths: attempts.pop()(*paths))
    durable.write_file(tmp_path / "chunk", b"new")
    assert (tmp_path / "chunk").read_bytes() == b"new"


def test_a_script_needs_no_main_guard_nor_the_calls_that_windows_lacks(short_sweep, tmp_path):
    (tmp_path / "sitecustomize.py").write_text(WITHOUT_POSIX_CALLS)
    (tmp_path / "script.py").write_text(
        f"import treealign as ta\nresults = ta.run_sweep({str(short_sweep[0])!r}, 's.zarr', threads=1)\n"
        "print(results['alignment'].overlap.count().item())"
    )
    env = os.environ | {"PYTHONPATH": f"{tmp_path}{os.pathsep}{os.environ['PYTHONPATH']}"}
    command = [sys.executable, "script.py"]
    assert subprocess.check_output(command, cwd=tmp_path, env=env, text=True, timeout=200) == f"{24 * 12}\n"
    assert_same_results(short_sweep[1], tmp_path / "s.zarr")


class Bypassing(codec_pipeline.BatchedCodecPipeline):
    """For a zarr that has no fused pipeline yet."""

    async def write(self, *_):
        pass


def test_chunks_are_flushed_whatever_pipeline_zarr_is_set_to(store, monkeypatch):
    pipeline, flushed = getattr(codec_pipeline, "FusedCodecPipeline", Bypassing), []
    zarr.registry.register_pipeline(pipeline)
    monkeypatch.setattr(portable, "flush_folder", flushed.append)
    chosen = {"codec_pipeline.path": f"{pipeline.__module__}.{pipeline.__qualname__}"}
    with zarr.config.set(chosen), Writer(store) as writer:
        writer.group("matching").update(np.zeros((1, 4), int), {"overlap": np.array([0.25])})
    assert flushed == [store / "matching/overlap"]


@pytest.mark.parametrize("change", [2e-6, -0.06])
def test_matching_runs_from_another_cpu_merge(change, store, tmp_path, caplog):
    """A reciprocal of 14 bits moves the probabilities by millionths, and often the matching itself."""
    old = ta.open_results(OLD)["matching"]
    with Writer(store) as writer:
        moved = {name: old[name].values.ravel() + change for name in ("overlap", "predicted_overlap")}
        writer.group("matching").update(np.zeros((1, 4), int), moved)
    ta.merge([OLD, store], tmp_path / "both.zarr")
    assert_same_results(OLD, tmp_path / "both.zarr")
    assert "1 run(s) differ" in caplog.text

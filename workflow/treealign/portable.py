"""The system calls that some systems and mounts lack, each with its fallback."""

import contextlib
import errno
import os
import signal
import sys
import time
from collections.abc import Iterator
from multiprocessing import resource_tracker
from pathlib import Path

UNSUPPORTED = {errno.ENOSYS, errno.ENOTSUP, errno.EOPNOTSUPP, errno.EINVAL}  # as opposed to failed
WINDOWS = sys.platform == "win32"
READER_PAUSES = (0.01, 0.05, 0.25, 1, 2)  # seconds; a reader holds a file for milliseconds


def flush_file(descriptor: int) -> None:
    with _unless(UNSUPPORTED):
        os.fsync(descriptor)


def flush_folder(folder: Path) -> None:
    """Windows cannot open a folder, and some mounts refuse to flush one."""
    with _unless(UNSUPPORTED | {errno.EACCES, errno.EPERM, errno.EBADF}):
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)


def replace(source: Path, target: Path) -> None:
    """Windows refuses for as long as a reader has either open."""
    for pause in READER_PAUSES if WINDOWS else ():
        with contextlib.suppress(PermissionError):
            source.replace(target)
            return
        time.sleep(pause)
    source.replace(target)


def allowed_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@contextlib.contextmanager
def deaf_to_ctrl_c() -> Iterator[None]:
    """Threads and processes started here never hear Ctrl-C, where the system can block a signal."""
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    _start_resource_tracker()  # starting it later would lift the block
    previous = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, previous)


def _start_resource_tracker() -> None:
    """It frees the workers' semaphores after a sudden exit, which is no cause for its warning."""
    sys.warnoptions.append("ignore:resource_tracker")
    try:
        resource_tracker.ensure_running()
    finally:
        sys.warnoptions.pop()


@contextlib.contextmanager
def _unless(harmless: set[int]) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        if error.errno not in harmless:
            raise

"""Where compiled kernels are kept on disk, and how a damaged file there is survived."""

import contextlib
import functools
import hashlib
import os
import pickle
import sys
import tempfile
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import filelock
import numba
from llvmlite import binding
from numba import config
from numba.core.caching import CompileResultCacheImpl, FunctionCache
from numba.core.serialize import dumps

LOCK_SECONDS = 300  # several times the longest compile


@functools.cache
def cache_folder() -> Path | None:
    """A writable folder for this exact source, or None.

    numba notices a change only in the file of the cached function itself, not in what it calls,
    so the folder is named after the whole package.
    """
    digest = hashlib.sha256(numba.__version__.encode())
    for path in sorted(Path(__file__).parents[1].rglob("*.py")):
        digest.update(path.read_bytes())
    user_cache = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    for parent in filter(None, (os.environ.get("NUMBA_CACHE_DIR"), user_cache)):
        folder = Path(parent, "treealign", digest.hexdigest()[:16])
        with contextlib.suppress(OSError):
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
            return folder
    return None


class _Checksummed(CompileResultCacheImpl):
    """numba does not flush its files, and would run machine code that a power cut has left holes in."""

    def reduce(self, compiled: Any) -> tuple[int, bytes]:
        payload = dumps(super().reduce(compiled))
        return zlib.crc32(payload), payload

    def rebuild(self, context: Any, stored: tuple[int, bytes]) -> Any:
        checksum, payload = stored
        if zlib.crc32(payload) != checksum:
            raise ValueError("the cached kernel is damaged")
        return super().rebuild(context, pickle.loads(payload))


class _ForgivingCache(FunctionCache):
    """What cannot be loaded is compiled again, and what cannot be saved is not kept."""

    _impl_class = _Checksummed

    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            return super().load_overload(signature, context)
        except Exception:  # unpickling a damaged file can raise anything
            try:
                self.flush()
            except OSError:
                self.disable()
            return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        with contextlib.suppress(OSError):
            super().save_overload(signature, compiled)


@contextlib.contextmanager
def caching(dispatcher: Any) -> Iterator[None]:
    """Give a dispatcher the cache, if there is one. One process at a time is inside, for each kernel."""
    with contextlib.ExitStack() as stack:
        if folder := cache_folder():
            # Without working locks the worst outcome is that two processes compile the same thing.
            # A marker file in their place would outlive a killed job, and hold up every later one.
            path = folder / f"{dispatcher.__name__}.lock"
            with contextlib.suppress(OSError, NotImplementedError):
                stack.enter_context(filelock.FileLock(path, timeout=LOCK_SECONDS, fallback_to_soft=False))
            previous, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)
            try:
                dispatcher._cache = _ForgivingCache(dispatcher.py_func)
            finally:
                numba.config.CACHE_DIR = previous
        yield


def stamp(step: str) -> Path | None:
    """The file that says that a step is in the cache for this CPU and Python. None if there is no cache."""
    target = binding.get_host_cpu_name(), config.CPU_NAME, config.CPU_FEATURES, sys.version_info[:2], __file__
    folder = cache_folder()
    return folder / f"{step}-{hashlib.sha256(repr(target).encode()).hexdigest()[:8]}.done" if folder else None

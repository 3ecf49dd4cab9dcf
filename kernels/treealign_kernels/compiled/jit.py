"""Compilation options and the on-disk cache, in one place."""

import contextlib
import functools
import hashlib
import logging
import os
import tempfile
import threading
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import filelock
import numba
from numba.core import event
from numba.extending import register_jitable

Function = TypeVar("Function", bound=Callable[..., Any])

log = logging.getLogger("treealign.compile")
OPTIONS = {"nogil": True, "error_model": "numpy"}
LOCK_SECONDS = 300


def kernel(function: Function) -> Function:
    """Compile a function that only other kernels call."""
    return numba.njit(no_cpython_wrapper=True, no_cfunc_wrapper=True, **OPTIONS)(function)


def hot(function: Function) -> Function:
    """A kernel that allocates nothing, so that it can do without reference counts on its arrays."""
    return numba.njit(_nrt=False, no_cpython_wrapper=True, no_cfunc_wrapper=True, **OPTIONS)(function)


def inlined(function: Function) -> Function:
    """A kernel that is pasted into its callers."""
    return numba.njit(inline="always", **OPTIONS)(function)


def traceable(function: Function) -> Function:
    """Leave a function as Python, and let kernels call it too."""
    return register_jitable(_nrt=False, forceinline=True, **OPTIONS)(function)


def entry(function: Function) -> Function:
    """A kernel that Python calls. It is cached on disk, and one process at a time compiles it."""
    dispatcher = numba.njit(no_cfunc_wrapper=True, **OPTIONS)(function)
    ready = False

    @functools.wraps(function)
    def call(*arguments: Any) -> Any:
        nonlocal ready
        if not ready:
            _load_or_compile(dispatcher, tuple(map(numba.typeof, arguments)))
            ready = True
        return dispatcher(*arguments)

    call.dispatcher = dispatcher  # type: ignore[attr-defined]
    return cast(Function, call)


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


def is_cached(function: Any) -> bool:
    """Whether an entry has been compiled before, for some CPU."""
    folder = cache_folder()
    return bool(folder and any(folder.glob(f"*/*.{function.__name__}-*.nbi")))


class _Announcer(event.Listener):
    """Says once why the first run is slow."""

    spoken = False

    def on_start(self, _: Any) -> None:
        if self.spoken:
            return
        self.spoken = True
        if cache_folder():
            log.info("Compiling the kernels for this CPU. This happens once, and takes under a minute.")
        else:
            log.warning("Compiling the kernels. Set NUMBA_CACHE_DIR to a writable folder to keep them.")

    def on_end(self, _: Any) -> None:
        pass


_announcer = _Announcer()
_compiling = threading.Lock()


def _load_or_compile(dispatcher: Any, signature: tuple[Any, ...]) -> None:
    with _compiling, contextlib.ExitStack() as stack:
        if dispatcher.signatures:
            return
        if folder := cache_folder():
            # Without working locks the worst outcome is that two processes compile the same thing.
            with contextlib.suppress(OSError, NotImplementedError):
                stack.enter_context(
                    filelock.FileLock(folder / f"{dispatcher.__name__}.lock", timeout=LOCK_SECONDS)
                )
            previous, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)
            try:
                dispatcher.enable_caching()
            finally:
                numba.config.CACHE_DIR = previous
        stack.enter_context(event.install_listener("numba:compile", _announcer))
        try:
            dispatcher.compile(signature)
        except OSError:  # compiled, but the cache's disk is full
            if not dispatcher.signatures:
                raise

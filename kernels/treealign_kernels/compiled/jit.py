"""Compilation options, in one place."""

import functools
import logging
import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Any, TypeVar, cast

import numba
from numba.core import event
from numba.extending import register_jitable

from .cache import cache_folder, caching
from .forward import forward

Function = TypeVar("Function", bound=Callable[..., Any])

log = logging.getLogger("treealign.compile")
OPTIONS = {"nogil": True, "error_model": "numpy"}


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


def hot_entry(function: Function) -> Function:
    """An entry that allocates nothing, has no negative index, and always gets the types of its first call.

    So it needs no reference counts, and a call skips numba's typing, which takes 0.3 ms for named tuples.
    """
    dispatcher = numba.njit(_nrt=False, no_cfunc_wrapper=True, **OPTIONS)(function)
    compiled = None

    @functools.wraps(function)
    def call(*arguments: Any) -> Any:
        nonlocal compiled
        if compiled is None:
            _beyond_signals(
                _load_or_compile, dispatcher, tuple(forward(numba.typeof(it)) for it in arguments)
            )
            compiled = dispatcher.overloads[dispatcher.signatures[0]].entry_point
        return compiled(*arguments)

    call.dispatcher = dispatcher  # type: ignore[attr-defined]
    return cast(Function, call)


def entry(function: Function) -> Function:
    """A kernel that Python calls. It is cached on disk, and one process at a time compiles it."""
    dispatcher = numba.njit(no_cfunc_wrapper=True, **OPTIONS)(function)
    ready = False

    @functools.wraps(function)
    def call(*arguments: Any) -> Any:
        nonlocal ready
        if not ready:
            _beyond_signals(_load_or_compile, dispatcher, tuple(map(numba.typeof, arguments)))
            ready = True
        return dispatcher(*arguments)

    call.dispatcher = dispatcher  # type: ignore[attr-defined]
    return cast(Function, call)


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


def _beyond_signals(work: Callable[..., None], *arguments: Any) -> None:
    """Ctrl-C is raised in the main thread. Inside LLVM's callbacks it would be lost, or crash the process."""
    if threading.current_thread() is not threading.main_thread():
        work(*arguments)
        return
    pool = ThreadPoolExecutor(1)
    try:
        pool.submit(work, *arguments).result()
    finally:
        pool.shutdown(wait=False)


def _load_or_compile(dispatcher: Any, signature: tuple[Any, ...]) -> None:
    with _compiling:
        if not dispatcher.signatures:
            with caching(dispatcher), event.install_listener("numba:compile", _announcer):
                dispatcher.compile(signature)

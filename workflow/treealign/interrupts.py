"""Stop promptly on a signal, without cutting short what must be finished.

Python runs a signal's handler only between the main thread's instructions, and one step of the compiler
can take many seconds. So there are two means. `stopping_on_signals` raises, except in `deferred` steps.
`exit_soon_after_ctrl_c` ends a process that has not heeded that, except while it is `needed`.
"""

import contextlib
import os
import signal
import socket
import threading
import time
from collections.abc import Callable, Iterator
from types import FrameType

GRACE_SECONDS = 1.0  # for an orderly stop, out of the two seconds that Ctrl-C may take


class Stopped(KeyboardInterrupt):
    """Its text names the signal."""


class _State(threading.local):
    """Handlers run in the main thread, so a sweep in another is never stopped."""

    signal: str | None = None
    deferring = False


_state = _State()
_needed = threading.RLock()


@contextlib.contextmanager
def stopping_on_signals() -> Iterator[None]:
    """The first Ctrl-C or SIGTERM raises Stopped. Later ones do nothing, so that clean-up is not cut."""

    def handle(number: int, _: FrameType | None) -> None:
        if not _state.signal:
            _state.signal = "Ctrl-C" if number == signal.SIGINT else signal.Signals(number).name
            _raise_if_due()

    main = threading.current_thread() is threading.main_thread()
    previous = {number: signal.signal(number, handle) for number in (signal.SIGINT, signal.SIGTERM) if main}
    try:
        yield
    finally:
        for number, handler in previous.items():
            signal.signal(number, handler)
        _state.signal = None


@contextlib.contextmanager
def deferred() -> Iterator[None]:
    """Stopped is raised only after this step. That includes one that a destructor has swallowed."""
    previous, _state.deferring = _state.deferring, True
    try:
        yield
    finally:
        _state.deferring = previous
    _raise_if_due()


def _raise_if_due() -> None:
    if _state.signal and not _state.deferring:
        raise Stopped(_state.signal)


@contextlib.contextmanager
def needed() -> Iterator[None]:
    """The process has results to save or jobs to cancel, so it must not be ended from outside."""
    locked = threading.current_thread() is threading.main_thread()
    with _needed if locked else contextlib.nullcontext():
        yield


def exit_soon_after_ctrl_c(last_words: Callable[[], None]) -> None:
    """For a process that is ours alone. The interpreter writes each signal's number to a socket at once."""
    ear, mouth = socket.socketpair()
    mouth.setblocking(False)
    signal.set_wakeup_fd(mouth.fileno())

    def watch() -> None:
        with ear, mouth:
            while ear.recv(1)[0] != signal.SIGINT:
                pass
            time.sleep(GRACE_SECONDS)
            with _needed:
                try:
                    last_words()
                finally:
                    os._exit(1)

    threading.Thread(target=watch, name="Ctrl-C", daemon=True).start()

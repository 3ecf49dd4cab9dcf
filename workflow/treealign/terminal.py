"""Progress for whoever is watching: in a terminal, a log file or a notebook."""

import contextlib
import logging
import sys
from collections.abc import Iterator

from tqdm import tqdm

WATCHED_SECONDS, LOGGED_SECONDS = 0.2, 5.0  # between redraws

log = logging.getLogger("treealign")


def is_interactive() -> bool:
    """In a notebook, or at a prompt."""
    ipython = sys.modules.get("IPython")
    return hasattr(sys, "ps1") or "marimo" in sys.modules or bool(ipython and ipython.get_ipython())


@contextlib.contextmanager
def speaking_if_interactive() -> Iterator[None]:
    """Say what the command line would, unless the user has given the logger a level."""
    with contextlib.ExitStack() as stack:
        if is_interactive() and log.level == logging.NOTSET:
            log.setLevel(logging.INFO)
            stack.callback(log.setLevel, logging.NOTSET)
            if not log.hasHandlers():
                log.addHandler(handler := logging.StreamHandler())
                stack.callback(log.removeHandler, handler)
        yield


def progress_bar(total: float, form: str, text: str = "", done: int = 0) -> tqdm:
    """Plain text, which a notebook shows with no extension."""
    return tqdm(
        total=total,
        initial=done,
        desc=text,
        bar_format=form,
        smoothing=0,
        miniters=0,
        mininterval=WATCHED_SECONDS if sys.stderr.isatty() or is_interactive() else LOGGED_SECONDS,
        disable=not log.isEnabledFor(logging.INFO) or not total,
    )

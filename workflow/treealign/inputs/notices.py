"""Telling the user of a guess or a change.

`warnings.catch_warnings` swaps the filters of the whole process, so two threads that use it leave each
other's filters behind. Everything here concerns only the thread that calls it.
"""

import contextlib
import re
import threading
import warnings
from collections.abc import Iterable, Iterator
from contextlib import AbstractContextManager
from contextvars import ContextVar
from typing import Any, Literal

from ..errors import by_caller, option

_collection = ContextVar[list[str] | None]("collection", default=None)


class Notice(UserWarning):
    """Something about the input that was handled, and that the user should know."""


def notify(message: str) -> None:
    if (collection := _collection.get()) is None:
        warnings.warn(message, Notice, stacklevel=2)
    else:
        collection.append(message)


@contextlib.contextmanager
def collected() -> Iterator[list[str]]:
    """Put the notices that are given inside into a list, and do not show them."""
    token = _collection.set(collection := list[str]())
    try:
        yield collection
    finally:
        _collection.reset(token)


def silenced() -> AbstractContextManager[object]:
    """For work whose notices have been given before."""
    return collected()


class _PatternOfOneThread(threading.local):
    """This stands for a filter's pattern. It matches nothing, except in a thread that sets its own `match`.

    No Python code runs in it, so no other thread can change the filters while they are being searched.
    """

    match = re.compile("(?!)").match


@contextlib.contextmanager
def filtered(
    action: Literal["ignore", "error"], category: type[Warning] = Warning, message: str = ""
) -> Iterator[None]:
    """Apply a filter, as `warnings.filterwarnings` would, to this thread and for the length of the block."""
    pattern: Any = _PatternOfOneThread()
    pattern.match = re.compile(message).match
    entry = (action, pattern, category, None, 0)
    filters: Any = warnings.filters
    filters.insert(0, entry)
    try:
        yield
    finally:
        del pattern.match
        latest: Any = warnings.filters
        for each in (filters, latest):  # another thread may have put a copy in their place
            with contextlib.suppress(ValueError):
                each.remove(entry)


def reading_option(name: str, value: bool | int | str | None = None) -> str:
    """Spell an option that says how a file is read. In Python only `read_graph` takes those."""
    return option(name, value) + by_caller("", " in read_graph")


def tables_call() -> str:
    """Name the call that takes two tables of records."""
    return by_caller("treealign align-tables", "align_tables")


def excerpt(text: str) -> str:
    """Quoted, and short enough for a message."""
    return repr(text.strip()[:60])


def listing(names: Iterable[object], most: int = 8) -> str:
    quoted = [excerpt(str(name)) for name in names]
    return ", ".join(quoted[:most]) + ", ..." * (len(quoted) > most) or "none"

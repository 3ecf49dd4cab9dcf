"""Threads for kernels, which release the GIL."""

from collections import deque
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from typing import Any, Self


class Team:
    """The calling thread and `size` - 1 others."""

    def __init__(self, size: int) -> None:
        self.size = size
        self._pool = ThreadPoolExecutor(size - 1) if size > 1 else None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: Any) -> None:
        if self._pool:
            self._pool.shutdown()

    def map(self, work: Callable[[Any], Any], items: Sequence[Any]) -> list[Any]:
        """work(item) for each item, in order."""
        results: list[Any] = [None] * len(items)
        self.share(range(len(items)), lambda _, k: results.__setitem__(k, work(items[k])))
        return results

    def share(self, items: Iterable[Any], work: Callable[[int, Any], None]) -> None:
        """Call work(member, item) for each item. Members help themselves, so nobody is woken for each one."""
        pending = deque(items)

        def drain(member: int) -> None:
            try:
                while True:
                    try:
                        item = pending.popleft()
                    except IndexError:
                        return
                    work(member, item)
            finally:
                pending.clear()  # after an error or Ctrl-C, the others stop too

        others = [
            self._pool.submit(drain, member)
            for member in range(1, min(self.size, len(pending)))
            if self._pool
        ]
        try:
            drain(0)
        finally:
            wait(others)
        for other in others:
            other.result()

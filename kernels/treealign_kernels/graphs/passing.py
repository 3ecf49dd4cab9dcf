"""The paper's message passing. Scores are handed on a few rows at a time, and never all kept."""

import queue
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple, Protocol, TypeVar

import numpy as np

from ..arrays import Floats
from ..blocks.columns import Columns
from ..blocks.rows import Rows, deal, row_solver, scratch_size
from ..compiled.jit import entry
from ..compiled.numbers import ZERO
from ..compiled.vectors import LANES
from .schedule import ColumnPlan, RowPlan, Schedule

TILE = 1 << 16  # scores handed on at a time; they stay in the core's cache
TILES_PER_THREAD = 8

_solve_row = row_solver(cavities=True)


class Observer(Protocol):
    """Takes the scores of one round."""

    def __call__(self, first: int, scores: Floats) -> None:
        """scores[k] is the packed row of A's class first + k. Threads call this at once, for different rows."""


Seen = TypeVar("Seen", bound=Observer)


class _Workspace(NamedTuple):
    scratch: Floats
    incoming: Floats
    tile: Floats


def aligned(size: int) -> Floats:
    """An empty array that starts on a cache line."""
    raw = np.empty(size + LANES)
    skip = -(raw.ctypes.data // 8) % LANES
    return raw[skip : skip + size]


def workspace_sizes(plan: Schedule, top_a: int, top_b: int) -> tuple[int, int, int]:
    """Doubles that each thread needs."""
    widest = max(len(side.columns.degree) for _, side in plan.rounds)
    return scratch_size(top_a, top_b, True), top_a * plan.width, max(TILE, widest)


def pass_messages(
    plan: Schedule, table: Floats, observe: Callable[[int, RowPlan, ColumnPlan], Seen], threads: int
) -> Iterator[Seen]:
    """Run the rounds. For each depth d, feed the scores to observe(d, rows, columns), then yield that."""
    messages = aligned(plan.rows * plan.width)
    messages[:LANES], messages[LANES : 2 * LANES] = ZERO, 0.0
    sizes = workspace_sizes(plan, table.shape[0] - 1, table.shape[3] - 2)
    idle: queue.SimpleQueue[_Workspace] = queue.SimpleQueue()
    for _ in range(threads):
        idle.put(_Workspace(*map(aligned, sizes)))

    def run(first: int) -> None:
        space = idle.get()
        try:
            stop = min(first + step, count)
            last = depth == len(plan.rounds)
            _solve_classes(first, stop, rows, side.columns, messages, plan.width, last, table, space)
            observer(first, space.tile[: (stop - first) * places].reshape(-1, places))
        finally:
            idle.put(space)

    pool = ThreadPoolExecutor(threads)
    try:
        for depth, (rows, side) in enumerate(plan.rounds, 1):
            observer = observe(depth, rows, side)
            count, places = len(rows.start) - 1, len(side.columns.degree)
            step = max(TILE // places, 1)
            if threads > 1:
                step = min(step, -(-count // (threads * TILES_PER_THREAD)))
            list((pool.map if threads > 1 else map)(run, range(0, count, step)))
            yield observer
    finally:
        pool.shutdown(cancel_futures=True)


@entry
def _solve_classes(
    first: int,
    stop: int,
    plan: RowPlan,
    columns: Columns,
    messages: Floats,
    width: int,
    last: bool,
    table: Floats,
    space: _Workspace,
) -> None:
    """Rows of `messages` are `width` apart."""
    top = table.shape[0]
    upcoming, outgoing = Rows(messages, np.empty(top, np.int64)), Rows(messages, np.empty(top, np.int64))
    for k in range(first, stop):
        child, degree = plan.start[k], plan.start[k + 1] - plan.start[k]
        for r in range(degree):
            deal(messages, plan.reads[child + r] * width, columns, space.incoming, r)
            upcoming.start[r] = plan.reads[min(child + degree + r, len(plan.reads) - 1)] * width
            outgoing.start[r] = -1 if last else plan.writes[child + r] * width
        row = (k - first) * len(columns.degree)
        _solve_row(degree, space.incoming, upcoming, outgoing, space.tile, row, columns, table, space.scratch)

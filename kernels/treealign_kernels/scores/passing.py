"""The paper's message passing. Scores are handed on a few rows at a time, and never all kept."""

import functools
from collections.abc import Callable, Iterator
from typing import NamedTuple, Protocol, TypeVar

import numpy as np

from ..arrays import Floats
from ..blocks.rows import Rows, deal, row_solver, scratch_size
from ..blocks.singles import rescale
from ..blocks.weights import weight_table
from ..compiled.jit import entry
from ..compiled.memory import aligned
from ..compiled.numbers import ZERO, pack_logs
from ..compiled.threads import Team
from ..compiled.vectors import LANES
from ..models.model import EdgeLaw, Model
from .schedule import Round, Schedule

TILE = 1 << 17  # scores handed on at a time; they stay in the core's cache
TILES_PER_THREAD = 8

_solve_row = row_solver(cavities=True)


class Observer(Protocol):
    """Takes the scores of one round."""

    def __call__(self, first: int, scores: Floats) -> None:
        """scores[k] is the packed row of A's class first + k. Threads call this at the same time."""


Seen = TypeVar("Seen", bound=Observer)


class _Shared(NamedTuple):
    messages: Floats
    table: Floats
    ratios: Floats  # packed, for each pair of edge weights; empty if the model has none


class _Workspace(NamedTuple):
    scratch: Floats
    incoming: Floats
    tile: Floats


def _workspace_sizes(plan: Schedule) -> tuple[int, int, int]:
    widest = max(len(each.columns.degree) for each in plan.rounds)
    incoming = (plan.top_a + 1) * plan.width + plan.top_a
    return scratch_size(plan.top_a, plan.top_b, True), incoming, max(TILE, widest)


def memory_needed(plan: Schedule, threads: int) -> int:
    """In bytes."""
    ratios = 4 * len(plan.weights_a) * len(plan.weights_b)  # with the temporaries that make them
    return 8 * (plan.rows * plan.width + ratios + threads * sum(_workspace_sizes(plan)))


@functools.lru_cache(maxsize=64)
def _table(law: EdgeLaw, top_a: int, top_b: int) -> Floats:
    return weight_table(*law.log_weights(top_a, top_b))


def pass_messages(
    plan: Schedule, model: Model, observe: Callable[[int, Round], Seen], threads: int = 1
) -> Iterator[Seen]:
    """Run the rounds. For each depth d, feed the scores to observe(d, round), then yield that."""
    table, ratios = _table(model.edges, plan.top_a, plan.top_b), np.empty((0, 0))
    messages = aligned(plan.rows * plan.width).reshape(plan.rows, plan.width)
    start = messages[: len(plan.weights_a), : LANES + len(plan.weights_b)]
    start[:, :LANES], start[:, LANES:] = ZERO, 0.0
    if model.weights and plan.top_a and plan.top_b:
        start[:, LANES:] = ratios = pack_logs(model.weights.log_ratios(plan.weights_a, plan.weights_b))
    shared = _Shared(messages, table, np.ascontiguousarray(ratios))
    spaces = [_Workspace(*map(aligned, _workspace_sizes(plan))) for _ in range(threads)]

    def run(member: int, first: int) -> None:
        space, stop = spaces[member], min(first + step, count)
        solve_classes(first, stop, this, depth == len(plan.rounds), shared, space)
        observer(first, space.tile[: (stop - first) * places].reshape(-1, places))

    with Team(threads) as team:
        for depth, this in enumerate(plan.rounds, 1):
            observer = observe(depth, this)
            count, places = len(this.rows.start) - 1, len(this.columns.degree)
            step = max(TILE // places, 1)
            if threads > 1:
                step = min(step, -(-count // (threads * TILES_PER_THREAD)))
            team.share(range(0, count, step), run)
            yield observer


@entry
def solve_classes(first: int, stop: int, this: Round, last: bool, shared: _Shared, space: _Workspace) -> None:
    plan, columns, a, b = this.rows, this.columns, this.factors_a, this.factors_b
    table, width, slots = shared.table, shared.messages.shape[1], len(columns.source)
    messages, ratios = shared.messages.reshape(-1), shared.ratios.reshape(-1)
    upcoming = Rows(messages, np.empty(len(table), np.int64))
    outgoing = Rows(messages, np.empty(len(table), np.int64))
    general, any_forced = len(b.skip) > 0, False
    for skip in b.skip:
        any_forced |= skip < 0
    for k in range(first, stop):
        child, degree, forced = plan.start[k], plan.start[k + 1] - plan.start[k], any_forced
        for r in range(degree):
            deal(messages, plan.reads[child + r] * width, columns, space.incoming, r)
            upcoming.start[r] = plan.reads[min(child + degree + r, len(plan.reads) - 1)] * width
            outgoing.start[r] = -1 if last else plan.writes[child + r] * width
            forced |= general and a.skip[child + r] < 0
        for at in range(slots + degree if forced else 0):
            space.incoming[degree * slots + at] = b.skip[at] if at < slots else a.skip[child + at - slots]
        row = (k - first) * len(columns.degree)
        _solve_row(
            degree, space.incoming, forced, upcoming, outgoing, space.tile, row, columns, table, space.scratch
        )
        if general:
            rescale(space.tile, row, a.score_scale[k], b.score_scale, ratios[:0], 0, b.label, space.scratch)
            for r in range(degree):
                if outgoing.start[r] >= 0:
                    ratio_row, scale = a.label[child + r] * shared.ratios.shape[1], a.scale[child + r]
                    rescale(
                        messages, outgoing.start[r], scale, b.scale, ratios, ratio_row, b.label, space.scratch
                    )

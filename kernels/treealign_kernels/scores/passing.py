"""The paper's message passing. Scores are handed on a few rows at a time, and never all kept."""

import functools
from collections.abc import Callable, Iterator
from typing import NamedTuple, Protocol, TypeVar

import numpy as np

from ..arrays import Floats, Indices, Ints
from ..blocks.messages import PACKED, Rows, deal, pack_row
from ..blocks.rows import Skips, Space, Weights, row_solver, scratch_size, weights_of
from ..blocks.singles import rescale
from ..blocks.small import MOST_UNROLLED
from ..blocks.weights import table_memory, weight_table
from ..compiled.jit import hot_entry
from ..compiled.memory import aligned
from ..compiled.numbers import ZERO, pack_logs, unpack_logs
from ..compiled.threads import Team
from ..compiled.vectors import LANES, splat, store
from ..models.model import EdgeLaw, Model
from .schedule import Round, Schedule
from .tile import Tile

TILE = 1 << 17  # scores handed on at a time; they stay in the core's cache
TILES_PER_THREAD = 8
MOST_KEPT = 1e7  # bytes of a table of weights; a run that needs a larger one takes far longer than making it

_solve_row = row_solver(cavities=True)


class Observer(Protocol):
    """Takes the scores of one round."""

    def __call__(self, tile: Tile) -> None:
        """Threads call this at the same time."""


Seen = TypeVar("Seen", bound=Observer)


class _Shared(NamedTuple):
    messages: Floats  # see blocks.messages
    width: int  # of a row
    weights: Weights
    ratios: Floats  # packed, for each pair of edge weights; empty if the model has none


class _Workspace(NamedTuple):
    blocks: Space
    reads: Ints  # where the rows of the class at hand start
    tile: Floats
    is_plain: np.ndarray  # for each row of the tile


def _workspace_sizes(plan: Schedule) -> tuple[int, int, int]:
    widest = max(len(each.columns.degree) for each in plan.rounds)
    scratch = scratch_size(plan.top_a, plan.top_b, True, plan.approximate)
    return scratch, plan.top_a * plan.width, max(TILE, widest)


def _workspace(plan: Schedule) -> _Workspace:
    scratch, outgoing, tile = map(aligned, _workspace_sizes(plan))
    starts, reads = np.zeros((2, max(plan.top_a, MOST_UNROLLED)), np.int64)
    return _Workspace(Space(scratch, outgoing, starts), reads, tile, np.zeros(TILE // LANES, bool))


def memory_needed(plan: Schedule, threads: int) -> int:
    """In bytes."""
    ratios = 4 * len(plan.weights_a) * len(plan.weights_b)  # with the temporaries that make them
    doubles = plan.rows * plan.width + ratios + threads * sum(_workspace_sizes(plan))
    return 8 * doubles + int(table_memory(plan.top_a, plan.top_b))


@functools.lru_cache(maxsize=64)
def _kept_weights(law: EdgeLaw, top_a: int, top_b: int, approximate: bool) -> Weights:
    return weights_of(weight_table(*law.log_weights(top_a, top_b)), approximate)


def _weights(law: EdgeLaw, plan: Schedule) -> Weights:
    make = _kept_weights if table_memory(plan.top_a, plan.top_b) < MOST_KEPT else _kept_weights.__wrapped__
    return make(law, plan.top_a, plan.top_b, plan.approximate)


def pass_messages(
    plan: Schedule, model: Model, observe: Callable[[int, Round], Seen], threads: int = 1
) -> Iterator[Seen]:
    """Run the rounds. For each depth d, feed the scores to observe(d, round), then yield that."""
    messages, ratios = aligned(plan.rows * plan.width).reshape(plan.rows, plan.width), np.empty((0, 0))
    source = plan.rounds[0].columns.source
    if model.weights and plan.top_a and plan.top_b:
        ratios = np.ascontiguousarray(pack_logs(model.weights.log_ratios(plan.weights_a, plan.weights_b)))
        initial = ratios if plan.first_logs is None else pack_logs(unpack_logs(ratios) + plan.first_logs)
        for row, given in zip(messages, initial, strict=False):
            row[: len(source)], row[0] = np.where(source, given[np.maximum(source - LANES, 0)], ZERO), PACKED
    else:
        messages[: len(plan.weights_a), : len(source)] = source > 0  # ones, which have 0 bits
    shared = _Shared(messages.reshape(-1), plan.width, _weights(model.edges, plan), ratios)
    spaces = [_workspace(plan) for _ in range(threads)]

    def run(member: int, first: int) -> None:
        space, stop = spaces[member], min(first + step, count)
        solve_classes(first, stop, this, source, shared, space)
        scores = space.tile[: (stop - first) * places].reshape(-1, places)
        if len(unused):  # a copy of another score changes no row's best, and no vertex counts it
            scores[:, unused] = scores[:, this.place_of[:1]]
        observer(Tile(first, scores, space.is_plain[: stop - first]))

    with Team(threads) as team:
        for depth, this in enumerate(plan.rounds, 1):
            source = plan.rounds[depth].columns.source if depth < len(plan.rounds) else source[:0]
            observer = observe(depth, this)
            # The leaves that stand for seeds have places in a row of scores, but are nobody's partner.
            unused = (
                source[:0] if plan.first_logs is None else np.setdiff1d(this.columns.place, this.place_of)
            )
            count, places = len(this.rows.start) - 1, len(this.columns.degree)
            step = max(TILE // places, 1)
            if threads > 1:
                step = min(step, -(-count // (threads * TILES_PER_THREAD)))
            team.share(range(0, count, step), run)
            yield observer


@hot_entry
def solve_classes(
    first: int, stop: int, this: Round, source: Indices, shared: _Shared, space: _Workspace
) -> None:
    """`source` is that of the next round's columns, or empty in the last round, which needs no messages."""
    plan, columns, a, b = this.rows, this.columns, this.factors_a, this.factors_b
    messages, width, out = shared.messages, shared.width, space.blocks.outgoing
    slots, places = len(columns.source), len(columns.degree)
    general, any_forced = len(b.skip) > 0, False
    for at in range(len(b.skip)):
        any_forced |= b.skip[at] < 0
    for k in range(first, stop):
        child, degree, forced = plan.start[k], plan.start[k + 1] - plan.start[k], any_forced
        wanted = False
        for r in range(degree):
            wanted |= len(source) > 0 and plan.writes[child + r] >= 0
            space.reads[r] = plan.reads[child + r] * width
            forced |= general and a.skip[child + r] < 0
        row, skips = (k - first) * places, Skips(forced, a.skip[child:], b.skip)
        packed = _solve_row(
            degree,
            Rows(messages, space.reads),
            skips,
            columns,
            shared.weights,
            wanted,
            space.blocks,
            space.tile,
            row,
        )
        store(space.tile, row, splat(ZERO if packed else 0.0))
        space.is_plain[k - first] = not (packed or general)
        if general:
            if not packed:
                pack_row(space.tile, row, places)
            rescale(space.tile, row, a.score_scale[k], b.score_scale, shared.ratios, -1, b.label)
        for r in range(degree if wanted else 0):
            if plan.writes[child + r] < 0:
                continue
            if general:
                if not packed:
                    pack_row(out, r * slots, slots)
                ratio_row = a.label[child + r] * shared.ratios.shape[1] if len(shared.ratios) else -1
                rescale(out, r * slots, a.scale[child + r], b.scale, shared.ratios, ratio_row, b.label)
            row, ahead = plan.writes[child + r], plan.reads[min(child + degree + r, len(plan.reads) - 1)]
            deal(out, r * slots, packed or general, source, messages, row * width, ahead * width)

"""The steps of `recursion` for a block of any size, one tile at a time.

A *tile* holds the subsets that agree on all but the LOW first columns; `high` names it by its other
columns. It fits the registers. Within a tile the recursion is unrolled, and each other column brings in one
more tile, at one load for each multiply-add.

All places are offsets into the scratch, which holds one piece of each vector. `room` is how many of the LOW
columns the rows so far could still have taken, beside those of `high`; larger subsets are left alone.
"""

import functools
import operator
from collections.abc import Callable
from typing import Any, NamedTuple

from numba import types

from ..compiled.arithmetic import Memory, Number, Traced, settled
from ..compiled.control import cases, over_bits
from ..compiled.numbers import Form, More, Wide
from ..compiled.vectors import INT64, PIECE, Emitter, Pointer, Value, instruction
from . import recursion
from .recursion import Layer

LOW = 3  # 8 sums hide the latency of a multiply-add, and leave half of AVX2's registers for their terms


class Steps(NamedTuple):
    """Instructions for one form. Only the wide one reads the skip factors, for leaving a child unmatched."""

    add_row: Callable[..., None]
    remove_row: Callable[..., None]
    finish: Callable[..., None]


def _tile(layer: Memory, high: Value) -> Memory:
    return layer.moved(layer.emit.builder.shl(high, INT64(LOW)))


def _neighbour(layer: Memory, high: Value, c: Value) -> Memory:
    """The tile that differs in column LOW + c."""
    builder = layer.emit.builder
    return _tile(layer, builder.xor(high, builder.shl(INT64(1), c)))


def _low(row: Memory) -> list[Number]:
    return [row[c] for c in range(LOW)]


def _add_neighbours(
    within: Layer, layer: Memory, high: Value, columns: Value, row: Memory, to: Memory
) -> None:
    """to[used] = within[used] + the sum over the bits c of `columns` of neighbour c [used] · row[LOW + c]"""
    emit, form = layer.emit, layer.form

    def terms(c: Value) -> list[Any]:
        tile, entry = _neighbour(layer, high, c), row.moved(LOW)[c].parts()
        return [(tile[used].parts(), entry) for used in within]

    sums = [it.terms if it else [(form.zero(emit),)] for it in within.values()]
    for used, total in zip(within, form.sums(emit, sums, More(columns, terms)), strict=True):
        to[used] = Traced(emit, form, [(total,)])


def steps(form: Form) -> Steps:
    def numbers(emit: Emitter, scratch: Pointer, *places: Value) -> list[Memory]:
        return [Memory(emit, emit.advance(scratch, it), form, form.size * PIECE) for it in places]

    def skip_at(skips: Memory, index: Value | int = 0) -> Number:
        return skips[index] if form is Wide else 1

    @instruction(types.void, PIECE)
    def add_row(
        emit: Emitter,
        scratch: Pointer,
        w: Value,
        skip: Value,
        old: Value,
        new: Value,
        high: Value,
        room: Value,
    ) -> None:
        """A tile of the layer at `new`, from the layer at `old` and the row at `w`. room <= LOW + 1."""
        row, skips, before, result = numbers(emit, scratch, w, skip, old, new)
        for most in cases(emit, room, range(LOW + 2)):
            within = dict(recursion.add_row(_tile(before, high), _low(row), most, skip_at(skips)))
            _add_neighbours(within, before, high, high, row, _tile(result, high))

    @instruction(types.void, PIECE)
    def remove_row(
        emit: Emitter,
        scratch: Pointer,
        w: Value,
        skip: Value,
        old: Value,
        new: Value,
        values: Value,
        high: Value,
        free: Value,
        room: Value,
    ) -> None:
        """Add a tile of `before`, at `old`, to a row's cavities; step `after`, at `new`, back over it.

        `free` has the columns that `high` lacks. room <= LOW.
        """
        row, skips, layer, after, cavities = numbers(emit, scratch, w, skip, old, new, values)

        def add_to_cavity(before: Layer, c: Value, _: list[Value]) -> list[Value]:
            rest, cavity = _neighbour(after, high, c), cavities.moved(LOW)
            cavity[c] = sum(it * rest[used] for used, it in before.items()) + cavity[c]
            return []

        for most in cases(emit, room, range(LOW + 1)):
            before = {used: _tile(layer, high)[used] for used in recursion.subsets(LOW, most)}
            over_bits(emit, free, [], functools.partial(add_to_cavity, before))
            for c, value in recursion.cavities(before, _tile(after, high), LOW, most):
                cavities[c] = value + cavities[c]
            within = dict(recursion.remove_row(_tile(after, high), _low(row), most, skip_at(skips)))
            _add_neighbours(within, after, high, free, row, _tile(after, high))

    @instruction(types.void, PIECE)
    def finish(
        emit: Emitter,
        scratch: Pointer,
        factors: Value,
        skip: Value,
        at: Value,
        total: Value,
        high: Value,
        free: Value,
    ) -> None:
        """Add a tile of the last layer to the score at `total`, and replace it by the first `after`.

        `factors` is where the score's weight for the size of `high` is, and `skip` the columns' factors.
        """
        weights, skips, layer, score = numbers(emit, scratch, factors, skip, at, total)
        tile = _tile(layer, high)
        outside: Number = 1
        if form is Wide:

            def skip_column(c: Value, product: list[Value]) -> list[Value]:
                return list(form.sums(emit, [[(tuple(product), skips.moved(LOW)[c].parts())]])[0])

            outside = Traced(emit, form, [(tuple(over_bits(emit, free, list(form.one(emit)), skip_column)),)])
        left = {
            used: settled(
                functools.reduce(
                    operator.mul, (skip_at(skips, c) for c in range(LOW) if not used >> c & 1), outside
                )
            )
            for used in range(1 << LOW)
        }
        score[0] = (
            recursion.score({used: tile[used] * it for used, it in left.items()}, LOW, weights) + score[0]
        )
        for used, it in left.items():
            tile[used] = weights[2 * used.bit_count() - 1] * it  # the cavity's weight for one column less

    return Steps(add_row, remove_row, finish)

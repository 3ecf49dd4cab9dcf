"""Branches, loops and functions, for code that an `Emitter` writes."""

from collections.abc import Callable, Iterable, Iterator
from typing import Any

from llvmlite import ir
from numba import types

from .vectors import INT64, Emitter, Pointer, Value, instruction


def cases(emit: Emitter, value: Value, keys: Iterable[int]) -> Iterator[int]:
    """A switch. What the caller writes for each key runs when `value` is that key."""
    builder = emit.builder
    end = builder.append_basic_block("switched")
    switch = builder.switch(value, end)
    for key in keys:
        case = builder.append_basic_block(f"case{key}")
        switch.add_case(key, case)
        builder.position_at_end(case)
        yield key
        builder.branch(end)
    builder.position_at_end(end)


def over_bits(
    emit: Emitter, bits: Value, state: list[Value], step: Callable[[Value, list[Value]], list[Value]]
) -> list[Value]:
    """A loop: state = step(position, state), for each set bit from the lowest."""
    builder = emit.builder
    entry = builder.block
    test, body, end = (builder.append_basic_block(name) for name in ("bits", "bit", "no_bits"))
    builder.branch(test)
    builder.position_at_end(test)
    left, *current = (builder.phi(value.type) for value in (bits, *state))
    builder.cbranch(builder.icmp_unsigned("!=", left, INT64(0)), body, end)
    builder.position_at_end(body)
    stepped = step(builder.cttz(left, ir.IntType(1)(1)), current)
    rest = builder.and_(left, builder.sub(left, INT64(1)))
    for phi, first, later in zip((left, *current), (bits, *state), (rest, *stepped), strict=True):
        phi.add_incoming(first, entry)
        phi.add_incoming(later, builder.block)
    builder.branch(test)
    builder.position_at_end(end)
    return current


def _set_apart(function: ir.Function) -> None:
    function.attributes.add("noinline")
    function.attributes.alignstack = 64  # or the vectors that do not fit the registers straddle cache lines


@instruction(types.void)
def stay_apart(emit: Emitter) -> None:
    """Keep the kernel that calls this out of its callers, whose variables would crowd its registers."""
    _set_apart(emit.builder.function)


def call_apart(emit: Emitter, name: str, write: Callable[..., None], *arguments: Any) -> None:
    """write(emitter, *arguments), as a function of its own, so that long code gets all the registers."""
    values = [it.address if isinstance(it, Pointer) else it for it in arguments]
    function = emit.builder.module.globals.get(name)
    if function is None:
        signature = ir.FunctionType(ir.VoidType(), [it.type for it in values])
        function = ir.Function(emit.builder.module, signature, name)
        function.linkage = "internal"
        _set_apart(function)
        function.attributes.add("optsize")  # or LLVM would unroll what is unrolled already
        inside = Emitter(emit.context, ir.IRBuilder(function.append_basic_block()), emit.lanes)
        given = zip(arguments, function.args, strict=True)
        write(inside, *(Pointer(new, old.element) if isinstance(old, Pointer) else new for old, new in given))
        inside.builder.ret_void()
    emit.builder.call(function, values)

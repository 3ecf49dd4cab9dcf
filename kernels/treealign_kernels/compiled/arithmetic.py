"""Plain and wide numbers as values inside a kernel, so that one source serves both forms.

A kernel views a buffer as `Numbers` of one form, indexes it, and combines what it reads with
`add_product`. The same source also runs as Python on `Traced` numbers, which write out their
instructions: that unrolls it completely for one block shape.
"""

import operator
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from llvmlite import ir
from numba import types
from numba.core.typing.templates import AbstractTemplate, infer_global
from numba.extending import lower_builtin, models, register_model

from .numbers import Form, Parts, Plain, Term, Wide
from .vectors import DOUBLE, DOUBLES, LANES, Emitter, Pointer, Value, instruction

Number = Any  # a vector of plain or wide numbers
Numbers = Any  # an indexable run of them


@dataclass
class Memory:
    """Numbers of one form in memory. If `packed`, they are converted on the way in and out."""

    emit: Emitter
    pointer: Value
    form: Form
    packed: bool

    def address(self, index: Value, part: int) -> Pointer:
        builder, size = self.emit.builder, 1 if self.packed else self.form.size
        start = builder.add(builder.mul(index, index.type(size * LANES)), index.type(part * LANES))
        return self.emit.advance(Pointer(self.pointer, DOUBLE), start)

    def load(self, index: Value) -> Parts:
        if self.packed:
            return self.form.unpack(self.emit, self.emit.load(self.address(index, 0)))
        return tuple(self.emit.load(self.address(index, part)) for part in range(self.form.size))

    def store(self, index: Value, number: Parts) -> None:
        for part, value in enumerate([self.form.pack(self.emit, number)] if self.packed else number):
            self.emit.store(self.address(index, part), value)

    def __getitem__(self, index: int) -> "Traced":
        return Traced(self.emit, self.form, [(self.load(ir.IntType(64)(index)),)])

    def __setitem__(self, index: int, number: "Traced") -> None:
        self.store(ir.IntType(64)(index), number.parts())


@dataclass
class Traced:
    """A sum of products whose instructions are written when its value is first needed.

    Waiting lets the wide form align a whole sum at once. The integers 0 and 1 mix in for free.
    """

    emit: Emitter
    form: Form
    terms: list[Term]

    def parts(self) -> Parts:
        number = self.form.sum(self.emit, self.terms)
        self.terms = [(number,)]
        return number

    def __add__(self, other: "Traced | int") -> "Traced":
        if isinstance(other, int):
            return self + Traced(self.emit, self.form, [(self.form.one(self.emit),)]) if other else self
        return Traced(self.emit, self.form, self.terms + other.terms)

    def __mul__(self, other: "Traced | int") -> "Traced | int":
        if isinstance(other, int):
            return Traced(self.emit, self.form, [(self.parts(),)]) if other else 0
        return Traced(self.emit, self.form, [(self.parts(), other.parts())])

    __radd__, __rmul__ = __add__, __mul__


class NumberType(types.Type):
    def __init__(self, form: Form) -> None:
        self.form = form
        super().__init__(form.__name__)


class NumbersType(types.Type):
    def __init__(self, form: Form, packed: bool) -> None:
        self.form, self.packed = form, packed
        super().__init__(f"{'Packed' * packed}{form.__name__}Numbers")

    def memory(self, emit: Emitter, pointer: Value) -> Memory:
        return Memory(emit, pointer, self.form, self.packed)


@register_model(NumberType)
class _NumberModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: NumberType) -> None:
        super().__init__(manager, kind, ir.LiteralStructType([DOUBLES] * kind.form.size))


@register_model(NumbersType)
class _NumbersModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: NumbersType) -> None:
        super().__init__(manager, kind, manager.lookup(types.CPointer(types.float64)).get_value_type())


def _view(form: Form, packed: bool) -> Callable[..., Numbers]:
    return instruction(NumbersType(form, packed))(
        lambda emit, array, start: emit.advance(array, start).address
    )


# view(array, start): the doubles from array[start] on, as numbers.
plain_numbers, packed_as_plain = _view(Plain, False), _view(Plain, True)
wide_numbers, packed_as_wide = _view(Wide, False), _view(Wide, True)


def add_product(total: Number, x: Number, y: Number) -> Number:
    return total + x * y


def add(x: Number, y: Number) -> Number:
    return x + y


def multiply(x: Number, y: Number) -> Number:
    return x * y


def zero(like: Numbers) -> Number:
    return 0


def one(like: Numbers) -> Number:
    return 1


def _compile_as(function: Any, kinds: tuple[Any, ...], write: Callable[..., Parts | None]) -> None:
    """In kernels, a call of `function` becomes `write(emitter, form of the first argument, *arguments)`."""

    @infer_global(function)
    class Template(AbstractTemplate):
        def generic(self, arguments: Any, _: Any) -> Any:
            if len(arguments) == len(kinds) and all(map(isinstance, arguments, kinds)):
                returns = types.void if function is operator.setitem else NumberType(arguments[0].form)
                return returns(*arguments)
            return None

    @lower_builtin(function, *kinds)
    def lower(context: Any, builder: ir.IRBuilder, signature: Any, arguments: Any) -> Value:
        emit, values = Emitter(context, builder), list[Any]()
        for kind, value in zip(signature.args, arguments, strict=True):
            if isinstance(kind, NumberType):
                values.append(tuple(builder.extract_value(value, part) for part in range(kind.form.size)))
            elif isinstance(kind, NumbersType):
                values.append(kind.memory(emit, value))
            else:
                values.append(context.cast(builder, value, kind, types.intp))
        parts = write(emit, signature.args[0].form, *values)
        if parts is None:
            return context.get_dummy_value()
        number = ir.Constant(context.get_value_type(signature.return_type), None)
        for position, part in enumerate(parts):
            number = builder.insert_value(number, part, position)
        return number


_compile_as(
    add_product, (NumberType,) * 3, lambda emit, form, total, x, y: form.sum(emit, [(total,), (x, y)])
)
_compile_as(add, (NumberType,) * 2, lambda emit, form, x, y: form.sum(emit, [(x,), (y,)]))
_compile_as(multiply, (NumberType,) * 2, lambda emit, form, x, y: form.sum(emit, [(x, y)]))
_compile_as(zero, (NumbersType,), lambda emit, form, _: form.zero(emit))
_compile_as(one, (NumbersType,), lambda emit, form, _: form.one(emit))
_compile_as(operator.getitem, (NumbersType, types.Integer), lambda emit, form, memory, i: memory.load(i))
_compile_as(
    operator.setitem,
    (NumbersType, types.Integer, NumberType),
    lambda emit, form, memory, i, number: memory.store(i, number),
)

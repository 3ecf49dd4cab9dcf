"""Plain and wide numbers as Python values that write out their instructions.

Python code that runs on `Traced` numbers while a kernel compiles is unrolled completely, in either form.
"""

from dataclasses import dataclass, replace
from typing import Any

from numba import types

from .numbers import Form, Parts, Term
from .vectors import INT64, Emitter, Pointer, Value, instruction

Number = Any  # a traced number, the integer 0 or 1, or a fraction in a test


@dataclass
class Traced:
    """A sum of products whose instructions are written when its value is first needed.

    Waiting lets the wide form align a whole sum at once. The integers 0 and 1 mix in for free.
    """

    emit: Emitter
    form: Form
    terms: list[Term]

    def parts(self) -> Parts:
        (number,) = self.form.sums(self.emit, [self.terms])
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


def settled(number: Number) -> Number:
    """Compute a sum now, so that all its users share the result."""
    if isinstance(number, Traced):
        number.parts()
    return number


@dataclass
class Memory:
    """Numbers of one form, `stride` doubles apart. If `packed`, they are converted on the way in and out."""

    emit: Emitter
    pointer: Pointer
    form: Form
    stride: int
    packed: bool = False

    def moved(self, index: Value | int) -> "Memory":
        """The numbers from this index on."""
        offset = self.emit.builder.mul(INT64(index) if isinstance(index, int) else index, INT64(self.stride))
        return replace(self, pointer=self.emit.advance(self.pointer, offset))

    def _parts(self, index: Value | int) -> list[Pointer]:
        first, count = self.moved(index).pointer, 1 if self.packed else self.form.size
        return [self.emit.advance(first, INT64(part * self.emit.lanes)) for part in range(count)]

    def __getitem__(self, index: Value | int) -> Traced:
        parts = tuple(map(self.emit.load, self._parts(index)))
        number = self.form.unpack(self.emit, *parts) if self.packed else parts
        return Traced(self.emit, self.form, [(number,)])

    def __setitem__(self, index: Value | int, number: Number) -> None:
        if isinstance(number, int):
            parts = self.form.one(self.emit) if number else self.form.zero(self.emit)
        else:
            parts = number.parts()
        values = [self.form.pack(self.emit, parts)] if self.packed else parts
        for pointer, value in zip(self._parts(index), values, strict=True):
            self.emit.store(pointer, value)


@instruction(types.CPointer(types.float64))
def plain_numbers(emit: Emitter, array: Pointer, start: Value) -> Value:
    """The doubles from array[start] on, as vectors of plain numbers."""
    return emit.advance(array, start).address

"""Arrays whose indices are never negative.

numba tests every index for a sign, to count from the end. In loops that chase indices, that is a third of
the instructions.
"""

import operator
from typing import Any

from numba import types
from numba.extending import lower_builtin, models, register_model


class ForwardArray(types.Array):
    def __init__(self, plain: Any) -> None:
        super().__init__(plain.dtype, plain.ndim, plain.layout, not plain.mutable, f"forward {plain}")
        self.plain = plain


register_model(ForwardArray)(models.ArrayModel)


def forward(kind: Any) -> Any:
    """This numba type, with all its arrays made forward."""
    if isinstance(kind, types.BaseNamedTuple):
        return types.BaseTuple.from_types([forward(it) for it in kind], kind.instance_class)
    return ForwardArray(kind) if isinstance(kind, types.Array) else kind


def _with_unsigned_index(function: Any) -> Any:
    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        array, index, *rest = signature.args
        unsigned = (
            types.UniTuple(types.uintp, len(index)) if isinstance(index, types.BaseTuple) else types.uintp
        )
        call = context.get_function(function, signature.return_type(array.plain, unsigned, *rest))
        return call(
            builder, (arguments[0], context.cast(builder, arguments[1], index, unsigned), *arguments[2:])
        )

    return lower


for _index in (types.Integer, types.BaseTuple):
    lower_builtin(operator.getitem, ForwardArray, _index)(_with_unsigned_index(operator.getitem))
    lower_builtin(operator.setitem, ForwardArray, _index, types.Any)(_with_unsigned_index(operator.setitem))

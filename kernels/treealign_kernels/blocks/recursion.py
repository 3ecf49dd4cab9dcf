"""The sum over partial matchings of one block, and all its cavity values, in one pass.

For a block W of `rows` x `cols` numbers, cols <= rows, let Z_k be the sum over matchings of k rows
to k columns of the product of the matched entries. Then

    score        = sum over k of weights[k] · Z_k(W)
    cavity[r, c] = sum over k of weights[cols + 1 + k] · Z_k(W without row r and column c)

Both come from a dynamic programme over the subsets `used` of the columns, as bit masks:

    before[r][used]   matchings of the first r rows onto exactly the columns `used`
    after[used]       ways to finish from the current row on, given that `used` are taken

`skips` is None, or holds a factor for leaving each row and then each column unmatched.

Only subsets of at most r columns matter at row r. Every term is positive, so nothing cancels.
The code runs on any numbers: vectors in a kernel, traced vectors, or fractions in a test.
"""

from typing import Any

from numba import types
from numba.extending import lower_builtin, type_callable

from ..compiled.arithmetic import Number, Numbers, add, add_product, multiply, one, zero
from ..compiled.jit import traceable


def lowest(bits: int) -> int:
    """The position of the lowest set bit."""
    return (bits & -bits).bit_length() - 1


@type_callable(lowest)
def _type_lowest(_: Any) -> Any:
    return lambda bits: types.intp


@lower_builtin(lowest, types.intp)
def _lower_lowest(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    return builder.cttz(arguments[0], context.get_constant(types.boolean, True))


@traceable
def next_subset(used: int) -> int:
    """The next larger mask with as many bits."""
    carried = used + (used & -used)
    return carried | (carried ^ used) >> 2 >> lowest(used)


@traceable
def skip_row(total: Number, skips: Numbers, r: int) -> Number:
    if skips is None:
        return total
    return multiply(total, skips[r])


@traceable
def skip_columns(total: Number, skips: Numbers, rows: int, cols: int, used: int) -> Number:
    if skips is not None:
        for c in range(cols):
            if not used >> c & 1:
                total = multiply(total, skips[rows + c])
    return total


@traceable
def add_row(w: Numbers, skips: Numbers, r: int, cols: int, layers: Numbers, old: int, new: int) -> None:
    """before[r + 1] at `new` from before[r] at `old`. Large subsets go first, so the two may coincide."""
    size = min(r + 1, cols)
    while size:
        used = (1 << size) - 1
        while used < 1 << cols:
            total = skip_row(layers[old + used], skips, r) if size <= r else zero(w)
            bits = used
            while bits:
                c = lowest(bits)
                bits &= bits - 1
                total = add_product(total, layers[old + (used ^ 1 << c)], w[r * cols + c])
            layers[new + used] = total
            used = next_subset(used)
        size -= 1
    layers[new] = skip_row(layers[old], skips, r)


@traceable
def remove_row(
    w: Numbers, skips: Numbers, r: int, cols: int, layers: Numbers, before: int, cavity: Numbers
) -> None:
    """The cavity values of row r. Steps `after`, which is layers[: 2^cols], back over that row."""
    for c in range(cols):
        cavity[c] = zero(w)
    for size in range(min(r, cols) + 1):
        used = (1 << size) - 1
        while used < 1 << cols:
            total, reached = skip_row(layers[used], skips, r), layers[before + used]
            bits = (1 << cols) - 1 - used
            while bits:
                c = lowest(bits)
                bits &= bits - 1
                rest = layers[used | 1 << c]
                cavity[c] = add_product(cavity[c], reached, rest)
                total = add_product(total, rest, w[r * cols + c])
            layers[used] = total
            used = next_subset(used) if used else 1 << cols


@traceable
def finish(rows: int, cols: int, weights: Numbers, skips: Numbers, layers: Numbers, before: int) -> Number:
    """The score from before[rows], which `after` then replaces as layers[: 2^cols]."""
    score = skip_columns(multiply(weights[0], layers[before]), skips, rows, cols, 0)
    for size in range(1, cols + 1):
        total = zero(weights)
        used = (1 << size) - 1
        while used < 1 << cols:
            total = add(total, skip_columns(layers[before + used], skips, rows, cols, used))
            layers[used] = skip_columns(weights[cols + size], skips, rows, cols, used)
            used = next_subset(used)
        score = add_product(score, total, weights[size])
    layers[0] = zero(weights)
    return score


@traceable
def solve(
    rows: int,
    cols: int,
    kept: int,
    block: Numbers,
    weights: Numbers,
    skips: Numbers,
    w: Numbers,
    cavity: Numbers,
    layers: Numbers,
) -> None:
    """Write the score to block[rows · cols] and, unless `kept` is 0, the cavity values over W.

    `w` (rows · cols), `cavity` (cols) and `layers` ((kept + 1) · 2^cols) are scratch. Where `kept` is
    less than `rows`, only that many layers of `before` are kept at a time and the rest are recomputed.
    """
    for k in range(rows * cols):
        w[k] = block[k]
    stop = rows
    while True:
        start = max(stop - kept, 0)
        here = 1 << cols if kept else 0
        layers[here] = one(w)
        for r in range(rows if stop == rows else stop - 1):
            there = 0 if r == rows - 1 else here + (1 << cols) if r >= start else here
            add_row(w, skips, r, cols, layers, here, there)
            here = there
        if stop == rows:
            block[rows * cols] = finish(rows, cols, weights, skips, layers, here)
        for r in range(stop - 1, start - 1, -1):
            remove_row(w, skips, r, cols, layers, r - start + 1 << cols, cavity)
            for c in range(cols):
                block[r * cols + c] = cavity[c]
        if start == 0 or kept == 0:
            return
        stop = start

"""The sum over partial matchings of one block, and all its cavity values, in one pass.

For a block W of `rows` x `cols` numbers, cols <= rows, let Z_k be the sum over matchings of k rows
to k columns of the product of the matched entries. Then

    score        = sum over k of weights[2k + SCORE] · Z_k(W)
    cavity[r, c] = sum over k of weights[2k + CAVITY] · Z_k(W without row r and column c)

Both come from a dynamic programme over the subsets `used` of the columns, as bit masks:

    before[r][used]   matchings of the first r rows onto exactly the columns `used`
    after[used]       ways to finish from the current row on, given that `used` are taken

Only subsets of at most r columns matter at row r. Every term is positive, so nothing cancels.
This is plain Python. It runs on traced numbers while a kernel compiles, and on fractions in a test.
"""

from collections.abc import Iterator, Sequence
from typing import Any

from ..compiled.arithmetic import Number, settled
from .weights import CAVITY, SCORE

Layer = Any  # numbers by subset, in a dictionary or in memory
Row = Sequence[Number]


def subsets(cols: int, most: int) -> list[int]:
    return [used for used in range(1 << cols) if used.bit_count() <= most]


def add_row(before: Layer, row: Row, most: int, skip: Number = 1) -> Iterator[tuple[int, Number]]:
    """The next layer of `before`, up to `most` columns, in an order that lets it replace this one.

    `skip` is the factor for leaving the row unmatched.
    """
    for used in reversed(subsets(len(row), most)):
        matched = sum(before[used ^ 1 << c] * entry for c, entry in enumerate(row) if used >> c & 1)
        yield used, before[used] * skip + matched if used.bit_count() < most else matched


def remove_row(after: Layer, row: Row, most: int, skip: Number = 1) -> Iterator[tuple[int, Number]]:
    """`after`, stepped back over a row, likewise."""
    for used in subsets(len(row), most):
        matched = sum(after[used | 1 << c] * entry for c, entry in enumerate(row) if not used >> c & 1)
        yield used, after[used] * skip + matched


def cavities(before: Layer, after: Layer, cols: int, most: int) -> Iterator[tuple[int, Number]]:
    """For each column, the value without it and without the row between the two layers."""
    for c in range(cols):
        yield c, sum(before[used] * after[used | 1 << c] for used in subsets(cols, most) if not used >> c & 1)


def score(last: Layer, cols: int, weights: Any) -> Number:
    return sum(
        weights[2 * size + SCORE] * sum(last[used] for used in range(1 << cols) if used.bit_count() == size)
        for size in range(cols + 1)
    )


def last_after(cols: int, weights: Any) -> Layer:
    """`after`, past the last row. One taken column is the cavity's, so the empty subset has no part."""
    by_size = [0, *(weights[2 * size + CAVITY] for size in range(cols))]
    return {used: by_size[used.bit_count()] for used in range(1 << cols)}


def forward(w: Sequence[Row]) -> list[Layer]:
    """Every layer of `before`."""
    layers: list[Layer] = [{0: 1}]
    for r, row in enumerate(w):
        layers.append({used: settled(it) for used, it in add_row(layers[r], row, r + 1)})
    return layers


def backward(w: Sequence[Row], before: list[Layer], after: Layer) -> Iterator[tuple[int, int, Number]]:
    """(r, c, cavity[r, c]), from the last row to the first."""
    for r, row in reversed(list(enumerate(w))):
        for c, value in cavities(before[r], after, len(row), r):
            yield r, c, value
        after = {used: settled(it) if used else 0 for used, it in remove_row(after, row, r)}

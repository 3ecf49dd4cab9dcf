from fractions import Fraction
from math import prod

import numpy as np
import pytest

import brute
from treealign_kernels.blocks import recursion
from treealign_kernels.blocks.weights import CAVITY, SCORE
from treealign_kernels.compiled.numbers import pack_logs, unpack_logs


def total(w, rows, cols, weights):
    return sum(weights[len(pairs)] * prod(w[r][c] for r, c in pairs) for pairs in brute.matchings(rows, cols))


@pytest.mark.parametrize(("rows", "cols"), [(0, 0), (3, 0), (1, 1), (4, 1), (2, 2), (5, 3), (4, 4), (6, 4)])
def test_recursion_is_exact(rows, cols):
    rng = np.random.default_rng(rows * 10 + cols)

    def fractions(count):
        return [Fraction(int(x), 7) for x in rng.integers(0, 20, count)]

    w, weights = [fractions(cols) for _ in range(rows)], fractions(2 * cols + 1)
    before = recursion.forward(w)
    assert recursion.score(before[-1], cols, weights) == total(w, range(rows), range(cols), weights[SCORE::2])
    found = {(r, c): it for r, c, it in recursion.backward(w, before, recursion.last_after(cols, weights))}
    assert found == {
        (r, c): total(w, sorted({*range(rows)} - {r}), sorted({*range(cols)} - {c}), weights[CAVITY::2])
        for r in range(rows)
        for c in range(cols)
    }


def test_packing_keeps_order_and_precision():
    logs = np.sort(np.r_[-np.inf, 0.0, np.outer([-1, 1], 10 ** np.linspace(-12, 250, 999)).ravel()])
    packed = pack_logs(logs)
    assert (np.diff(packed) > 0).all()
    brute.assert_logs_close(unpack_logs(packed), logs, 1e-15)

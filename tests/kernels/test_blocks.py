from fractions import Fraction
from math import prod

import numpy as np
import pytest

import brute
from treealign_kernels.blocks.recursion import solve
from treealign_kernels.compiled.numbers import pack_logs, unpack_logs


def total(w, rows, cols, weights, skips, height):
    terms = []
    for pairs in brute.matchings(rows, cols):
        free = [r for r in rows if r not in dict(pairs)]
        free += [height + c for c in cols if c not in dict(pairs).values()]
        skipped = prod(skips[k] for k in free) if skips else 1
        terms.append(weights[len(pairs)] * prod(w[r][c] for r, c in pairs) * skipped)
    return sum(terms)


@pytest.mark.parametrize("with_skips", [False, True])
@pytest.mark.parametrize(("rows", "cols"), [(0, 0), (3, 0), (1, 1), (4, 1), (2, 2), (5, 3), (4, 4), (6, 4)])
def test_recursion_is_exact_however_few_layers_it_keeps(rows, cols, with_skips):
    rng = np.random.default_rng(rows * 10 + cols)

    def fractions(count):
        return [Fraction(int(x), 7) for x in rng.integers(0, 20, count)]

    w, weights = [fractions(cols) for _ in range(rows)], fractions(2 * cols + 1)
    skips = fractions(rows + cols) if with_skips else None
    score = total(w, range(rows), range(cols), weights, skips, rows)
    cavities = [
        total(w, sorted({*range(rows)} - {r}), sorted({*range(cols)} - {c}), weights[cols + 1 :], skips, rows)
        for r in range(rows)
        for c in range(cols)
    ]
    for kept in range(rows + 1):
        block, layers = [x for row in w for x in row] + [None], [None] * (kept + 1 << cols)
        solve(rows, cols, kept, block, weights, skips, {}, {}, layers)
        assert block[-1] == score
        assert kept == 0 or block[:-1] == cavities


def test_packing_keeps_order_and_precision():
    logs = np.sort(np.r_[-np.inf, 0.0, np.outer([-1, 1], 10 ** np.linspace(-12, 250, 999)).ravel()])
    packed = pack_logs(logs)
    assert (np.diff(packed) > 0).all()
    brute.assert_logs_close(unpack_logs(packed), logs, 1e-15)

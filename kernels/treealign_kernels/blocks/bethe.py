"""The Bethe approximation of a block: time in proportion to rows · cols, for hubs."""

from ..arrays import Floats
from ..compiled.jit import hot
from ..compiled.numbers import times
from ..compiled.vectors import LANES, Vector, larger, load, multiply_add, rough_inverse, splat, store

SWEEPS = 2


@hot
def bethe(rows: int, cols: int, work: Floats) -> Vector:
    """Returns Z, packed. The plain block W at the start of `work` becomes Z(without r and c) / Z.

    Each row tells each column the odds that it would take it, and each column answers likewise. `work` needs
    room for 2 · (rows + 1) · cols vectors.
    """
    one, width = splat(1.0), cols * LANES
    offers, totals = rows * width, 2 * rows * width  # from rows to columns; and each column's 1 + their sum
    answers = totals + width
    for at in range(0, width, LANES):
        store(work, totals + at, one)
    for at in range(0, rows * width, LANES):
        store(work, offers + at, splat(0.0))
    z = splat(0.0)
    for sweep in range(SWEEPS + 1):
        for row in range(0, rows * width, width):
            total = one
            for at in range(0, width, LANES):
                free = rough_inverse(larger(load(work, totals + at) - load(work, offers + row + at), one))
                store(work, answers + at, free)
                total = multiply_add(load(work, row + at), free, total)
            overcount = one
            for at in range(0, width, LANES):
                w, free = load(work, row + at), load(work, answers + at)
                row_free = rough_inverse(larger(total - w * free, one))
                if sweep < SWEEPS:
                    offer = w * row_free
                    store(work, totals + at, load(work, totals + at) - load(work, offers + row + at) + offer)
                    store(work, offers + row + at, offer)
                else:
                    both = multiply_add(w * free, row_free, one)
                    overcount = overcount * both
                    store(work, row + at, free * row_free * rough_inverse(both))
            if sweep == SWEEPS:
                z = times(z, total * rough_inverse(overcount))
    for at in range(0, width, LANES):
        z = times(z, larger(load(work, totals + at), one))
    return z

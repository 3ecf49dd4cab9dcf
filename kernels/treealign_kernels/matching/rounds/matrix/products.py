"""Work on large matrices, in single precision and on all threads."""

from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np

from ....arrays import Floats32
from ....compiled.threads import Team

BAND = 256  # rows. BLAS runs at nearly its full speed on so many


def bands(rows: int) -> list[slice]:
    """The same for any number of threads, and so is every sum."""
    bounds = np.linspace(0, rows, max(round(rows / BAND), 1) + 1).astype(int)
    return list(map(slice, bounds[:-1], bounds[1:]))


def by_bands(team: Team, rows: int, work: Callable[[slice], Any]) -> list[Any]:
    """The team shares out the bands, so BLAS must start no threads of its own."""
    with _libraries().limit(limits=1, user_api="blas"):
        return team.map(work, bands(rows))


def product(team: Team, left: Floats32, right: Floats32) -> Floats32:
    out = np.empty((len(left), right.shape[1]), np.float32)
    by_bands(team, len(left), lambda band: np.matmul(left[band], right, out=out[band]))
    return out


@cache
def _libraries() -> Any:
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()

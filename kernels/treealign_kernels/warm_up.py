"""Tiny cases that compile the kernels of each kind of work, ahead of it and in a process of their own.

python -m treealign_kernels.warm_up STEP...
"""

import gc
import os
import sys
from collections.abc import Callable

from . import costs
from .blocks.approximate import solver_address
from .ceiling.finite import overlap_bounds
from .compiled.cache import stamp
from .matching import method
from .models.catalogue import build_model
from .scores.observables import observe
from .scores.schedule import schedule
from .trees.divergence import tally_samples

POINT = {"lam": 2.0, "s": 0.5}
COLLECT_EVERY = 1_000_000  # objects. At Python's 700, collecting takes a tenth of the compiler's time


def _graph_pilot() -> None:
    model = build_model(POINT)
    schedule(*model.pair(8, 0)[:2], model, 2)


def _scores() -> None:
    model = build_model(POINT)
    pair = model.pair(8, 0)
    observe(pair, model, schedule(pair.a, pair.b, model, 2), True)


def _ceiling() -> None:
    model = build_model(POINT)
    overlap_bounds(model.pair(8, 0), model.edges, 1, 0)


STEPS: dict[str, Callable[[], object]] = {
    "graph-pilot": _graph_pilot,
    "scores": _scores,
    "tree-pilot": lambda: costs.tree_seconds(build_model(POINT), 1),
    "trees": lambda: tally_samples(build_model(POINT), 1, 0, range(1)),
    "weighted-trees": lambda: tally_samples(
        build_model(POINT | {"weights": "gaussian", "rho": 0.5}), 1, 0, range(1)
    ),
    "approximation": solver_address,
    "matching-blocks": method.compile_blocks,
    "matching": method.compile_kernels,
    "leaps": method.compile_leaps,
    "ceiling": _ceiling,
}


if __name__ == "__main__":
    gc.freeze()
    gc.set_threshold(COLLECT_EVERY)
    for name in sys.argv[1:]:
        STEPS[name]()
        if path := stamp(name):
            path.touch()
    os._exit(0)  # taking the compiler's objects apart would keep a core from the sweep

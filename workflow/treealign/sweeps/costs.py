"""The time and memory of each point of a grid, from pilots at a few of them."""

import itertools
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from treealign_kernels import work
from treealign_kernels.graphs.passing import memory_needed
from treealign_kernels.graphs.schedule import schedule
from treealign_kernels.matching import beliefs

from ..errors import blaming
from ..pairs.limits import check_degrees, check_hubs
from .request import Request
from .tasks import model_at

MOST_PILOTS = {"n": 4, "lam": 5, "s": 2}  # along each axis; 3 along any other
PILOT_EDGES = 300_000
SPREAD = 1.15  # the largest of many graphs against the pilot


class Costs(NamedTuple):
    """For each point: the seconds of one run or sample on the reference core, and its bytes."""

    seconds: np.ndarray
    memory: np.ndarray


def estimate(request: Request) -> Costs:
    chosen = {
        name: values[np.unique(np.linspace(0, len(values) - 1, MOST_PILOTS.get(name, 3)).round().astype(int))]
        for name, values in request.axes.items()
    }
    pilots = []
    for values in itertools.product(*(it.tolist() for it in chosen.values())):
        point = dict(zip(chosen, values, strict=True))
        with blaming(
            f"[{request.kind}] at {', '.join(f'{name} = {value}' for name, value in point.items())}:"
        ):
            pilots.append(_pilot(request, point))
    logs = np.log(np.minimum(pilots, 1e200)).T.reshape(2, *map(len, chosen.values()))
    for axis, (name, nodes) in enumerate(chosen.items(), 1):
        scale = np.log if name == "n" else np.asarray
        shares = np.array(
            [np.interp(scale(request.axes[name]), scale(nodes), row) for row in np.eye(len(nodes))]
        )
        logs = np.moveaxis(np.tensordot(logs, shares, (axis, 0)), -1, axis)
    return Costs(*np.exp(logs))


def _pilot(request: Request, point: Mapping[str, Any]) -> tuple[float, float]:
    model = model_at(request.model, point)
    if request.kind != "matching":
        check_degrees(model)
    if request.kind == "tree":
        return work.tree_seconds(model, request.depth), work.tree_memory(model, request.depth)
    n = min(point["n"], max(2 * int(PILOT_EDGES / max(model.edges.mean_degree, 2)), 1000))
    a, b, _ = model.pair(n, int(request.seeds[0]))
    scale = (point["n"] / n) ** 2
    if request.kind == "matching":
        return work.matching_seconds(a, b) * scale, beliefs.memory_needed(a, b, 1) * scale * SPREAD
    check_hubs(a.top_degree, b.top_degree, "use smaller degrees")
    plan = schedule(a, b, model, request.depth)
    return work.graph_seconds(plan, request.diagnostics) * scale, memory_needed(plan, 1) * scale * SPREAD

"""The time and memory of each point of a grid, from pilots at a few of them."""

import itertools
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np

from ..errors import blaming
from .request import Request

MOST_PILOTS = {"n": 4, "lam": 5, "s": 2}  # along each axis; 3 along any other


class Costs(NamedTuple):
    """For each point: the seconds of one run or sample on the reference core, and its bytes."""

    seconds: np.ndarray
    memory: np.ndarray


def estimate(request: Request, pilot: Callable[[Request, Mapping[str, Any]], tuple[float, float]]) -> Costs:
    chosen = {
        name: values[np.unique(np.linspace(0, len(values) - 1, MOST_PILOTS.get(name, 3)).round().astype(int))]
        for name, values in request.axes.items()
    }
    pilots = []
    for values in itertools.product(*(it.tolist() for it in chosen.values())):
        point = dict(zip(chosen, values, strict=True))
        with blaming(
            f"[{request.table}] at {', '.join(f'{name} = {value}' for name, value in point.items())}:"
        ):
            pilots.append(pilot(request, point))
    logs = np.log(np.minimum(pilots, 1e200)).T.reshape(2, *map(len, chosen.values()))
    for axis, (name, nodes) in enumerate(chosen.items(), 1):
        scale = np.log if name == "n" else np.asarray
        shares = np.array(
            [np.interp(scale(request.axes[name]), scale(nodes), row) for row in np.eye(len(nodes))]
        )
        logs = np.moveaxis(np.tensordot(logs, shares, (axis, 0)), -1, axis)
    return Costs(*np.exp(logs))

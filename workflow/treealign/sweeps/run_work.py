"""The runs on graph pairs that a request still needs: finding, batching and saving them."""

from collections.abc import Iterator, Sequence

import numpy as np
import xarray as xr

from treealign_kernels.graphs.observables import MATCHING_OBSERVABLES, OBSERVABLES, THRESHOLDS, recorded

from ..store.group import Group
from ..store.layout import Layout, Variable
from .costs import Costs
from .request import Request
from .tasks import Result, Runs

MOST_RUNS = 2048  # in one task
DONE, DIAGNOSED = "depth_done", "diagnostics_done"


class RunWork:
    unit = "runs"
    needs = (DONE, DIAGNOSED)  # from the store

    def __init__(self, request: Request, stored: xr.Dataset | None) -> None:
        self.request, self.layout = request, _layout(request)
        wanted = np.greater.outer(request.counts, np.arange(len(request.seeds)))
        self.total = int(wanted.sum())
        cells = {name: self.layout.axes[name] for name in self.layout.cells}
        if stored is not None and all(marker in stored for marker in self.layout.markers):
            reach = [stored[marker].reindex(cells, fill_value=0).values for marker in self.layout.markers]
            wanted &= np.min(reach, axis=0) < request.depth
        self._missing = wanted
        self.missing = wanted.sum(-1)  # for each point

    def tasks(self, costs: Costs, seconds: float) -> Iterator[Runs]:
        """Batches of about `seconds`, the longest runs first. Runs of like cost stay in the order of the
        store, so that a batch lands in few chunks."""
        request, flat = self.request, np.flatnonzero(self._missing)
        points = flat // len(request.seeds)
        rank = -np.floor(np.log2(costs.seconds)).astype(np.int16).ravel()
        for part in np.split(
            flat[order := np.argsort(rank[points], kind="stable")], _changes(rank[points[order]])
        ):
            while len(part):
                points = part[:MOST_RUNS] // len(request.seeds)
                total = costs.seconds.flat[points].cumsum()
                count = max(int(np.searchsorted(total, seconds)), 1)
                place = np.unravel_index(part[:count], self.layout.shape)
                cells = {
                    name: self.layout.axes[name][k] for name, k in zip(self.layout.cells, place, strict=True)
                }
                memory = costs.memory.flat[points[:count]].max()
                yield Runs(
                    request.kind,
                    request.model,
                    request.depth,
                    request.diagnostics,
                    cells,
                    total[count - 1],
                    memory,
                )
                part = part[count:]

    def save(self, group: Group, finished: Sequence[tuple[Runs, Result]]) -> None:
        if not (finished := [(task, result) for task, result in finished if result.values]):
            return
        places = []
        for axis in group.layout.cells:
            values = np.concatenate(
                [np.delete(task.cells[axis], list(result.errors)) for task, result in finished]
            )
            places.append(np.searchsorted(group.layout.axes[axis], values))
        arrays = {
            name: np.concatenate([it.values[name] for _, it in finished]) for name in finished[0][1].values
        }
        arrays |= {marker: np.full(len(places[0]), self.request.depth) for marker in self.layout.markers}
        group.update(np.column_stack(places), arrays)


def _changes(values: np.ndarray) -> np.ndarray:
    return np.flatnonzero(np.diff(values)) + 1


def _layout(request: Request) -> Layout:
    axes, variables = {**request.axes, "seed": request.seeds}, {}
    if request.kind == "matching":
        variables = {name: Variable(meaning, (), DONE) for name, (meaning, _) in MATCHING_OBSERVABLES.items()}
    else:
        axes["d"] = np.arange(1, request.depth + 1)
        for name in recorded(request.diagnostics):
            it = OBSERVABLES[name]
            inner = ("d", "threshold") if it.by_threshold else ("d",)
            variables[name] = Variable(it.meaning, inner, DIAGNOSED if it.diagnostic else DONE)
    variables["seconds"] = Variable("time of the run", (), DONE)
    variables[DONE] = Variable("depth to which the run is finished", dtype="int64")
    if request.diagnostics:
        axes["threshold"] = np.array(THRESHOLDS)
        variables[DIAGNOSED] = Variable("depth to which its diagnostics are finished", dtype="int64")
    return Layout(request.model, axes, variables)

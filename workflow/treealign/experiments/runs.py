"""What the tables of runs on graph pairs have in common: a run for each point and random seed."""

from abc import abstractmethod
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from treealign_kernels.graph.graph import Pair
from treealign_kernels.models.model import Model

from .. import checks, units
from ..analysis.means import best_depth
from ..ensembles import check_n_given, vertices
from ..own.attachments import Attachment, Attachments
from ..store.aligners import CODE_PREFIX, Arguments, on_axes
from ..store.asked import Asked
from ..store.group import Group
from ..store.implied import implied
from ..store.layout import DONE, Layout, Variable
from .axes import MOST_VALUES, parse_axis
from .costs import Costs
from .experiment import Estimates, Experiment, Source, Subject, Table, terms_of
from .loading import Stopwatch, watching
from .observables import attach_observables, by_variable, stacked
from .request import Request
from .tasks import Result, Terms, describe_error, model_at
from .using import check_use

MOST_RUNS = 2048  # in one task
SPREAD = 1.15  # the memory of the largest of many pairs, against the pilot's
EVERY_RUN = {
    "seconds": Variable("time of the run", (), DONE),
    DONE: Variable("depth to which the run is finished", dtype="int64"),
}


class RunExperiment(Experiment):
    boundary_keys = ("tolerance", "overlap")
    count_key, first_count, unit = "seeds", 8, "runs"
    estimates_need, crossing = ("overlap",), 0
    observed: tuple[str, ...]  # what the user's observables may take, beside the two graphs

    @abstractmethod
    def layout(self, request: Request) -> Layout:
        """Its axes and variables, EVERY_RUN among them."""

    @abstractmethod
    def run(self, task: "Runs", cell: Mapping[str, Any], threads: int, room: float) -> Mapping[str, Any]:
        """The variables of one run."""

    def counts(self, given: Any) -> tuple[np.ndarray, int]:
        if isinstance(given, int | float | np.number):
            seeds = np.arange(checks.whole("seeds", given, 1, 10 * MOST_VALUES))
        else:
            seeds = parse_axis("seeds", given, lambda seed: checks.whole("seeds", seed, 0))
        return seeds, len(seeds)

    def attachments(self, table: Table, folder: Path, model_axes: Collection[str]) -> dict[str, Attachment]:
        return attach_observables(table.get("observables", []), self.observed, model_axes, folder)

    def complete(self, subject: Subject, table: Table, source: Source) -> Subject:
        return subject._replace(
            attachments={**subject.attachments, **self.attachments(table, source.folder, subject.axes)},
            notices=(*subject.notices, *check_use(source.extras or (), (), False)),
        )

    def admit(self, model: Model, table: Table) -> list[str]:
        check_n_given(model, "n" in table)
        return []

    def replaces_runs(self, request: Request) -> bool:
        """Whether a finished run may be written again with other values."""
        return False

    def work(self, request: Request, stored: xr.Dataset | None) -> "RunWork":
        return RunWork(self, request, stored)

    def held(self, stored: xr.Dataset) -> int:
        return int((stored[DONE] > 0).sum())

    def estimates(self, request: Request, stored: xr.Dataset) -> Estimates:
        counts = request.counts_by_point
        asked = xr.DataArray(np.arange(len(request.seeds)), dims="seed") < counts
        best = best_depth(stored.overlap.sel(seed=request.seeds).where(asked).to_dataset())
        level = request.boundary.overlap if request.boundary else np.nan
        return Estimates(best.seeds == counts, best.overlap_stderr, best.overlap - level)


def check_room(needed: float, room: float) -> None:
    if needed > room:
        raise MemoryError(f"needs {units.size(needed)}, and the worker has {units.size(room)} to spare")


@dataclass(frozen=True, eq=False)
class Runs:
    """A task of independent runs. `cells` has an array for each axis, the seed included."""

    experiment: RunExperiment
    model: Mapping[str, Any]
    depth: int
    diagnostics: bool
    cells: Mapping[str, np.ndarray]
    seconds: float
    memory: float
    attachments: Attachments
    arguments: Arguments
    terms: Terms

    @property
    def table(self) -> str:
        return self.experiment.name

    @property
    def size(self) -> int:
        return len(self.cells["seed"])

    @property
    def name(self) -> str:
        return f"{self.table} n={self.cells['n'][0]}" if "n" in self.cells else self.table

    def along(self, axis: str, values: np.ndarray) -> np.ndarray:
        """Each run's value on an axis of the store. For the parameter of another aligner, any will do."""
        if axis in self.cells:
            return self.cells[axis]
        return np.full(self.size, implied(self.model).get(axis, values[0]))

    def describe(self) -> dict[str, Any]:
        """The first run."""
        return {name: values[0].item() for name, values in self.cells.items()}

    def pieces(self, positions: list[int] | None = None) -> list["Runs"]:
        return [
            replace(
                self,
                cells={name: it[k : k + 1] for name, it in self.cells.items()},
                seconds=self.seconds / self.size,
            )
            for k in (range(self.size) if positions is None else positions)
        ]

    def draw(self, cell: Mapping[str, Any]) -> tuple[Model, Pair]:
        model = model_at(self.model, cell, self.attachments)
        return model, model.pair(vertices(model, cell.get("n")), cell["seed"])

    def compute(self, threads: int, room: float) -> Result:
        result, finished = Result(), []
        for position, values in enumerate(zip(*(it.tolist() for it in self.cells.values()), strict=True)):
            cell, clock = dict(zip(self.cells, values, strict=True)), Stopwatch()
            try:
                with watching(clock.pause):
                    observed = self.experiment.run(self, cell, threads, room)
                finished.append({**observed, "seconds": clock.seconds})
            except Exception as error:  # the others in the batch must not be lost with it
                result.errors[position] = describe_error(error)
            result.seconds += clock.seconds
        result.values, result.added = by_variable(stacked(finished), self.attachments)
        return result


class RunWork:
    def __init__(self, experiment: RunExperiment, request: Request, stored: xr.Dataset | None) -> None:
        self.experiment, self.request, self.layout = experiment, request, experiment.layout(request)
        wanted = self.layout.without_copies(np.greater.outer(request.counts, np.arange(len(request.seeds))))
        self.total = int(wanted.sum())
        cells = {name: self.layout.axes[name] for name in self.layout.cells}
        if stored is not None and all(marker in stored for marker in self.layout.markers):
            stored = on_axes(stored[self.layout.markers], request.model, cells).transpose(*cells)
            reach = [stored[marker].values for marker in self.layout.markers]
            wanted &= np.min(reach, axis=0) < request.depth
        self._missing = wanted
        self.missing = wanted.sum(-1)  # for each point

    def asked(self) -> Asked:
        request, layout = self.request, self.layout
        wanted = np.greater.outer(request.counts, np.arange(len(request.seeds)))
        axes = {name: layout.axes[name] for name in layout.cells}
        needed = wanted * np.int32(request.depth)
        return Asked(
            axes, implied(request.model), request.depth, layout.markers, needed, np.zeros_like(wanted)
        )

    def tasks(self, costs: Costs, seconds: float) -> Iterator[Runs]:
        """Batches of about `seconds`, the longest runs first. Runs of like cost stay in the order of the
        store, so that a batch lands in few chunks."""
        request, flat = self.request, np.flatnonzero(self._missing)
        points = flat // len(request.seeds)
        # The time of the user's aligner is unknown, and a timeout must know which run it is timing.
        alone = request.timeout or any(name.startswith(CODE_PREFIX) for name in request.attachments)
        most, terms = 1 if alone else MOST_RUNS, terms_of(self.experiment, request)
        rank = -np.floor(np.log2(costs.seconds)).astype(np.int16).ravel()
        for part in np.split(
            flat[order := np.argsort(rank[points], kind="stable")], _changes(rank[points[order]])
        ):
            while len(part):
                points = part[:most] // len(request.seeds)
                total = costs.seconds.flat[points].cumsum()
                count = max(int(np.searchsorted(total, seconds)), 1)
                place = np.unravel_index(part[:count], self.layout.shape)
                cells = {
                    name: self.layout.axes[name][k] for name, k in zip(self.layout.cells, place, strict=True)
                }
                memory = costs.memory.flat[points[:count]].max()
                yield Runs(
                    self.experiment,
                    request.model,
                    request.depth,
                    request.diagnostics,
                    cells,
                    total[count - 1],
                    memory,
                    request.attachments,
                    request.arguments,
                    terms,
                )
                part = part[count:]

    def save(self, group: Group, finished: Sequence[tuple[Runs, Result]]) -> None:
        if not (finished := [(task, result) for task, result in finished if result.values]):
            return
        layout, places = group.layout, []
        for axis in layout.cells:
            values = [
                np.delete(task.along(axis, layout.axes[axis]), list(result.errors))
                for task, result in finished
            ]
            places.append(np.searchsorted(layout.axes[axis], np.concatenate(values)))
        cells, runs = layout.with_copies(np.column_stack(places))
        arrays = {
            name: np.concatenate([self._values(result, name, variable) for _, result in finished])[runs]
            for name, variable in layout.variables.items()
            if variable.marker in self.layout.markers and any(name in result.values for _, result in finished)
        }
        arrays |= {marker: np.full(len(cells), self.request.depth) for marker in self.layout.markers}
        # A run that has lost one of its copies is made again, and takes the place of the others.
        replaces = layout.ignored or self.experiment.replaces_runs(self.request)
        (group.overwrite if replaces else group.update)(cells, arrays)

    def _values(self, result: Result, name: str, variable: Variable) -> np.ndarray:
        """An observable's dict may have a key in some runs only."""
        if name in result.values:
            return result.values[name]
        return np.full((len(result.values["seconds"]), *(self.request.depth for _ in variable.inner)), np.nan)


def _changes(values: np.ndarray) -> np.ndarray:
    return np.flatnonzero(np.diff(values)) + 1

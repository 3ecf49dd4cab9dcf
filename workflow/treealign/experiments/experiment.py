"""All that a sweep needs to know about a kind of table."""

from abc import ABC, abstractmethod
from collections.abc import Collection, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple, Protocol

import numpy as np
import xarray as xr

from treealign_kernels.models.catalogue import Number
from treealign_kernels.models.model import Model

from ..ensembles import is_approximate
from ..own.attachments import Attachments
from ..store.aligners import Arguments
from ..store.asked import Asked
from ..store.group import Group
from ..store.layout import Layout
from .costs import Costs
from .request import Request
from .tasks import Result, Task, Terms

Table = Mapping[str, Any]


class Subject(NamedTuple):
    """What a table studies. The fields are as in a Request."""

    model: dict[str, Any]
    axes: dict[str, np.ndarray]
    attachments: Attachments
    notices: tuple[str, ...]
    arguments: Arguments = Arguments()


class Source(NamedTuple):
    """Where a table's graphs come from."""

    model: Model  # at any one point
    keys: Collection[str]  # of the table, that describe it
    folder: Path  # where the user's files are sought first
    graph: Any  # the user's parent graph as it was given, or None
    extras: set[str] | None  # what that or their sampler has beside plain edges, if it could be seen


class Work(Protocol):
    """What a store lacks of a request: finding, batching and saving it."""

    request: Request
    layout: Layout
    total: int  # runs or samples
    missing: np.ndarray  # of those, for each point

    def tasks(self, costs: Costs, seconds: float) -> Iterator[Task]:
        """Batches of about `seconds`, the dearest first."""

    def asked(self) -> Asked:
        """All that the request wants, finished or not, with no failures yet."""

    def save(self, group: Group, finished: Sequence[tuple[Any, Result]]) -> None: ...


class Estimates(NamedTuple):
    """For each point of a request."""

    finished: xr.DataArray
    error: xr.DataArray  # the standard error that `stderr` limits
    margin: xr.DataArray  # positive above the boundary


class Experiment(ABC):
    name: str  # of the table, and of its group in the store

    required: tuple[str, ...]  # its keys, beside those of the model
    optional: tuple[str, ...]
    boundary_keys: tuple[str, ...]
    count_key: str  # the key that says how many runs or samples a point has
    first_count: int  # its default, where the table asks for a standard error instead
    unit: str  # what it counts, for people
    takes_infinite_n = False

    work_needs: tuple[str, ...]  # the stored variables that `work` and `held` read
    estimates_need: tuple[str, ...]  # and those that `estimates` and `stored_counts` read
    crossing: int  # where the margin turns positive more than once along s, the turn that counts

    @abstractmethod
    def counts(self, given: Any) -> tuple[np.ndarray, int]:
        """From the value of `count_key`: the random seeds, if it has any, and the count."""

    def laws(self, table: Table) -> tuple[dict[str, Number], list[str]]:
        """The numbers and the settings that it adds to a built-in ensemble, or changes."""
        return {}, []

    def parameters(self, table: Table, folder: Path, model_keys: Collection[str]) -> list[str]:
        """The keys that are arguments of its methods."""
        return []

    @abstractmethod
    def complete(self, subject: Subject, table: Table, source: Source) -> Subject:
        """Add its own settings, axes, code and notices to those of the model. Raises for a bad table."""

    @abstractmethod
    def admit(self, model: Model, table: Table) -> list[str]:
        """Raise if it cannot work on such a model. Returns notices."""

    def recorded_axes(self, table: Table, stored: Layout) -> dict[str, np.ndarray]:
        """Its own axes, for a table from the store's history and without the user's code."""
        return {}

    def recorded_settings(self, table: Table, stored: Layout) -> dict[str, Any]:
        """Likewise, those of its settings that the store's model does not have."""
        return {}

    @abstractmethod
    def work(self, request: Request, stored: xr.Dataset | None) -> Work: ...

    @abstractmethod
    def pilot(self, request: Request, point: Mapping[str, Any]) -> tuple[float, float]:
        """The seconds on the reference core, and the bytes, of one run or sample."""

    @abstractmethod
    def warm_up_steps(self, request: Request) -> list[str]:
        """Of treealign_kernels.warm_up, which compile its kernels. Later ones reuse parts of the earlier."""

    @abstractmethod
    def held(self, stored: xr.Dataset) -> int:
        """The finished runs or samples."""

    @abstractmethod
    def estimates(self, request: Request, stored: xr.Dataset) -> Estimates:
        """`stored` is already on the request's grid."""

    def stored_counts(self, request: Request, stored: xr.Dataset) -> np.ndarray:
        """For each point, a count that stages must go on from, since no smaller one can be retraced."""
        return np.zeros_like(request.counts)


def is_infinite(table: Table) -> bool:
    """Whether it says `n = inf`. A store has that as text, since JSON has no infinity."""
    return isinstance(n := table.get("n"), float | str) and n in (np.inf, "inf")


def with_approximation(subject: Subject, table: Table) -> Subject:
    """It is part of the model, so that a store never mixes exact results with approximate ones."""
    if not is_approximate(table.get("approximation")):
        return subject
    return subject._replace(model=subject.model | {"approximation": table["approximation"]})


def approximation_steps(request: Request) -> list[str]:
    """Of treealign_kernels.warm_up."""
    return ["approximation"] if "approximation" in request.model else []


def terms_of(experiment: Experiment, request: Request) -> Terms:
    """Time counts where it is limited, and where methods are compared by it."""
    timed = request.timeout or {"aligner", "effort"} & request.axes.keys()
    return Terms(
        request.timeout,
        tuple(experiment.warm_up_steps(request)) if timed else (),
        tuple(request.attachments.values()),
    )

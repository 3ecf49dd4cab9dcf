"""What is sent to a worker, and what comes back. A task is a plain value that alone decides its result."""

import functools
import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple, Protocol

import numpy as np

from treealign_kernels.models.model import Model
from treealign_kernels.trees.tally import Tally

from ..ensembles import make_model
from ..own.attachments import Attachment, Attachments
from ..own.code import OwnCodeError
from ..store.implied import IMPLIED, SETTINGS, samplers_axes
from ..store.layout import Variable

NOT_OF_THE_ENSEMBLE = ("n", "seed", "axes", *SETTINGS)  # in a model or a point


@dataclass
class Result:
    seconds: float = 0.0  # in kernels
    errors: dict[int, str] = field(default_factory=dict)  # by position in the task
    values: dict[str, np.ndarray] = field(default_factory=dict)  # of the runs that did not fail
    added: dict[str, Variable] = field(default_factory=dict)  # of those, what no layout could foresee
    tallies: list[Tally] = field(default_factory=list)
    timed_out: bool = False  # so its errors are not worth a second try


class Terms(NamedTuple):
    """What a worker must see to around a task."""

    timeout: float | None = None  # seconds
    warm_up: tuple[str, ...] = ()  # steps to take first, where loading the kernels must not count as its time
    attachments: tuple[Attachment, ...] = ()  # to load first, since the user's imports may be slow too


class Task(Protocol):
    @property
    def table(self) -> str:
        """The name of its experiment."""

    @property
    def name(self) -> str:
        """For the dask dashboard."""

    @property
    def size(self) -> int:
        """Its runs or samples."""

    @property
    def seconds(self) -> float:
        """Estimated."""

    @property
    def memory(self) -> float:
        """Estimated, in bytes."""

    @property
    def terms(self) -> Terms: ...

    def describe(self) -> dict[str, Any]:
        """Its parameters, for messages."""

    def pieces(self, positions: list[int] | None = None) -> Sequence["Task"]:
        """The least tasks that redo these positions, or all."""

    def compute(self, threads: int, room: float) -> Result:
        """`room` is the bytes that it may use."""


@functools.lru_cache(maxsize=16)
def _cached_model(description: str, attached: tuple[tuple[str, Attachment], ...]) -> Model:
    return make_model(json.loads(description) | {key: it.load() for key, it in attached})


def model_at(settings: Mapping[str, Any], point: Mapping[str, Any], attachments: Attachments) -> Model:
    """A built-in ensemble picks its keys from the rest. A sampler cannot, so it is given only its own."""
    own = samplers_axes(settings) if "axes" in settings else [key for key in point if key not in IMPLIED]
    given = {**settings, **{key: point[key] for key in own}}
    given = {key: value for key, value in given.items() if key not in NOT_OF_THE_ENSEMBLE}
    attached = tuple((key, attachments[key]) for key in ("ensemble", "graph") if key in attachments)
    return _cached_model(json.dumps(given), attached)


def label_of(task: Task) -> str:
    return " ".join(f"{name}={value}" for name, value in task.describe().items())


def describe_error(error: BaseException) -> str:
    return str(error) if isinstance(error, OwnCodeError) else f"{type(error).__name__}: {error}"

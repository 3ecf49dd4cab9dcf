"""What is sent to a worker, and what comes back. A task is a plain value that alone decides its result."""

import functools
import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Protocol

import numpy as np

from treealign_kernels.models.model import Model
from treealign_kernels.trees.tally import Tally

from ..ensembles import make_model
from ..own.attachments import Attachment, Attachments
from ..own.code import OwnCodeError

NOT_OF_THE_ENSEMBLE = ("n", "known", "seed", "effort", "aligner", "axes")  # in a model or a point


@dataclass
class Result:
    seconds: float = 0.0  # in kernels
    errors: dict[int, str] = field(default_factory=dict)  # by position in the task
    values: dict[str, np.ndarray] = field(default_factory=dict)  # of the runs that did not fail
    tallies: list[Tally] = field(default_factory=list)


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
    given = {key: it for key, it in {**settings, **point}.items() if key not in NOT_OF_THE_ENSEMBLE}
    attached = tuple((key, attachments[key]) for key in ("ensemble", "graph") if key in attachments)
    return _cached_model(json.dumps(given), attached)


def describe_error(error: BaseException) -> str:
    return str(error) if isinstance(error, OwnCodeError) else f"{type(error).__name__}: {error}"

"""What is sent to a worker, and what comes back. A task is a plain value that alone decides its result."""

import functools
import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Protocol

import numpy as np

from treealign_kernels.models.catalogue import build_model
from treealign_kernels.models.model import Model
from treealign_kernels.trees.tally import Tally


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
def _cached_model(description: str) -> Model:
    return build_model(json.loads(description))


def model_at(settings: Mapping[str, Any], point: Mapping[str, Any]) -> Model:
    numbers = {name: value for name, value in point.items() if name not in ("n", "known", "seed")}
    return _cached_model(json.dumps({**settings, **numbers}))


def describe_error(error: BaseException) -> str:
    return f"{type(error).__name__}: {error}"

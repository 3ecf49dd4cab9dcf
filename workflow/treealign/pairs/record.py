"""An alignment by the numbers of its vertices, with all that a table or a page needs."""

from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from treealign_kernels.arrays import Floats, Ints

if TYPE_CHECKING:
    from ..inputs.labelled import LabelledGraph


class Record(NamedTuple):
    a: "LabelledGraph"
    b: "LabelledGraph"
    partners: Ints  # (vertices of A, candidates), best first; -1 where there are no more
    chances: Floats  # likewise; 0 where there are no more
    seeds: Ints  # rows of (vertex of A, vertex of B)
    contradicted: Ints  # the seeds that the graphs speak against
    types: dict[str, tuple[str, float]]
    attributes: dict[str, float]
    files: tuple[Path | None, ...] = (None, None)  # that it was read from: A's, B's, and then any others

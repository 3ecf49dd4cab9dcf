"""A record holds an alignment by vertex numbers, with all that a table, a page or a later run needs."""

import math
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from treealign_kernels.arrays import Floats, Floats32, Ints
from treealign_kernels.matching.method import NO_BELIEFS, NO_PAIRS, Basis, Beliefs, Verdict

if TYPE_CHECKING:
    import pandas as pd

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
    score: float = math.nan
    rivals: Sequence[tuple[Ints, float]] = ()  # each vertex's partner or -1, and the score
    trace: Sequence[tuple[str, float, float, float]] = ()  # as in `Alignment.trace`
    forbidden: Ints = NO_PAIRS
    beliefs: Beliefs = NO_BELIEFS  # those that a later run could start from
    partnered: float = 0.0  # and the vertices that it could expect to have partners
    terms: Mapping[str, Floats32] = {}  # as in `Findings`
    tables: Sequence["pd.DataFrame"] = ()  # each side's attributes as they were given, or none
    transform: Mapping[str, Any] = {}  # as in `Alignment`
    options: Mapping[str, Any] = {}  # of `align`, where they were not the defaults
    before: Ints | None = None  # each vertex's partner in the result that this one went on from
    verdict: Verdict | None = None  # None if no test was recorded
    basis: Basis | None = None
    uncut_partners: Ints | None = None  # `partners` and `chances` before `min_probability`, if it dropped any
    uncut_chances: Floats | None = None
    expected_before: float | None = None  # `expected_right` of the result that this one went on from
    checksum: int | None = None  # of all that its search depended on; None if that did not finish

    @property
    def expected_right(self) -> float:
        """This many of the reported pairs are expected to be right."""
        return float(self.chances[:, 0].sum())

    def uncut(self) -> "Record":
        """Return the record with the pairs that `min_probability` dropped put back."""
        if self.uncut_partners is None or self.uncut_chances is None:
            return self
        return self._replace(partners=self.uncut_partners, chances=self.uncut_chances)

    def disputed(self) -> Ints:
        """Return the vertices of A to which the best rival gives another partner."""
        partner = self.uncut().partners[:, 0]
        return np.flatnonzero(partner != self.rivals[0][0]) if self.rivals else np.empty(0, int)


class Outcome(NamedTuple):
    """An outcome is a record, with the fields of its `Alignment` that do not follow from the record."""

    record: Record
    significant: bool
    matched_edges: int
    parameters: dict[str, float]

"""What an alignment gives back."""

import html
import os
from collections.abc import Hashable
from dataclasses import InitVar, dataclass, field
from functools import cached_property
from pathlib import Path

import numpy as np
import pandas as pd

from ..errors import InputError
from .record import Record


@dataclass(frozen=True)
class Rival:
    """Another whole matching that fits about as well as an `Alignment`.

    Attributes
    ----------
    mapping : dict
        From a label in `a` to its label in `b`.
    score : float
        As `Alignment.score`.
    """

    mapping: dict[Hashable, Hashable] = field(repr=False)
    score: float


@dataclass(frozen=True)
class Alignment:
    """What `align` returns. A vertex of `a` that has no partner is in neither dict.

    Attributes
    ----------
    mapping : dict
        From a label in `a` to its label in `b`.
    probability : dict
        From a label in `a` to the chance that its match is right.
    significant : bool
        False when unrelated graphs would match as well.
    matched_edges : int
        The edges of `a` that land on edges of `b`.
    parameters : dict
        As given or as fitted.

    Examples
    --------
    >>> pair = ta.correlated_er(n=200, lam=4, s=0.9)
    >>> result = ta.align(pair.a, pair.b)
    >>> result.significant, result.rivals
    (True, [])
    """

    mapping: dict[Hashable, Hashable] = field(repr=False)
    probability: dict[Hashable, float] = field(repr=False)
    significant: bool
    matched_edges: int
    parameters: dict[str, float]
    _source: InitVar[Record | None] = None  # no field, so that `dataclasses.asdict` gives plain values

    def __post_init__(self, source: Record | None) -> None:
        object.__setattr__(self, "_source", source)

    @property
    def _record(self) -> Record:
        if self._source is None:  # type: ignore[attr-defined]
            raise InputError("this Alignment was not made by align(), so it does not know its graphs")
        return self._source  # type: ignore[attr-defined]

    @property
    def score(self) -> float:
        """ln of the matching's likelihood ratio against unrelated graphs, with its prior. NaN for "tree"."""
        return self._record.score

    @cached_property
    def rivals(self) -> list[Rival]:
        """Other whole matchings that fit about as well, best first. As a rule there are none."""
        return [Rival(_by_label(self._record, partner), score) for partner, score in self._record.rivals]

    @property
    def trace(self) -> pd.DataFrame:
        """A row for each `stage` that ran: its `seconds`, and then the `score` and `expected_right`."""
        return pd.DataFrame(self._record.trace, columns=["stage", "seconds", "score", "expected_right"])

    @cached_property
    def candidates(self) -> dict[Hashable, list[tuple[Hashable, float]]]:
        """For each label in `a`, up to as many (partner, probability) as were asked for, best first."""
        a, b, partners, chances = self._record[:4]
        return {
            label: [(b.labels[j], chance) for j, chance in zip(*row, strict=True) if j >= 0]
            for label, *row in zip(a.labels, partners.tolist(), chances.tolist(), strict=True)
        }

    @property
    def types(self) -> dict[str, tuple[str, float]]:
        """For each type of edge in `a`: the type in `b` that its kept edges land on most, and their share."""
        return self._record.types

    @property
    def attributes(self) -> dict[str, float]:
        """What each attribute told about a matched pair, in bits."""
        return self._record.attributes

    @property
    def contradicted_seeds(self) -> dict[Hashable, Hashable]:
        """The seeds that keep too few of their edges to be right. They are in `mapping` all the same."""
        record = self._record
        return {record.a.labels[i]: record.b.labels[j] for i, j in record.contradicted.tolist()}

    def to_frame(self) -> pd.DataFrame:
        """The table that the command writes as CSV.

        Returns
        -------
        pandas.DataFrame
            A row for each vertex of `a`: a, b, probability, and then b2, probability2 and so on.
        """
        a, b, partners, chances = self._record[:4]
        names = np.fromiter((*b.labels, None), object, len(b.labels) + 1)
        columns = {"a": pd.Series(np.fromiter(a.labels, object, len(a.labels))).infer_objects()}
        for k in range(partners.shape[1]):
            suffix = str(k + 1) if k else ""
            columns[f"b{suffix}"] = pd.Series(names[partners[:, k]], dtype=object)
            columns[f"probability{suffix}"] = pd.Series(chances[:, k])
        return pd.DataFrame(columns)

    def write_report(self, path: str | os.PathLike[str]) -> Path:
        """Write a page about the alignment, as one HTML file that needs no network.

        Parameters
        ----------
        path : str or path-like
            An earlier file there is replaced, unless it is an input.

        Returns
        -------
        pathlib.Path
        """
        from .page import write_page

        write_page(Path(path), self._record, self.significant, self.parameters)
        return Path(path)

    def _repr_html_(self) -> str:
        sure = sum(it > 0.9 for it in self.probability.values())
        rows = {
            "Verdict": "significant" if self.significant else "not significant: chance would match as well",
            "Matched vertices": f"{len(self.mapping):,}",
            "Expected to be right": f"{sum(self.probability.values()):,.0f}",
            "With probability above 0.9": f"{sure:,}",
            "Matched edges": f"{self.matched_edges:,}",
        }
        if self._source and self._record.rivals:  # type: ignore[attr-defined]
            rows["Rivals"] = f"{len(self._record.rivals) + 1} answers fit about equally well; see .rivals"
        cells = "".join(
            f"<tr><th>{name}</th><td>{html.escape(value)}</td></tr>" for name, value in rows.items()
        )
        return f"<table><caption>Alignment</caption>{cells}</table>"


def _by_label(record: Record, partner: np.ndarray) -> dict[Hashable, Hashable]:
    rows = np.flatnonzero(partner >= 0)
    ours, theirs = (
        map(record.a.labels.__getitem__, rows.tolist()),
        map(record.b.labels.__getitem__, partner[rows].tolist()),
    )
    return dict(zip(ours, theirs, strict=True))


def alignment_of(record: Record, significant: bool, edges: int, parameters: dict[str, float]) -> Alignment:
    mapping = _by_label(record, record.partners[:, 0])
    probability = dict(zip(mapping, record.chances[record.partners[:, 0] >= 0, 0].tolist(), strict=True))
    return Alignment(mapping, probability, bool(significant), edges, parameters, record)

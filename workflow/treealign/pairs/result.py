"""What an alignment gives back."""

import html
import os
from collections.abc import Hashable
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

import numpy as np
import pandas as pd

from ..errors import InputError
from .record import Record


@dataclass(frozen=True)
class Alignment:
    """A vertex of `a` that has no partner is in neither dict."""

    mapping: dict[Hashable, Hashable] = field(repr=False)  # label in a -> label in b
    probability: dict[Hashable, float] = field(repr=False)  # label in a -> chance that its match is right
    significant: bool  # False when unrelated graphs would match as well
    matched_edges: int
    parameters: dict[str, float]  # as given or as fitted

    @property
    def _record(self) -> Record:
        """It is no field, so that `dataclasses.asdict` gives plain values."""
        if "record" not in vars(self):
            raise InputError("this Alignment was not made by align(), so it does not know its graphs")
        return vars(self)["record"]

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
        """The columns of the CSV: a, b, probability, and then b2, probability2 and so on."""
        a, b, partners, chances = self._record[:4]
        names = np.fromiter((*b.labels, None), object, len(b.labels) + 1)
        columns = {"a": pd.Series(np.fromiter(a.labels, object, len(a.labels))).infer_objects()}
        for k in range(partners.shape[1]):
            suffix = str(k + 1) if k else ""
            columns[f"b{suffix}"] = pd.Series(names[partners[:, k]], dtype=object)
            columns[f"probability{suffix}"] = pd.Series(chances[:, k])
        return pd.DataFrame(columns)

    def write_report(self, path: str | os.PathLike[str]) -> Path:
        """Write a page about the alignment, as one HTML file that needs no network. Returns its path."""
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
        cells = "".join(
            f"<tr><th>{name}</th><td>{html.escape(value)}</td></tr>" for name, value in rows.items()
        )
        return f"<table><caption>Alignment</caption>{cells}</table>"


def alignment_of(record: Record, significant: bool, edges: int, parameters: dict[str, float]) -> Alignment:
    matched = np.flatnonzero(record.partners[:, 0] >= 0)
    labels = [record.a.labels[i] for i in matched.tolist()]
    mapping = dict(
        zip(labels, (record.b.labels[j] for j in record.partners[matched, 0].tolist()), strict=True)
    )
    probability = dict(zip(labels, record.chances[matched, 0].tolist(), strict=True))
    result = Alignment(mapping, probability, bool(significant), edges, parameters)
    vars(result)["record"] = record
    return result

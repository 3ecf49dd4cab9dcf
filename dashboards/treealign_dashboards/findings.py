"""One group of one store, summarised: what the charts are made from."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import xarray as xr

# The axes of a phase diagram, by preference. Any others come after these, the longest first.
UPWARD, ACROSS = ("s", "s_b", "s_a"), ("s_a", "known", "lam")


@dataclass(frozen=True)
class Findings:
    table: str
    model: Mapping[str, Any]
    summary: Mapping[str, xr.Dataset]
    law: str | None = None  # "poisson" or "asymmetric", where the theory of Erdős–Rényi pairs applies
    otter: float = 0.0  # α
    store: str = ""  # its name, in a report of several
    prefix: str = ""  # and the start of its files' names

    @property
    def has_runs(self) -> bool:
        return "best" in self.summary

    @property
    def method(self) -> str:
        if "aligner" in self.model:
            return str(self.model["aligner"])
        names = {"alignment": "the paper's algorithm", "matching": "the matching method"}
        effort = f" at effort {self.model['effort']:g}" if "effort" in self.model else ""
        return names.get(self.table, "the tree problem") + effort

    @property
    def label(self) -> str:
        return f"{self.method} in {self.store}" if self.store else self.method

    @property
    def ensemble(self) -> dict[str, Any]:
        """The part of the model that says how pairs are drawn."""
        method = ("aligner", "effort", "observables", "seed")
        return {key: value for key, value in self.model.items() if key not in method}

    @property
    def sizes(self) -> dict[str, int]:
        """Of the axes of its points."""
        values = self.summary["best"].overlap if self.has_runs else self.summary["means"].kl
        return {str(axis): size for axis, size in values.sizes.items() if axis != "d"}

    @property
    def along(self) -> str:
        return main_axis(self.sizes)

    @property
    def across(self) -> list[str]:
        """The other axes that vary, but for n."""
        return [axis for axis in _varying(self.sizes, ACROSS) if axis not in (self.along, "n")]

    def name(self, chart: str) -> str:
        return f"{self.prefix}{self.table}-{chart}"


def main_axis(sizes: Mapping[str, int]) -> str:
    """The axis that curves run along: the correlation, if it varies."""
    return [*_varying(sizes, UPWARD), *(axis for axis in UPWARD if axis in sizes), *sizes][0]


def _varying(sizes: Mapping[str, int], preferred: tuple[str, ...]) -> list[str]:
    def rank(axis: str) -> tuple[int, bool, int]:
        return preferred.index(axis) if axis in preferred else len(preferred), axis == "n", -sizes[axis]

    return sorted((axis for axis in sizes if sizes[axis] > 1), key=rank)
